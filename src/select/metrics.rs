//! How good predictions are.

use ndarray::ArrayView2;

use crate::data::{Classes, Data};
use crate::error::{Error, Result};
use crate::model::{Model, Rule, Task, class_pairs};
use crate::order::SortByNumber;
use crate::params::nearest_name;
use crate::runtime::Context;

/// A measure of predictions against labels. Rows count by their weights.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The share of right labels.
    Accuracy,
    /// The mean over the classes of each one's share of right labels.
    BalancedAccuracy,
    /// With two classes, the F1 score of the later one; with more, the mean over the classes.
    F1,
    /// The area under the ROC curve of the decision values; with more than two classes, the mean over the pairs.
    Auc,
    /// The root of the mean squared error.
    Rmse,
    /// The share of the labels' variance that the predictions explain.
    R2,
    /// The mean absolute error, which wrong labels disturb less than the squared one.
    Mae,
}

impl Metric {
    /// The metrics that apply to a task, the default first.
    pub fn for_task(task: Task) -> &'static [Self] {
        match task {
            Task::Regression => &[Self::Rmse, Self::R2, Self::Mae],
            _ => &[Self::Accuracy, Self::BalancedAccuracy, Self::F1, Self::Auc],
        }
    }

    /// The name, which also parses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Accuracy => "accuracy",
            Self::BalancedAccuracy => "balanced-accuracy",
            Self::F1 => "f1",
            Self::Auc => "auc",
            Self::Rmse => "rmse",
            Self::R2 => "r2",
            Self::Mae => "mae",
        }
    }

    /// Whether less is better.
    pub fn is_a_loss(self) -> bool {
        matches!(self, Self::Rmse | Self::Mae)
    }

    /// The score with the sign that makes greater better. Applied twice, it gives the score back.
    pub(crate) fn merit(self, score: f64) -> f64 {
        if self.is_a_loss() { -score } else { score }
    }
}

impl std::str::FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = || [Task::Classification, Task::Regression].into_iter().flat_map(Self::for_task).copied();
        let wanted = name.to_ascii_lowercase().replace(['_', '.'], "-");
        all().find(|metric| metric.name() == wanted).ok_or_else(|| {
            Error::Parameter(format!("there is no metric '{name}'{}", nearest_name(name, all().map(Self::name))))
        })
    }
}

/// The value of each metric that applies. One that is undefined on the data is NaN.
#[derive(Debug, Clone, PartialEq)]
pub struct Scores(Vec<(Metric, f64)>);

impl Scores {
    /// One metric's value, if it applies to the task.
    pub fn get(&self, metric: Metric) -> Option<f64> {
        self.iter().find(|entry| entry.0 == metric).map(|entry| entry.1)
    }

    /// All of them, the task's default first.
    pub fn iter(&self) -> impl Iterator<Item = (Metric, f64)> + '_ {
        self.0.iter().copied()
    }
}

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
}

const WEIGHT: usize = 0;
const SQUARED_ERROR: usize = 1;
const SQUARED_SPREAD: usize = 2;
const AREA: usize = 3;
const AREA_WEIGHT: usize = 4;
const ABSOLUTE_ERROR: usize = 5;
/// From here, three sums for each class: labelled so, predicted so, and both.
const BY_CLASS: usize = 6;

impl Tally {
    /// For any part of `data`. One-class rows without labels count as normal.
    pub fn new(task: Task, data: &Data) -> Result<Self> {
        let unlabelled = || Error::Data("scoring needs labels, and the data has none".into());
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
        Ok(Self { task, classes, mean_label })
    }

    /// The sums of no rows.
    pub fn zero_sums(&self) -> Vec<f64> {
        vec![0.0; BY_CLASS + 3 * self.classes.len()]
    }

