//! Cross-validation, search and metrics, for any method.

mod callbacks;
mod cross_validation;
mod curves;
mod defaults;
mod fold_warnings;
mod frontier;
mod grid;
mod metrics;
mod ranking;
mod running_tally;
mod search;
mod split;
mod tally;
mod trials;
mod tuning;

pub use callbacks::Callbacks;
pub use cross_validation::{CrossValidation, cross_validate};
pub use curves::{Point, pair_count};
pub use metrics::{Metric, Scores};
pub use ranking::{Areas, Ranking, class_scores};
pub use running_tally::RunningTally;
pub use search::Search;
pub use tally::{Sums, Tally};
pub use tuning::{Tuning, first_cell, tune, tune_across};
