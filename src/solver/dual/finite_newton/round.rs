//! One round: Newton's steps on the weights and the intercept, under the losses of the active rows.
//!
//! It works with moves since its start, which shrink from round to round, and their rounding errors with them.

use ndarray::{Array2, aview1, s};

use super::line::Line;
use super::loss::Loss;
use crate::data::{Row, Rows, dot};
use crate::error::Result;
use crate::kernel::linear;
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Phase};
use crate::solver::dual::root::root_of_rising;
use crate::solver::stop::Stopper;

/// Steps in which neither the residual falls nor a row crosses.
const PATIENCE: u32 = 3;
/// As a share of each diagonal entry: more than the rounding errors of the sum.
const JITTER: f64 = 1e-13;
/// A round that is not the last needs no more steps once one gains only this much of what the whole round does.
const ROUGH_GAIN: f64 = 0.05;
/// So many dense rows for each feature give a Hessian to within a few percent.
const SAMPLED_PER_FEATURE: usize = 400;

pub struct Round<'a> {
    rows: &'a Rows,
    active: &'a [u32],
    losses: Vec<Loss>,
    /// How far each active row's score has moved.
    pub moved: Vec<f64>,
    pub coefficients: Vec<f64>,
    /// How far the weights have moved, and then the intercept.
    pub turn: Vec<f64>,
    /// Minus the gradient.
    pub residual: Vec<f64>,
    /// Unless the intercept is free, it is the weight of a constant feature with this square. That is 0 if there is none.
    squared_constant: Option<f64>,
    /// The lower triangle of the losses' part.
    hessian: Array2<f64>,
    is_in_hessian: Vec<bool>,
    /// One curved row in this many stands for all in the Hessian. It is a power of two.
    stride: usize,
    context: &'a Context<'a>,
}

/// The most that a `residual` can do to a score.
pub fn error(residual: &[f64], squared_constant: Option<f64>, longest_row: f64) -> f64 {
    let (of_sum, of_weights) = residual.split_last().expect("there is an intercept");
    dot(of_weights, of_weights).sqrt() * longest_row + of_sum.abs() * squared_constant.unwrap_or(longest_row.powi(2))
}

/// What a `turn` of the weights and the intercept adds to the scores of some rows.
pub fn moves_of_scores(rows: &Rows, indices: &[u32], turn: &[f64], context: &Context) -> Vec<f64> {
    let (&of_intercept, of_weights) = turn.split_last().expect("there is an intercept");
    let mut moves = vec![of_intercept; indices.len()];
    linear::add_scores(rows, indices, of_weights, &mut moves, context);
    moves
}

impl<'a> Round<'a> {
    pub fn new(
        rows: &'a Rows,
        active: &'a [u32],
        losses: Vec<Loss>,
        residual: &[f64],
        squared_constant: Option<f64>,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        Ok(Self {
            moved: vec![0.0; active.len()],
            coefficients: context.tabulate(active.len(), |place| losses[place].start),
            turn: vec![0.0; residual.len()],
            residual: residual.to_vec(),
            hessian: linalg::zeros(residual.len(), residual.len(), "a Hessian")?,
            is_in_hessian: vec![false; active.len()],
            stride: 1,
            rows,
            active,
            losses,
            squared_constant,
            context,
        })
    }

    /// If no row will violate by more than `allowed`, this may be the last round, and it is solved to the end.
    pub fn run(&mut self, longest_row: f64, allowed: f64, stopper: &mut Stopper) -> Result<()> {
        *stopper = stopper.clone().with_patience(PATIENCE);
        let mut gain = f64::INFINITY;
        loop {
            let (gain_of_round, worst) = self.follow_scores()?;
            let error = error(&self.residual, self.squared_constant, longest_row);
            let is_good_enough = worst > allowed && gain < ROUGH_GAIN * gain_of_round;
            if stopper.check(error).is_some() || is_good_enough {
                return Ok(());
            }
            if self.renew_hessian()? {
                stopper.note_progress();
            }
            gain = self.step()?;
            stopper.count(1);
        }
    }

