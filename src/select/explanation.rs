//! Which columns a model leans on: how far its score falls when each is shuffled.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::shuffled::Shuffled;
use super::{Metric, Scores, Tally};
use crate::data::{Data, Layout, ordinal};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::model::{Model, Task, Warning, Warnings, class_text, common_positive, margin};
use crate::params::Value;
use crate::runtime::{self, Context};

/// Any number that no other use of the seed takes.
const SHUFFLE_STREAM: u64 = 0x5FF1E;
const MOST_REPEATS: usize = 1000;

/// How [`Model::explain`] shuffles and scores.
#[derive(Debug, Clone)]
pub struct Shuffling {
    metric: Option<Metric>,
    repeats: usize,
    seed: u64,
}

impl Default for Shuffling {
    fn default() -> Self {
        Self { metric: None, repeats: 5, seed: 0 }
    }
}

impl Shuffling {
    /// Sets the metric. Otherwise it is the one that chose the model's threshold, or else the default of a search.
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric: Some(metric), ..self }
    }

    /// Sets how often each column is shuffled, which is 5 times otherwise.
    #[must_use]
    pub fn repeats(self, repeats: usize) -> Self {
        Self { repeats, ..self }
    }

    /// Sets the seed of the shuffles, which is 0 otherwise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// What one column is worth to a model.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Importance {
    /// The column's name; or, if the model knows none, its number from 1.
    pub name: String,
    /// How much worse the score is, on average, when it is shuffled.
    pub importance: f64,
    /// The sample standard deviation of that over the shuffles.
    pub spread: f64,
}

/// The result of [`Model::explain`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Explanation {
    /// What the importances are in.
    pub metric: Metric,
    /// Of the data as it is.
    pub scores: Scores,
    /// The most important first. A category's features are one column.
    pub columns: Vec<Importance>,
    /// Of a linear model: each decision value's weights, in the data's own units. With two classes there is one row,
    /// which favours the positive class.
    pub weights: Option<Array2<f64>>,
    /// As [`Model::warnings`], of the explanation.
    pub warnings: Vec<String>,
    /// As [`Model::warning_codes`].
    pub warning_codes: Vec<&'static str>,
}

impl Model {
    /// Shuffles each column of labelled data in turn, and measures how much worse the model then scores.
    pub fn explain(&self, data: &Data, shuffling: &Shuffling) -> Result<Explanation> {
        self.explain_in(data, shuffling, &Context::new(0, None))
    }

    pub(crate) fn explain_in(&self, data: &Data, shuffling: &Shuffling, context: &Context) -> Result<Explanation> {
        let &Shuffling { metric, repeats, seed } = shuffling;
        ensure!(
            (1..=MOST_REPEATS).contains(&repeats),
            BadValue,
            "repeats must be from 1 to {MOST_REPEATS}, not {repeats}"
        );
        let has_columns = self.params().get("kernel") != Some(&Value::from("precomputed"));
        ensure!(has_columns, NotOffered, "a model with a precomputed kernel has no columns to shuffle");
        let metric = Metric::resolve(metric, self.task(), self.params())?;
        let data = &*self.task().reading_of(data);
        let mut tally = Tally::for_model(self, data)?;
        let mut values = linalg::zeros(data.rows(), self.outputs(), "decision values")?;
        self.decision_values_into(data, values.as_slice_mut().expect("a new matrix is row-major"), context)?;
        let scores = tally.scores_of(self, data, values.view());
        let score = scores.get(metric);
        ensure!(score.is_some(), NoProbabilities, "{} needs a model trained with 'probability'", metric.name());
        ensure!(score.is_some_and(f64::is_finite), Degenerate, "{} is undefined on these rows", metric.name());

        let mut order = Vec::from_iter((0..data.rows()).filter(|&row| data.weight(row) > 0.0));
        ensure!(order.len() > 1, NoRows, "shuffling needs at least two rows with labels");
        runtime::shuffle(&mut order, &mut runtime::random(seed, SHUFFLE_STREAM));
        let data = &data.select(&order)?;
        let values = values.select(Axis(0), &order).as_standard_layout().into_owned();
        tally.only = Some(metric);
        let merit =
            |values: ArrayView2<f64>| metric.merit(tally.scores_of(self, data, values).get(metric).unwrap_or(f64::NAN));
        // In the shuffles' order of the rows, so that a column that changes nothing is worth exactly nothing.
        let unshuffled = merit(values.view());
        let (names, ranges): (Vec<String>, Vec<Range<usize>>) = self.columns().into_iter().unzip();
        let merits = Shuffled::new(self, &data.rows, values.view(), repeats)?.measure(&ranges, &merit, context)?;
        let importance = |(name, merits): (String, Vec<f64>)| {
            let falls = unshuffled - Array1::from(merits);
            let spread = if repeats > 1 { falls.std(1.0) } else { f64::NAN };
            Importance { name, importance: falls.sum() / repeats as f64, spread }
        };
        let mut columns = Vec::from_iter(names.into_iter().zip(merits).map(importance));
        columns.sort_by_cached_key(|column| ordinal(0.0 - column.importance));
        let warnings = Warnings::from_iter(self.doubt_of_positive(data).filter(|_| metric.depends_on_positive()));
        let weights = self.weights_in_own_units()?;
        Ok(Explanation { metric, scores, columns, weights, warnings: warnings.texts, warning_codes: warnings.codes })
    }

    /// Each column's name and features.
    fn columns(&self) -> Vec<(String, Range<usize>)> {
        let Layout::Table(table) = &self.schema().layout else {
            let first = if let Layout::Indexed { first } = self.schema().layout { first as usize } else { 1 };
            return (0..self.features()).map(|feature| ((first + feature).to_string(), feature..feature + 1)).collect();
        };
        let starts = table.first_features();
        let ranges = starts.windows(2).map(|ends| ends[0]..ends[1]);
        table.columns.iter().map(|column| column.heading.name.clone()).zip(ranges).collect()
    }

    fn doubt_of_positive(&self, data: &Data) -> Option<Warning> {
        let &[first, second] = self.classes() else { return None };
        let labels =
            data.labels().filter(|_| self.task() == Task::Classification && self.named_positive().is_none())?;
        let classes = [first.min(second), first.max(second)];
        let weight =
            |class: f64| (0..data.rows()).filter(|&row| labels[row] == class).map(|row| data.weight(row)).sum();
        common_positive(classes.map(|class| class_text(class, self.schema())), classes.map(weight))
    }

    fn weights_in_own_units(&self) -> Result<Option<Array2<f64>>> {
        let Some(bank) = self.linear_functions().transpose()? else { return Ok(None) };
        let positive = (self.classes().len() == 2).then(|| usize::from(self.positive() == Some(self.classes()[1])));
        let outputs = if positive.is_some() { 1 } else { self.outputs() };
        let mut table = linalg::zeros(outputs, self.features(), "linear weights")?;
        for (feature, weights) in bank.features().take_while(|&(feature, _)| feature < self.features()) {
            match positive {
                Some(positive) => table[(0, feature)] = margin(weights, positive),
                None => table.column_mut(feature).assign(&ndarray::aview1(weights)),
            }
        }
        Ok(Some(table))
    }
}
