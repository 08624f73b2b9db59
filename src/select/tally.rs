//! From predictions to scores.

use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};

use super::curves::{Curves, Members};
use super::metrics::{Metric, Scores};
use crate::data::{Classes, Data};
use crate::error::{Code, Result};
use crate::model::{Model, Task};
use crate::runtime::Context;

impl Model {
    /// Scores the model on labelled data.
    pub fn evaluate(&self, data: &Data) -> Result<Scores> {
        let data = &*self.task().reading_of(data);
        let tally = Tally::new(self.task(), data)?;
        Ok(tally.scores(&tally.count(self, data, &Context::new(0, None))?.1))
    }
}

/// Turns predictions into sums that add up over folds, and such sums into scores.
pub struct Tally {
    task: Task,
    classes: Vec<f64>,
    mean_label: f64,
    /// Whether rows are ranked across the folds, and not within each.
    pub(super) pools_folds: bool,
}

/// What the scores of some rows follow from.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sums {
    totals: Vec<f64>,
    /// Empty unless the tally pools folds.
    curves: Curves,
}

impl Sums {
    pub fn add(&mut self, other: Self) {
        self.totals.iter_mut().zip(other.totals).for_each(|(total, part)| *total += part);
        self.curves.pool(other.curves);
    }
}

const WEIGHT: usize = 0;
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
/// From here, three sums for each class: labelled so, predicted so, and both.
const BY_CLASS: usize = 11;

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
        Ok(Self { task, classes, mean_label, pools_folds: false })
    }

    /// The sums of no rows with 0, and of a fold that could not be trained with NaN.
    pub fn sums_of(&self, value: f64) -> Sums {
        Sums { totals: vec![value; BY_CLASS + 3 * self.classes.len()], curves: Curves::default() }
    }

    /// The model's predictions for `data`, and their sums.
    pub fn count(&self, model: &Model, data: &Data, context: &Context) -> Result<(Vec<f64>, Sums)> {
        let mut values = crate::linalg::zeros(data.rows(), model.outputs(), "decision values")?;
        let flat = values.as_slice_mut().expect("a new matrix is row-major");
        model.decision_values_into(data, flat, context)?;
        let predictions: Vec<f64> = flat.chunks_exact(model.outputs()).map(|values| model.decide(values)).collect();
        let sums = self.sums(model, data, &predictions, values.view());
        Ok((predictions, sums))
    }

    /// The sums of predictions that are already made, with their decision values.
    pub fn sums(&self, model: &Model, data: &Data, predictions: &[f64], values: ArrayView2<f64>) -> Sums {
        let normal = model.normal_label();
        let label = |row: usize| {
            data.labels().map_or(1.0, |labels| normal.map_or(labels[row], |normal| normal.sign(labels[row])))
        };
        let class = |label: f64| self.classes.binary_search_by(|known| known.total_cmp(&(label + 0.0))).ok();
        let mut sums = self.sums_of(0.0).totals;
        let mut members = vec![Vec::new(); self.classes.len()];
        for (row, &prediction) in predictions.iter().enumerate().filter(|&(row, _)| !data.is_unlabelled(row)) {
            let label = label(row);
            let weight = data.weight(row);
            sums[WEIGHT] += weight;
            sums[SQUARED_ERROR] += weight * (prediction - label).powi(2);
            sums[ABSOLUTE_ERROR] += weight * (prediction - label).abs();
            sums[SQUARED_SPREAD] += weight * (label - self.mean_label).powi(2);
            sums[OFFSET] += weight * (label - self.mean_label);
            if let Some(class) = class(label) {
                members[class].push((row, weight));
                sums[BY_CLASS + 3 * class] += weight;
                sums[BY_CLASS + 3 * class + 2] += if prediction == label { weight } else { 0.0 };
            }
            class(prediction).inspect(|class| sums[BY_CLASS + 3 * class + 1] += weight);
        }
        let members: Vec<&[_]> =
            model.classes().iter().map(|&label| class(label).map_or(&[][..], |at| &members[at])).collect();
        let mut curves = Curves::new(model, values, &members);
        if !self.pools_folds {
            add_rankings(&mut sums, &std::mem::take(&mut curves));
        }
        if let Some(loss) = log_loss(model, values, &members, sums[WEIGHT]) {
            sums[LOG_LOSS] = loss;
            sums[LOG_LOSS_WEIGHT] = sums[WEIGHT];
        }
        Sums { totals: sums, curves }
    }

    pub fn scores(&self, Sums { totals, curves }: &Sums) -> Scores {
        let mut sums = totals.clone();
        add_rankings(&mut sums, curves);
        let (by_class, _) = sums[BY_CLASS..].as_chunks::<3>();
        let present = || by_class.iter().filter(|[labelled, ..]| *labelled > 0.0);
        let mean = |score: fn(&[f64; 3]) -> f64| present().map(score).sum::<f64>() / present().count() as f64;
        let f1 = |&[labelled, predicted, both]: &[f64; 3]| 2.0 * both / (labelled + predicted);
        let score = |metric| match metric {
            Metric::Accuracy => by_class.iter().map(|[.., both]| both).sum::<f64>() / sums[WEIGHT],
            Metric::BalancedAccuracy => mean(|[labelled, _, both]| both / labelled),
            Metric::F1 if by_class.len() == 2 => f1(&by_class[1]),
            Metric::F1 => mean(f1),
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
        let applies = |&&metric: &&Metric| metric != Metric::LogLoss || sums[LOG_LOSS_WEIGHT] != 0.0;
        Scores(Metric::for_task(self.task).iter().filter(applies).map(|&metric| (metric, score(metric))).collect())
    }
}

fn add_rankings(sums: &mut [f64], curves: &Curves) {
    for (value, [total, weight]) in
        [(curves.mean_area(), [AREA, AREA_WEIGHT]), (curves.mean_precision(), [PRECISION, PRECISION_WEIGHT])]
    {
        if let Some(value) = value {
            sums[total] += value * sums[WEIGHT];
            sums[weight] += sums[WEIGHT];
        }
    }
}

/// The weighted sum, if the model has probabilities. The rows of `total` weight that are no members have none.
fn log_loss(model: &Model, values: ArrayView2<f64>, members: Members, total: f64) -> Option<f64> {
    let calibration = model.0.calibration.as_ref().filter(|_| model.has_probabilities())?;
    // So that one sure mistake leaves the loss finite.
    let loss = |probability: f64| -probability.max(f64::EPSILON).ln();
    let mut probabilities = vec![0.0; members.len()];
    let mut sum = 0.0;
    let mut counted = 0.0;
    for (class, rows) in members.iter().enumerate() {
        for &(row, weight) in *rows {
            calibration.probabilities(&values.row(row).to_vec(), &mut probabilities);
            sum += weight * loss(probabilities[class]);
            counted += weight;
        }
    }
    Some(sum + (total - counted).max(0.0) * loss(0.0))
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
