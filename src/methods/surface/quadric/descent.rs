//! Fits one surface by majorisation: each round solves the convex problem that touches the objective at the last one.

use ndarray::Array2;

use super::loss::{Loss, StandIn};
use super::step::Products;
use super::surface::Surface;
use crate::error::ensure;
use crate::kernel::{Gram, Kernel};
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::Ending;
use crate::solver::dual::Variable;

const LEAST_SLOPE: f64 = 1e-6;
/// Keeps a step bounded when every row's slope has reached the cap.
const LEAST_SLOPE_WEIGHT: f64 = 1e-8;
const MOST_HALVINGS: i32 = 20;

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
        let cost = settings.optional_real("cost").unwrap_or_else(|| job.weights.iter().sum::<f64>() / 4.0);
        let cap = settings.optional_real("slope-cap").unwrap_or(f64::INFINITY);
        Self { job, points, loss: Loss::new(settings), cost, power: settings.real("slope-power"), cap }
    }

    /// Under these weights of the rows. It has converged when a round gains at most `tolerance` of the objective.
    pub fn solve(&self, weights: &[f64], context: &Context) -> Result<(Surface, Report)> {
        let (tolerance, mut duals) = (self.job.settings.real("tolerance"), Vec::new());
        let (mut surface, mut report) = self.step(weights, None, &mut duals, &context.part(0.2))?;
        if matches!(self.loss, Loss::Hinge) && self.power == 2.0 && self.cap.is_infinite() {
            return Ok((surface, report));
        }
        report.gap = 1.0;
        for _ in 1..self.job.settings.count("max-rounds") {
            if let Some(ending) = context.advance(report.gap.ln() / tolerance.ln()) {
                return Ok((surface, Report { ending, ..report }));
            }
            let (goal, step) = self.step(weights, Some(&surface), &mut duals, &context.part(0.0))?;
            // Above a loss power of 1 the stand-in is no upper bound, and the whole step can overshoot.
            let blends =
                (0..MOST_HALVINGS).map(|halvings| (&goal.0 - &surface.0) * 0.5_f64.powi(halvings) + &surface.0);
            let mut valued = blends.map(Surface).map(|blend| (self.objective(weights, &blend), blend));
            let better = valued.find(|found| found.0 < report.objective);
            let (objective, next) = better.unwrap_or((report.objective, surface));
            let gap = (report.objective - objective) / report.objective.max(f64::MIN_POSITIVE);
            (surface, report) =
                (next, Report { gap, objective, iterations: report.iterations + step.iterations, ..step });
            if gap <= tolerance || report.ending >= Ending::IterationLimit {
                return Ok((surface, report));
            }
        }
        Ok((surface, Report { ending: report.ending.max(Ending::IterationLimit), ..report }))
    }

    fn objective(&self, weights: &[f64], surface: &Surface) -> f64 {
        let ((values, slopes), settings) = (surface.values_and_slopes(&self.points), &self.job.settings);
        let labelled = weights.iter().enumerate().map(|(row, weight)| {
            weight
                * (slopes[row].powf(self.power).min(self.cap) + self.cost * self.loss.of(self.slack(row, values[row])))
        });
        let (price, epsilon) = (settings.real("universum-cost"), settings.real("epsilon"));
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
        ensure!(report.objective.is_finite(), Numerical, "the surface overflowed; scale the data or lower the cost");
        *duals = solution.values;
        Ok((surface, report))
    }

    /// The derivative of `min(slope^power, cap)` by the squared slope.
    fn slope_weight(&self, slope: f64) -> f64 {
        let uncapped = self.power / 2.0 * slope.max(LEAST_SLOPE).powf(self.power - 2.0);
        if slope.powf(self.power) < self.cap { uncapped } else { LEAST_SLOPE_WEIGHT }
    }

    fn variable(&self, row: usize, weight: f64, slack: Option<f64>) -> Variable {
        let (sign, cost) = (self.job.targets[row], self.cost * weight);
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
        let (price, epsilon) = (self.job.settings.real("universum-cost"), self.job.settings.real("epsilon"));
        let sides = move |row| [1.0, -1.0].map(|sign| Variable::towards(row, sign * price, sign * epsilon));
        (self.job.len()..self.points.nrows()).flat_map(sides)
    }
}

/// Starts at `duals` as far as the new bounds allow, and then scales the heavier side down so that the sum is zero.
fn start_near(variables: &mut [Variable], duals: &[f64]) {
    let mut sides = [0.0, 0.0];
    for (variable, dual) in variables.iter_mut().zip(duals) {
        variable.value = dual.max(variable.low).min(variable.high);
        sides[usize::from(variable.value > 0.0)] += variable.value.abs();
    }
    for variable in variables.iter_mut().filter(|variable| variable.value != 0.0) {
        variable.value *= f64::min(sides[0], sides[1]) / sides[usize::from(variable.value > 0.0)];
    }
}
