//! Classifiers whose model is an explicit surface, of a size that does not grow with the rows.

mod exclusivity;
mod quadric;
mod twin_elm;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&quadric::METHOD, &twin_elm::METHOD, &exclusivity::METHOD];
