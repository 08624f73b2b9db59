//! Regression that finds the width of its tube.
//!
//! The dual is epsilon-SVR's with epsilon 0, where each side's coefficients sum in size to `cost nu (sum w) / 2`.

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::solver::dual::Dual;

pub const METHOD: Method = Method {
    name: "nu-svr",
    summary: "Support vector regression with a bound on the share of rows outside the tube in place of its width.",
    parameters: &[&[&common::COST, &common::NU], common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[ladders::COSTS, ladders::NUS, ladders::GAMMAS]),
    trainer: Trainer::OneDual(Task::Regression, train),
};

pub fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let variables = duals::nu_regression(job, job.settings.get(common::COST), job.settings.get(common::NU));
    let (solution, coefficients) =
        backend.solve(job, Dual { len: variables.len(), variable: &|index| variables[index] }, context)?;
    let [above, below] = solution.multipliers;
    let scorer = backend.scorer(job, &coefficients, -above.midpoint(below))?;
    Ok(Fit::new(scorer, solution.report).with_list("epsilon", [(below - above) / 2.0]))
}
