//! The classifier with a squared hinge loss: a hard margin on a kernel whose diagonal is raised.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost/2 sum w_i max(0, 1 - y_i f_i)^2
//! dual:   minimise 1/2 b'(K + diag(1 / (cost w_i))) b - y'b,   y_i b_i >= 0,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::solver::dual::{Dual, Variable};

pub const METHOD: Method = Method {
    name: "l2-svc",
    summary: "The support vector classifier with a squared hinge loss.",
    parameters: &[&[&common::COST], common::KERNEL, common::DUAL_SOLVER, common::AS_LIBLINEAR],
    search: ladders::PLAIN,
    trainer: Trainer::OneDual(Task::Classification, train),
};

pub fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let shifts = job.diagonal_shifts()?;
    let variable = &|row: usize| Variable { shift: shifts[row], ..duals::classifier_variable(job, f64::INFINITY, row) };
    backend.fit(job, Dual { len: job.len(), variable }, context)
}
