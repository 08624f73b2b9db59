//! The Schlesinger-Kozinec algorithm, whose every step moves one hull's point towards its worst corner.

use super::hulls::{Bounds, Hulls};
use super::problem::{Goal, Separator};
use crate::error::Result;
use crate::kernel::{Gram, RowCache};
use crate::runtime::Context;
use crate::solver::dual::Options;
use crate::solver::stop::Stopper;

/// A step is one pass over a kernel row, which on small data costs less than a look at the clock.
const STEPS_BETWEEN_CHECKS: u64 = 64;

pub fn separate(
    gram: &Gram,
    signs: &[f64],
    shifts: Vec<f64>,
    goal: Goal,
    options: Options,
    context: &Context,
) -> Result<Option<Separator>> {
    let hull_count = if goal == Goal::Separated { 1 } else { 2 };
    let mut cache = RowCache::<f64>::new((0..signs.len() as u32).collect(), context.portion(options.cache_bytes));
    let mut hulls = Hulls::new(signs, shifts, hull_count);
    for corner in hulls.first_corners() {
        hulls.start_at(corner, cache.row(gram, corner as u32, context)?);
    }
    let mut stopper = Stopper::new(context, goal.tolerance()).at_most(options.iteration_limit(signs.len()));
    while !hulls.has_vanished() {
        let Bounds { lower, upper, worst } = hulls.bounds();
        if let Some(ending) = stopper.check_every(STEPS_BETWEEN_CHECKS, goal.gap(lower, upper)) {
            let (coefficients, intercept) = hulls.function();
            let report = stopper.report(ending, upper);
            return Ok(Some(Separator { coefficients, intercept, margin_bounds: [lower, upper], report }));
        }
        hulls.approach(worst, cache.row(gram, worst as u32, context)?);
        stopper.count(1);
    }
    Ok(None)
}
