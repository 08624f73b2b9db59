//! Sparse codes for all classes under a hinge loss, by the alternating direction method of multipliers.
//!
//! ```text
//! minimise mean_i hinge(Z r_i + b) + sum_k (sizes |z_k|_1 + squares |z_k|^2 + 1/2 z_k' Q z_k)
//! ```
//!
//! The scores and the codes each get a copy, on which the loss and the penalty have closed forms. What is left is a
//! least-squares problem with one matrix for all classes and steps.

use std::collections::BTreeSet;

use ndarray::{Array1, Array2, ArrayView2, Axis, Zip};

use crate::error::ensure;
use crate::linalg::{self, Cholesky};
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::Ending;
use crate::solver::simplex;

const MOST_RESPONSES: usize = 5000;
const DEFAULT_STEPS: usize = 20_000;
/// Over-relaxation.
const STRIDE: f64 = 1.6;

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

/// A copy of some variables, and the scaled multipliers that tie it to them.
struct Twin {
    values: Array2<f64>,
    multipliers: Array2<f64>,
}

impl Twin {
    fn zeros(rows: usize, columns: usize) -> Result<Self> {
        let values = linalg::zeros(rows, columns, "the coding problem")?;
        Ok(Self { multipliers: values.clone(), values })
    }

    /// Follows the originals through a proximal map. Returns its squared distances from them and from where it was,
    /// under the weights of its rows.
    fn follow(&mut self, originals: &Array2<f64>, weights: &Array2<f64>, map: impl Fn(&mut Array2<f64>)) -> [f64; 2] {
        Zip::from(&mut self.multipliers).and(originals).and(&self.values).for_each(|sum, original, value| {
            *sum += STRIDE * original + (1.0 - STRIDE) * value;
        });
        let before = std::mem::replace(&mut self.values, self.multipliers.clone());
        map(&mut self.values);
        self.multipliers -= &self.values;
        [originals, &before].map(|other| {
            let entries = Zip::from(&self.values).and(other).and_broadcast(weights);
            entries.fold(0.0, |sum, value, other, weight| sum + weight * (value - other).powi(2))
        })
    }
}

/// `responses` has a row for each of the job's rows.
pub fn solve(responses: ArrayView2<f64>, penalty: &Penalty, job: &Job, context: &Context) -> Result<Codes> {
    job.limit("responses with this kind of coding", responses.ncols(), MOST_RESPONSES)?;
    let shares = (Array1::from(job.weights.clone()) / job.weights.iter().sum::<f64>()).insert_axis(Axis(1));
    // With centred responses the intercepts part from the codes.
    let mean = shares.column(0).dot(&responses);
    let centred = &responses - &mean;
    let weighted = &centred * &shares;
    let covariance = linalg::transposed_product(weighted.view(), centred.view(), context)?;
    // A constant response has a variance of rounding errors, which must not pass for its scale.
    let floor = 1e-4 * covariance.diag().sum() / mean.len() as f64 + 1e-20 * mean.dot(&mean);
    let ties = covariance.diag().mapv(|variance| if floor.is_normal() { 0.3 * variance.max(floor) } else { 1.0 });
    let factorise = |stiffness: f64| {
        let tied = &covariance + Array2::from_diag(&ties);
        Cholesky::new(penalty.quadratic.iter().fold(tied, |sum, quadratic| sum + quadratic / stiffness).view())
    };
    let (ties, mut stiffness) = (ties.clone().insert_axis(Axis(1)), 1.0);
    let mut factor = factorise(stiffness)?;
    let (mut scores, mut codes) = (Twin::zeros(job.len(), job.classes)?, Twin::zeros(mean.len(), job.classes)?);
    let (tolerance, most) = (job.settings.real("tolerance"), job.settings.optional_count("max-iterations"));
    let mut report = Report::default();
    loop {
        let wanted = &scores.values - &scores.multipliers;
        let levels = shares.column(0).dot(&wanted);
        let pull = linalg::transposed_product(weighted.view(), wanted.view(), context)?;
        let free = factor.solve((pull + (&codes.values - &codes.multipliers) * &ties).view());
        let fitted = linalg::product(centred.view(), free.view(), context)? + &levels;
        let of_scores = scores.follow(&fitted, &shares, |scores| penalty.lower_loss(scores, job, stiffness));
        let of_codes = codes.follow(&free, &ties, |codes| penalty.shrink(codes, &ties, stiffness));
        let [apart, moved] = [0, 1].map(|part| ((of_scores[part] + of_codes[part]) / job.classes as f64).sqrt());
        ensure!((apart + moved).is_finite(), Numerical, "the codes overflowed; scale the data");
        (report.gap, report.iterations) = (apart.max(stiffness * moved), report.iterations + 1);

        let done = (report.gap <= tolerance).then_some(Ending::Converged);
        let limit = (report.iterations >= most.unwrap_or(DEFAULT_STEPS) as u64).then_some(Ending::IterationLimit);
        if let Some(ending) = done.or(context.advance(report.gap.ln() / tolerance.ln())).or(limit) {
            let (table, intercepts) = (codes.values.t().to_owned(), levels - mean.dot(&codes.values));
            let objective = penalty.objective(responses.dot(&table.t()) + &intercepts, &table, job);
            return Ok(Codes { table, intercepts, report: Report { ending, objective, ..report } });
        }
        // Balances the two residuals, ever more rarely so that convergence is kept.
        if report.iterations >= 16 && report.iterations.is_power_of_two() && moved > 0.0 {
            let change = (apart / (stiffness * moved)).sqrt().clamp(0.2, 5.0);
            stiffness *= change;
            scores.multipliers /= change;
            codes.multipliers /= change;
            factor = if penalty.quadratic.is_some() { factorise(stiffness)? } else { factor };
        }
    }
}

