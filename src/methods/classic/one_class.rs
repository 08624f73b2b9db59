//! The one-class machine, which separates the data from the origin of feature space.
//!
//! ```text
//! minimise 1/2 b'Kb,   0 <= b_i <= w_i,   sum b = nu sum w
//! ```

use crate::methods::frame::prelude::*;
use crate::params::Settings;
use crate::runtime::Ending;
use crate::solver::dual::{Kkt, Solution, Variable};

pub const METHOD: Method = Method {
    name: "one-class",
    summary: "Learns the region that the data lies in, to detect outliers and novelties.",
    parameters: &[&[&common::NU, &TOLERANCE], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::OneClass(train),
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
fn train(job: &Job, context: &Context) -> Result<Fit> {
    let nu = job.settings.get(common::NU);
    let mut variables = duals::one_class(job, nu);
    // The function's level on the boundary lies between these two. Below 1, the tolerance is a share of it.
    let size = typical_diagonal(job)?;
    let least_level = nu * size * job.weights.iter().sum::<f64>() / job.len() as f64;
    let expected_level = least_level * job.len() as f64;
    let (mut tolerance, mut solution) = solve(job, &mut variables, expected_level, context)?;
    let level = solution.multipliers[0].abs().max(least_level);
    if solution.report.ending == Ending::Converged && level.is_normal() && level < FAR_BELOW * expected_level.min(1.0) {
        let iterations = solution.report.iterations;
        (tolerance, solution) = solve(job, &mut variables, level, context)?;
        solution.report.iterations += iterations;
    }
    // No row below its bound is further than half the gap under the middle, so those on the boundary are inside.
    let middle = Kkt::of(&variables, &solution.gradient).middles()[0];
    let boundary = middle - tolerance.max(solution.report.gap) / 2.0 - ROUNDING * middle.abs();
    Ok(Fit::new(job.expansion(&solution.values, -boundary)?, solution.report))
}

/// Moves the variables to the optimum, within the tolerance that suits the `level`. Also returns that tolerance.
fn solve(job: &Job, variables: &mut [Variable], level: f64, context: &Context) -> Result<(f64, Solution)> {
    let share = if level.is_normal() { level.min(1.0) } else { 1.0 };
    let tolerance = (share * job.settings.get(common::TOLERANCE)).max(f64::MIN_POSITIVE);
    let settings = Settings::clone(&job.settings).with(common::TOLERANCE, tolerance).into();
    let solution = Job { settings, ..job.clone() }.solve_dual(variables, context)?;
    variables.iter_mut().zip(&solution.values).for_each(|(variable, &value)| variable.value = value);
    Ok((tolerance, solution))
}

/// As LIBSVM trains it: the tolerance is absolute, and rows on the boundary fall to either side.
pub fn train_as_libsvm(job: &Job, context: &Context) -> Result<Fit> {
    Fit::of_dual(job, &duals::one_class(job, job.settings.get(common::NU)), context)
}

fn typical_diagonal(job: &Job) -> Result<f64> {
    let sample = job.rows.select((0..job.len()).step_by(job.len().div_ceil(SAMPLE)));
    let kernel = job.kernel();
    let vectors = kernel.support_vectors(&sample)?;
    let sizes = sample.iter().zip(vectors.iter()).map(|(row, vector)| kernel.value(row, vector).abs());
    Ok(sizes.sum::<f64>() / sample.len() as f64)
}
