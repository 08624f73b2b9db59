//! The one-class machine, which separates the data from the origin of feature space.
//!
//! ```text
//! minimise 1/2 b'Kb,   0 <= b_i <= w_i,   sum b = nu sum w
//! ```

use super::fill_in_turn;
use crate::methods::frame::prelude::*;
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "one-class",
    summary: "Learns the region that the data lies in, to detect outliers and novelties.",
    parameters: &[&[&common::NU], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::OneClass(train),
};

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    let variable = |(row, &weight)| Variable::towards(row, weight, 0.0);
    let mut variables: Vec<Variable> = job.weights.iter().enumerate().map(variable).collect();
    fill_in_turn(&mut variables, job.settings.get(common::NU) * job.weights.iter().sum::<f64>());
    let solution = job.solve_dual(&variables, context)?;
    Ok(Fit::new(job.expansion(&solution.values, solution.intercept())?, solution.report))
}
