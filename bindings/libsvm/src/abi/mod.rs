//! LIBSVM's structs and functions.
//!
//! The structs' pointers are private and come either from C or from this module, so each type can state what they
//! point to as its invariant: what LIBSVM itself requires of its callers.

mod dense;
mod export;
mod features;
mod file_name;
pub mod functions;
mod lent;
pub(crate) mod memory;
mod message;
mod model;
mod problem;
mod row;
mod row_list;
mod shim;
mod vectors;
mod view;

pub use memory::release;
pub use model::SvmModel;
pub use problem::{Caller, SvmProblem};
pub use row::{CRow, CallerRow, DenseRow, Value};
pub(crate) use row_list::each_form;
pub use row_list::{RowForm, RowList};
pub use view::ModelView;