    /// What the objective has of half the intercept's square. It is infinite if there is no intercept.
    fn price(&self) -> f64 {
        self.squared_constant.map_or(0.0, f64::recip)
    }

    /// The sum of the `rows`, each with a 1 at its end, times their `factors`.
    fn combination(&self, rows: &[u32], factors: &[f64]) -> Result<Vec<f64>> {
        let mut sum = linear::combination(self.rows, rows, factors, self.rows.width(), self.context)?;
        sum.push(factors.iter().sum());
        Ok(sum)
    }

    /// Brings the coefficients and the residual up to date. Returns about what the round has gained under the rows' own
    /// losses, and their worst violation.
    fn follow_scores(&mut self) -> Result<(f64, f64)> {
        let _summing = self.context.time(Phase::Gradient);
        let Self { active, losses, moved, coefficients, context, .. } = self;
        let runs = context.update_runs(coefficients, |run, coefficients| {
            let mut steps = RowFactors::with_room(run.len());
            let [mut gain, mut worst] = [0.0; 2];
            for (place, coefficient) in run.zip(coefficients) {
                let loss = &losses[place];
                let before = std::mem::replace(coefficient, loss.coefficient(moved[place]));
                steps.offer(active[place], *coefficient - before);
                let violation = loss.violation_at(*coefficient);
                gain += violation * (*coefficient - loss.start).abs();
                worst = if violation > worst { violation } else { worst };
            }
            (steps, gain, worst)
        });
        let (rows, steps) = RowFactors::joined(runs.iter().map(|run| &run.0));
        let change = self.combination(&rows, &steps)?;
        Row::Dense(&change).add_to(&mut self.residual, 1.0);
        if self.price().is_infinite() {
            self.residual[self.rows.width()] = 0.0;
        }
        Ok((runs.iter().map(|run| run.1).sum(), runs.iter().map(|run| run.2).fold(0.0, f64::max)))
    }

    /// Says whether any row has crossed since the last time.
    fn renew_hessian(&mut self) -> Result<bool> {
        let _summing = self.context.time(Phase::Hessian);
        let (mut rows, mut factors, summed) = self.crossings();
        let has_changed = !rows.is_empty();
        // A sample of sparse rows would miss the rare features.
        let wanted = if self.rows.is_sparse() { usize::MAX } else { SAMPLED_PER_FEATURE * self.turn.len() };
        let stride = 1 << (summed * self.stride / wanted).max(1).ilog2();
        if summed < rows.len() || stride != self.stride {
            self.stride = stride;
            self.hessian.fill(0.0);
            self.is_in_hessian.fill(false);
            (rows, factors, _) = self.crossings();
        }
        let width = self.rows.width();
        let last_row = self.combination(&rows, &factors)?;
        self.hessian.row_mut(width).scaled_add(1.0, &aview1(&last_row));
        linear::add_moments(self.rows, &rows, &factors, &mut self.hessian, self.context)?;
        Ok(has_changed)
    }

    /// The rows that enter or leave the Hessian, with their factors; and how many it then has.
    fn crossings(&mut self) -> (Vec<u32>, Vec<f64>, usize) {
        const SCRAMBLE: u64 = 0x9E37_79B9_7F4A_7C15;
        let Self { active, losses, coefficients, is_in_hessian, stride, context, .. } = self;
        let is_sampled = |place: usize| ((place as u64).wrapping_mul(SCRAMBLE) >> 32) as usize & (*stride - 1) == 0;
        let runs = context.update_runs(is_in_hessian, |run, is_in_hessian| {
            let mut crossings = RowFactors::with_room(run.len());
            for (place, is_in) in run.zip(&mut *is_in_hessian) {
                let was_in =
                    std::mem::replace(is_in, losses[place].is_curved_at(coefficients[place]) & is_sampled(place));
                let times = (f64::from(*is_in) - f64::from(was_in)) * *stride as f64;
                crossings.offer(active[place], times * losses[place].curvature);
            }
            (crossings, is_in_hessian.iter().filter(|&&is_in| is_in).count())
        });
        let (rows, factors) = RowFactors::joined(runs.iter().map(|run| &run.0));
        (rows, factors, runs.iter().map(|run| run.1).sum())
    }

