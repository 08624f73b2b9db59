//! Cross-validation, search and metrics, for any method.

mod cross_validation;
mod metrics;
mod search;
mod tuning;

pub use cross_validation::{CrossValidation, cross_validate, cross_validate_in};
pub use metrics::{Metric, Scores, Tally};
pub use search::Search;
pub use tuning::{Plan, Tuning, tune, tune_across, tune_in};
