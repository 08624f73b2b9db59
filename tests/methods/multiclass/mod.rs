//! The classifiers with one score for each class.

pub mod machines;
mod scores;
