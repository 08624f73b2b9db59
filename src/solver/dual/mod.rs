//! The one dual solver. docs/solver.md has the mathematics.
//!
//! It works in signed coefficients `b` (LIBSVM's `y a`), so no label appears in any loop:
//!
//! ```text
//! minimise  1/2 b'(K + diag(shift)) b + linear'b,   low <= b <= high,   with the sum of each group held fixed.
//! ```
//!
//! Start reading at [`solver`]. Then:
//!
//! | step | where |
//! |---|---|
//! | the route | [`shape`] measures the problem, and [the plan](crate::plan) chooses |
//! | the algorithms | [`smo`] on any kernel; [`coordinate_descent`], [`finite_newton`] and [`smoothed_newton`] on the linear one |
//! | from those to SMO | [`hand_over`], and [`sums`] to make a point feasible |
//! | an intercept that is not free | [`origin`] restates it as one more variable |
//! | the end of every route | [`passes`], which alone decides that a solve has converged, by [`check`] and [`kkt`] |
//!
//! Each of several ranks runs this same code on its own rows. One process is one rank, whose exchanges cost nothing.

mod check;
mod coordinate;
mod coordinate_descent;
mod duality;
mod finite_newton;
mod hand_over;
mod kkt;
mod merge;
mod origin;
mod passes;
mod problem;
mod root;
mod setup;
mod shape;
mod smo;
pub mod smoothed_newton;
mod solver;
pub mod sums;

pub use coordinate_descent::LANES;
pub use kkt::{Extremes, Kkt};
pub use passes::Cache;
pub use problem::{Approach, Dual, Options, Selection, Solution, Variable};
pub use smo::pair_step;
pub use solver::Solver;
