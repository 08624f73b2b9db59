//! Classifiers with one score for each class, in place of a vote among pairs.

pub mod mdm;
pub mod projection;
pub mod smooth_loss;
pub mod softmax_svc;

use super::frame::{Job, Method};
use crate::params::Parameter;

pub const METHODS: &[&Method] = &[&softmax_svc::METHOD, &projection::METHOD, &mdm::METHOD];

const LANDMARKS: Parameter = Parameter::integer(
    "landmarks",
    "With a kernel, the number of random rows that the model keeps. With no more rows than this, it is exact.",
)
.at_least(1.0)
.or("2000");

/// The binary job of one class, as +1, against all the others.
pub fn against_rest(job: &Job, class: usize) -> Job {
    let targets = (0..job.len()).map(|row| if job.class(row) == class { 1.0 } else { -1.0 }).collect();
    Job { targets, classes: 2, warm_start: None, ..job.clone() }
}
