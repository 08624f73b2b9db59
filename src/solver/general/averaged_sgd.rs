//! Averaged stochastic subgradient descent for linear models with any convex loss of the scores.
//!
//! ```text
//! minimise 1/2 |W|^2 + sum_i cost_i loss_i(W'x_i + b) + intercept_price sum b + intercept_penalty/2 |b|^2
//! ```
//!
//! Each round is as long as all before it, and its answer is the mean of its own iterates. There is no certificate. The
//! stopper's gap is the share by which the last round changed the objective, which is of the order of what is left.

use ndarray::Array2;
use rand::seq::SliceRandom;

use crate::data::{Row, Rows, dot};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::{Context, Random};
use crate::solver::stop::{Report, Stopper};

/// A shorter round says nothing of convergence.
const SHORTEST_ROUND: u64 = 2000;
const STEPS_BETWEEN_CHECKS: u64 = 64;
/// Below this the weights' common factor is multiplied out, before it costs digits.
const LEAST_FACTOR: f64 = 1e-6;

/// The step size at step `t`.
#[derive(Clone, Copy)]
pub enum Rate {
    /// Falls as `1 / t`, which the penalty's curvature allows (Shalev-Shwartz and others, "Pegasos").
    Inverse,
    /// Falls as `1 / sqrt(t)`, and `W` is kept within a `radius` that holds the optimum (Nemirovski and others, "Robust
    /// Stochastic Approximation Approach to Stochastic Programming").
    InverseRoot { radius: f64 },
}

pub struct Problem<'a> {
    pub rows: &'a Rows,
    pub costs: Vec<f64>,
    pub outputs: usize,
    /// Infinite for no intercepts.
    pub intercept_penalty: f64,
    pub intercept_price: f64,
    /// Gives a row's loss, and replaces its scores by a subgradient.
    pub loss: &'a dyn Fn(usize, &mut [f64]) -> f64,
}

#[derive(Clone)]
pub struct Lines {
    /// Features by outputs.
    pub weights: Array2<f64>,
    pub intercepts: Vec<f64>,
}

impl Lines {
    fn zeros(problem: &Problem) -> Result<Self> {
        let weights = linalg::zeros(problem.rows.width(), problem.outputs, "linear weights")?;
        Ok(Self { weights, intercepts: vec![0.0; problem.outputs] })
    }

    /// Without the intercepts.
    fn products(&self, row: Row) -> Vec<f64> {
        let weights = self.weights.as_slice().expect("a new matrix is row-major");
        let outputs = self.intercepts.len();
        if outputs == 1 {
            return vec![row.dot_dense(weights)];
        }
        let mut products = vec![0.0; outputs];
        row.for_each(|feature, value| {
            Row::Dense(&weights[feature * outputs..][..outputs]).add_to(&mut products, value)
        });
        products
    }

    fn objective(&self, problem: &Problem) -> f64 {
        let loss = |(index, row): (usize, Row)| {
            let mut scores = self.products(row);
            Row::Dense(&self.intercepts).add_to(&mut scores, 1.0);
            problem.costs[index] * (problem.loss)(index, &mut scores)
        };
        let penalty = problem.intercept_penalty.min(f64::MAX) * dot(&self.intercepts, &self.intercepts);
        let price = problem.intercept_price * self.intercepts.iter().sum::<f64>();
        (self.weights.pow2().sum() + penalty) / 2.0 + price + problem.rows.iter().enumerate().map(loss).sum::<f64>()
    }
}

/// The stopper counts steps.
pub fn minimise(
    problem: &Problem,
    rate: Rate,
    random: &mut Random,
    mut stopper: Stopper,
    context: &Context,
) -> Result<(Lines, Report)> {
    let rows = problem.rows;
    let mut descent = Descent::new(problem, rate)?;
    let mut order: Vec<usize> = (0..rows.len()).collect();
    // Adding an iterate to the mean touches every weight, so sparse rows take several steps for each.
    let steps_per_iterate = (rows.width() * rows.len()).div_ceil(rows.stored().max(1)).max(1) as u64;
    let mut last_objective = f64::INFINITY;
    loop {
        let mut mean = Lines::zeros(problem)?;
        let length = stopper.iterations().max(rows.len() as u64).max(SHORTEST_ROUND).min(stopper.iterations_left());
        for step in 0..length {
            let place = (stopper.iterations() % rows.len() as u64) as usize;
            if place == 0 {
                order.shuffle(random);
            }
            stopper.count(1);
            descent.step(order[place], stopper.iterations() as f64);
            if step.is_multiple_of(steps_per_iterate) {
                descent.blend_into(&mut mean, 1.0 / (step / steps_per_iterate + 1) as f64);
            }
            if step.is_multiple_of(STEPS_BETWEEN_CHECKS) && context.interruption().is_some() {
                break;
            }
        }
        let objective = mean.objective(problem);
        ensure!(objective.is_finite(), Overflow, "the objective overflowed; scale the data or lower the cost");
        let gap = ((objective - last_objective).abs() / objective.abs().max(f64::MIN_POSITIVE)).min(1.0);
        if let Some(ending) = stopper.check(gap) {
            return Ok((mean, stopper.report(ending, objective)));
        }
        last_objective = objective;
    }
}

