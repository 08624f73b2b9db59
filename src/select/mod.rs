//! Cross-validation, search and metrics, for any method.

mod callbacks;
mod cross_validation;
mod curves;
mod defaults;
mod explanation;
mod fold_warnings;
mod frontier;
mod grid;
mod held_out;
mod metrics;
mod nested;
mod ranking;
mod running_tally;
mod search;
mod shuffled;
mod split;
mod tally;
mod trials;
mod tuning;

pub use callbacks::Callbacks;
pub use cross_validation::{CrossValidation, cross_validate};
pub use curves::{Point, pair_count};
pub use explanation::{Explanation, Importance, Shuffling};
pub use metrics::{Metric, Scores};
pub use nested::cross_validate_search;
pub use ranking::{Areas, Ranking, class_scores};
pub use running_tally::RunningTally;
pub use search::Search;
pub use tally::{Sums, Tally};
pub use tuning::{Tuning, first_cell, tune, tune_across};
