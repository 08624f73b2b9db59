//! The linear squared-hinge classifier across ranks, by QR and dual ascent (Dass, Sarin and Mahapatra, "Fast and
//! Communication-Efficient Algorithm for Distributed Support Vector Machine Training").
//!
//! With `a_i` a row's features followed by 1, and `c_i` its cost:
//!
//! ```text
//! minimise P(w) = 1/2 |w|^2 + sum of c_i max(0, 1 - y_i a_i w)^2
//! ```
//!
//! The duality gap is `|grad P|^2 / 2`. Both forms take steps of projected ascent on the multipliers of the dual's
//! bounds, with Nesterov's momentum, and exchange one vector as long as `w` at a time. They return the weights, with the
//! intercept last, and their stoppers see the duality gap as a share of the objective.

mod problem;
pub mod reflectors;
pub mod triangle;

pub use problem::Problem;
