//! Labels from decision values in single precision, which are twice as fast.
//!
//! A label needs only signs. Each value comes with a bound on its error, and a row whose label that bound leaves in
//! doubt is scored again in double precision, so the labels are those that `f64` alone would give. Wide rows get a
//! first look in 16-bit integers, under the same rule.

use super::expansion::{Expansion, Sizes};
use super::rule::Rule;
use super::scaling::Scaling;
use super::shapes::Scorer;
use super::threshold::{Threshold, margin};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::kernel::{RoundedSupport, SumError};
use crate::runtime::{Context, memory};

const ROWS_PER_TASK: usize = 256;
const ROWS_OF_A_TRIAL: usize = 512;
/// Rounded rows take a little over half the time, so they repay up to this share being scored again.
const MOST_IN_DOUBT: f64 = 0.3;

/// The rows that are scored together on the way to labels or probabilities, which bounds the memory for their values.
pub fn rows_at_once(outputs: usize) -> usize {
    const VALUES_AT_ONCE: usize = 1 << 21;
    const FEWEST_ROWS: usize = 128;
    (VALUES_AT_ONCE / outputs).max(FEWEST_ROWS)
}

pub struct Estimator<'a> {
    expansion: &'a Expansion,
    sizes: &'a Sizes,
    rule: Rule,
    breaks_ties: bool,
    threshold: Option<Threshold>,
    classes: &'a [f64],
}

impl<'a> Estimator<'a> {
    /// `None` unless the model's labels come from a kernel expansion that single precision suits.
    pub fn new(
        scorer: &'a Scorer,
        rule: Rule,
        breaks_ties: bool,
        threshold: Option<Threshold>,
        classes: &'a [f64],
    ) -> Option<Self> {
        match scorer {
            Scorer::Expansion(expansion) if rule != Rule::Value => {
                Some(Self { expansion, sizes: expansion.sizes()?, rule, breaks_ties, threshold, classes })
            }
            _ => None,
        }
    }

    /// The label of a row with these estimates and this error, unless it is in doubt.
    fn label(&self, estimates: &[f64], error: SumError) -> Option<f64> {
        let (&envelope, values) = estimates.split_last()?;
        let error_of = |output: usize| error.bound(self.sizes.of_output[output], envelope);
        let class = match self.threshold {
            Some(threshold) => {
                let distance = (margin(values, threshold.positive) - threshold.margin).abs();
                let is_certain = distance.is_finite() && distance > (0..values.len()).map(error_of).sum();
                is_certain.then(|| threshold.class(values))?
            }
            None => self.rule.certain_class(values, error_of, self.classes.len(), self.breaks_ties)?,
        };
        envelope.is_finite().then(|| self.classes[class])
    }

    /// One row's label, unless it is in doubt. `scratch` has room for one more value than the outputs.
    pub fn label_of_row(&self, row: Row, scratch: &mut [f64]) -> Result<Option<f64>> {
        let error = self.expansion.estimate_row(self.sizes, row, scratch)?;
        Ok(self.label(scratch, error))
    }

    /// Writes the labels that are certain, and returns the other rows.
    pub fn labels(
        &self,
        rows: &Rows,
        scaling: Option<&Scaling>,
        labels: &mut [f64],
        context: &Context,
    ) -> Result<Vec<usize>> {
        let span = rows_at_once(self.sizes.of_output.len() + 1);
        let mut rounded = self.expansion.rounded(self.sizes, rows.len(), context)?;
        let mut first = 0;
        while first < labels.len() {
            // A short first slice shows whether rounded rows leave too many in doubt.
            let is_trial = first == 0 && rounded.is_some() && labels.len() >= 2 * ROWS_OF_A_TRIAL;
            let end = labels.len().min(first + if is_trial { ROWS_OF_A_TRIAL } else { span });
            let own = if end - first == rows.len() { rows.clone() } else { rows.select(first..end) };
            let own = scaling.map(|scaling| scaling.apply(&own)).transpose()?.unwrap_or(own);
            let labels = &mut labels[first..end];
            self.write_labels(&own, rounded, labels, context)?;
            if rounded.is_some() {
                let in_doubt = in_doubt(labels);
                rounded = rounded.filter(|_| in_doubt.len() as f64 <= MOST_IN_DOUBT * labels.len() as f64);
                let mut again = vec![f64::NAN; in_doubt.len()];
                self.write_labels(&own.select(in_doubt.iter().copied()), None, &mut again, context)?;
                in_doubt.into_iter().zip(again).for_each(|(row, label)| labels[row] = label);
            }
            first = end;
        }
        Ok(in_doubt(labels))
    }

    /// No label is NaN, so that marks the doubt.
    fn write_labels(
        &self,
        rows: &Rows,
        rounded: Option<&RoundedSupport>,
        labels: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        let outputs = self.sizes.of_output.len() + 1;
        let mut values = memory::zeroed(rows.len() * outputs, "decision values")?;
        let errors = self.expansion.estimate(self.sizes, rounded, rows, &mut values, context)?;
        context.check()?;
        context.for_each(labels.chunks_mut(ROWS_PER_TASK).enumerate(), 8 * values.len(), |(task, labels)| {
            for (label, row) in labels.iter_mut().zip(task * ROWS_PER_TASK..) {
                *label = self.label(&values[row * outputs..][..outputs], errors[row]).unwrap_or(f64::NAN);
            }
        });
        Ok(())
    }
}

fn in_doubt(labels: &[f64]) -> Vec<usize> {
    (0..labels.len()).filter(|&row| labels[row].is_nan()).collect()
}
