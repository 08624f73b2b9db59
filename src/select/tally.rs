//! From predictions to scores.

use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::curves::{Curves, Point, visit_points};
use super::metrics::{Metric, Scores};
use crate::data::{Classes, Data};
use crate::error::{Code, Result};
use crate::methods::frame::common;
use crate::model::{Model, Task, rows_at_once};
use crate::params::Value;
use crate::runtime::Context;

impl Model {
    /// Scores the model on labelled data.
    pub fn evaluate(&self, data: &Data) -> Result<Scores> {
        let data = &*self.task().reading_of(data);
        let tally = Tally::for_model(self, data)?;
        Ok(tally.scores(&tally.count(self, data, &Context::new(0, None))?.1))
    }
}

/// Turns predictions into sums that add up over folds, and such sums into scores.
pub struct Tally {
    pub(super) task: Task,
    pub(super) classes: Vec<f64>,
    pub(super) mean_label: f64,
    /// Whether rows are ranked across the folds, and not within each.
    pub(super) pools_folds: bool,
    /// The positive class, if the caller named one. It is then among `classes`.
    pub(super) named_positive: Option<f64>,
    /// The only metric that will be read, which spares the work for the others.
    pub(super) only: Option<Metric>,
}

/// What a model said of some rows.
pub(super) struct Answers<'a> {
    pub predictions: &'a [f64],
    pub values: ArrayView2<'a, f64>,
    /// Empty, or each row's labels beyond its first.
    pub extra_labels: &'a [Vec<f64>],
}

/// What the scores of some rows follow from.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sums {
    pub(super) totals: Vec<f64>,
    /// Empty unless the tally pools folds.
    pub(super) curves: Curves,
}

impl Sums {
    pub fn add(&mut self, other: Self) {
        self.totals.iter_mut().zip(other.totals).for_each(|(total, part)| *total += part);
        self.curves.pool(other.curves);
    }
}

pub(super) const WEIGHT: usize = 0;
const SQUARED_ERROR: usize = 1;
const SQUARED_SPREAD: usize = 2;
const AREA: usize = 3;
const AREA_WEIGHT: usize = 4;
const ABSOLUTE_ERROR: usize = 5;
/// The labels' sum, less `mean_label` for each.
const OFFSET: usize = 6;
const PRECISION: usize = 7;
const PRECISION_WEIGHT: usize = 8;
const LOG_LOSS: usize = 9;
const LOG_LOSS_WEIGHT: usize = 10;
const PINBALL: usize = 11;
const PINBALL_WEIGHT: usize = 12;
/// From here, three sums for each class: labelled so, predicted so, and both.
pub(super) const BY_CLASS: usize = 13;

impl Tally {
    /// For any part of `data`. One-class rows without labels count as normal.
    pub fn new(task: Task, data: &Data) -> Result<Self> {
        let unlabelled = || Code::NoLabels.error("scoring needs labels, and the data has none".into());
        let labelled = || {
            data.labels()
                .ok_or_else(unlabelled)
                .map(|labels| labels.iter().copied().enumerate().filter(|(_, label)| !label.is_nan()))
        };
        let (classes, mean_label) = match task {
            Task::OneClass => (vec![-1.0, 1.0], 0.0),
            Task::Classification => (Classes::of(&Vec::from_iter(labelled()?.map(|(_, label)| label)))?.labels, 0.0),
            Task::Regression => {
                let total: f64 = (0..data.rows()).map(|row| data.weight(row)).sum();
                (Vec::new(), labelled()?.map(|(row, label)| data.weight(row) / total * label).sum())
            }
        };
        Ok(Self { task, classes, mean_label, pools_folds: false, named_positive: None, only: None })
    }

    pub fn for_model(model: &Model, data: &Data) -> Result<Self> {
        Ok(Self::new(model.task(), data)?.seeking(model.named_positive()))
    }

    pub(super) fn seeking(mut self, named_positive: Option<f64>) -> Self {
        if let Some(label) = named_positive.filter(|&label| self.class(label).is_none()) {
            self.classes.insert(self.classes.partition_point(|&other| other < label), label);
        }
        Self { named_positive, ..self }
    }

    /// The sums of no rows with 0, and of a fold that could not be trained with NaN.
    pub fn sums_of(&self, value: f64) -> Sums {
        Sums { totals: vec![value; BY_CLASS + 3 * self.classes.len()], curves: Curves::default() }
    }

    /// The model's predictions for `data`, and their sums. Only a slice of the decision values is held at a time.
    pub fn count(&self, model: &Model, data: &Data, context: &Context) -> Result<(Vec<f64>, Sums)> {
        self.count_showing(model, data, &[], &mut |_| {}, context)
    }

