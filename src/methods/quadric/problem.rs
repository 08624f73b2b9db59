//! One surface's objective, and the convex problem that stands in for it in a round of majorisation.

use ndarray::Array2;

use super::loss::{Loss, StandIn};
use super::parameters::{COST, MAX_ROUNDS, SLOPE_CAP, SLOPE_POWER, TOLERANCE, UNIVERSUM_COST};
use super::products::Products;
use super::surface::Surface;
use crate::error::ensure;
use crate::kernel::{Gram, Kernel};
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::solver::dual::Variable;
use crate::solver::dual::sums;
use crate::solver::general::majorisation;
use crate::solver::stop::Stopper;

/// A power below 2 is infinitely curved at a slope of zero.
const LEAST_SLOPE: f64 = 1e-6;
/// Keeps a step bounded when every row's slope has reached the cap.
const LEAST_SLOPE_WEIGHT: f64 = 1e-8;

pub struct Problem<'a> {
    job: &'a Job,
    /// The labelled rows, then the Universum.
    pub points: Array2<f64>,
    loss: Loss,
    cost: f64,
    power: f64,
    cap: f64,
}

impl<'a> Problem<'a> {
    pub fn new(job: &'a Job, points: Array2<f64>) -> Self {
        let settings = &job.settings;
        // The penalty is a sum over the rows too, so a cost near 1 gives a constant.
        let cost = settings.get(COST).unwrap_or_else(|| job.weights.iter().sum::<f64>() / 4.0);
        let cap = settings.get(SLOPE_CAP).unwrap_or(f64::INFINITY);
        Self { job, points, loss: Loss::new(settings), cost, power: settings.get(SLOPE_POWER), cap }
    }

    /// Under these weights of the rows. It has converged when a round gains at most `tolerance` of the objective.
    pub fn solve(&self, weights: &[f64], context: &Context) -> Result<(Surface, Report)> {
        let mut duals = Vec::new();
        let (surface, report) = self.step(weights, None, &mut duals, &context.part(0.2))?;
        if matches!(self.loss, Loss::Hinge) && self.power == 2.0 && self.cap.is_infinite() {
            return Ok((surface, report));
        }
        let objective = |matrix: &Array2<f64>| self.objective(weights, &Surface(matrix.clone()));
        let minimise_stand_in = |matrix: &Array2<f64>| {
            let (goal, report) = self.step(weights, Some(&Surface(matrix.clone())), &mut duals, &context.part(0.0))?;
            Ok((goal.0, report))
        };
        let settings = &self.job.settings;
        let stopper = Stopper::new(context, settings.get(TOLERANCE)).at_most(settings.get(MAX_ROUNDS) as u64);
        let (matrix, report) = majorisation::minimise(surface.0, report, objective, minimise_stand_in, stopper)?;
        Ok((Surface(matrix), report))
    }

    fn objective(&self, weights: &[f64], surface: &Surface) -> f64 {
        let (values, slopes) = surface.values_and_slopes(&self.points);
        let settings = &self.job.settings;
        let labelled = weights.iter().enumerate().map(|(row, weight)| {
            let slope_price = slopes[row].powf(self.power).min(self.cap);
            let loss = self.loss.of(self.slack(row, values[row]));
            weight * (slope_price + self.cost * loss)
        });
        let price = settings.get(UNIVERSUM_COST);
        let epsilon = settings.get(common::EPSILON);
        labelled.chain(values.iter().skip(weights.len()).map(|value| price * (value.abs() - epsilon).max(0.0))).sum()
    }

    fn slack(&self, row: usize, value: f64) -> f64 {
        (1.0 - self.job.targets[row] * value).max(0.0)
    }

    /// Solves the convex problem that stands in at `last`. It starts from `duals`, and leaves its own there.
    fn step(
        &self,
        weights: &[f64],
        last: Option<&Surface>,
        duals: &mut Vec<f64>,
        context: &Context,
    ) -> Result<(Surface, Report)> {
        let (values, slopes) = last.map(|surface| surface.values_and_slopes(&self.points)).unzip();
        let slope_weight = |row: usize| slopes.as_ref().map_or(1.0, |slopes| self.slope_weight(slopes[row]));
        let slope_weights: Vec<f64> = (0..weights.len()).map(|row| weights[row] * slope_weight(row)).collect();
        let products = Products::new(&self.points, &slope_weights, context)?;
        let features = products.features(&self.points)?;

        let slack = |row: usize| values.as_ref().map(|values| self.slack(row, values[row]));
        let labelled = (0..weights.len()).map(|row| self.variable(row, weights[row], slack(row)));
        let mut variables: Vec<Variable> = labelled.chain(self.universum_variables()).collect();
        start_near(&mut variables, duals);
        let solution = self.job.solver(&Gram::new(Kernel::Linear, &features, context)?).solve(&variables, context)?;

        let mut sum = vec![0.0; features.width()];
        features
            .iter()
            .zip(solution.by_row(&variables, features.len()))
            .for_each(|(row, dual)| row.add_to(&mut sum, dual));
        let surface = products.surface(&sum, solution.intercept());
        let report = Report { objective: self.objective(weights, &surface), ..solution.report };
        ensure!(report.objective.is_finite(), Overflow, "the surface overflowed; scale the data or lower the cost");
        *duals = solution.values;
        Ok((surface, report))
    }

    /// The derivative of `min(slope^power, cap)` by the squared slope.
    fn slope_weight(&self, slope: f64) -> f64 {
        let uncapped = self.power / 2.0 * slope.max(LEAST_SLOPE).powf(self.power - 2.0);
        if slope.powf(self.power) < self.cap { uncapped } else { LEAST_SLOPE_WEIGHT }
    }

    fn variable(&self, row: usize, weight: f64, slack: Option<f64>) -> Variable {
        let sign = self.job.targets[row];
        let cost = self.cost * weight;
        match self.loss.stand_in(slack) {
            StandIn::Linear(factor) => Variable::towards(row, sign * cost * factor, -sign),
            StandIn::Squared(factor) if (cost * factor).is_normal() => {
                Variable { shift: 0.5 / (cost * factor), ..Variable::towards(row, sign * f64::INFINITY, -sign) }
            }
            StandIn::Squared(_) => Variable::towards(row, 0.0, -sign),
        }
    }

    /// One for each side of the tube.
    fn universum_variables(&self) -> impl Iterator<Item = Variable> {
        let price = self.job.settings.get(UNIVERSUM_COST);
        let epsilon = self.job.settings.get(common::EPSILON);
        let sides = move |row| [1.0, -1.0].map(|sign| Variable::towards(row, sign * price, sign * epsilon));
        (self.job.len()..self.points.nrows()).flat_map(sides)
    }
}

/// Starts at `duals` as far as the new bounds allow, and then scales the heavier side down so that the sum is zero.
fn start_near(variables: &mut [Variable], duals: &[f64]) {
    for (variable, dual) in variables.iter_mut().zip(duals) {
        variable.value = dual.max(variable.low).min(variable.high);
    }
    sums::restore(variables, [0.0; 2]);
}
