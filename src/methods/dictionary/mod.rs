//! Banks of linear classifiers that share a dictionary, and so are smaller and faster to score.

mod coding;
mod dictionary_svc;
mod sparselet;

use super::frame::Method;

pub const METHODS: &[&Method] = &[&sparselet::METHOD, &dictionary_svc::METHOD];
