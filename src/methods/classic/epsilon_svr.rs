//! Regression with a tube of given width: two variables on each kernel row, one for each side of the tube.
//!
//! ```text
//! minimise 1/2 b'Kb - y'b + epsilon |b|_1,   |b_i| <= cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "epsilon-svr",
    summary: "The standard support vector regression.",
    parameters: &[&[&common::COST, &common::EPSILON], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Regression(train),
};

/// For each row in turn, the positive and the negative part of its coefficient.
pub fn variables(job: &Job, cost: f64, epsilon: f64) -> Vec<Variable> {
    let both_sides = |(row, (target, weight)): (usize, (&f64, &f64))| {
        [1.0, -1.0].map(|side| Variable::towards(row, side * cost * weight, side * epsilon - target))
    };
    job.targets.iter().zip(&job.weights).enumerate().flat_map(both_sides).collect()
}

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    let variables = variables(job, job.settings.get(common::COST), job.settings.get(common::EPSILON));
    let solution = job.solve_dual(&variables, context)?;
    let expansion = job.expansion(&solution.by_row(&variables, job.len()), solution.intercept())?;
    Ok(Fit::new(expansion, solution.report))
}
