//! How well scores rank the rows of one class above the others: the ROC and precision-recall curves.

use ndarray::ArrayView1;

use crate::data::ordinal;
use crate::model::{Rule, class_pairs};

/// The weight of the negative and of the positive rows that score at least each threshold, from the highest down.
pub struct Ranking(Vec<[f64; 2]>);

impl Ranking {
    /// From each row's score, whether it is positive, and its weight. `None` unless there are both kinds.
    pub fn new(rows: impl Iterator<Item = (f64, bool, f64)>) -> Option<Self> {
        let mut rows: Vec<_> = rows.filter(|row| row.2 > 0.0).collect();
        rows.sort_by_cached_key(|item| ordinal(-item.0));
        let mut so_far = [0.0; 2];
        let mut points = vec![so_far];
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            tied.iter().for_each(|&(_, is_positive, weight)| so_far[usize::from(is_positive)] += weight);
            points.push(so_far);
        }
        (so_far[0] > 0.0 && so_far[1] > 0.0).then_some(Self(points))
    }

    fn totals(&self) -> [f64; 2] {
        self.0[self.0.len() - 1]
    }

    /// The shares of the negatives and of the positives that each threshold accepts.
    pub fn roc(&self) -> Vec<(f64, f64)> {
        let [negatives, positives] = self.totals();
        self.0.iter().map(|[negative, positive]| (negative / negatives, positive / positives)).collect()
    }

    /// The recall and the precision at each threshold.
    pub fn precision_recall(&self) -> Vec<(f64, f64)> {
        let [_, positives] = self.totals();
        self.0[1..]
            .iter()
            .map(|[negative, positive]| (positive / positives, positive / (positive + negative)))
            .collect()
    }

    pub fn areas(&self) -> Areas {
        let mut areas = Areas::default();
        self.0[1..].iter().for_each(|&accepted| areas.lower_threshold(accepted));
        areas
    }

    pub fn roc_area(&self) -> f64 {
        self.areas().roc_area()
    }

    pub fn average_precision(&self) -> f64 {
        self.areas().average_precision()
    }
}

/// The areas under both curves, which grow a threshold at a time from the highest down.
#[derive(Default)]
pub struct Areas {
    accepted: [f64; 2],
    under_roc: f64,
    under_precision: f64,
}

impl Areas {
    /// To one that accepts this weight of negative and of positive rows.
    pub fn lower_threshold(&mut self, accepted: [f64; 2]) {
        let [negative, positive] = accepted;
        let [earlier_negative, earlier_positive] = std::mem::replace(&mut self.accepted, accepted);
        self.under_roc += (negative - earlier_negative) * earlier_positive.midpoint(positive);
        self.under_precision += (positive - earlier_positive) * positive / (negative + positive);
    }

    pub fn roc_area(&self) -> f64 {
        self.under_roc / (self.accepted[0] * self.accepted[1])
    }

    /// The mean of the precisions, each weighted by the recall that it adds.
    pub fn average_precision(&self) -> f64 {
        self.under_precision / self.accepted[1]
    }
}

/// How much a row's decision values favour each class against all the others.
///
/// For pairs of classes it is the votes, and then the summed values, squeezed so that they never outweigh a vote.
pub fn class_scores(rule: Rule, values: ArrayView1<f64>, classes: usize) -> Vec<f64> {
    if rule == Rule::Argmax {
        return if classes == 2 { vec![values[0] - values[1], values[1] - values[0]] } else { values.to_vec() };
    }
    if classes == 2 {
        return vec![-values[0], values[0]];
    }
    let mut votes = vec![0.0; classes];
    let mut sums = vec![0.0; classes];
    for ((first, second), &value) in class_pairs(classes).zip(values) {
        votes[if value < 0.0 { first } else { second }] += 1.0;
        sums[first] -= value;
        sums[second] += value;
    }
    votes.iter().zip(sums).map(|(votes, sum): (&f64, f64)| votes + sum / (3.0 * (sum.abs() + 1.0))).collect()
}
