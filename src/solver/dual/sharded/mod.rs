//! The dual solver on rows that are spread over ranks. Each keeps its own rows, variables and gradients.
//!
//! - [`level`] is the outer loop of one process, with every kernel pass cut by rank.
//! - [`survey`] is what the ranks tell each other to make its choices alike.
//! - [`passes`] sends rows that have moved, a bounded number at a time.

mod level;
mod passes;
mod survey;

use self::level::Level;
use self::survey::Survey;
use super::solver::{PRECISE, reach_of_f32};
use super::{Options, Solution, Variable};
use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::kernel::{Gram, Kernel};
use crate::runtime::{Context, Ending, Ranks};

/// A gradient from single precision is trusted only this many times its largest observed error from the margin.
const SAFETY: f64 = 30.0;
/// The error is observed near the margin, and on one in this many of the other variables.
const PROBE_STRIDE: usize = 64;

/// One rank's side of a solve.
struct Shard<'a> {
    kernel: Kernel,
    rows: &'a Rows,
    options: Options,
    ranks: &'a Ranks<'a>,
    context: &'a Context<'a>,
    /// Whether this rank's passes are in `f32`.
    is_single: bool,
    round: u32,
    iterations: u64,
    /// How far the objective has fallen.
    descent: f64,
}

/// Minimises over all ranks' variables, which start at zero in one group, have no shift, and are sorted by row.
///
/// The values and the gradient of the solution are this rank's; the rest is the same on all.
pub fn solve(
    kernel: Kernel,
    rows: &Rows,
    variables: Vec<Variable>,
    options: Options,
    ranks: &Ranks,
    context: &Context,
) -> Result<Solution> {
    let reach = if rows.is_empty() { None } else { reach_of_f32(&Gram::new(kernel, rows, context)?, &variables) };
    let rough_target = ranks.gather(reach)?.into_iter().flatten().fold(options.tolerance, f64::max);
    let options = Options { max_iterations: Some(options.iteration_limit(ranks.count(variables.len())?.1)), ..options };
    let is_single = reach.is_some();
    let mut shard = Shard { kernel, rows, options, ranks, context, is_single, round: 0, iterations: 0, descent: 0.0 };
    let mut level = Level { gradient: variables.iter().map(|variable| variable.linear).collect(), variables };
    let mut ending = level.solve(rough_target, true, &mut shard)?;
    if ending <= Ending::Stalled {
        ending = finish_in_f64(&mut level, &mut shard)?;
    }

    let survey = Survey::of(&level, &shard)?;
    let term = |(variable, gradient): (&Variable, &f64)| variable.value * (gradient + variable.linear) / 2.0;
    let objective = ranks.sum(vec![level.variables.iter().zip(&level.gradient).map(term).sum()])?[0];
    ensure!(objective.is_finite(), Numerical, "the solver overflowed; scale the data, or lower the cost");
    Ok(Solution {
        values: level.variables.iter().map(|variable| variable.value).collect(),
        gradient: level.gradient,
        levels: [survey.margin, 0.0],
        objective,
        gap: survey.gap(),
        iterations: shard.iterations,
        ending,
    })
}

/// Recomputes in `f64` each gradient that could decide the gap, and goes on from those until none is left.
fn finish_in_f64(level: &mut Level, shard: &mut Shard) -> Result<Ending> {
    let mut is_rough = vec![std::mem::take(&mut shard.is_single); level.variables.len()];
    let tolerance = shard.options.tolerance;
    let (mut band, mut ending) = (if tolerance <= PRECISE { f64::INFINITY } else { SAFETY * tolerance }, None);
    loop {
        let [extremes, _] = Survey::of(level, shard)?.extremes;
        let is_suspect = |&index: &usize| {
            let (variable, gradient) = (level.variables[index], level.gradient[index]);
            let is_clear = (!variable.can_rise() || gradient > extremes.rising + band)
                && (!variable.can_fall() || gradient < extremes.falling - band);
            is_rough[index] && (!is_clear || index % PROBE_STRIDE == 0)
        };
        let suspects: Vec<usize> = (0..is_rough.len()).filter(is_suspect).collect();
        if shard.ranks.count(suspects.len())?.1 > 0 {
            let error = level.recompute(&suspects, shard)?;
            band = shard.ranks.gather(SAFETY * error)?.into_iter().fold(band, f64::max);
            suspects.iter().for_each(|&index| is_rough[index] = false);
        } else if let Some(ending) = ending {
            return Ok(ending);
        }
        ending = Some(level.solve(tolerance, true, shard)?);
        if let Some(ending) = ending.filter(|&ending| ending > Ending::Stalled) {
            return Ok(ending);
        }
    }
}
