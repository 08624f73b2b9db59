//! The one-class machine, which separates the data from the origin of feature space.
//!
//! ```text
//! minimise 1/2 b'Kb,   0 <= b_i <= w_i,   sum b = nu sum w
//! ```

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::params::Settings;
use crate::runtime::{Ending, Ranks};
use crate::solver::dual::{Dual, Kkt, Solution, Variable};

pub const METHOD: Method = Method {
    name: "one-class",
    summary: "Learns the region that the data lies in, to detect outliers and novelties.",
    parameters: &[&[&common::NU, &TOLERANCE], common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[ladders::NUS, ladders::GAMMAS]),
    trainer: Trainer::OneDual(Task::OneClass, train),
};

const TOLERANCE: Declaration<f64> = common::TOLERANCE.with_help(
    "Bounds the KKT gap of the dual problem; as a share of the function's level on the boundary, if that is below 1.",
);

/// The rows from which the size of a kernel value is judged.
const SAMPLE: usize = 16;
/// A solve is repeated with a finer tolerance if the boundary's level turns out below this share of what was expected.
const FAR_BELOW: f64 = 0.5;
/// As a share of the level: what prediction may lose to rounding.
const ROUNDING: f64 = 1e-12;

/// At most `nu` of the weight lies outside the boundary: only rows whose coefficient is at its bound can.
pub fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let ranks = backend.ranks();
    let nu = job.settings.get(common::NU);
    let mut variables = duals::one_class(job, nu);
    // The function's level on the boundary lies between these two. Below 1, the tolerance is a share of it.
    let size = typical_diagonal(job, ranks)?;
    let rows = ranks.count(job.len())?.1 as f64;
    let least_level = nu * size * ranks.total(job.weights.iter().sum())? / rows;
    let expected_level = least_level * rows;
    let mut tolerance = tolerance_at(job, expected_level);
    let (mut solution, mut coefficients) = solve(job, &mut variables, tolerance, backend, context)?;
    let level = solution.multipliers[0].abs().max(least_level);
    if solution.report.ending == Ending::Converged && level.is_normal() && level < FAR_BELOW * expected_level.min(1.0) {
        let iterations = solution.report.iterations;
        tolerance = tolerance_at(job, level);
        (solution, coefficients) = solve(job, &mut variables, tolerance, backend, context)?;
        solution.report.iterations += iterations;
    }
    // No row below its bound is further than half the gap under the middle, so those on the boundary are inside.
    let middle = Kkt::across(&variables, &solution.gradient, ranks, context)?.middles()[0];
    let boundary = middle - tolerance.max(solution.report.gap) / 2.0 - ROUNDING * middle.abs();
    Ok(Fit::new(backend.scorer(job, &coefficients, -boundary)?, solution.report))
}

fn tolerance_at(job: &Job, level: f64) -> f64 {
    let share = if level.is_normal() { level.min(1.0) } else { 1.0 };
    (share * job.settings.get(common::TOLERANCE)).max(f64::MIN_POSITIVE)
}

/// Moves the variables to the optimum.
fn solve(
    job: &Job,
    variables: &mut [Variable],
    tolerance: f64,
    backend: &dyn Backend,
    context: &Context,
) -> Result<(Solution, Vec<f64>)> {
    let settings = Settings::clone(&job.settings).with(common::TOLERANCE, tolerance).into();
    let dual = Dual { len: variables.len(), variable: &|index| variables[index] };
    let (solution, coefficients) = backend.solve(&Job { settings, ..job.clone() }, dual, context)?;
    variables.iter_mut().zip(&solution.values).for_each(|(variable, &value)| variable.value = value);
    Ok((solution, coefficients))
}

/// As LIBSVM trains it: the tolerance is absolute, and rows on the boundary fall to either side.
pub fn train_as_libsvm(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let variables = duals::one_class(job, job.settings.get(common::NU));
    backend.fit(job, Dual { len: variables.len(), variable: &|index| variables[index] }, context)
}

fn typical_diagonal(job: &Job, ranks: &Ranks) -> Result<f64> {
    let sample = job.rows.select((0..job.len()).step_by(job.len().div_ceil(SAMPLE).max(1)));
    let kernel = job.kernel();
    let vectors = kernel.support_vectors(&sample)?;
    let sizes = sample.iter().zip(vectors.iter()).map(|(row, vector)| kernel.value(row, vector).abs());
    Ok(ranks.total(sizes.sum())? / ranks.total(sample.len() as f64)?)
}
