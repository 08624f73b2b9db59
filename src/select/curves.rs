//! The metrics that rank rows: their values do not add up over folds, but their rows do.

use std::collections::BTreeMap;

use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};

use super::ranking::{Ranking, class_scores};
use crate::data::ordinal;
use crate::model::{Model, Rule, class_pairs};

/// Each of a model's classes' rows, with their weights.
pub type Members<'a> = &'a [&'a [(usize, f64)]];

/// For two classes, or one against the rest: each row's score, whether it is positive, and its weight.
type Curve = Vec<(f64, bool, f64)>;

/// Keyed by the classes' labels, since a fold's model may lack some classes.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Curves {
    of_pairs: Vec<([i64; 2], Curve)>,
    of_classes: Vec<([i64; 2], Curve)>,
}

impl Curves {
    pub fn new(model: &Model, values: ArrayView2<f64>, members: Members) -> Self {
        let (rule, classes) = (model.rule(), members.len());
        let key = |class: usize| ordinal(model.classes()[class]);
        let of_pair = |(pair, (first, second)): (usize, (usize, usize))| {
            let value = |row| {
                if rule == Rule::Argmax { values[(row, second)] - values[(row, first)] } else { values[(row, pair)] }
            };
            let side =
                |class: usize| members[class].iter().map(move |&(row, weight)| (value(row), class == second, weight));
            ([key(first), key(second)], side(first).chain(side(second)).collect())
        };
        let scored = |(class, rows): (usize, &&[(usize, f64)])| {
            Vec::from_iter(
                rows.iter().map(|&(row, weight)| (class_scores(rule, values.row(row), classes), class, weight)),
            )
        };
        let rows: Vec<_> = members.iter().enumerate().flat_map(scored).collect();
        let of_class = |positive: usize| {
            (
                [key(positive); 2],
                rows.iter().map(|(scores, class, weight)| (scores[positive], *class == positive, *weight)).collect(),
            )
        };
        Self {
            of_pairs: class_pairs(classes).enumerate().map(of_pair).collect(),
            of_classes: (usize::from(classes <= 2)..classes).map(of_class).collect(),
        }
    }

    pub fn pool(&mut self, other: Self) {
        self.of_pairs.extend(other.of_pairs);
        self.of_classes.extend(other.of_classes);
    }

    /// The mean ROC area over the pairs of classes that both have members.
    pub fn mean_area(&self) -> Option<f64> {
        mean(&self.of_pairs, Ranking::roc_area)
    }

    pub fn mean_precision(&self) -> Option<f64> {
        mean(&self.of_classes, Ranking::average_precision)
    }
}

fn mean(curves: &[([i64; 2], Curve)], measure: fn(&Ranking) -> f64) -> Option<f64> {
    let mut by_key: BTreeMap<[i64; 2], Vec<&Curve>> = BTreeMap::new();
    curves.iter().for_each(|(key, curve)| by_key.entry(*key).or_default().push(curve));
    let rankings = by_key.into_values().filter_map(|parts| Ranking::new(parts.into_iter().flatten().copied()));
    let (sum, count) = rankings.fold((0.0, 0.0), |(sum, count), ranking| (sum + measure(&ranking), count + 1.0));
    (count > 0.0).then(|| sum / count)
}
