//! What sparse codes for all classes cost under a hinge loss, and the proximal maps of that.
//!
//! ```text
//! mean_i hinge(Z r_i + b) + sum_k (sizes |z_k|_1 + squares |z_k|^2 + 1/2 z_k' Q z_k)
//! ```
//!
//! `r_i` holds row `i`'s responses to the atoms of a dictionary, and row `z_k` of `Z` is the code of class `k`.

use std::collections::BTreeSet;

use ndarray::{Array1, Array2};

use crate::solver::general::simplex;
use crate::solver::multiclass::labels::Labels;
use crate::solver::stop::Report;

#[derive(Clone, Default)]
pub struct Penalty {
    pub sizes: f64,
    pub squares: f64,
    pub quadratic: Option<Array2<f64>>,
    pub is_non_negative: bool,
    /// Classes by responses: a code may use only those that are not zero here.
    pub support: Option<Array2<f64>>,
    /// Whether a row pays once, for its worst rival, instead of once for each class against the rest.
    pub is_structural: bool,
    /// Rows, each with a class that it belongs to beside its own.
    pub extra_labels: BTreeSet<(usize, usize)>,
}

pub struct Codes {
    /// Classes by responses.
    pub table: Array2<f64>,
    pub intercepts: Array1<f64>,
    pub report: Report,
}

impl Penalty {
    /// +1 if the row belongs to the class, else -1.
    pub fn sign(&self, labels: Labels, row: usize, class: usize) -> f64 {
        if class == labels.class(row) || self.extra_labels.contains(&(row, class)) { 1.0 } else { -1.0 }
    }

    /// The proximal map of each row's loss.
    pub fn lower_loss(&self, scores: &mut Array2<f64>, labels: Labels, admm_penalty: f64) {
        let mut rivals = vec![0.0; labels.classes];
        for (row, mut scores) in scores.rows_mut().into_iter().enumerate() {
            let own = labels.class(row);
            if self.is_structural {
                rivals.iter_mut().zip(&scores).for_each(|(rival, score)| *rival = admm_penalty * (score + 1.0));
                rivals[own] += 1.0 - admm_penalty;
                simplex::project(&mut rivals, 1.0);
                rivals[own] -= 1.0;
                scores.iter_mut().zip(&rivals).for_each(|(score, slope)| *score -= slope / admm_penalty);
            } else {
                for (class, score) in scores.iter_mut().enumerate() {
                    let sign = self.sign(labels, row, class);
                    *score += sign * (1.0 - sign * *score).max(0.0).min(1.0 / admm_penalty);
                }
            }
        }
    }

    /// The proximal map of the penalty, on responses by classes.
    pub fn shrink(&self, codes: &mut Array2<f64>, scales: &Array2<f64>, admm_penalty: f64) {
        for ((response, class), code) in codes.indexed_iter_mut() {
            let pull = admm_penalty * scales[(response, 0)];
            let is_barred = self.support.as_ref().is_some_and(|support| support[(class, response)] == 0.0)
                || (self.is_non_negative && *code < 0.0);
            let size = (pull * code.abs() - self.sizes).max(0.0) / (pull + 2.0 * self.squares);
            *code = if is_barred || size == 0.0 { 0.0 } else { size.copysign(*code) };
        }
    }

    /// The objective, from the rows' scores and the table of codes.
    pub fn objective(&self, scores: Array2<f64>, table: &Array2<f64>, labels: Labels) -> f64 {
        let loss = |row: usize| -> f64 {
            let own = labels.class(row);
            let scores = scores.row(row);
            let rivals = scores.iter().enumerate().filter(|rival| rival.0 != own).map(|rival| 1.0 + rival.1);
            match self.is_structural {
                true => rivals.fold(scores[own], f64::max) - scores[own],
                false => (0..labels.classes)
                    .map(|class| (1.0 - self.sign(labels, row, class) * scores[class]).max(0.0))
                    .sum(),
            }
        };
        let total: f64 = labels.weights.iter().sum();
        let mean_loss: f64 = (0..labels.rows()).map(|row| labels.weights[row] / total * loss(row)).sum();
        let quadratic = self.quadratic.as_ref().map_or(0.0, |quadratic| (table.dot(quadratic) * table).sum() / 2.0);
        mean_loss + self.sizes * table.abs().sum() + self.squares * table.pow2().sum() + quadratic
    }
}