    fn direction(&mut self) -> Result<Vec<f64>> {
        let (width, price) = (self.rows.width(), self.price());
        let order = width + usize::from(price.is_finite());
        let has_curved_rows = self.is_in_hessian.contains(&true);
        let of_losses = self.hessian.diag().to_owned();
        for (index, entry) in self.hessian.diag_mut().iter_mut().enumerate() {
            // Without a curved row, the line search alone sizes the step of a free intercept.
            *entry += JITTER * entry.abs() + if index < width || !has_curved_rows { 1.0 } else { price };
        }
        let factor = Cholesky::on_one_thread(self.hessian.slice(s![..order, ..order]), 0.0, Some(self.context))?;
        self.hessian.diag_mut().assign(&of_losses);
        let mut direction = factor.backward(factor.forward(self.residual[..order].to_vec()));
        direction.resize(width + 1, 0.0);
        Ok(direction)
    }

    /// Goes to about the least objective along Newton's direction. Returns what the whole step promised.
    fn step(&mut self) -> Result<f64> {
        let _stepping = self.context.time(Phase::NewtonSteps);
        let direction = self.direction()?;
        let changes = moves_of_scores(self.rows, self.active, &direction, self.context);
        let mut of_penalty = direction.clone();
        let of_intercept = of_penalty.last_mut().expect("there is an intercept");
        *of_intercept = if *of_intercept == 0.0 { 0.0 } else { *of_intercept * self.price() };
        let slope = -dot(&direction, &self.residual);
        let least_curvature = dot(&direction, &of_penalty);
        let mut line: Option<Line> = None;
        let length = root_of_rising(slope, |length| {
            line.take_if(|line| line.end < length);
            let line = line.get_or_insert_with(|| self.line(&changes, length));
            let [pull, curvature] = line.at(length);
            Ok((slope + length * least_curvature - pull, least_curvature + curvature))
        })?;
        Row::Dense(&direction).add_to(&mut self.turn, length);
        Row::Dense(&of_penalty).add_to(&mut self.residual, -length);
        Row::Dense(&changes).add_to(&mut self.moved, length);
        Ok(-slope)
    }

    /// The losses along these `changes` of the scores, as far as `end` times them.
    fn line(&self, changes: &[f64], end: f64) -> Line {
        let runs = self.context.map_runs(changes.len(), |run| {
            let mut line = Line::until(end);
            for place in run {
                line.add(&self.losses[place], self.moved[place], self.coefficients[place], changes[place]);
            }
            line
        });
        runs.into_iter().fold(Line::until(end), Line::and)
    }
}

/// Rows with their factors. Writing each and counting only those that are not zero avoids a branch.
struct RowFactors {
    rows: Vec<u32>,
    factors: Vec<f64>,
    count: usize,
}

impl RowFactors {
    fn with_room(room: usize) -> Self {
        Self { rows: vec![0; room], factors: vec![0.0; room], count: 0 }
    }

    #[inline(always)]
    fn offer(&mut self, row: u32, factor: f64) {
        self.rows[self.count] = row;
        self.factors[self.count] = factor;
        self.count += usize::from(factor != 0.0);
    }

    fn joined<'a>(parts: impl Iterator<Item = &'a Self>) -> (Vec<u32>, Vec<f64>) {
        let (mut rows, mut factors) = (Vec::new(), Vec::new());
        for part in parts {
            rows.extend_from_slice(&part.rows[..part.count]);
            factors.extend_from_slice(&part.factors[..part.count]);
        }
        (rows, factors)
    }
}
