//! Prediction, by batch and by row.

use std::cell::RefCell;

use ndarray::{Array1, Array2};

use super::estimator::{Estimator, rows_at_once};
use super::rule::break_tie;
use super::{Calibration, Model, Parts, Rule, Scorer, Task, first_greatest};
use crate::data::{Data, Row, Rows, RowsBuilder, negative_feature};
use crate::error::{Result, ensure, fail};
use crate::kernel::Kernel;
use crate::linalg;
use crate::params::Value;
use crate::runtime::{Context, memory};

thread_local! {
    /// One row's decision values, and its scaled columns and features.
    static VALUES: RefCell<Vec<f64>> = RefCell::default();
    static SCALED: RefCell<(Vec<u32>, Vec<f64>)> = RefCell::default();
}

impl Model {
    /// The label or value of each row.
    pub fn predict(&self, data: &Data) -> Result<Array1<f64>> {
        let mut labels = memory::filled(0.0, data.rows(), "predictions")?;
        self.predict_into(data, &mut labels, &Context::new(0, None))?;
        Ok(labels.into())
    }

    /// [`Self::outputs`] values for each row.
    ///
    /// With one against one there is a value for each pair of classes, in the order (0, 1), (0, 2), ..., (1, 2), ...,
    /// and a positive value favours the later class. Other classifiers give a value for each class.
    pub fn decision_values(&self, data: &Data) -> Result<Array2<f64>> {
        let mut values = linalg::zeros(data.rows(), self.outputs(), "decision values")?;
        let out = values.as_slice_mut().expect("a new matrix is row-major");
        self.decision_values_into(data, out, &Context::new(0, None))?;
        Ok(values)
    }

    /// Each row's probability for each of [`Self::classes`]. The model must have been trained with `probability`.
    pub fn probabilities(&self, data: &Data) -> Result<Array2<f64>> {
        let mut probabilities = linalg::zeros(data.rows(), self.classes().len(), "probabilities")?;
        let out = probabilities.as_slice_mut().expect("a new matrix is row-major");
        self.probabilities_into(data, out, &Context::new(0, None))?;
        Ok(probabilities)
    }

    /// The label that agrees with [`Self::probabilities`]. Near a boundary, or with a threshold, it can differ from
    /// [`Self::predict`].
    pub fn most_probable(&self, data: &Data) -> Result<Array1<f64>> {
        let label = |row: ndarray::ArrayView1<f64>| self.classes()[first_greatest(row.iter().copied())];
        Ok(self.probabilities(data)?.rows().into_iter().map(label).collect())
    }

    /// The label or value of one dense row. After [`Self::prepare`] it allocates nothing.
    pub fn predict_row(&self, features: &[f64]) -> Result<f64> {
        self.predict_one(Row::Dense(features))
    }

    /// As [`Self::predict_row`], for a sparse row whose columns ascend from 0.
    pub fn predict_sparse_row(&self, columns: &[u32], values: &[f64]) -> Result<f64> {
        self.predict_one(Row::Sparse { columns, values })
    }

    /// Writes one dense row's probability for each of [`Self::classes`]. After [`Self::prepare`] it allocates nothing.
    pub fn row_probabilities(&self, features: &[f64], probabilities: &mut [f64]) -> Result<()> {
        self.probabilities_of_one(Row::Dense(features), probabilities)
    }

    /// As [`Self::row_probabilities`], for a sparse row whose columns ascend from 0.
    pub fn sparse_row_probabilities(&self, columns: &[u32], values: &[f64], probabilities: &mut [f64]) -> Result<()> {
        self.probabilities_of_one(Row::Sparse { columns, values }, probabilities)
    }

    pub(crate) fn probabilities_of_one(&self, row: Row, out: &mut [f64]) -> Result<()> {
        let calibration = self.calibration()?;
        let classes = self.classes().len();
        ensure!(
            out.len() == classes,
            WrongShape,
            "there is room for {} probabilities, and {classes} classes",
            out.len()
        );
        VALUES.with_borrow_mut(|values| {
            values.resize(self.outputs() + 1, 0.0);
            let values = &mut values[..self.outputs()];
            self.score_one(row, values)?;
            calibration.probabilities(values, out);
            Ok(())
        })
    }

    pub(crate) fn predict_one(&self, row: Row) -> Result<f64> {
        VALUES.with_borrow_mut(|values| {
            values.resize(self.outputs() + 1, 0.0);
            if let Some(estimator) = self.estimator() {
                self.check_row(row)?;
                if let Some(label) = self.with_scaled(row, |row| estimator.label_of_row(row, values))? {
                    return Ok(label);
                }
            }
            let values = &mut values[..self.outputs()];
            self.score_one(row, values)?;
            Ok(self.decide(values))
        })
    }