    /// As [`Self::count`], and shows each slice of the decision values to `visit`. `extra_labels` is empty, or has
    /// each row's labels beyond its first.
    pub(super) fn count_showing(
        &self,
        model: &Model,
        data: &Data,
        extra_labels: &[Vec<f64>],
        visit: &mut dyn FnMut(&[f64]),
        context: &Context,
    ) -> Result<(Vec<f64>, Sums)> {
        let mut sums = Sums { curves: Curves::new(model), ..self.sums_of(0.0) };
        let mut predictions = Vec::new();
        let at_once = rows_at_once(model.outputs());
        for first in (0..data.rows().max(1)).step_by(at_once) {
            let rows = first..data.rows().min(first + at_once);
            let part = (rows.len() < data.rows()).then(|| data.select(&Vec::from_iter(rows))).transpose()?;
            let slice = part.as_ref().unwrap_or(data);
            let mut values = crate::linalg::zeros(slice.rows(), model.outputs(), "decision values")?;
            let flat = values.as_slice_mut().expect("a new matrix is row-major");
            let scored = model.decision_values_into(slice, flat, context);
            scored.map_err(|error| if first > 0 { error.at(format!("after row {first}")) } else { error })?;
            visit(flat);
            predictions.extend(flat.chunks_exact(model.outputs()).map(|values| model.decide(values)));
            let Sums { totals, curves } = &mut sums;
            let extra_labels = extra_labels.get(first..).unwrap_or_default();
            let answers = Answers { predictions: &predictions[first..], values: values.view(), extra_labels };
            self.add_rows(totals, model, slice, answers, &mut |point| curves.add(point));
        }
        if !self.pools_folds {
            add_rankings(&mut sums.totals, std::mem::take(&mut sums.curves).means());
        }
        Ok((predictions, sums))
    }

    /// The scores of `data` if its rows had these decision values.
    pub(super) fn scores_of(&self, model: &Model, data: &Data, values: ArrayView2<f64>) -> Scores {
        let decide = |row: ArrayView1<f64>| model.decide(row.as_slice().expect("each row's values are adjacent"));
        let predictions = Vec::from_iter(values.rows().into_iter().map(decide));
        let mut sums = Sums { curves: Curves::new(model), ..self.sums_of(0.0) };
        let Sums { totals, curves } = &mut sums;
        let answers = Answers { predictions: &predictions, values: values.view(), extra_labels: &[] };
        self.add_rows(totals, model, data, answers, &mut |point| curves.add(point));
        self.scores(&sums)
    }

    /// Adds predictions that are already made, with their decision values, and hands on their points on the curves.
    pub(super) fn add_rows(
        &self,
        sums: &mut [f64],
        model: &Model,
        data: &Data,
        Answers { predictions, values, extra_labels }: Answers,
        visit: &mut dyn FnMut(Point),
    ) {
        let normal = model.normal_label();
        let label = |row: usize| {
            data.labels().map_or(1.0, |labels| normal.map_or(labels[row], |normal| normal.sign(labels[row])))
        };
        let mut in_model = vec![None; self.classes.len()];
        for (own, &label) in model.classes().iter().enumerate() {
            self.class(label).into_iter().for_each(|class| in_model[class] = Some(own));
        }
        let calibration = model
            .0
            .calibration
            .as_ref()
            .filter(|_| model.has_probabilities() && self.only.is_none_or(|only| only == Metric::LogLoss));
        let ranks_rows = self.only.is_none_or(Metric::ranks_rows);
        let positive = self.named_positive.or_else(|| model.positive());
        let quantile = match model.params().get(common::QUANTILE.name()) {
            Some(&Value::Number(quantile)) => Some(quantile),
            _ => None,
        };
        let mut probabilities = vec![0.0; model.classes().len()];
        for (row, &prediction) in predictions.iter().enumerate().filter(|&(row, _)| !data.is_unlabelled(row)) {
            let label = label(row);
            let weight = data.weight(row);
            sums[WEIGHT] += weight;
            sums[SQUARED_ERROR] += weight * (prediction - label).powi(2);
            sums[ABSOLUTE_ERROR] += weight * (prediction - label).abs();
            sums[SQUARED_SPREAD] += weight * (label - self.mean_label).powi(2);
            sums[OFFSET] += weight * (label - self.mean_label);
            if let Some(quantile) = quantile {
                sums[PINBALL] +=
                    weight * (quantile * (label - prediction)).max((1.0 - quantile) * (prediction - label));
                sums[PINBALL_WEIGHT] += weight;
            }
            let class = self.class(label);
            if let Some(class) = class {
                sums[BY_CLASS + 3 * class] += weight;
                sums[BY_CLASS + 3 * class + 2] += if prediction == label { weight } else { 0.0 };
            }
            self.class(prediction).inspect(|class| sums[BY_CLASS + 3 * class + 1] += weight);
            let own = class.and_then(|class| in_model[class]);
            if let Some(own) = own.filter(|_| ranks_rows) {
                let extra_labels = extra_labels.get(row).map_or(&[][..], Vec::as_slice);
                visit_points(model, values.row(row), own, extra_labels, positive, weight, visit);
            }
            if let Some(calibration) = calibration {
                calibration.probabilities(&values.row(row).to_vec(), &mut probabilities);
                // The floor leaves the loss finite after a sure mistake, or a class that the model lacks.
                sums[LOG_LOSS] -= weight * own.map_or(0.0, |own| probabilities[own]).max(f64::EPSILON).ln();
                sums[LOG_LOSS_WEIGHT] += weight;
            }
        }
    }