impl Penalty {
    /// +1 if the row belongs to the class, else -1.
    pub fn sign(&self, job: &Job, row: usize, class: usize) -> f64 {
        if class == job.class(row) || self.extra_labels.contains(&(row, class)) { 1.0 } else { -1.0 }
    }

    /// The proximal map of each row's loss.
    fn lower_loss(&self, scores: &mut Array2<f64>, job: &Job, stiffness: f64) {
        let mut rivals = vec![0.0; job.classes];
        for (row, mut scores) in scores.rows_mut().into_iter().enumerate() {
            let own = job.class(row);
            if self.is_structural {
                rivals.iter_mut().zip(&scores).for_each(|(rival, score)| *rival = stiffness * (score + 1.0));
                rivals[own] += 1.0 - stiffness;
                simplex::project(&mut rivals, 1.0);
                rivals[own] -= 1.0;
                scores.iter_mut().zip(&rivals).for_each(|(score, slope)| *score -= slope / stiffness);
            } else {
                for (class, score) in scores.iter_mut().enumerate() {
                    let sign = self.sign(job, row, class);
                    *score += sign * (1.0 - sign * *score).max(0.0).min(1.0 / stiffness);
                }
            }
        }
    }

    /// The proximal map of the penalty, on responses by classes.
    fn shrink(&self, codes: &mut Array2<f64>, ties: &Array2<f64>, stiffness: f64) {
        for ((response, class), code) in codes.indexed_iter_mut() {
            let tie = stiffness * ties[(response, 0)];
            let is_barred = self.support.as_ref().is_some_and(|support| support[(class, response)] == 0.0)
                || (self.is_non_negative && *code < 0.0);
            let size = (tie * code.abs() - self.sizes).max(0.0) / (tie + 2.0 * self.squares);
            *code = if is_barred || size == 0.0 { 0.0 } else { size.copysign(*code) };
        }
    }

    /// The objective, from the rows' scores and the table of codes.
    pub fn objective(&self, scores: Array2<f64>, table: &Array2<f64>, job: &Job) -> f64 {
        let loss = |row: usize| -> f64 {
            let (own, scores) = (job.class(row), scores.row(row));
            let rivals = scores.iter().enumerate().filter(|rival| rival.0 != own).map(|rival| 1.0 + rival.1);
            match self.is_structural {
                true => rivals.fold(scores[own], f64::max) - scores[own],
                false => {
                    (0..job.classes).map(|class| (1.0 - self.sign(job, row, class) * scores[class]).max(0.0)).sum()
                }
            }
        };
        let total: f64 = job.weights.iter().sum();
        let mean_loss: f64 = (0..job.len()).map(|row| job.weights[row] / total * loss(row)).sum();
        let quadratic = self.quadratic.as_ref().map_or(0.0, |quadratic| (table.dot(quadratic) * table).sum() / 2.0);
        mean_loss + self.sizes * table.abs().sum() + self.squares * table.pow2().sum() + quadratic
    }
}
