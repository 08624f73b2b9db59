//! The classic ways to pick a pair, for teaching and as checks on the default.

use std::ops::Range;

use rand::Rng;

use super::working_set::WorkingSet;
use crate::runtime::{self, Random};
use crate::simd::Real;
use crate::solver::dual::problem::Selection;

/// The random rule gives up after this many sweeps in a row that move nothing.
const QUIET_SWEEPS: usize = 5;

/// Moves pairs until the set's KKT gap is at most `target`, and returns the number of steps.
pub fn solve<T: Real>(set: &mut WorkingSet<T>, selection: Selection, target: f64, most_steps: u64) -> u64 {
    let least_curvature = set.least_curvature();
    let mut walk = Walk { set, target, least_curvature, steps_left: most_steps, thresholds: [0.0; 2] };
    // The steps that are left differ from round to round of a short fit, and the target from those of a long one.
    let random = |seed| runtime::random(seed, most_steps ^ target.to_bits());
    match selection {
        Selection::Platt { seed } => walk.platt(&mut random(seed)),
        Selection::Random { seed } => walk.random_partners(&mut random(seed)),
        Selection::MaxViolating | Selection::SecondOrder => {}
    }
    // A quiet sweep does not prove optimality, so this rule always has the last word.
    walk.max_violating();
    most_steps - walk.steps_left
}

struct Walk<'a, T> {
    set: &'a mut WorkingSet<T>,
    target: f64,
    least_curvature: f64,
    steps_left: u64,
    /// For each group, Platt's running estimate of its multiplier.
    thresholds: [f64; 2],
}

impl<T: Real> Walk<'_, T> {
    fn gradient(&self, slot: usize) -> f64 {
        self.set.gradient[slot].into()
    }

    fn is_free(&self, slot: usize) -> bool {
        self.set.variables[slot].is_free()
    }

    fn group(&self, slot: usize) -> Range<usize> {
        self.set.groups.iter().find(|group| group.contains(&slot)).cloned().unwrap_or_default()
    }

    /// Whether the variable could move towards its group's threshold, from further than half the target.
    fn violates(&self, slot: usize) -> bool {
        let variable = &self.set.variables[slot];
        let error = self.gradient(slot) - self.thresholds[variable.group_index()];
        (variable.can_rise() && error < -self.target / 2.0) || (variable.can_fall() && error > self.target / 2.0)
    }

    /// Minimises over two variables of one group, unless there is next to nothing to gain. Says whether it did.
    fn step(&mut self, one: usize, other: usize) -> bool {
        let (riser, faller) = if self.gradient(one) < self.gradient(other) { (one, other) } else { (other, one) };
        let can_move = self.set.variables[riser].can_rise() && self.set.variables[faller].can_fall();
        if !(self.steps_left > 0 && can_move && self.set.slope(riser, faller) > self.target / 2.0) {
            return false;
        }
        let step = self.set.step(riser, faller, self.least_curvature);
        let ([riser_row, faller_row], gradient, _) = self.set.for_update(step, 0..self.set.len());
        for ((gradient, &up), &down) in gradient.iter_mut().zip(riser_row).zip(faller_row) {
            *gradient = *gradient + (up - down) * T::of(step.size);
        }
        let free = [riser, faller].into_iter().find(|&slot| self.is_free(slot));
        let between = self.gradient(riser).midpoint(self.gradient(faller));
        self.thresholds[self.set.variables[riser].group_index()] = free.map_or(between, |slot| self.gradient(slot));
        self.steps_left -= 1;
        true
    }

    /// The group's gap, and the pair that spans it.
    fn worst_pair(&self, group: &Range<usize>) -> Option<(f64, usize, usize)> {
        let by_gradient = |&a: &usize, &b: &usize| self.gradient(a).total_cmp(&self.gradient(b));
        let riser = group.clone().filter(|&slot| self.set.variables[slot].can_rise()).min_by(by_gradient)?;
        let faller = group.clone().filter(|&slot| self.set.variables[slot].can_fall()).max_by(by_gradient)?;
        Some((self.gradient(faller) - self.gradient(riser), riser, faller))
    }

    fn max_violating(&mut self) {
        loop {
            let pairs = self.set.groups.iter().filter_map(|group| self.worst_pair(group));
            match pairs.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((gap, riser, faller)) if gap > self.target && self.step(riser, faller) => {}
                _ => return,
            }
        }
    }

    /// Offers each violator (or each free one) to `examine`, and says whether any moved.
    fn sweep(&mut self, only_free: bool, mut examine: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let mut moved = false;
        for slot in 0..self.set.len() {
            if (!only_free || self.is_free(slot)) && self.violates(slot) {
                moved |= examine(self, slot);
            }
        }
        moved
    }

    fn random_partners(&mut self, random: &mut Random) {
        let mut quiet = 0;
        while quiet < QUIET_SWEEPS {
            let moved = self.sweep(false, |walk, slot| walk.step(slot, random.random_range(walk.group(slot))));
            quiet = if moved { 0 } else { quiet + 1 };
        }
    }

    fn platt(&mut self, random: &mut Random) {
        let mut examine = |walk: &mut Self, slot| walk.try_partners(slot, random);
        while self.sweep(false, &mut examine) {
            while self.sweep(true, &mut examine) {}
        }
    }

    /// Tries the free variable whose gradient is furthest, then the other free ones, then the rest.
    fn try_partners(&mut self, slot: usize, random: &mut Random) -> bool {
        let group = self.group(slot);
        let distance = |other: usize| (self.gradient(other) - self.gradient(slot)).abs();
        let free = group.clone().filter(|&other| self.is_free(other));
        let furthest = free.max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let start = random.random_range(group.clone());
        let mut from_start = (start..group.end).chain(group.start..start);
        furthest.is_some_and(|other| self.step(slot, other))
            || from_start.clone().any(|other| self.is_free(other) && self.step(slot, other))
            || from_start.any(|other| self.step(slot, other))
    }
}
