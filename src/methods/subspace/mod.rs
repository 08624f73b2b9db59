//! Classifiers that learn which directions of the data matter.

pub mod envelope;
mod matrix;
mod nearest;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&envelope::DENSE, &envelope::SPARSE, &nearest::METHOD, &matrix::METHOD];
