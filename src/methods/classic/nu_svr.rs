//! Regression that finds the width of its tube.
//!
//! The dual is epsilon-SVR's with epsilon 0, where each side's coefficients sum in size to `cost nu (sum w) / 2`.

use crate::methods::frame::prelude::*;

pub const METHOD: Method = Method {
    name: "nu-svr",
    summary: "Support vector regression with a bound on the share of rows outside the tube in place of its width.",
    parameters: &[&[&common::COST, &common::NU], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Regression(train),
};

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    let variables = duals::nu_regression(job, job.settings.get(common::COST), job.settings.get(common::NU));
    let solution = job.solve_dual(&variables, context)?;
    let [above, below] = solution.multipliers;
    let expansion = job.expansion(&solution.by_row(&variables, job.len()), -above.midpoint(below))?;
    Ok(Fit::new(expansion, solution.report).with_list("epsilon", [(below - above) / 2.0]))
}
