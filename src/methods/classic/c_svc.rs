//! The soft-margin classifier.
//!
//! ```text
//! minimise 1/2 b'Kb - y'b,   0 <= y_i b_i <= cost w_i,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;

pub const METHOD: Method = Method {
    name: "c-svc",
    summary: "The standard support vector classifier.",
    parameters: &[&[&common::COST], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Binary(train),
};

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    Fit::of_dual(job, &duals::classifier(job, job.settings.get(common::COST)), context)
}
