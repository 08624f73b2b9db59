//! Cross-validation, search and metrics, for any method.

mod callbacks;
mod cross_validation;
mod metrics;
mod search;
mod tuning;

pub use callbacks::Callbacks;
pub use cross_validation::{CrossValidation, cross_validate};
pub use metrics::{Metric, Scores, Tally};
pub use search::Search;
pub use tuning::{Tuning, tune, tune_across};
