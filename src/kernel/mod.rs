//! Kernel functions, evaluated in blocks.
//!
//! All bulk work has one shape. A *tile* of rows is transposed so that each row is a SIMD lane, a *batch* of support
//! vectors is run against it, and the values are used while they are still in the first-level cache.

mod block;
mod cache;
mod centring;
mod class_rows;
mod classes;
mod coefficient_lines;
mod combination;
mod dense;
mod dense_outputs;
mod finish;
mod function;
mod gram;
pub mod large_columns;
pub mod linear;
pub mod low_rank;
mod matrix_valued;
mod moments;
mod outliers;
mod overlap;
mod overlap_sums;
mod packing;
mod postings;
mod prepared;
mod products;
mod rounded;
mod rounding;
mod routines;
mod scheme;
mod side;
mod single_row;
mod square;
mod support;
mod swaps;
mod symmetry;
mod table;
mod whole;

pub use cache::RowCache;
pub use classes::ClassKernel;
pub use coefficient_lines::CoefficientLines;
pub use combination::Coefficients;
pub use function::{Kernel, chi_squared_term};
pub use gram::{Gram, TYPICAL_ERROR};
pub use matrix_valued::MatrixKernel;
pub use prepared::PreparedSupport;
pub use rounded::RoundedSupport;
pub use rounding::SumError;
pub use single_row::{PackedSupport, RowScratch};
pub use support::{Support, Terms};
pub use swaps::Swaps;

/// The support vectors whose values for one tile are in flight together: 12 KiB of them.
const BATCH: usize = 48;
/// The support vectors that share each load of a dense tile.
const GROUP: usize = 6;
