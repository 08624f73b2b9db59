//! For methods that need their rows as a dense matrix.

use ndarray::{Array1, Array2, aview1};

use super::Job;
use crate::error::{Result, ensure};
use crate::model::LinearBank;

/// The features that are not zero in every row, ascending. There is at least one.
pub struct UsedFeatures(pub Vec<u32>);

impl UsedFeatures {
    pub fn of(job: &Job) -> Result<Self> {
        let columns = job.rows.used_columns()?;
        let method = job.settings.method();
        ensure!(!columns.is_empty(), Degenerate, "{method} needs a feature that is not zero in every row");
        Ok(Self(columns))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|&column| column.into())
    }

    /// The job's rows by these features.
    pub fn matrix(&self, job: &Job) -> Result<Array2<f64>> {
        let rows = if self.has_gaps() { &job.rows.select_columns(&self.0)? } else { &job.rows };
        rows.to_array(self.count())
    }

    /// Linear functions of whole rows, from `weights` that are these features by outputs.
    pub fn bank(&self, weights: Array2<f64>, intercepts: Vec<f64>) -> LinearBank {
        LinearBank::on_columns(self.has_gaps().then(|| self.0.clone()), weights, intercepts)
    }

    fn has_gaps(&self) -> bool {
        self.0.last().is_some_and(|&last| last as usize >= self.count())
    }
}

/// Subtracts the weighted mean from each row, and returns it.
pub fn centre(rows: &mut Array2<f64>, weights: &[f64]) -> Array1<f64> {
    let shares = &aview1(weights) / weights.iter().sum::<f64>();
    let mean = shares.dot(rows);
    *rows -= &mean;
    mean
}

/// Multiplies each row by the root of its weight, so that the result's `Z'Z` is the weighted sum of `x x'`.
pub fn root_weighted(mut rows: Array2<f64>, weights: &[f64]) -> Array2<f64> {
    rows.rows_mut().into_iter().zip(weights).for_each(|(mut row, weight)| row *= weight.sqrt());
    rows
}
