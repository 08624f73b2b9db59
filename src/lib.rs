//! Fast, exact support vector machines.
//!
//! ```
//! use ndarray::array;
//! use svmo::{Data, Params};
//!
//! let corners = array![[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0]];
//! let data = Data::dense(&corners)?.with_labels([-1.0, -1.0, 1.0, 1.0])?;
//! let model = svmo::fit(&data, &Params::new("c-svc").with("cost", 10.0))?;
//! assert_eq!(model.predict_row(&[0.1, 0.9])?, 1.0);
//! # Ok::<(), svmo::Error>(())
//! ```

mod data;
mod error;
mod ffi;
mod io;
mod kernel;
mod linalg;
mod methods;
mod model;
mod params;
mod plan;
mod runtime;
mod select;
mod simd;
mod solver;

pub use data::{Data, FoldRule};
pub use error::{Error, Result};
pub use io::{Cells, ReadOptions};
pub use methods::frame::{Method, fit, fit_with_progress};
pub use methods::{method, methods};
pub use model::{Model, Report, Task};
pub use ndarray;
pub use params::{Kind, Parameter, Params, Value};
pub use runtime::{Ending, Progress};
pub use select::{
    Callbacks, CrossValidation, Explanation, Importance, Metric, Scores, Search, Shuffling, Tuning, cross_validate,
    cross_validate_search, tune,
};
pub use simd::instruction_set;

/// Structured prediction: models over sequences, boxes, or any outputs that the caller can search.
pub mod structured {
    pub use crate::methods::structured::{Candidates, Problem, fit, fit_parts, predict_parts};
}

#[doc(hidden)]
pub mod internal;
#[cfg(feature = "testing")]
#[doc(hidden)]
pub mod testing;

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
