//! A squared loss on stored rows, with few features.
//!
//! A row's loss is a parabola on either side of an interval of scores, so the primal objective is quadratic while no row
//! leaves or enters its interval. Newton's method with the exact Hessian then ends at the optimum after a few steps, and the
//! Hessian changes only by the rows that have crossed (Keerthi and DeCoste, "A Modified Finite Newton Method for Fast
//! Solution of Large Scale Linear SVMs").

use ndarray::{Array2, aview1, s};

use super::problem::{Approach, Variable};
use super::root::root_of_rising;
use super::setup::Setup;
use super::sums;
use crate::data::{Row, Rows, dot};
use crate::error::{Error, Result};
use crate::kernel::linear;
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Phase};
use crate::solver::stop::Stopper;

/// The share of the tolerance by which the weights may miss the coefficients' combination, in their effect on a score.
const RESIDUAL: f64 = 0.05;
/// Far more than it takes, unless rounding keeps the residual up.
const MOST_STEPS: u64 = 100;
const PATIENCE: u32 = 3;
/// As a share of each diagonal entry: more than the rounding errors of the sum.
const JITTER: f64 = 1e-13;

/// `curvature / 2` times a score's squared distance from the interval.
#[derive(Clone, Copy)]
struct Loss {
    least: f64,
    most: f64,
    curvature: f64,
}

impl Loss {
    /// Of one row's variables, which have one shift.
    fn of(variables: &[Variable]) -> Self {
        let edge = |moves: fn(&&Variable) -> bool| variables.iter().find(moves).map(|variable| -variable.linear);
        Self {
            least: edge(|variable| variable.high > 0.0).unwrap_or(f64::NEG_INFINITY),
            most: edge(|variable| variable.low < 0.0).unwrap_or(f64::INFINITY),
            curvature: 1.0 / variables[0].shift,
        }
    }

    /// Minus the derivative, which is the row's coefficient.
    #[inline(always)]
    fn coefficient(self, score: f64) -> f64 {
        let nearest = if score < self.least { self.least } else { score };
        self.curvature * (if nearest > self.most { self.most } else { nearest } - score)
    }
}

/// Moves variables of one group, each with a shift and no bound but zero, to their optimum under the linear kernel.
pub fn approach(variables: &[Variable], setup: &Setup) -> Result<Approach> {
    let outcome = match (setup.gram.rows_before_origin(), variables.split_last()) {
        (Some(rows), Some((origin, others))) => {
            solve(rows, others, Some(origin.shift), setup).map(|approach| approach.with_origin(origin))
        }
        _ => solve(setup.gram.packed_rows().0, variables, None, setup),
    };
    match outcome {
        // SMO copes with scales that a Hessian cannot, and gives a model even when it is stopped at once.
        Err(Error::Numerical(_) | Error::Cancelled) => Ok(Approach::at(variables, 0)),
        outcome => outcome,
    }
}

fn solve(all_rows: &Rows, variables: &[Variable], squared_constant: Option<f64>, setup: &Setup) -> Result<Approach> {
    let Setup { gram, options, context, .. } = *setup;
    let per_row = Variable::per_row(variables);
    let losses = context.tabulate(variables.len() / per_row, |row| Loss::of(&variables[row * per_row..][..per_row]));
    let rows = Variable::rows_of(variables, per_row, all_rows);
    let width = rows.width();
    let mut newton = Newton {
        every: Vec::from_iter(0..rows.len() as u32),
        scores: vec![0.0; rows.len()],
        is_in_hessian: vec![false; rows.len()],
        point: vec![0.0; width + 1],
        hessian: linalg::zeros(width + 1, width + 1, "a Hessian")?,
        price: squared_constant.map_or(0.0, f64::recip),
        rows,
        losses,
        context,
    };
    let longest = gram.largest_value().sqrt();
    let limit = options.max_iterations.unwrap_or(MOST_STEPS).min(MOST_STEPS);
    let mut stopper = Stopper::new(context, RESIDUAL * options.tolerance).at_most(limit).with_patience(PATIENCE);
    let error = loop {
        let (residual, support) = newton.residual()?;
        let of_sum = residual[width].abs() * squared_constant.unwrap_or(longest * longest);
        let error = dot(&residual[..width], &residual[..width]).sqrt() * longest + of_sum;
        stopper.describe(support, None);
        if stopper.check(error).is_some() {
            break error;
        }
        if newton.renew_hessian()? {
            stopper.note_progress();
        }
        newton.step(&residual)?;
        stopper.count(1);
    };
    newton.into_approach(variables, per_row, error, squared_constant.is_none(), stopper.iterations())
}

struct Newton<'a> {
    rows: Rows,
    every: Vec<u32>,
    losses: Vec<Loss>,
    /// The weights, and then the intercept.
    point: Vec<f64>,
    /// The objective has half this times the intercept's square. It is infinite if there is no intercept.
    price: f64,
    /// With the intercept.
    scores: Vec<f64>,
    /// The lower triangle of the losses' part.
    hessian: Array2<f64>,
    is_in_hessian: Vec<bool>,
    context: &'a Context<'a>,
}

