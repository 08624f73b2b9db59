//! The one-class machine, which separates the data from the origin of feature space.
//!
//! ```text
//! minimise 1/2 b'Kb,   0 <= b_i <= w_i,   sum b = nu sum w
//! ```

use crate::methods::frame::prelude::*;

pub const METHOD: Method = Method {
    name: "one-class",
    summary: "Learns the region that the data lies in, to detect outliers and novelties.",
    parameters: &[&[&common::NU], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::OneClass(train),
};

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    Fit::of_dual(job, &duals::one_class(job, job.settings.get(common::NU)), context)
}
