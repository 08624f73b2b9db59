//! Linear models over structured outputs: the caller's own, trees of parts, or plain classes.
//!
//! Each states a [`Problem`] for [`crate::solver::multiclass::structured_ascent`].

mod classes;
mod custom;
mod parameters;
mod parts;

use super::frame::Method;
pub use crate::solver::multiclass::structured_ascent::{Candidates, Problem};
pub use custom::{fit, train};
pub use parts::{fit_parts, predict_parts, train_parts};

pub const METHODS: &[&Method] = &[&classes::METHOD];
