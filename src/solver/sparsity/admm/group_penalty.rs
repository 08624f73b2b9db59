//! ADMM for the Weston-Watkins machine with a penalty on groups of weights.
//!
//! The shortfalls `u = 1 - A t` and a copy `z = w` of the weights are split off, so that each step is a linear solve,
//! the proximal map of the hinge, and that of the penalty, which scales each group of `z` by one factor.

use std::collections::VecDeque;

use ndarray::{Array2, ArrayView2, Axis, concatenate, s};

use super::driver::Splitting;
pub use super::margin_system::MarginSystem;
use crate::data::ordinal;
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::{Context, Ending};
use crate::solver::multiclass::labels::Labels;
use crate::solver::stop::Stopper;

/// The steps for which a choice of groups must stand. Two equal choices in a row mean nothing.
const STEPS_TO_SETTLE: usize = 200;

pub struct Problem<'a> {
    /// Rows by features.
    pub rows: Array2<f64>,
    pub labels: Labels<'a>,
    pub cost: f64,
    /// Each feature's group, below `groups`.
    pub group_of: &'a [usize],
    pub groups: usize,
    pub penalty: GroupPenalty,
}

#[derive(Debug, Clone, Copy)]
pub enum GroupPenalty {
    /// At most this many groups. That is not convex, so ADMM may cycle; it has converged when its choice stands.
    Cap(usize),
    /// The price of each group's norm. The gap is the largest primal or dual residual.
    Lasso(f64),
}

pub struct Admm<'a> {
    problem: Problem<'a>,
    system: MarginSystem,
    admm_penalty: f64,
    /// How much more firmly the weights are tied to their copy than the shortfalls to theirs.
    stiffness: f64,
    /// The largest primal or dual residual of the last step.
    residual: f64,
    /// Under a cap, the groups that the last steps kept, ascending; the newest first.
    pub recent_choices: VecDeque<Vec<usize>>,
    /// Rows by classes, zero at each row's own class.
    shortfalls: Array2<f64>,
    shortfall_multipliers: Array2<f64>,
    /// `z`, features by classes.
    pub weights: Array2<f64>,
    weight_multipliers: Array2<f64>,
    pub intercepts: Vec<f64>,
}

impl<'a> Admm<'a> {
    pub fn new(problem: Problem<'a>, admm_penalty: f64, context: &Context) -> Result<Self> {
        let (rows, features) = problem.rows.dim();
        let classes = problem.labels.classes;
        let table = |rows| linalg::zeros(rows, classes, "ADMM's variables");
        Ok(Self {
            system: MarginSystem::new(problem.labels, problem.rows.view(), 1.0 + 1.0 / admm_penalty, context)?,
            problem,
            admm_penalty,
            stiffness: 1.0,
            residual: f64::INFINITY,
            recent_choices: VecDeque::new(),
            shortfalls: table(rows)?,
            shortfall_multipliers: table(rows)?,
            weights: table(features)?,
            weight_multipliers: table(features)?,
            intercepts: vec![0.0; classes],
        })
    }

    /// Ends the cycling under a cap: the copy then holds the weights as firmly as all the rows' margins pull on them.
    pub fn stiffen(&mut self, context: &Context) -> Result<()> {
        let Problem { rows, labels, .. } = &self.problem;
        let stiffness = (labels.classes as f64 * rows.iter().map(|value| value * value).sum::<f64>()).max(1.0);
        self.system = MarginSystem::new(*labels, rows.view(), stiffness + 1.0 / self.admm_penalty, context)?;
        self.weight_multipliers *= self.stiffness / stiffness;
        self.stiffness = stiffness;
        Ok(())
    }

    /// What the penalty's proximal map multiplies each group of `weights` by.
    fn group_factors(&mut self, weights: &Array2<f64>) -> Vec<f64> {
        let mut squared_norms = vec![0.0; self.problem.groups];
        for (&group, row) in self.problem.group_of.iter().zip(weights.rows()) {
            squared_norms[group] += row.dot(&row);
        }
        match self.problem.penalty {
            GroupPenalty::Lasso(price) => {
                let threshold = price / self.admm_penalty;
                squared_norms.into_iter().map(|square| (1.0 - threshold / square.sqrt()).max(0.0)).collect()
            }
            GroupPenalty::Cap(count) => {
                let mut kept: Vec<usize> = (0..squared_norms.len()).collect();
                kept.sort_by_cached_key(|&index| ordinal(-squared_norms[index]));
                kept.truncate(count);
                kept.sort_unstable();
                let mut factors = vec![0.0; squared_norms.len()];
                kept.iter().for_each(|&group| factors[group] = 1.0);
                self.recent_choices.push_front(kept);
                self.recent_choices.truncate(STEPS_TO_SETTLE);
                factors
            }
        }
    }

