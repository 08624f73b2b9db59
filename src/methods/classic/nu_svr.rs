//! Regression that finds the width of its tube.
//!
//! The dual is epsilon-SVR's with epsilon 0, where each side's coefficients sum in size to `cost nu (sum w) / 2`.

use super::{epsilon_svr, fill_in_turn};
use crate::methods::frame::prelude::*;
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "nu-svr",
    summary: "Support vector regression with a bound on the share of rows outside the tube in place of its width.",
    parameters: &[&[&common::COST, &common::NU], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Regression(train),
};

pub fn variables(job: &Job) -> Vec<Variable> {
    let cost = job.settings.get(common::COST);
    let mut variables = epsilon_svr::variables(job, cost, 0.0);
    variables.iter_mut().skip(1).step_by(2).for_each(|negative| negative.group = 1);
    let each_side = cost * job.settings.get(common::NU) * job.weights.iter().sum::<f64>() / 2.0;
    for side in 0..2 {
        fill_in_turn(variables.iter_mut().skip(side).step_by(2), each_side);
    }
    variables
}

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    let variables = variables(job);
    let solution = job.solve_dual(&variables, context)?;
    let [above, below] = solution.multipliers;
    let expansion = job.expansion(&solution.by_row(&variables, job.len()), -above.midpoint(below))?;
    Ok(Fit::new(expansion, solution.report).with_list("epsilon", [(below - above) / 2.0]))
}
