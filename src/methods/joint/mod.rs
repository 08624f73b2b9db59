//! Machines that train all classes, or all outputs of a structure, in one problem.

mod groups;
mod machines;
mod statement;
pub mod structured;

use super::frame::Method;

pub const METHODS: &[&Method] = &[
    &machines::CRAMMER_SINGER,
    &machines::WESTON_WATKINS,
    &machines::ADVERSARIAL_SVC,
    &groups::METHOD,
    &structured::METHOD,
];
