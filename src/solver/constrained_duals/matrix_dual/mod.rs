//! Two solvers for the dual of the kernel support matrix machine. Its kernel `K` has matrices as values.
//!
//! ```text
//! minimise 1/2 |S| - y'b,   S = sum b_i b_j K(X_i, X_j),   0 <= y_i b_i <= cost w_i,   sum b = 0
//! f(X) = sum b_i <K(X_i, X), V> + intercept,   V = S / |S|
//! ```
//!
//! Norms and inner products are Frobenius.

pub mod alternation;
pub mod pairs;
mod problem;
pub mod transposed;
mod values;
mod weighted_kernel;

pub use problem::{Problem, Solution, weighted_sum};
