//! The one plan: which route a dual problem takes. docs/solver.md has the table.
//!
//! Every function here is pure. The memory budget decides only what is stored, and a stored value has the same bits as
//! one that is computed again, so the budget never changes a model.

mod choice;
mod route;
mod shape;
mod thresholds;

pub use choice::{Wishes, class_blocks, deals_out_pairs, plan, shares_class_rows, streams_map, takes_whole_matrix};
pub use route::{Algorithm, Mirroring, Precision, Route, Source, Sweeps};
pub use shape::{DualShape, KernelKind, MatrixShape, Shape, Table};
pub use thresholds::Thresholds;
