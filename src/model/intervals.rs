//! Intervals around a regression's predictions, from the ranks of its held-out errors: conformal prediction.

use ndarray::Array2;

use super::{Calibration, Model, Task};
use crate::data::{Data, ordinal};
use crate::error::{Result, ensure, fail};
use crate::linalg;
use crate::runtime::{Context, memory};

/// More would only make the model larger.
const MOST_RESIDUALS: usize = 9999;

/// Ascending errors that each stand for an equal share of the weight. With equal weights and few rows, they are all.
pub fn ranked_residuals(errors: &[f64], weights: &[f64]) -> Vec<f64> {
    let mut rows = Vec::from_iter(errors.iter().copied().zip(weights.iter().copied()));
    rows.sort_by_cached_key(|row| ordinal(row.0));
    let count = rows.len().min(MOST_RESIDUALS);
    let total: f64 = weights.iter().sum();
    let mut residuals = Vec::with_capacity(count);
    let mut share_so_far = 0.0;
    for (error, weight) in rows {
        share_so_far += weight / total;
        while residuals.len() < count && (residuals.len() as f64 + 0.5) / count as f64 <= share_so_far {
            residuals.push(error);
        }
    }
    residuals
}

impl Model {
    /// Each row's prediction, lower bound and upper bound. The bounds hold about the share `level` of new labels, and
    /// the rest fall equally often on either side. The model must be a regression that was trained with `probability`.
    pub fn intervals(&self, data: &Data, level: f64) -> Result<Array2<f64>> {
        let mut intervals = linalg::zeros(data.rows(), 3, "intervals")?;
        let out = intervals.as_slice_mut().expect("a new matrix is row-major");
        self.intervals_into(data, level, out, &Context::new(0, None))?;
        Ok(intervals)
    }

    pub(crate) fn intervals_into(&self, data: &Data, level: f64, out: &mut [f64], context: &Context) -> Result<()> {
        let [below, above] = self.interval_offsets(level)?;
        let mut predictions = memory::filled(0.0, data.rows(), "predictions")?;
        self.predict_into(data, &mut predictions, context)?;
        for (out, prediction) in out.chunks_exact_mut(3).zip(predictions) {
            out.copy_from_slice(&[prediction, prediction + below, prediction + above]);
        }
        Ok(())
    }

    /// What is added to a prediction to give its lower and its upper bound.
    #[doc(hidden)]
    pub fn interval_offsets(&self, level: f64) -> Result<[f64; 2]> {
        /// Keeps 1 - 0.9, which is a little under 0.1, from costing a rank.
        const SLACK: f64 = 1e-9;
        ensure!(0.0 < level && level < 1.0, BadValue, "an interval's level must be between 0 and 1, not {level}");
        ensure!(self.task() == Task::Regression, NoProbabilities, "only a regression model has intervals");
        let residuals = match &self.0.calibration {
            Some(Calibration::Laplace { residuals, .. }) if !residuals.is_empty() => residuals,
            _ => fail!(
                NoProbabilities,
                "this model has no held-out errors; train it with the parameter 'probability' set"
            ),
        };
        // A new error is as likely to fall in any of the gaps between these, or beyond either end.
        let count = residuals.len();
        let gaps_in_tail = (((count + 1) as f64 * (1.0 - level) / 2.0 + SLACK) as usize).min(count.div_ceil(2));
        ensure!(
            gaps_in_tail > 0,
            DoesNotSuitData,
            "the model's {count} held-out errors allow a level of at most {}/{}, not {level}",
            count - 1,
            count + 1
        );
        Ok([residuals[gaps_in_tail - 1], residuals[count - gaps_in_tail]])
    }
}
