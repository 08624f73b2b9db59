//! A few hundred variables with their dense kernel block, laid out for SIMD scans.

use std::ops::Range;

use super::level::Move;
use super::problem::Extremes;
use super::smo::Smo;
use super::{Options, Selection, Variable, rules};
use crate::error::Result;
use crate::simd::{Aligned, MAX_WIDTH, Real, Simd};

/// Each group is a run of slots, padded to whole vectors with variables that cannot move.
#[derive(Default)]
pub struct WorkingSet<T> {
    /// Each slot's variable in the level.
    members: Vec<usize>,
    pub groups: Vec<Range<usize>>,
    pub variables: Vec<Variable>,
    pub matrix: Aligned<T>,
    pub diagonal: Aligned<T>,
    /// Less the middle of its group's extremes, so that `T` spends its digits on the violation.
    pub gradient: Aligned<T>,
    /// Zero where the variable can rise, else infinite: adding it hides the slot from a search for the least.
    pub no_rise: Aligned<T>,
    /// Likewise for falling.
    pub no_fall: Aligned<T>,
}

impl<T: Real> WorkingSet<T> {
    /// Takes on the given variables. The matrix is then the caller's to fill.
    pub fn load(
        &mut self,
        members: &[usize],
        variables: &[Variable],
        gradient: &[f64],
        extremes: &[Extremes; 2],
    ) -> Result<()> {
        self.members.clear();
        self.variables.clear();
        self.groups.clear();
        for group in 0..2 {
            let start = self.members.len();
            self.members.extend(members.iter().filter(|&&member| variables[member].group == group));
            self.members[start..].sort_unstable();
            self.variables.extend(self.members[start..].iter().map(|&member| variables[member]));
            if let Some(&last) = self.members[start..].last() {
                let end = self.members.len().next_multiple_of(MAX_WIDTH);
                self.members.resize(end, last);
                self.variables.resize(end, Variable { group, ..Variable::default() });
                self.groups.push(start..end);
            }
        }
        let len = self.len();
        self.matrix.grow_to(len.next_multiple_of(64).pow(2))?;
        for array in [&mut self.diagonal, &mut self.gradient, &mut self.no_rise, &mut self.no_fall] {
            array.grow_to(len)?;
        }
        let middles = extremes.map(Extremes::middle);
        for slot in 0..len {
            self.gradient[slot] =
                T::of(gradient[self.members[slot]] - middles[usize::from(self.variables[slot].group)]);
            self.set_value(slot, self.variables[slot].value);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn members(&self) -> &[usize] {
        &self.members
    }

    pub fn matrix_mut(&mut self) -> &mut [T] {
        &mut self.matrix[..self.members.len().pow(2)]
    }

    #[inline(always)]
    pub fn set_value(&mut self, slot: usize, value: f64) {
        let variable = &mut self.variables[slot];
        variable.value = value;
        self.no_rise[slot] = if variable.can_rise() { T::ZERO } else { T::INFINITY };
        self.no_fall[slot] = if variable.can_fall() { T::ZERO } else { T::INFINITY };
    }

    /// Moves a variable by `step`, landing exactly on a bound that it reaches or all but reaches.
    #[inline(always)]
    pub fn move_by(&mut self, slot: usize, step: f64) {
        let Variable { value, low, high, .. } = self.variables[slot];
        let reach = step * (1.0 + 1e-13);
        self.set_value(
            slot,
            if reach >= high - value {
                high
            } else if reach <= low - value {
                low
            } else {
                value + step
            },
        );
    }

    #[inline(always)]
    pub fn move_with_gradient<S: Simd<T>>(&mut self, simd: S, slot: usize, step: f64) {
        self.move_by(slot, step);
        let (len, factor) = (self.len(), simd.splat(T::of(step)));
        let row = self.matrix[slot * len..][..len].chunks_exact(S::WIDTH);
        for (gradient, row) in self.gradient.chunks_exact_mut(S::WIDTH).zip(row) {
            simd.store(gradient, simd.mul_add(simd.load(row), factor, simd.load(gradient)));
        }
    }

    /// Lowers the gap from `gap` towards `target`, and returns the number of steps taken.
    pub fn solve(&mut self, target: f64, gap: f64, most_steps: u64, options: &Options) -> u64 {
        let len = self.len();
        for slot in 0..len {
            let entry = &mut self.matrix[slot * (len + 1)];
            *entry = *entry + T::of(self.variables[slot].shift);
            self.diagonal[slot] = *entry;
        }
        // Both limits keep a round short, so that rounding errors stay small and a request to stop is seen.
        let target = target.max(gap * T::ROUNDOFF * 1024.0);
        let most_steps = most_steps.min(100 * len as u64);
        if options.selection != Selection::SecondOrder {
            return rules::solve(self, options.selection, target, most_steps);
        }
        T::dispatch(Smo { set: self, target, most_steps, accelerate: options.accelerate })
    }

    /// Writes the new values back, and lists those that changed.
    pub fn unload(&self, variables: &mut [Variable]) -> Vec<Move> {
        let mut moves = Vec::new();
        for (&index, solved) in self.members.iter().zip(&self.variables) {
            if solved.low < solved.high && solved.value != variables[index].value {
                moves.push(Move { index, from: std::mem::replace(&mut variables[index].value, solved.value) });
            }
        }
        moves
    }
}
