//! The part of a fit that must happen in LIBSVM's order: finding the classes, and drawing from `rand()`.

use std::ops::Range;

use svmo::internal::model::{Rule, class_pairs};
use svmo::internal::runtime::memory;
use svmo::{Result, Task};

use super::Trainer;
use super::checks::no_weighted_rows;
use crate::classes::Classes;

/// The folds on which probability models are fitted.
pub const PROBABILITY_FOLDS: usize = 5;

pub enum Plan {
    /// With `probability`, each pair has its rows shuffled.
    Pairs { classes: Classes, shuffles: Vec<Vec<usize>> },
    /// With `probability`, a regression has its rows shuffled.
    Single { rows: Vec<usize>, shuffle: Option<Vec<usize>> },
}

impl Trainer<'_> {
    pub(super) fn plan(&self, mut rows: Vec<usize>) -> Result<Plan> {
        /// About what one pair's result takes, apart from its support vectors.
        const BYTES_PER_PAIR: usize = 1000;
        let offered = rows.len();
        rows.retain(|&row| self.row_weight(row) > 0.0);
        if rows.is_empty() && offered > 0 {
            return Err(no_weighted_rows());
        }
        if !self.svm_type.classifies() {
            let shuffle =
                (self.probability && self.svm_type.task() == Task::Regression).then(|| shuffled(rows.clone()));
            return Ok(Plan::Single { rows, shuffle });
        }
        let classes = Classes::of(self.labels, rows, self.class_order);
        let count = classes.labels.len();
        memory::require(Rule::Vote.outputs(count).saturating_mul(BYTES_PER_PAIR), "a model for each pair of classes")?;
        let calibrated = class_pairs(if self.probability { count } else { 0 });
        let shuffles = calibrated.map(|pair| shuffled(classes.rows_of_pair(pair))).collect();
        Ok(Plan::Pairs { classes, shuffles })
    }
}

/// Draws once for each row from the C library's generator, which the host seeds.
pub fn shuffled(mut rows: Vec<usize>) -> Vec<usize> {
    for position in 0..rows.len() {
        // SAFETY: `rand` has no preconditions.
        let other = position + unsafe { libc::rand() } as usize % (rows.len() - position);
        rows.swap(position, other);
    }
    rows
}

/// The share of `count` items that a fold holds.
pub fn fold_range(fold: usize, folds: usize, count: usize) -> Range<usize> {
    fold * count / folds..(fold + 1) * count / folds
}

pub fn all_but(rows: &[usize], held_out: Range<usize>) -> Vec<usize> {
    [&rows[..held_out.start], &rows[held_out.end..]].concat()
}
