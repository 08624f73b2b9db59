//! The one hand-over to SMO: it minimises over a few variables of a linear problem, while the others stay as they are.
//!
//! Near the optimum few variables are left to decide, and they pull on each other. Single steps then crawl and Newton's
//! steps settle only a few at a time, while SMO is at its best.

use super::passes::{self, Cache};
use super::problem::{Options, Variable};
use super::setup::Setup;
use super::shape::Survey;
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::{Gram, Kernel};
use crate::runtime::{Context, Ranks};
use crate::solver::stop::Stopper;

/// SMO aims at this share of the tolerance, which leaves the rest for the variables that it does not see.
const TARGET: f64 = 0.8;

/// Returns the new values of the `present` variables, each of which names one of the `rows` and has that row's `score`
/// under the present weights. Their sums must be right. SMO's steps count towards the stopper's.
pub fn to_smo(
    rows: &Rows,
    present: &[Variable],
    score: impl Fn(&Variable) -> f64,
    options: Options,
    stopper: &mut Stopper,
    ranks: &Ranks,
    context: &Context,
) -> Result<Vec<f64>> {
    // The unknowns are the steps from here, so the linear terms are the present gradient.
    let step = |now: &Variable| Variable {
        linear: score(now) + now.linear + now.shift * now.value,
        low: now.low - now.value,
        high: now.high - now.value,
        value: 0.0,
        ..*now
    };
    let steps = Vec::from_iter(present.iter().map(step));
    let most_steps = stopper.iterations_left().min(options.iteration_limit(ranks.count(steps.len())?.1));
    let options = Options { tolerance: TARGET * stopper.tolerance(), max_iterations: Some(most_steps), ..options };
    let gram = Gram::across(Kernel::Linear, rows, ranks, context)?;
    let context = &context.part(0.0);
    let setup = Setup::planned(&gram, (&steps, Survey::of(&steps, ranks, context)?), options, true, ranks, context)?;
    let solution = passes::finish(&steps, None, &mut Cache::default(), &setup)?;
    stopper.count(solution.report.iterations);

    // A sum could miss a bound by a rounding error.
    let moved = |((now, step), &size): ((&Variable, &Variable), &f64)| match size {
        _ if size <= step.low => now.low,
        _ if size >= step.high => now.high,
        _ => (now.value + size).max(now.low).min(now.high),
    };
    Ok(present.iter().zip(&steps).zip(&solution.values).map(moved).collect())
}
