//! Regression of a quantile, after Takeuchi, Le, Sears and Smola, "Nonparametric Quantile Estimation".
//!
//! A label above the function costs `quantile` for each unit, and one below it `1 - quantile`. The dual is
//!
//! ```text
//! minimise 1/2 b'Kb - y'b,   (quantile - 1) cost w_i <= b_i <= quantile cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::solver::dual::Dual;

pub const METHODS: &[&Method] = &[&Method {
    name: "quantile-svr",
    summary: "Regression of a quantile of the label, such as the value that nine rows in ten stay below.",
    parameters: &[&[&common::COST, &common::QUANTILE], common::KERNEL, common::DUAL_SOLVER],
    search: ladders::PLAIN,
    trainer: Trainer::OneDual(Task::Regression, train),
}];

fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let cost = job.settings.get(common::COST);
    let quantile = job.settings.get(common::QUANTILE);
    // The two sides of a tube of no width, each at its own price.
    let prices = [quantile * cost, (1.0 - quantile) * cost];
    let variable = &|index: usize| duals::regression_variable(job, prices[index % 2], 0.0, index);
    backend.fit(job, Dual { len: 2 * job.len(), variable }, context)
}
