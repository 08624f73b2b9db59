//! The one dual solver. docs/solver.md has the mathematics.
//!
//! It works in signed coefficients `b` (LIBSVM's `y a`), so no label appears in any loop:
//!
//! ```text
//! minimise  1/2 b'(K + diag(shift)) b + linear'b,   low <= b <= high,   with the sum of each group held fixed.
//! ```
//!
//! Start reading at [`outer_loop`]. Then:
//!
//! | step | where |
//! |---|---|
//! | the KKT gap | [`kkt`] |
//! | selection | [`selection`] picks a working set, and [`smo`] each pair within it |
//! | the pair step | [`pair_step`] |
//! | shrinking | [`shrinking`] says what stays, and [`active_set`] keeps the gradient up to date |
//! | the precise check | [`precise_check`], between the passes that [`solver`] makes in `f32` and `f64` |
//! | the stop | [`Stopper`](crate::solver::stop::Stopper), as in every other iterative fit |
//!
//! The rest only saves time ([`merge`], [`cycles`], [`newton`]) or offers older rules ([`classic_rules`]).
//!
//! Each of several ranks runs this same code on its own rows. One process is one rank, whose exchanges cost nothing.

mod active_set;
mod cholesky;
mod classic_rules;
pub mod coordinate_descent;
mod cycles;
mod kkt;
mod merge;
mod newton;
mod outer_loop;
pub mod pair_step;
mod precise_check;
mod problem;
mod selection;
mod setup;
mod shrinking;
mod smo;
pub mod smoothed_newton;
mod solver;
mod working_set;

pub use kkt::{Extremes, Kkt};
pub use problem::{Dual, Options, Selection, Solution, Variable};
pub use solver::{Cache, Solver};
