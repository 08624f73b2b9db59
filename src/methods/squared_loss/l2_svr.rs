//! Regression that pays for the square of each error beyond a tube.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost/2 sum w_i max(0, |y_i - f_i| - epsilon)^2
//! dual:   minimise 1/2 b'(K + diag(1 / (cost w_i))) b - y'b + epsilon |b|_1,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::model::Task;
use crate::solver::dual::{Dual, Variable};

pub const METHOD: Method = Method {
    name: "l2-svr",
    summary: "Support vector regression with a squared loss beyond the tube.",
    parameters: &[&[&COST, &common::EPSILON], common::KERNEL, common::DUAL_SOLVER, common::AS_LIBLINEAR],
    search: ladders::PLAIN,
    trainer: Trainer::OneDual(Task::Regression, train),
};

/// The loss and the penalty both grow as the labels' square.
const COST: Declaration<f64> = common::COST.in_units(Units::None);

fn train(job: &Job, backend: &dyn Backend, context: &Context) -> Result<Fit> {
    let shifts = job.diagonal_shifts()?;
    let epsilon = job.settings.get(common::EPSILON);
    let variable = &|index: usize| Variable {
        shift: shifts[index / 2],
        ..duals::regression_variable(job, f64::INFINITY, epsilon, index)
    };
    backend.fit(job, Dual { len: 2 * job.len(), variable }, context)
}
