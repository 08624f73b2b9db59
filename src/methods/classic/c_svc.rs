//! The soft-margin classifier.
//!
//! ```text
//! minimise 1/2 b'Kb - y'b,   0 <= y_i b_i <= cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "c-svc",
    summary: "The standard support vector classifier.",
    parameters: &[&[&common::COST], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Binary(train),
};

pub fn variables(job: &Job, cost: f64) -> Vec<Variable> {
    let variable = |(row, (sign, weight)): (usize, (&f64, &f64))| Variable::towards(row, sign * cost * weight, -sign);
    job.targets.iter().zip(&job.weights).enumerate().map(variable).collect()
}

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    let solution = job.solve_dual(&variables(job, job.settings.get(common::COST)), context)?;
    Ok(Fit::new(job.expansion(&solution.values, solution.intercept())?, solution.report))
}
