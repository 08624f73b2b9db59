//! Dense linear algebra on `ndarray` matrices. Only this folder names `faer` and `gemm`.
//!
//! They cannot be interrupted, so they are given only blocks of bounded size. What takes a [`Context`] is built from
//! such blocks, runs on all threads, and gives up as [`Context::check_during`] does. No result depends on the threads.
//!
//! [`Context`]: crate::runtime::Context
//! [`Context::check_during`]: crate::runtime::Context::check_during

mod cholesky;
mod eigen;
mod householder;
mod matrices;
mod product;
mod qr;
pub mod small;
mod strips;
mod tridiagonal;

pub use cholesky::Cholesky;
pub use eigen::symmetric_eigen;
pub use matrices::zeros;
pub use product::{add_moments, add_product, add_triangular_product, moments, product, transposed_product};
pub use qr::{Qr, solve_upper};
