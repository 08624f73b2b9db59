//! The outer loop: rounds of working sets, and shrinking by recursion.
//!
//! A round solves a small working set and then updates every gradient in one parallel pass. Once most variables sit
//! firmly at a bound, the rest are copied to a smaller level and solved there, and the others catch up afterwards.

use super::problem::Extremes;
use super::working_set::WorkingSet;
use super::{Options, Variable, selection};
use crate::error::Result;
use crate::kernel::{Gram, Kernel, RowCache};
use crate::runtime::{Context, Ending};
use crate::simd::Real;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// Rounds without a better gap or a measurably lower objective before a level gives up.
const PATIENCE: usize = 30;

/// What all levels of one solve share.
pub struct Run<'a> {
    pub gram: &'a Gram,
    pub options: Options,
    pub context: &'a Context<'a>,
    pub iterations: u64,
    iteration_limit: u64,
    /// The total distance that gradients were updated for, which their rounding errors grow with.
    pub travel: f64,
    /// How much the objective has fallen.
    descent: f64,
    first_gap: f64,
    pub k: [f64; 8],
    pub stats: [f64; 4],
}

impl<'a> Run<'a> {
    pub fn new(gram: &'a Gram, options: Options, variables: usize, context: &'a Context<'a>) -> Self {
        let iteration_limit = options.max_iterations.unwrap_or((5000 * variables as u64).max(10_000_000));
        let k = [
            knob("M", 512.0),
            knob("KEEP", 0.5),
            knob("INNER", 0.1),
            knob("SHR", 0.5),
            knob("CHILD", 0.03),
            knob("MARGIN", 0.0),
            knob("A", 0.0),
            knob("B", 0.0),
        ];
        Self {
            gram,
            options,
            context,
            iterations: 0,
            iteration_limit,
            travel: 0.0,
            descent: 0.0,
            first_gap: 0.0,
            k,
            stats: [0.0; 4],
        }
    }

    /// Reports progress, taken to be linear in the logarithm of the gap, and says whether to stop.
    fn interruption(&mut self, gap: f64) -> Option<Ending> {
        self.first_gap = self.first_gap.max(gap);
        let fraction = (self.first_gap / gap).ln() / (self.first_gap / self.options.tolerance).ln();
        let stop = self.context.advance(if fraction.is_finite() { fraction.min(0.99) } else { 0.0 });
        stop.or((self.iterations >= self.iteration_limit).then_some(Ending::IterationLimit))
    }
}
impl Drop for Run<'_> {
    fn drop(&mut self) {
        if knob("V", 0.0) > 0.0 {
            eprintln!(
                "its {} rounds {} update {:.1}M local {:.1}M catchup {:.1}M",
                self.iterations,
                self.stats[0],
                self.stats[1] / 1e6,
                self.stats[2] / 1e6,
                self.stats[3] / 1e6
            );
        }
    }
}

/// Some of the variables, sorted by row, with their gradient.
pub struct Level<T> {
    variables: Vec<Variable>,
    gradient: Vec<f64>,
    /// Each variable's position among the cache's points.
    point_of: Vec<u32>,
    cache: RowCache<T>,
    caches: bool,
}

/// A variable that has moved, and where from.
pub struct Move {
    pub index: usize,
    pub from: f64,
}

/// Numbers the distinct keys of a sorted list: returns them, and each item's number.
fn number(keys: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<u32>) {
    let mut distinct = Vec::new();
    let mut number_of = |key| {
        if distinct.last() != Some(&key) {
            distinct.push(key);
        }
        distinct.len() as u32 - 1
    };
    let numbers = keys.map(&mut number_of).collect();
    (distinct, numbers)
}

impl<T: Real> Level<T> {
    /// The whole problem. An earlier solve's `cache` is used if it covers the same rows.
    pub fn root(
        variables: Vec<Variable>,
        gradient: Vec<f64>,
        cache: Option<RowCache<T>>,
        budget: Option<usize>,
    ) -> Self {
        let (points, point_of) = number(variables.iter().map(|variable| variable.row));
        let cache = cache.filter(|cache| cache.points() == points);
        let cache = cache.unwrap_or_else(|| RowCache::new(points, budget.unwrap_or(0)));
        Self { variables, gradient, point_of, cache, caches: budget.is_some() }
    }

    pub fn into_parts(self) -> (Vec<Variable>, Vec<f64>, Option<RowCache<T>>) {
        (self.variables, self.gradient, Some(self.cache))
    }

    /// Brings up to date a gradient that was computed for the values `before`.
    pub fn catch_up(&mut self, before: &[f64], run: &mut Run) -> Result<()> {
        let moves = before.iter().enumerate().map(|(index, &from)| Move { index, from });
        let moves: Vec<Move> = moves.filter(|step| self.variables[step.index].value != step.from).collect();
        self.update(&moves, run)
    }

    pub fn solve(&mut self, target: f64, run: &mut Run) -> Result<Ending> {
        self.solve_with(&mut WorkingSet::default(), target, run)
    }

