//! Kernel functions, evaluated in blocks.
//!
//! All bulk work has one shape. A *tile* of rows is transposed so that each row is a SIMD lane, a *batch* of support
//! vectors is run against it, and the values are used while they are still in the first-level cache.

mod block;
mod cache;
mod combination;
mod finish;
mod function;
mod gram;
pub mod low_rank;
mod matrix_valued;
mod octets;
mod packing;
mod plan;
mod postings;
mod products;
mod routines;
mod single_row;
mod support;

pub use cache::RowCache;
pub use combination::Coefficients;
pub use function::Kernel;
pub use gram::Gram;
pub use matrix_valued::MatrixKernel;
pub use octets::Octets;
pub use single_row::PackedSupport;
pub use support::{Support, Terms};

/// The support vectors whose values for one tile are in flight together: 12 KiB of them.
const BATCH: usize = 48;
/// The support vectors that share each load of a dense tile.
const GROUP: usize = 6;
