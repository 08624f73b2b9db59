//! The outer loop: rounds of working sets, and shrinking by recursion.
//!
//! A round solves a small working set and then updates every gradient in one parallel pass. Where a part of the
//! variables is all that matters for now, it is copied to a smaller level and solved there. The others then catch up
//! with the net movement, which is far less than the sum of the rounds.

use super::problem::Extremes;
use super::run::Run;
use super::shrinking::{self, Part};
use super::working_set::WorkingSet;
use super::{Variable, selection};
use crate::error::Result;
use crate::kernel::RowCache;
use crate::runtime::Ending;
use crate::simd::Real;

/// Rounds without a better gap or a measurably lower objective before a level gives up.
pub const PATIENCE: usize = 30;
/// A subproblem that lacks variables which matter is solved only until this share of the gap is left.
pub const ROUGHLY: f64 = 0.1;
/// Cached rows make a full pass cheap, so only a level this large gains from guessing at a part.
const FEWEST_TO_GUESS_WITH_CACHE: usize = 32_768;

/// Some of the variables, sorted by row, with their gradient.
pub struct Level<T> {
    variables: Vec<Variable>,
    gradient: Vec<f64>,
    /// Each variable's position among the cache's points.
    point_of: Vec<u32>,
    cache: RowCache<T>,
}

/// A variable that has moved, and where from.
pub struct Move {
    pub index: usize,
    pub from: f64,
}

