//! Ridge regression with a coefficient on each row. With `D` the rows' shifts, `1 / (cost weight)`, it solves
//!
//! ```text
//! features in the kernel's space:  K a + D a + b = y
//! kernel values as features:       K u + D a + b = y,   u = K a
//! ```
//!
//! where `sum a` is 0 for a free intercept `b`, and is `b` for a penalised one. The least objective is `a'y / 2`.

pub mod direct;
pub mod iterative;
mod preconditioner;
mod problem;

pub use problem::{Features, Problem, Solution};
