//! The one dual solver.
//!
//! It works in signed coefficients `b` (LIBSVM's `y a`), so no label appears in any loop:
//!
//! ```text
//! minimise  1/2 b'(K + diag(shift)) b + linear'b,   low <= b <= high,   with the sum of each group held fixed.
//! ```
//!
//! With gradient `g`, the *gap* is the largest `g` that can fall less the smallest `g` that can rise, in the worst
//! group. It is at most zero exactly at an optimum. From the outside in:
//!
//! - [`merge`] joins variables that differ only in their bounds.
//! - [`solver`] runs in `f32` where it can, and [`refine`] lets `f64` have the last word.
//! - [`level`] sets variables aside ([`shrinking`]), and hands the worst of the rest to a working set ([`selection`]).
//! - [`working_set`] holds their kernel block, on which [`smo`] moves one pair at a time.
//! - [`accelerate`] and [`newton`] take longer strides when pairs make slow progress.
//!
//! [`sharded`] solves the same problem on rows that are spread over ranks.

mod accelerate;
mod factor;
mod level;
mod merge;
mod newton;
mod problem;
mod refine;
mod rules;
mod run;
mod selection;
pub mod sharded;
mod shrinking;
mod smo;
mod solver;
mod working_set;

pub use problem::{Options, Selection, Solution, Variable};
pub use solver::{Cache, Solver};