/// Numbers the distinct keys of a sorted list: returns them, and each item's number.
pub fn number(keys: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<u32>) {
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
    pub fn root(variables: Vec<Variable>, gradient: Vec<f64>, cache: Option<RowCache<T>>, run: &Run) -> Self {
        let (points, point_of) = number(variables.iter().map(|variable| variable.row));
        let budget = run.context.portion(run.options.cache_bytes);
        let cache = cache.filter(|cache| cache.points() == points);
        let cache = cache.unwrap_or_else(|| RowCache::new(points, budget));
        Self { variables, gradient, point_of, cache }
    }

    pub fn into_parts(self) -> (Vec<Variable>, Vec<f64>, Option<RowCache<T>>) {
        (self.variables, self.gradient, Some(self.cache))
    }

    /// Brings up to date a gradient that was computed for the values `before`.
    pub fn catch_up(&mut self, before: &[f64], run: &mut Run) -> Result<()> {
        let moves = before.iter().enumerate().map(|(index, &from)| Move { index, from });
        let moves: Vec<Move> = moves.filter(|step| self.step(step) != 0.0).collect();
        self.update(&moves, run)
    }

    pub fn solve(&mut self, target: f64, run: &mut Run) -> Result<Ending> {
        self.solve_with(&mut WorkingSet::default(), target, true, run)
    }

    /// `decisive` says that no variable outside this level is expected to matter.
    fn solve_with(&mut self, set: &mut WorkingSet<T>, target: f64, decisive: bool, run: &mut Run) -> Result<Ending> {
        let (mut best_gap, mut idle_rounds, mut members) = (f64::INFINITY, 0, Vec::new());
        // Where rounding makes rounds rise and fall in turn, only a new low is progress.
        let mut deepest = run.descent;
        loop {
            let extremes = Extremes::of(&self.variables, &self.gradient);
            let gap = Extremes::gap(&extremes);
            if gap <= target {
                return Ok(Ending::Converged);
            }
            if decisive {
                run.report(gap);
            }
            let stalled = idle_rounds > PATIENCE || !gap.is_finite();
            if let Some(ending) = run.interruption().or(stalled.then_some(Ending::Stalled)) {
                return Ok(ending);
            }

            run.round = run.round.wrapping_add(1);
            let size = selection::size(&self.variables);
            let may_guess = !run.keeps_rows() || self.variables.len() >= FEWEST_TO_GUESS_WITH_CACHE;
            // The first round of a level has nothing new to shrink by.
            let (is_new, variables, gradient) = (best_gap.is_infinite(), &self.variables, &self.gradient);
            if let Some(part) = shrinking::part(variables, gradient, &extremes, size, may_guess, is_new, run.round) {
                let aim = if part.is_guess { target.max(ROUGHLY * gap) } else { target };
                match self.solve_part(&part, set, aim, decisive, run)? {
                    Ending::Converged => members.clear(),
                    ending => return Ok(ending),
                }
            } else {
                members = selection::working_set(variables, gradient, &extremes, &members, size);
                let aim = if members.len() == variables.len() { target } else { target.max(ROUGHLY * gap) };
                self.round(&members, set, &extremes, aim, run)?;
            }
            let descends = run.descent - deepest > 1e-13 * run.descent.abs();
            let improved = gap < 0.99 * best_gap || (descends && gap > self.noise(run));
            idle_rounds = if improved { 0 } else { idle_rounds + 1 };
            (best_gap, deepest) = (best_gap.min(gap), deepest.max(run.descent));
        }
    }

    fn round(
        &mut self,
        members: &[usize],
        set: &mut WorkingSet<T>,
        extremes: &[Extremes; 2],
        aim: f64,
        run: &mut Run,
    ) -> Result<()> {
        set.load(members, &self.variables, &self.gradient, extremes)?;
        let points: Vec<u32> = set.members().iter().map(|&member| self.point_of[member]).collect();
        self.cache.fill_square(run.gram, &points, set.matrix_mut(), run.context)?;
        // Aiming a little beyond leaves room for the set's own rounding.
        run.iterations += set.solve(0.9 * aim, Extremes::gap(extremes), run.iterations_left(), &run.options);
        let moves = set.unload(&mut self.variables);
        // The objective is quadratic, so it changes by the step times the mean of the slopes at its two ends.
        let slope_before = self.slope(&moves, extremes);
        self.update(&moves, run)?;
        run.descent -= slope_before.midpoint(self.slope(&moves, extremes));
        Ok(())
    }

    /// The size of the gradient's rounding errors even in `f64`. Below it, a falling objective is an illusion.
    fn noise(&self, run: &Run) -> f64 {
        let squared_length: f64 = self.variables.iter().map(|variable| variable.value * variable.value).sum();
        run.gram.rounding_error::<f64>() * squared_length.sqrt()
    }

    fn step(&self, step: &Move) -> f64 {
        self.variables[step.index].value - step.from
    }

    /// The gradient along the moves. Moves sum to zero in each group, so an offset is free and avoids cancellation.
    fn slope(&self, moves: &[Move], extremes: &[Extremes; 2]) -> f64 {
        let offsets = extremes.map(Extremes::middle);
        let offset = |step: &Move| offsets[usize::from(self.variables[step.index].group)];
        moves.iter().map(|step| self.step(step) * (self.gradient[step.index] - offset(step))).sum()
    }

    /// Solves for the `part` alone, then brings the other gradients up to date.
    fn solve_part(
        &mut self,
        part: &Part,
        set: &mut WorkingSet<T>,
        aim: f64,
        decisive: bool,
        run: &mut Run,
    ) -> Result<Ending> {
        let members = &part.members;
        let (points, point_of) = number(members.iter().map(|&index| self.point_of[index]));
        let mut inner = Self {
            variables: members.iter().map(|&index| self.variables[index]).collect(),
            gradient: members.iter().map(|&index| self.gradient[index]).collect(),
            point_of,
            cache: self.cache.narrowed(&points, run.context)?,
        };
        let ending = inner.solve_with(set, aim, decisive && !part.is_guess, run)?;
        let (variables, gradient, _) = inner.into_parts();
        let mut moves = Vec::new();
        for (&index, variable) in members.iter().zip(variables) {
            let from = std::mem::replace(&mut self.variables[index].value, variable.value);
            moves.extend((from != variable.value).then_some(Move { index, from }));
        }
        if run.keeps_rows() {
            self.update(&moves, run)?;
        } else {
            members.iter().zip(gradient).for_each(|(&index, gradient)| self.gradient[index] = gradient);
            self.update_all_but(members, &moves, run)?;
        }
        Ok(ending)
    }

    /// Adds the effect of the moves to every gradient.
    fn update(&mut self, moves: &[Move], run: &mut Run) -> Result<()> {
        // A variable that jumps from bound to bound is unlikely to move again, so its row is not worth keeping.
        let (mut kept, mut once) = ((Vec::new(), Vec::new()), (Vec::new(), Vec::new()));
        for &Move { index, from } in moves {
            let variable = self.variables[index];
            let step = variable.value - from;
            if run.keeps_rows() && (variable.is_free() || Variable { value: from, ..variable }.is_free()) {
                kept.extend([(self.point_of[index], step)]);
            } else {
                once.extend([(self.point_of[index], step)]);
            }
            self.gradient[index] += variable.shift * step;
            run.travel += step.abs();
        }
        let mut totals = vec![0.0; self.cache.points().len()];
        if !kept.0.is_empty() {
            self.cache.add_product(run.gram, &kept.0, &kept.1, &mut totals, run.context)?;
        }
        self.cache.add_product_once(run.gram, &once.0, &once.1, &mut totals, run.context)?;
        self.gradient.iter_mut().zip(&self.point_of).for_each(|(gradient, &point)| *gradient += totals[point as usize]);
        Ok(())
    }

    /// Adds the effect of the moves, which are all among the ascending `members`, to the other gradients.
    fn update_all_but(&mut self, members: &[usize], moves: &[Move], run: &Run) -> Result<()> {
        let mut members = members.iter().peekable();
        let rest: Vec<usize> = (0..self.variables.len()).filter(|index| members.next_if_eq(&index).is_none()).collect();
        let (lanes, lane_of) = number(rest.iter().map(|&index| self.variables[index].row));
        let (pivots, steps): (Vec<u32>, Vec<f64>) =
            moves.iter().map(|step| (self.variables[step.index].row, self.step(step))).unzip();
        let mut totals = vec![0.0; lanes.len()];
        run.gram.add_product::<T>(&lanes, &pivots, &steps, &mut totals, run.context)?;
        rest.iter().zip(lane_of).for_each(|(&index, lane)| self.gradient[index] += totals[lane as usize]);
        Ok(())
    }
}
