//! Training on weighted representatives of groups of neighbours.

mod hashing;
mod neighbours;
mod representatives;
mod subset_svc;

#[cfg(feature = "testing")]
pub use neighbours::{Neighbours, Search};

use super::frame::Method;

pub const METHODS: &[&Method] = &[&subset_svc::METHOD];
