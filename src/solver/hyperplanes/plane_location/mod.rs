//! Places several hyperplanes through points of unknown membership, under a loss that weighs residuals by their rank.
//!
//! [`local_search`] finds a local optimum. [`enumeration`], [`branch_and_price`], [`assignment`] and [`compact`] each go
//! on from there to prove the optimum, for some losses and residuals.

pub mod aggregate;
pub mod assignment;
pub mod branch_and_price;
pub mod compact;
pub mod enumeration;
pub mod local_search;
mod loss;
mod problem;

pub use loss::{Loss, Tail};
pub use problem::{Answer, Plane, Problem, Residual};
