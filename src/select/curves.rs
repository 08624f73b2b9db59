//! The metrics that rank rows: their values do not add up over folds, but their rows do.

use std::collections::BTreeMap;

use ndarray::ArrayView1;
use serde::{Deserialize, Serialize};

use super::ranking::{Ranking, class_scores};
use crate::data::ordinal;
use crate::model::{Model, Rule, class_pairs};

/// A row's place on a curve. Those of the pairs of classes come first, and then those of each class against the rest.
#[derive(Clone, Copy)]
pub struct Point {
    pub curve: usize,
    pub score: f64,
    pub is_positive: bool,
    pub weight: f64,
}

pub fn pair_count(model: &Model) -> usize {
    let classes = model.classes().len();
    classes * classes.saturating_sub(1) / 2
}

/// Visits the points of a row of the model's class `own`. Of its values for pairs, only those of its own class count.
///
/// If there is a `positive` class, no other has a curve against the rest. On those curves, the row is also positive for
/// its `extra_labels`.
pub fn visit_points(
    model: &Model,
    values: ArrayView1<f64>,
    own: usize,
    extra_labels: &[f64],
    positive: Option<f64>,
    weight: f64,
    visit: &mut dyn FnMut(Point),
) {
    let classes = model.classes().len();
    for other in (0..classes).filter(|&other| other != own) {
        let first = own.min(other);
        let second = own.max(other);
        let pair = first * (2 * classes - first - 1) / 2 + second - first - 1;
        let score = if model.rule() == Rule::Argmax { values[second] - values[first] } else { values[pair] };
        visit(Point { curve: pair, score, is_positive: own == second, weight });
    }
    let has_curve = |class: usize| classes > 1 && positive.is_none_or(|label| label == model.classes()[class]);
    for (class, score) in
        class_scores(model.rule(), values, classes).into_iter().enumerate().filter(|it| has_curve(it.0))
    {
        let is_positive = own == class || extra_labels.contains(&model.classes()[class]);
        visit(Point { curve: pair_count(model) + class, score, is_positive, weight });
    }
}

/// Each row's score, and its weight, with a minus sign unless the row is positive.
type Curve = Vec<(f64, f64)>;

/// Keyed by the classes' labels, since a fold's model may lack some classes.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Curves {
    of_pairs: Vec<([i64; 2], Curve)>,
    of_classes: Vec<([i64; 2], Curve)>,
}

impl Curves {
    /// Without any points.
    pub fn new(model: &Model) -> Self {
        let classes = model.classes();
        let empty = |(first, second): (usize, usize)| ([ordinal(classes[first]), ordinal(classes[second])], Vec::new());
        Self {
            of_pairs: class_pairs(classes.len()).map(empty).collect(),
            of_classes: (0..classes.len()).map(|class| empty((class, class))).collect(),
        }
    }

    pub fn add(&mut self, Point { curve, score, is_positive, weight }: Point) {
        let (_, points) = match curve.checked_sub(self.of_pairs.len()) {
            None => &mut self.of_pairs[curve],
            Some(class) => &mut self.of_classes[class],
        };
        points.push((score, if is_positive { weight } else { -weight }));
    }

    pub fn pool(&mut self, other: Self) {
        self.of_pairs.extend(other.of_pairs);
        self.of_classes.extend(other.of_classes);
    }

    /// The means over the curves that have both kinds of rows: the ROC area of the pairs, and the average precision of
    /// the classes.
    pub fn means(&self) -> [Option<f64>; 2] {
        [mean(&self.of_pairs, Ranking::roc_area), mean(&self.of_classes, Ranking::average_precision)]
    }
}

fn mean(curves: &[([i64; 2], Curve)], measure: fn(&Ranking) -> f64) -> Option<f64> {
    let mut by_key: BTreeMap<[i64; 2], Vec<&Curve>> = BTreeMap::new();
    curves.iter().for_each(|(key, curve)| by_key.entry(*key).or_default().push(curve));
    let row = |&(score, weight): &(f64, f64)| (score, weight > 0.0, weight.abs());
    let rankings = by_key.into_values().filter_map(|parts| Ranking::new(parts.into_iter().flatten().map(row)));
    let (sum, count) = rankings.fold((0.0, 0.0), |(sum, count), ranking| (sum + measure(&ranking), count + 1.0));
    (count > 0.0).then(|| sum / count)
}