    fn solve_with(&mut self, set: &mut WorkingSet<T>, target: f64, run: &mut Run) -> Result<Ending> {
        let size = run.k[0] as usize;
        let (mut best_gap, mut idle_rounds, mut members) = (f64::INFINITY, 0, Vec::new());
        let mut may_shrink = false;
        loop {
            let extremes = Extremes::of(&self.variables, &self.gradient);
            let gap = Extremes::gap(&extremes);
            if gap <= target {
                return Ok(Ending::Converged);
            }
            if let Some(ending) = run.interruption(gap) {
                return Ok(ending);
            }
            if idle_rounds > PATIENCE || !gap.is_finite() {
                return Ok(Ending::Stalled);
            }
            if std::mem::take(&mut may_shrink) && self.variables.len() > size {
                let unsettled = selection::unsettled(&self.variables, &self.gradient, &extremes, run.k[5]);
                if (unsettled.len() as f64) < run.k[3] * self.variables.len() as f64 {
                    match self.solve_part(&unsettled, set, target.max(gap * run.k[4]), run)? {
                        Ending::Converged => members.clear(),
                        ending => return Ok(ending),
                    }
                    continue;
                }
            }

            members = selection::working_set(&self.variables, &self.gradient, &extremes, &members, size, run.k[1]);
            let aim = if members.len() == self.variables.len() { target } else { target.max(gap * run.k[2]) };
            set.load(&members, &self.variables, &self.gradient, &extremes)?;
            let points: Vec<u32> = set.members().iter().map(|&member| self.point_of[member]).collect();
            self.cache.fill_square(run.gram, &points, set.matrix_mut(), run.context)?;
            run.iterations += set.solve(0.9 * aim, gap, run.iteration_limit - run.iterations, &run.options);
            let moves = set.unload(&mut self.variables);
            run.stats[0] += 1.0;
            run.stats[2] += (points.len() * points.len()) as f64;
            run.stats[1] += (moves.len() * self.cache.points().len()) as f64;
            if run.k[7] > 0.0 {
                eprintln!(
                    "n {} gap {gap:.4} moves {} free {} its {}",
                    self.variables.len(),
                    moves.len(),
                    self.variables.iter().filter(|v| v.is_free()).count(),
                    run.iterations
                );
            }

            // The objective is quadratic, so it changes by the step times the mean of the slopes at its two ends.
            let slope_before = self.slope(&moves, &extremes);
            self.update(&moves, run)?;
            let descent = -(slope_before + self.slope(&moves, &extremes)) / 2.0;
            run.descent += descent;
            let improved = gap < 0.99 * best_gap || descent > 1e-13 * run.descent;
            idle_rounds = if improved { 0 } else { idle_rounds + 1 };
            best_gap = best_gap.min(gap);
            may_shrink = true;
        }
    }

    /// The gradient along the moves. Moves sum to zero in each group, so an offset is free and avoids cancellation.
    fn slope(&self, moves: &[Move], extremes: &[Extremes; 2]) -> f64 {
        let offsets = extremes.map(Extremes::middle);
        let term = |step: &Move| {
            let variable = &self.variables[step.index];
            (variable.value - step.from) * (self.gradient[step.index] - offsets[usize::from(variable.group)])
        };
        moves.iter().map(term).sum()
    }

    /// Solves for the `part` alone, then brings the other gradients up to date.
    fn solve_part(&mut self, part: &[usize], set: &mut WorkingSet<T>, target: f64, run: &mut Run) -> Result<Ending> {
        let (points, point_of) = number(part.iter().map(|&index| self.point_of[index]));
        let mut inner = Self {
            variables: part.iter().map(|&index| self.variables[index]).collect(),
            gradient: part.iter().map(|&index| self.gradient[index]).collect(),
            point_of,
            cache: self.cache.narrowed(&points, run.context)?,
            caches: self.caches,
        };
        let ending = inner.solve_with(set, target, run)?;
        let (variables, gradient, _) = inner.into_parts();
        let mut moves = Vec::new();
        for (&index, variable) in part.iter().zip(variables) {
            let from = std::mem::replace(&mut self.variables[index].value, variable.value);
            moves.extend((from != variable.value).then_some(Move { index, from }));
        }
        drop(gradient);
        run.stats[3] += (moves.len() * self.cache.points().len()) as f64;
        self.update(&moves, run)?;
        Ok(ending)
    }

    /// Adds the effect of the moves to every gradient.
    fn update(&mut self, moves: &[Move], run: &mut Run) -> Result<()> {
        // A variable that jumps from bound to bound is unlikely to move again, so its row is not worth keeping.
        let (mut kept, mut once) = ((Vec::new(), Vec::new()), (Vec::new(), Vec::new()));
        for &Move { index, from } in moves {
            let (variable, point) = (self.variables[index], self.point_of[index]);
            let step = variable.value - from;
            if self.caches && (variable.is_free() || Variable { value: from, ..variable }.is_free()) {
                kept.extend([(point, step)]);
            } else {
                once.extend([(variable.row, step)]);
            }
            self.gradient[index] += variable.shift * step;
            run.travel += step.abs();
        }
        let mut totals = vec![0.0; self.cache.points().len()];
        if !kept.0.is_empty() {
            self.cache.add_product(run.gram, &kept.0, &kept.1, &mut totals, run.context)?;
        }
        run.gram.add_product::<T>(self.cache.points(), &once.0, &once.1, &mut totals, run.context)?;
        self.gradient.iter_mut().zip(&self.point_of).for_each(|(gradient, &point)| *gradient += totals[point as usize]);
        let _ = Kernel::Linear;
        Ok(())
    }
}