impl Newton<'_> {
    fn coefficient(&self, row: usize) -> f64 {
        self.losses[row].coefficient(self.scores[row])
    }

    /// The sum of the `rows`, each with a 1 at its end, times their `factors`.
    fn combination(&self, rows: &[u32], factors: &[f64]) -> Result<Vec<f64>> {
        let mut sum = linear::combination(&self.rows, rows, factors, self.rows.width(), self.context)?;
        sum.push(factors.iter().sum());
        Ok(sum)
    }

    fn rows_where(&self, is_wanted: impl Fn(usize) -> bool + Sync) -> Vec<u32> {
        self.context.filter(self.rows.len(), is_wanted).into_iter().map(|row| row as u32).collect()
    }

    /// Minus the gradient, and the number of rows that have a loss.
    fn residual(&self) -> Result<(Vec<f64>, usize)> {
        let _summing = self.context.time(Phase::Gradient);
        let support = self.rows_where(|row| self.coefficient(row) != 0.0);
        let mut residual =
            self.combination(&support, &Vec::from_iter(support.iter().map(|&row| self.coefficient(row as usize))))?;
        let (intercept, weights) = self.point.split_last().expect("there is an intercept");
        Row::Dense(weights).add_to(&mut residual, -1.0);
        residual[weights.len()] =
            if self.price.is_finite() { residual[weights.len()] - self.price * intercept } else { 0.0 };
        Ok((residual, support.len()))
    }

    /// Says whether any row has crossed since the last time.
    fn renew_hessian(&mut self) -> Result<bool> {
        let _summing = self.context.time(Phase::Hessian);
        let has_loss = |row: usize| self.coefficient(row) != 0.0;
        let mut changed = self.rows_where(|row| has_loss(row) != self.is_in_hessian[row]);
        let support = self.rows_where(has_loss);
        let has_changed = !changed.is_empty();
        if support.len() <= changed.len() {
            self.hessian.fill(0.0);
            self.is_in_hessian.fill(false);
            changed = support;
        }
        let mut factors = Vec::with_capacity(changed.len());
        for row in changed.iter().map(|&row| row as usize) {
            self.is_in_hessian[row] ^= true;
            factors.push(if self.is_in_hessian[row] { 1.0 } else { -1.0 } * self.losses[row].curvature);
        }
        let width = self.rows.width();
        let last_row = self.combination(&changed, &factors)?;
        let moments = linear::moments(&self.rows, &changed, &factors, width, self.context)?;
        self.hessian.row_mut(width).scaled_add(1.0, &aview1(&last_row));
        self.hessian.slice_mut(s![..width, ..width]).scaled_add(1.0, &moments);
        Ok(has_changed)
    }

    fn direction(&self, residual: &[f64]) -> Result<Vec<f64>> {
        let width = self.rows.width();
        let order = width + usize::from(self.price.is_finite());
        let mut matrix = self.hessian.slice(s![..order, ..order]).to_owned();
        for (index, entry) in matrix.diag_mut().iter_mut().enumerate() {
            // Without a row that has a loss, the line search alone sizes the step of a free intercept.
            *entry += JITTER * entry.abs() + if index < width || *entry <= 0.0 { 1.0 } else { self.price };
        }
        let factor = Cholesky::row_by_row(matrix.view(), 0.0, Some(self.context))?;
        let mut direction = factor.backward(factor.forward(residual[..order].to_vec()));
        direction.resize(width + 1, 0.0);
        Ok(direction)
    }

    /// Goes to about the least objective along Newton's direction.
    fn step(&mut self, residual: &[f64]) -> Result<()> {
        let _stepping = self.context.time(Phase::NewtonSteps);
        let direction = self.direction(residual)?;
        let (&rise, turn) = direction.split_last().expect("there is an intercept");
        let mut changes = vec![rise; self.rows.len()];
        linear::add_scores(&self.rows, &self.every, turn, &mut changes, self.context);
        let slope = -dot(&direction, residual);
        let of_penalty = dot(turn, turn) + if rise == 0.0 { 0.0 } else { self.price * rise * rise };
        let length = root_of_rising(slope, |length| {
            let runs = self.context.map_runs(changes.len(), |run| {
                let [mut pull, mut curvature] = [0.0; 2];
                for ((loss, score), change) in
                    self.losses[run.clone()].iter().zip(&self.scores[run.clone()]).zip(&changes[run])
                {
                    let coefficient = loss.coefficient(score + length * change);
                    pull += change * (coefficient - loss.coefficient(*score));
                    curvature += f64::from(coefficient != 0.0) * loss.curvature * change * change;
                }
                [pull, curvature]
            });
            let [pull, curvature] = [0, 1].map(|sum| runs.iter().map(|run| run[sum]).sum::<f64>());
            Ok((slope + length * of_penalty - pull, of_penalty + curvature))
        })?;
        Row::Dense(&direction).add_to(&mut self.point, length);
        Row::Dense(&changes).add_to(&mut self.scores, length);
        Ok(())
    }

    fn into_approach(
        self,
        variables: &[Variable],
        per_row: usize,
        error: f64,
        holds_sum: bool,
        iterations: u64,
    ) -> Result<Approach> {
        let value =
            |index: usize| self.coefficient(index / per_row).max(variables[index].low).min(variables[index].high);
        let mut values = self.context.tabulate(variables.len(), value);
        if holds_sum {
            let members = variables.iter().zip(&values).map(|(&variable, &value)| Variable { value, ..variable });
            let (moves, _) = sums::moves_to_shed(members.enumerate(), values.iter().sum());
            moves.into_iter().for_each(|(index, value)| values[index] = value);
        }
        let intercept = self.point[self.rows.width()];
        let gradient = self.context.tabulate(variables.len(), |index| {
            self.scores[index / per_row] - intercept + variables[index].linear + variables[index].shift * values[index]
        });
        Ok(Approach { values, gradient, error, iterations })
    }
}