    /// `(stiffness (z + mu), 0) - A'(u - 1 + lambda)`
    fn right_side(&self, context: &Context) -> Result<Array2<f64>> {
        let labels = self.problem.labels;
        let mut pulls = &self.shortfalls + &self.shortfall_multipliers;
        let mut intercepts = Array2::zeros((1, labels.classes));
        let sums = entries(&mut intercepts);
        for (row, pulls) in entries(&mut pulls).chunks_exact_mut(labels.classes).enumerate() {
            pulls.iter_mut().for_each(|pull| *pull -= 1.0);
            pulls[labels.class(row)] = 0.0;
            pulls[labels.class(row)] = -pulls.iter().sum::<f64>();
            sums.iter_mut().zip(pulls).for_each(|(sum, pull)| *sum += *pull);
        }
        let weights = linalg::transposed_product(self.problem.rows.view(), pulls.view(), context)?;
        Ok(concatenate![Axis(0), weights + (&self.weights + &self.weight_multipliers) * self.stiffness, intercepts])
    }

    /// The Weston-Watkins objective at `z`.
    pub fn objective(&self, context: &Context) -> Result<f64> {
        let shortfalls = shortfalls(&self.problem, self.weights.view(), &self.intercepts, context)?;
        let loss: f64 =
            shortfalls.indexed_iter().map(|((row, _), value)| self.problem.labels.weights[row] * value.max(0.0)).sum();
        Ok(self.weights.pow2().sum() / 2.0 + self.problem.cost * loss)
    }
}

impl Splitting for Admm<'_> {
    fn step(&mut self, context: &Context) -> Result<()> {
        let solution = self.system.solve(self.right_side(context)?, context)?;
        ensure!(solution.iter().all(|entry| entry.is_finite()), Overflow, "ADMM overflowed; scale the data");
        let weights = solution.slice(s![..-1, ..]);
        self.intercepts = solution.row(weights.nrows()).to_vec();

        let admm_penalty = self.admm_penalty;
        let mut residual = 0.0_f64;
        let mut update = |copy: &mut f64, multiplier: &mut f64, new: f64, original: f64| {
            let primal_residual = (new - original).abs();
            let dual_residual = admm_penalty * (new - *copy).abs();
            residual = residual.max(primal_residual).max(dual_residual);
            *copy = new;
            *multiplier = *multiplier + new - original;
        };

        let cost = self.problem.cost / admm_penalty;
        let labels = self.problem.labels;
        let mut originals = shortfalls(&self.problem, weights, &self.intercepts, context)?;
        let [originals, copies, multipliers] =
            [&mut originals, &mut self.shortfalls, &mut self.shortfall_multipliers].map(entries);
        for (row, weight) in labels.weights.iter().enumerate() {
            for at in row * labels.classes..(row + 1) * labels.classes {
                let target = originals[at] - multipliers[at];
                let new = target.min(0.0).max(target - cost * weight);
                update(&mut copies[at], &mut multipliers[at], new, originals[at]);
            }
        }

        let targets = &weights - &self.weight_multipliers;
        let factors = self.group_factors(&targets);
        for (place, &target) in targets.indexed_iter() {
            let new = factors[self.problem.group_of[place.0]] * target;
            update(&mut self.weights[place], &mut self.weight_multipliers[place], new, weights[place]);
        }
        self.residual = residual;
        Ok(())
    }

    fn check(&mut self, stopper: &mut Stopper) -> Result<Option<Ending>> {
        Ok(match self.problem.penalty {
            GroupPenalty::Lasso(_) => stopper.check(self.residual),
            GroupPenalty::Cap(count) => {
                let recent = &self.recent_choices;
                let stands = recent.len() == STEPS_TO_SETTLE && recent.iter().all(|choice| *choice == recent[0]);
                stopper.check_settled(stands || count == self.problem.groups)
            }
        })
    }
}

/// `1 - A t`, rows by classes.
fn shortfalls(
    problem: &Problem,
    weights: ArrayView2<f64>,
    intercepts: &[f64],
    context: &Context,
) -> Result<Array2<f64>> {
    let mut table = linalg::product(problem.rows.view(), weights, context)?;
    for (row, scores) in entries(&mut table).chunks_exact_mut(intercepts.len()).enumerate() {
        let class = problem.labels.class(row);
        let own = scores[class] + intercepts[class];
        scores.iter_mut().zip(intercepts).for_each(|(score, intercept)| *score += intercept + 1.0 - own);
        scores[class] = 0.0;
    }
    Ok(table)
}

/// Rows of a few classes are too short for `ndarray`'s loops to pay.
fn entries(table: &mut Array2<f64>) -> &mut [f64] {
    table.as_slice_mut().expect("the tables are row-major")
}
