//! Classifiers that pay for the square of each error.

mod l2_svc;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&l2_svc::METHOD];
