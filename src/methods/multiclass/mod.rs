//! Classifiers with one score for each class, in place of a vote among pairs.

mod machines;
mod mdm;
pub mod projection;
mod softmax_svc;

use super::frame::Method;

pub const METHODS: &[&Method] = &[
    &machines::CRAMMER_SINGER,
    &machines::WESTON_WATKINS,
    &machines::ADVERSARIAL_SVC,
    &softmax_svc::METHOD,
    &projection::METHOD,
    &mdm::METHOD,
];