    /// The model's predictions for `data`, and their sums.
    pub fn count(&self, model: &Model, data: &Data, context: &Context) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut values = crate::linalg::zeros(data.rows(), model.outputs(), "decision values")?;
        let flat = values.as_slice_mut().expect("a new matrix is row-major");
        model.decision_values_into(data, flat, context)?;
        let predictions: Vec<f64> = flat.chunks_exact(model.outputs()).map(|values| model.decide(values)).collect();
        let sums = self.sums(model, data, &predictions, values.view());
        Ok((predictions, sums))
    }

    /// The sums of predictions that are already made, with their decision values.
    pub fn sums(&self, model: &Model, data: &Data, predictions: &[f64], values: ArrayView2<f64>) -> Vec<f64> {
        let label = |row: usize| match (self.task, data.labels().map_or(1.0, |labels| labels[row])) {
            (Task::OneClass, label) => {
                if label > 0.0 {
                    1.0
                } else {
                    -1.0
                }
            }
            (_, label) => label,
        };
        let class = |label: f64| self.classes.binary_search_by(|known| known.total_cmp(&(label + 0.0))).ok();
        let mut sums = self.zero_sums();
        let mut members = vec![Vec::new(); self.classes.len()];
        for (row, &prediction) in predictions.iter().enumerate().filter(|&(row, _)| !data.is_unlabelled(row)) {
            let label = label(row);
            let weight = data.weight(row);
            sums[WEIGHT] += weight;
            sums[SQUARED_ERROR] += weight * (prediction - label).powi(2);
            sums[ABSOLUTE_ERROR] += weight * (prediction - label).abs();
            sums[SQUARED_SPREAD] += weight * (label - self.mean_label).powi(2);
            if let Some(class) = class(label) {
                members[class].push((row, weight));
                sums[BY_CLASS + 3 * class] += weight;
                sums[BY_CLASS + 3 * class + 2] += if prediction == label { weight } else { 0.0 };
            }
            class(prediction).inspect(|class| sums[BY_CLASS + 3 * class + 1] += weight);
        }
        let members: Vec<&[_]> =
            model.classes().iter().map(|&label| class(label).map_or(&[][..], |at| &members[at])).collect();
        if let Some(area) = mean_area(model.0.rule, values, &members) {
            sums[AREA] = area * sums[WEIGHT];
            sums[AREA_WEIGHT] = sums[WEIGHT];
        }
        sums
    }

    pub fn scores(&self, sums: &[f64]) -> Scores {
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
            Metric::R2 => 1.0 - sums[SQUARED_ERROR] / sums[SQUARED_SPREAD],
        };
        Scores(Metric::for_task(self.task).iter().map(|&metric| (metric, score(metric))).collect())
    }
}

/// The mean ROC area over the pairs of classes that both have `members` (row and weight).
fn mean_area(rule: Rule, values: ArrayView2<f64>, members: &[&[(usize, f64)]]) -> Option<f64> {
    let mut total = 0.0;
    let mut pairs = 0.0;
    for (pair, (first, second)) in class_pairs(members.len()).enumerate() {
        let value =
            |row| if rule == Rule::Argmax { values[(row, second)] - values[(row, first)] } else { values[(row, pair)] };
        let negatives = members[first].iter().map(|&(row, weight)| (value(row), weight, 0.0));
        let mut ranked: Vec<_> =
            negatives.chain(members[second].iter().map(|&(row, weight)| (value(row), 0.0, weight))).collect();
        ranked.sort_by_number(|item| item.0);
        let mut area = 0.0;
        let mut negatives = 0.0;
        let mut positives = 0.0;
        for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
            let (negative, positive) = tied.iter().fold((0.0, 0.0), |sum, row| (sum.0 + row.1, sum.1 + row.2));
            area += positive * (negatives + negative / 2.0);
            negatives += negative;
            positives += positive;
        }
        if negatives > 0.0 && positives > 0.0 {
            total += area / (negatives * positives);
            pairs += 1.0;
        }
    }
    (pairs > 0.0).then(|| total / pairs)
}
