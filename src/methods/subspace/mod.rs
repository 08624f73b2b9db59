//! Classifiers that learn which directions of the data matter.

mod envelope;
mod nearest;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&envelope::DENSE, &envelope::SPARSE, &nearest::METHOD];
