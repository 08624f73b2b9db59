//! The soft-margin classifier.
//!
//! ```text
//! minimise 1/2 b'Kb - y'b,   0 <= y_i b_i <= cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::solver::dual::Dual;

pub const METHOD: Method = Method {
    name: "c-svc",
    summary: "The standard support vector classifier.",
    parameters: &[&[&common::COST], common::KERNEL, common::DUAL_SOLVER, common::AS_LIBLINEAR],
    search: ladders::PLAIN,
    trainer: Trainer::OneDual(Task::Classification, train),
};

pub fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let cost = job.settings.get(common::COST);
    backend.fit(job, Dual { len: job.len(), variable: &|row| duals::classifier_variable(job, cost, row) }, context)
}
