//! Dual ascent for linear models over structured outputs, on several candidate outputs at a time.
//!
//! ```text
//! minimise 1/2 |w|^2 + cost sum_i max_Y (w.v_i(Y) + loss_i(Y)),   v_i(Y) = features(i, Y) - features(i, truth)
//! ```
//!
//! Branson, Beijbom and Belongie, "Efficient Large-Scale Structured Learning".

mod ascent;
mod block;
mod problem;

pub use ascent::{Options, Update, solve};
pub use problem::{Candidates, Problem};
