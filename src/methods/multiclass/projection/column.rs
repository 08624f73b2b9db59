//! One column of the code, fitted without a penalty on each number of leading dimensions.

use ndarray::{Array1, ArrayView1, ArrayView2, s};

use super::parameters::LossName;
use crate::data::dot;
use crate::error::{Result, unless_cancelled};
use crate::runtime::{Context, Ending};
use crate::solver::general::convex::Programme;
use crate::solver::general::lbfgs;
use crate::solver::multiclass::smooth_loss::Loss;

/// Rows that can be separated leave a falling loss no minimiser, unless the weights cost at least this much.
const RIDGE: f64 = 1e-8;
/// Risks are compared across budgets, so each must be far more accurate than one row's share.
const GRADIENT_TOLERANCE: f64 = 1e-6;
/// A fit starts from the one before it, and only separable rows need this many.
const MOST_STEPS: u64 = 1000;

/// The data of one column. The weights sum to 1. For the squared loss, the features are orthonormal under them.
pub struct Column<'a> {
    pub features: ArrayView2<'a, f64>,
    pub weights: &'a Array1<f64>,
    pub signs: Array1<f64>,
}

pub struct ColumnPath {
    /// The mean loss with 0, 1, 2, ... dimensions.
    pub risks: Vec<f64>,
    /// A fit for each of those; or just the last, if the others are its beginnings.
    fits: Vec<Vec<f64>>,
    pub ending: Ending,
}

impl ColumnPath {
    pub fn coefficients(&self, dimensions: usize) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.fits[dimensions.min(self.fits.len() - 1)][..dimensions])
    }

    /// A row's value with `to` dimensions, given its `value` with `from` dimensions.
    pub fn moved_value(&self, features: &[f64], value: f64, from: usize, to: usize) -> f64 {
        match &self.fits[..] {
            [only] if from <= to => value + dot(&only[from..to], &features[from..to]),
            [only] => value - dot(&only[to..from], &features[to..from]),
            fits => dot(&fits[to], &features[..to]),
        }
    }
}

impl Column<'_> {
    pub fn path(&self, loss: LossName, context: &Context) -> Result<ColumnPath> {
        let smooth_loss = match loss {
            LossName::Squared => return Ok(self.squared_path()),
            LossName::Logistic => Some(Loss::Logistic),
            LossName::SquaredHinge => Some(Loss::SquaredHinge),
            LossName::Hinge => None,
        };
        let at_zero = smooth_loss.map_or(1.0, |loss| loss.at(0.0).0);
        let mut path = ColumnPath { risks: vec![at_zero], fits: vec![Vec::new()], ending: Ending::default() };
        for dimensions in 1..=self.features.ncols() {
            let mut fit = [&path.fits[dimensions - 1][..], &[0.0]].concat();
            let fitted = match smooth_loss {
                None => self.fit_hinge(&mut fit, context),
                Some(loss) => self.fit_smooth(loss, &mut fit, &context.part(0.0)),
            };
            let Some((risk, ending)) = unless_cancelled(fitted)? else {
                return Ok(ColumnPath { ending: context.interruption().unwrap_or_default(), ..path });
            };
            path.risks.push(risk);
            path.fits.push(fit);
            path.ending = path.ending.max(ending);
            if let Some(ending) = context.advance(dimensions as f64 / self.features.ncols() as f64) {
                return Ok(ColumnPath { ending, ..path });
            }
        }
        Ok(path)
    }

    /// Each dimension removes the square of its projection.
    fn squared_path(&self) -> ColumnPath {
        let mut projections = Array1::zeros(self.features.ncols());
        for (row, factor) in self.features.rows().into_iter().zip(&self.signs * self.weights) {
            projections.scaled_add(factor, &row);
        }
        let mut risks = vec![1.0];
        projections.iter().for_each(|projection| risks.push(risks[risks.len() - 1] - projection * projection));
        ColumnPath { risks, fits: vec![projections.to_vec()], ending: Ending::default() }
    }

    fn fit_smooth(&self, loss: Loss, fit: &mut [f64], context: &Context) -> Result<(f64, Ending)> {
        let features = self.features.slice(s![.., ..fit.len()]);
        let evaluate = |point: &[f64], gradient: &mut [f64]| {
            let point = ArrayView1::from(point);
            let mut risk = RIDGE / 2.0 * point.dot(&point);
            let mut slopes = &point * RIDGE;
            for ((row, sign), weight) in features.rows().into_iter().zip(&self.signs).zip(self.weights) {
                let (value, slope) = loss.at(sign * row.dot(&point));
                risk += weight * value;
                slopes.scaled_add(weight * sign * slope, &row);
            }
            gradient.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry = slope);
            Ok(risk)
        };
        // The start is nearly optimal, so the stop is absolute rather than relative to its gradient.
        let mut first = Array1::zeros(fit.len());
        evaluate(fit, first.as_slice_mut().expect("it is new"))?;
        let tolerance = GRADIENT_TOLERANCE / first.dot(&first).sqrt().max(GRADIENT_TOLERANCE);
        lbfgs::minimise(fit, evaluate, tolerance, MOST_STEPS, context)
            .map(|outcome| (outcome.objective, outcome.ending))
    }

    fn fit_hinge(&self, fit: &mut [f64], context: &Context) -> Result<(f64, Ending)> {
        let mut programme = Programme::default();
        for _ in 0..fit.len() {
            let coefficient = programme.variable(0.0);
            programme.add_product(coefficient, coefficient, RIDGE / 2.0);
        }
        for ((row, sign), &weight) in self.features.rows().into_iter().zip(&self.signs).zip(self.weights) {
            let margin = row.into_iter().take(fit.len()).map(|value| sign * value).enumerate();
            let slack = programme.non_negative(weight);
            programme.at_least(margin.chain([(slack, 1.0)]), 1.0);
        }
        let optimum = programme.optimum(context)?;
        fit.copy_from_slice(&optimum.values[..fit.len()]);
        Ok((optimum.objective, optimum.report(GRADIENT_TOLERANCE).ending))
    }
}