struct Descent<'a> {
    problem: &'a Problem<'a>,
    rate: Rate,
    /// The weights are these times `factor`, so that the penalty's step touches only one number.
    lines: Lines,
    factor: f64,
    squared_norm: f64,
    /// A typical length of a row, with its constant feature.
    row_length: f64,
    total_cost: f64,
}

impl<'a> Descent<'a> {
    fn new(problem: &'a Problem, rate: Rate) -> Result<Self> {
        let mean_square = problem.rows.iter().map(Row::squared_norm).sum::<f64>() / problem.rows.len() as f64;
        let row_length = (mean_square + 1.0).sqrt();
        let total_cost = problem.costs.iter().sum();
        Ok(Self {
            problem,
            rate,
            lines: Lines::zeros(problem)?,
            factor: 1.0,
            squared_norm: 0.0,
            row_length,
            total_cost,
        })
    }

    /// At most a half, so that the penalty's step never changes a sign.
    fn step_size(&self, time: f64) -> f64 {
        let gradient_length = self.total_cost * self.row_length;
        let size = match self.rate {
            // The first steps then move a row's score by about 1.
            Rate::Inverse => 1.0 / (time + gradient_length * self.row_length),
            Rate::InverseRoot { radius } => radius / (gradient_length * time.sqrt()),
        };
        size.min(0.5)
    }

    fn step(&mut self, index: usize, time: f64) {
        let Problem { rows, costs, outputs, intercept_penalty, intercept_price, loss } = self.problem;
        let row = rows.row(index);
        let size = self.step_size(time);
        let products: Vec<f64> = self.lines.products(row).iter().map(|product| self.factor * product).collect();
        let mut moves = products.clone();
        Row::Dense(&self.lines.intercepts).add_to(&mut moves, 1.0);
        loss(index, &mut moves);
        moves.iter_mut().for_each(|slope| *slope *= -size * costs[index] * rows.len() as f64);

        let kept = 1.0 - size;
        self.factor *= kept;
        self.squared_norm *= kept * kept;
        if moves.iter().any(|&change| change != 0.0) {
            self.squared_norm += 2.0 * kept * dot(&products, &moves) + row.squared_norm() * dot(&moves, &moves);
            let weights = self.lines.weights.as_slice_mut().expect("a new matrix is row-major");
            match moves[..] {
                [only] => row.add_to(weights, only / self.factor),
                _ => row.for_each(|feature, value| {
                    Row::Dense(&moves).add_to(&mut weights[feature * outputs..][..*outputs], value / self.factor);
                }),
            }
        }
        for (intercept, change) in self.lines.intercepts.iter_mut().zip(moves) {
            *intercept = (*intercept + change - size * intercept_price) / (1.0 + size * intercept_penalty);
        }
        if let Rate::InverseRoot { radius } = self.rate
            && self.squared_norm > radius * radius
        {
            self.factor *= radius / self.squared_norm.sqrt();
            self.squared_norm = radius * radius;
        }
        if self.factor < LEAST_FACTOR {
            self.lines.weights *= std::mem::replace(&mut self.factor, 1.0);
        }
    }

    /// Moves `mean` the `share` of the way to the present point.
    fn blend_into(&self, mean: &mut Lines, share: f64) {
        mean.weights.zip_mut_with(&self.lines.weights, |mean, weight| *mean += share * (self.factor * weight - *mean));
        for (mean, intercept) in mean.intercepts.iter_mut().zip(&self.lines.intercepts) {
            *mean += share * (intercept - *mean);
        }
    }
}