    /// One row's decision values.
    pub(crate) fn score_one(&self, row: Row, out: &mut [f64]) -> Result<()> {
        self.check_row(row)?;
        let score = |row: Row, out: &mut [f64]| match &self.0.scorer {
            Scorer::Expansion(expansion) => expansion.score_row(row, out),
            Scorer::Linear(bank) => {
                bank.score_row(row, out);
                Ok(())
            }
            scorer => {
                let mut builder = RowsBuilder::growing();
                builder.push_row(row.nonzeros())?;
                scorer.score(&builder.finish()?, out, &Context::new(1, None))
            }
        };
        self.with_scaled(row, |row| score(row, out))?;
        self.check_values(out, 0)
    }

    fn with_scaled<R>(&self, row: Row, work: impl FnOnce(Row) -> R) -> R {
        /// A row with more entries in columns that training never saw is not worth keeping room for.
        const MOST_ENTRIES_PASSED_ON: usize = 1 << 16;
        let Some(scaling) = &self.0.scaling else { return work(row) };
        SCALED.with_borrow_mut(|scaled| {
            scaled.0.clear();
            scaled.1.clear();
            // Room for the fullest row, so that no later row allocates.
            let passed_on = if scaling.keeps_others { self.features().min(MOST_ENTRIES_PASSED_ON) } else { 0 };
            scaled.0.reserve(scaling.columns().count() + passed_on);
            scaled.1.reserve(scaling.columns().count() + passed_on);
            scaling.scale_row(row, |column, value| scaled.extend([(column as u32, value)]));
            work(Row::Sparse { columns: &scaled.0, values: &scaled.1 })
        })
    }