    pub(super) fn class(&self, label: f64) -> Option<usize> {
        self.classes.binary_search_by(|known| known.total_cmp(&(label + 0.0))).ok()
    }

    pub fn scores(&self, Sums { totals, curves }: &Sums) -> Scores {
        let mut sums = totals.clone();
        add_rankings(&mut sums, curves.means());
        let (by_class, _) = sums[BY_CLASS..].as_chunks::<3>();
        let present = || by_class.iter().filter(|[labelled, ..]| *labelled > 0.0);
        let mean = |score: fn(&[f64; 3]) -> f64| present().map(score).sum::<f64>() / present().count() as f64;
        let f1 = |&[labelled, predicted, both]: &[f64; 3]| 2.0 * both / (labelled + predicted);
        let precision = |&[_, predicted, both]: &[f64; 3]| if predicted > 0.0 { both / predicted } else { 0.0 };
        let recall = |&[labelled, _, both]: &[f64; 3]| both / labelled;
        let positive = self.named_positive.or_else(|| (self.classes.len() == 2).then(|| self.classes[1]));
        let of_positive = |score: fn(&[f64; 3]) -> f64| {
            positive.and_then(|label| self.class(label)).map_or_else(|| mean(score), |class| score(&by_class[class]))
        };
        let score = |metric| match metric {
            Metric::Accuracy => by_class.iter().map(|[.., both]| both).sum::<f64>() / sums[WEIGHT],
            Metric::BalancedAccuracy => mean(recall),
            Metric::F1 => of_positive(f1),
            Metric::Precision => of_positive(precision),
            Metric::Recall => of_positive(recall),
            Metric::Pinball => sums[PINBALL] / sums[PINBALL_WEIGHT],
            Metric::Auc => sums[AREA] / sums[AREA_WEIGHT],
            Metric::Rmse => (sums[SQUARED_ERROR] / sums[WEIGHT]).sqrt(),
            Metric::Mae => sums[ABSOLUTE_ERROR] / sums[WEIGHT],
            Metric::R2 => {
                1.0 - sums[SQUARED_ERROR] / (sums[SQUARED_SPREAD] - sums[OFFSET] * (sums[OFFSET] / sums[WEIGHT]))
            }
            Metric::Mcc => matthews(by_class, sums[WEIGHT]),
            Metric::AveragePrecision => sums[PRECISION] / sums[PRECISION_WEIGHT],
            Metric::LogLoss => sums[LOG_LOSS] / sums[LOG_LOSS_WEIGHT],
        };
        let applies = |&&metric: &&Metric| match metric {
            Metric::LogLoss => sums[LOG_LOSS_WEIGHT] != 0.0,
            Metric::Pinball => sums[PINBALL_WEIGHT] != 0.0,
            _ => true,
        };
        let values = Metric::for_task(self.task).iter().filter(applies).map(|&metric| (metric, score(metric)));
        Scores { values: values.collect(), positive }
    }
}

pub(super) fn add_rankings(sums: &mut [f64], means: [Option<f64>; 2]) {
    for (mean, [total, weight]) in means.into_iter().zip([[AREA, AREA_WEIGHT], [PRECISION, PRECISION_WEIGHT]]) {
        if let Some(mean) = mean {
            sums[total] += mean * sums[WEIGHT];
            sums[weight] += sums[WEIGHT];
        }
    }
}

/// From each class's weight that is labelled so, predicted so, and both. It is 0 if either side is constant.
fn matthews(by_class: &[[f64; 3]], total: f64) -> f64 {
    let sum =
        |term: fn([f64; 3]) -> f64| by_class.iter().map(|class| term(class.map(|weight| weight / total))).sum::<f64>();
    let covariance = sum(|[labelled, predicted, both]| both - labelled * predicted);
    let variances =
        (1.0 - sum(|[labelled, ..]| labelled * labelled)) * (1.0 - sum(|[_, predicted, _]| predicted * predicted));
    if variances > f64::EPSILON { covariance / variances.sqrt() } else { 0.0 }
}
