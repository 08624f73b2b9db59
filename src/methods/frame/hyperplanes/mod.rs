//! What the families that place several hyperplanes share: the way from a job to
//! [`alternation`](crate::solver::hyperplanes::alternation), and back to a model.
//!
//! Their models are those of Japón Sáez, "New Advances in Data Science Problems through Hyperplanes Location".

pub mod exact;
pub mod features;
pub mod flips;
pub mod parameters;
pub mod search;
pub mod solved;