    fn estimator(&self) -> Option<Estimator<'_>> {
        let Parts { scorer, rule, breaks_ties, threshold, .. } = &self.0;
        Estimator::new(scorer, *rule, *breaks_ties, *threshold, self.classes())
    }

    fn check_row(&self, row: Row) -> Result<()> {
        match row {
            Row::Sparse { columns, values } => {
                ensure!(
                    columns.len() == values.len(),
                    BadIndex,
                    "{} columns have {} values",
                    columns.len(),
                    values.len()
                );
                ensure!(columns.is_sorted_by(|a, b| a < b), BadIndex, "a sparse row's columns must ascend");
            }
            dense => self.check_width(dense.stored(), true)?,
        }
        if let Some((entry, value)) = row.first_not_finite() {
            fail!(NotFinite, "entry {} (counting from 1) is {value}; features must be finite", entry + 1);
        }
        if let Some((column, value)) =
            self.refuses_negatives().then(|| row.nonzeros().find(|entry| entry.1 < 0.0)).flatten()
        {
            return Err(negative_feature((0, column, value), &self.0.schema));
        }
        Ok(())
    }

    fn check_data(&self, data: &Data) -> Result<()> {
        let agrees = self.0.schema.admits(&data.schema);
        ensure!(agrees, WrongCoding, "the data is not coded as the training file was; read it for this model");
        if let Some(entry) = self.refuses_negatives().then(|| data.rows.first_negative()).flatten() {
            return Err(negative_feature(entry, &self.0.schema));
        }
        let takes_kernel = self.kernel_name() == "precomputed";
        ensure!(
            takes_kernel || data.rows.computed().is_none(),
            WrongCoding,
            "the data is a kernel of your own, but the model takes features"
        );
        self.check_width(data.features(), data.states_width)
    }

    fn kernel_name(&self) -> &str {
        match self.0.params.get("kernel") {
            Some(Value::Text(name)) => name,
            _ => "",
        }
    }

    fn refuses_negatives(&self) -> bool {
        match &self.0.scorer {
            Scorer::Expansion(expansion) => expansion.kernel.refuses_negatives(),
            Scorer::Linear(_) => false,
            _ => ["chi-squared", "intersection"].contains(&self.kernel_name()),
        }
    }

    /// Sparse data may be of any width, since it need not mention its last columns. A matrix states its width.
    fn check_width(&self, width: usize, stated: bool) -> Result<()> {
        let features = self.features();
        if matches!(&self.0.scorer, Scorer::Expansion(expansion) if expansion.kernel == Kernel::Precomputed) {
            ensure!(
                width >= features || !stated,
                WrongShape,
                "a precomputed kernel needs {features} columns, not {width}"
            );
        } else {
            let fits = width == features || (width > features && self.0.accepts_wider);
            ensure!(fits || !stated, WrongShape, "the data has {width} features, but the model has {features}");
        }
        Ok(())
    }

    fn check_values(&self, values: &[f64], first_row: usize) -> Result<()> {
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let row = first_row + index / self.outputs() + 1;
            fail!(Overflow, "the decision value of row {row} (counting from 1) overflowed; its features are too large");
        }
        Ok(())
    }

    #[doc(hidden)]
    pub fn decide(&self, values: &[f64]) -> f64 {
        if self.0.rule == Rule::Value {
            return values[0];
        }
        let classes = self.classes();
        if let Some(threshold) = self.0.threshold {
            return classes[threshold.class(values)];
        }
        let winner = self.0.rule.class(values, classes.len());
        classes[if self.0.breaks_ties { break_tie(values, winner, classes.len()) } else { winner }]
    }

    fn score(&self, rows: &Rows, first_row: usize, out: &mut [f64], context: &Context) -> Result<()> {
        let scaled = self.0.scaling.as_ref().map(|scaling| scaling.apply(rows)).transpose()?;
        rows.with_callback_rules(context, |context| {
            self.0.scorer.score(scaled.as_ref().unwrap_or(rows), out, context)
        })?;
        context.check()?;
        self.check_values(out, first_row)
    }

    /// `out` must hold exactly the results, as in the two methods below.
    pub(crate) fn decision_values_into(&self, data: &Data, out: &mut [f64], context: &Context) -> Result<()> {
        self.check_data(data)?;
        self.score(&data.rows, 0, out, context)
    }

    pub(crate) fn predict_into(&self, data: &Data, out: &mut [f64], context: &Context) -> Result<()> {
        self.check_data(data)?;
        let exactly = |rows: &Rows, out: &mut [f64]| {
            self.conclude(rows, out, 1, context, |values, out| out[0] = self.decide(values))
        };
        let Some(estimator) = self.estimator() else { return exactly(&data.rows, out) };
        let in_doubt = estimator.labels(&data.rows, self.0.scaling.as_ref(), out, context)?;
        if in_doubt.is_empty() {
            return Ok(());
        }
        let mut labels = vec![0.0; in_doubt.len()];
        if exactly(&data.rows.select(in_doubt.iter().copied()), &mut labels).is_err() {
            // Going over all the rows gives the error with the right row's number.
            return exactly(&data.rows, out);
        }
        in_doubt.into_iter().zip(labels).for_each(|(row, label)| out[row] = label);
        Ok(())
    }

    pub(crate) fn probabilities_into(&self, data: &Data, out: &mut [f64], context: &Context) -> Result<()> {
        let calibration = self.calibration()?;
        self.check_data(data)?;
        let conclude = |values: &[f64], out: &mut [f64]| calibration.probabilities(values, out);
        self.conclude(&data.rows, out, self.classes().len(), context, conclude)
    }

    fn calibration(&self) -> Result<&Calibration> {
        ensure!(self.task() != Task::Regression, NoProbabilities, "a regression model has no class probabilities");
        let Some(calibration) = &self.0.calibration else {
            fail!(NoProbabilities, "this model has no probabilities; train it with the parameter 'probability' set");
        };
        Ok(calibration)
    }

    /// Scores the rows a slice at a time, and turns each row's values into `per_row` results.
    fn conclude(
        &self,
        rows: &Rows,
        out: &mut [f64],
        per_row: usize,
        context: &Context,
        conclude: impl Fn(&[f64], &mut [f64]) + Sync,
    ) -> Result<()> {
        const CHUNK: usize = 256;
        let outputs = self.outputs();
        let slice = rows_at_once(outputs);
        let mut values = memory::filled(0.0, slice.min(rows.len()) * outputs, "decision values")?;
        for (number, out) in out.chunks_mut(slice * per_row).enumerate() {
            let first = number * slice;
            let count = out.len() / per_row;
            let values = &mut values[..count * outputs];
            self.score(&rows.select(first..first + count), first, values, context)?;
            let tasks = values.chunks(CHUNK * outputs).zip(out.chunks_mut(CHUNK * per_row));
            context.for_each(tasks, 4 * values.len() * per_row, |(values, out)| {
                values.chunks(outputs).zip(out.chunks_mut(per_row)).for_each(|(values, out)| conclude(values, out));
            });
        }
        Ok(())
    }
}
