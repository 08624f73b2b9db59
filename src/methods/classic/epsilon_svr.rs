//! Regression with a tube of given width: two variables on each kernel row, one for each side of the tube.
//!
//! ```text
//! minimise 1/2 b'Kb - y'b + epsilon |b|_1,   |b_i| <= cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;

pub const METHOD: Method = Method {
    name: "epsilon-svr",
    summary: "The standard support vector regression.",
    parameters: &[&[&common::COST, &common::EPSILON], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Regression(train),
};

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    let variables = duals::regression(job, job.settings.get(common::COST), job.settings.get(common::EPSILON));
    Fit::of_dual(job, &variables, context)
}
