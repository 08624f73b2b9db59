//! The dual problem under the linear kernel, in time proportional to the non-zeros.
//!
//! With the weight vector `w = sum of b_i x_i` at hand, one row's gradient is a dot product, and minimising over its
//! coefficient alone has a closed form (Hsieh, Chang, Lin, Keerthi and Sundararajan, "A Dual Coordinate Descent Method
//! for Large-scale Linear SVM"). That paper has no intercept; [`centring`] says how the sum of the `b` is held at zero.
//!
//! Where few rows are left to decide and they pull on each other, single steps crawl, and SMO takes those rows over.

mod centring;
mod driver;
mod gap;
mod lanes;
mod order;
mod pace;
mod push;
mod replicas;
mod state;
mod steps;
mod sweep;

pub use driver::approach;
pub use lanes::{LANES, approach_together};
