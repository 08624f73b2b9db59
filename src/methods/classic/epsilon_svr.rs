//! Regression with a tube of given width: two variables on each kernel row, one for each side of the tube.
//!
//! ```text
//! minimise 1/2 b'Kb - y'b + epsilon |b|_1,   |b_i| <= cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::solver::dual::Dual;

pub const METHOD: Method = Method {
    name: "epsilon-svr",
    summary: "The standard support vector regression.",
    parameters: &[&[&common::COST, &common::EPSILON], common::KERNEL, common::DUAL_SOLVER, common::AS_LIBLINEAR],
    search: ladders::PLAIN,
    trainer: Trainer::OneDual(Task::Regression, train),
};

pub fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let cost = job.settings.get(common::COST);
    let epsilon = job.settings.get(common::EPSILON);
    let variable = &|index| duals::regression_variable(job, cost, epsilon, index);
    backend.fit(job, Dual { len: 2 * job.len(), variable }, context)
}
