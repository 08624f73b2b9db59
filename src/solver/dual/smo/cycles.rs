//! Accelerated SMO (Barbero and Dorronsoro, "Faster Directions for Second Order SMO").
//!
//! Late in training SMO zigzags and comes back to the same pair. The net movement of such a cycle points along the
//! valley, and one exact line search along it replaces many more cycles.

use super::pair_step::{Step, step_size};
use super::working_set::WorkingSet;
use crate::simd::{Real, Simd};

/// Longer cycles are rare, and their net movement is no better than a pair.
const REMEMBERED: usize = 32;
/// A net movement below this share of the cycle's steps is what rounding left of none.
const LEAST_NET_MOVEMENT: f64 = 1e-6;
/// In net movements. A longer step would magnify the rounding error of their sum into the constraint.
const LONGEST_STEP: f64 = 1e4;

/// The latest steps, in a ring.
#[derive(Default)]
pub struct History {
    /// Each step's two slots in one word, for a quick search.
    pairs: [u32; REMEMBERED],
    steps: [Step; REMEMBERED],
    /// The steps numbered `oldest..next` are remembered.
    oldest: usize,
    next: usize,
    direction: Vec<(usize, f64)>,
}

fn pair(riser: usize, faller: usize) -> u32 {
    (riser << 16 | faller) as u32
}

impl History {
    #[inline(always)]
    pub fn record(&mut self, step: Step) {
        self.pairs[self.next % REMEMBERED] = pair(step.riser, step.faller);
        self.steps[self.next % REMEMBERED] = step;
        self.next += 1;
        self.oldest = self.oldest.max(self.next.saturating_sub(REMEMBERED));
    }

    /// Forgets all steps, after a move of another kind.
    pub fn clear(&mut self) {
        self.oldest = self.next;
    }

    /// If this pair closes a cycle whose net movement is steeper than the pair itself, moves along it.
    #[inline(always)]
    pub fn follow_cycle<T: Real, S: Simd<T>>(
        &mut self,
        simd: S,
        set: &mut WorkingSet<T>,
        riser: usize,
        faller: usize,
    ) -> bool {
        let wanted = pair(riser, faller);
        if !self.pairs.iter().fold(false, |seen, &pair| seen | (pair == wanted)) {
            return false;
        }
        let Some(size) = self.line_search(set, wanted, set.slope(riser, faller)) else { return false };
        for &(slot, share) in &self.direction {
            set.move_with_gradient(simd, slot, size * share);
        }
        self.clear();
        true
    }

    /// Sets the direction to the net movement since the pair was last used, and returns how far to follow it.
    fn line_search<T: Real>(&mut self, set: &WorkingSet<T>, wanted: u32, pair_slope: f64) -> Option<f64> {
        let first = (self.oldest..self.next).rfind(|number| self.pairs[number % REMEMBERED] == wanted)?;
        self.oldest = first + 1;
        self.direction.clear();
        let mut path_length = 0.0;
        for step in (first..self.next).map(|number| self.steps[number % REMEMBERED]) {
            path_length += step.size;
            for (slot, share) in [(step.riser, step.size), (step.faller, -step.size)] {
                match self.direction.iter_mut().find(|entry| entry.0 == slot) {
                    Some(entry) => entry.1 += share,
                    None => self.direction.push((slot, share)),
                }
            }
        }
        let mut slope = 0.0;
        let mut squared_length = 0.0;
        let mut room = f64::INFINITY;
        for &(slot, share) in self.direction.iter().filter(|entry| entry.1 != 0.0) {
            let variable = &set.variables[slot];
            slope -= share * set.gradient[slot].into();
            squared_length += share * share;
            let bound = if share > 0.0 { variable.high } else { variable.low };
            room = room.min((bound - variable.value) / share);
        }
        let length = squared_length.sqrt();
        let is_steeper = slope / length > pair_slope / std::f64::consts::SQRT_2;
        if !(room > 0.0 && length > LEAST_NET_MOVEMENT * path_length && is_steeper) {
            return None;
        }
        let mut curvature = 0.0;
        for &(slot, share) in &self.direction {
            let row = set.row(slot);
            curvature += share * self.direction.iter().map(|&(other, its)| its * row[other].into()).sum::<f64>();
        }
        Some(step_size(slope, curvature, room.min(LONGEST_STEP)))
    }
}
