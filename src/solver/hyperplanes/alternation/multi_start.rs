//! Looks for the best local optimum: from many starts, and then from variations of the best so far.

use std::collections::HashSet;

use super::choices::{Candidate, Choices};
use super::local_optimum::descend;
use super::seeds::Seeds;
use crate::error::{Result, unless_cancelled};
use crate::runtime::Context;
use crate::solver::stop::Stopper;

/// The least relative gain that counts while starts are compared.
pub const ROUGH_GAIN: f64 = 2e-3;
/// The starts' share of the progress.
const SHARE_OF_STARTS: f64 = 0.6;

/// A sweep tries every variation.
pub fn explore(
    problem: &impl Choices,
    seeds: &mut Seeds,
    starts: usize,
    sweeps: usize,
    context: &Context,
) -> Result<Candidate> {
    let first = problem.start(0, seeds)?;
    let mut best = descend(problem, &mut seeds.fitter, &first, None, ROUGH_GAIN, context)?;
    let mut tried = HashSet::from([first]);
    for attempt in 1..starts {
        if context.advance(SHARE_OF_STARTS * attempt as f64 / starts as f64).is_some() {
            break;
        }
        let Some(options) = unless_cancelled(problem.start(attempt, seeds))? else { break };
        if tried.insert(options.clone()) {
            let found = descend(problem, &mut seeds.fitter, &options, None, ROUGH_GAIN, context);
            unless_cancelled(found)?.map(|found| best.improve(found));
        }
    }

    if sweeps == 0 {
        return Ok(best);
    }
    context.record(SHARE_OF_STARTS);
    let context = &context.part(1.0 - SHARE_OF_STARTS);
    let mut stopper = Stopper::without_gap(context).at_most(sweeps as u64);
    let mut gain = f64::INFINITY;
    while stopper.check_settled(gain < ROUGH_GAIN).is_none() {
        gain = 0.0;
        for turn in (0..problem.variations()).take_while(|_| context.interruption().is_none()) {
            let Some(options) = unless_cancelled(problem.vary(turn, &best, seeds))? else { break };
            if options != best.options && tried.insert(options.clone()) {
                let varied = descend(problem, &mut seeds.fitter, &options, Some(&best.planes), ROUGH_GAIN, context);
                gain += unless_cancelled(varied)?.map_or(0.0, |varied| best.improve(varied));
            }
        }
        stopper.count(1);
    }
    Ok(best)
}
