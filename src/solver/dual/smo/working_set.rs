//! A few hundred variables with their dense kernel block, laid out for SIMD scans.

use std::ops::Range;
use std::sync::Arc;

use super::pair_step::{self, Step};
use crate::error::Result;
use crate::simd::{Aligned, MAX_WIDTH, Real, Routine, Simd};
use crate::solver::dual::problem::Variable;

/// Each group is a run of *slots*, padded to whole vectors with variables that cannot move.
#[derive(Default)]
pub struct WorkingSet<T> {
    /// For each slot, its position in the list that was loaded. Padding repeats the last of its group.
    members: Vec<usize>,
    /// For each position in that list, its slot.
    slots: Vec<usize>,
    pub groups: Vec<Range<usize>>,
    /// Each group is one or more of these; see [`super::regions`].
    pub regions: Vec<Range<usize>>,
    pub variables: Vec<Variable>,
    /// A region shares the whole set's.
    matrix: Arc<Aligned<T>>,
    /// Where the first slot's row begins in it.
    origin: usize,
    /// The distance between its rows: an odd number of lines, so that they do not compete for the cache.
    stride: usize,
    pub diagonal: Aligned<T>,
    /// Less the middle of its group's extremes, so that `T` spends its digits on the violation.
    pub gradient: Aligned<T>,
    /// Zero where the variable can rise, else infinite: adding it hides the slot from a search for the least.
    pub no_rise: Aligned<T>,
    /// Likewise for falling.
    pub no_fall: Aligned<T>,
}

impl<T: Real> WorkingSet<T> {
    /// Takes on variables with their gradients. The caller then fills the matrix, and calls [`Self::add_shifts`].
    /// `region_of` may be empty, for one region in each group.
    pub fn load(&mut self, given: &[(Variable, f64)], region_of: &[u8]) -> Result<()> {
        self.regions.clear();
        self.members.clear();
        self.variables.clear();
        self.groups.clear();
        self.slots.resize(given.len(), 0);
        self.members.reserve(given.len() + 2 * MAX_WIDTH);
        self.variables.reserve(given.len() + 2 * MAX_WIDTH);
        let last_region = region_of.iter().copied().max().unwrap_or(0);
        for group in 0..2 {
            let start = self.len();
            for region in 0..=last_region {
                let belongs = |&member: &usize| {
                    given[member].0.group == group && region_of.get(member).is_none_or(|&own| own == region)
                };
                self.push_region(given, (0..given.len()).filter(belongs));
            }
            if start < self.len() {
                self.groups.push(start..self.len());
            }
        }
        let len = self.len();
        self.stride = len | MAX_WIDTH;
        let size = len * self.stride;
        self.matrix_mut().grow_to(size)?;
        for array in [&mut self.diagonal, &mut self.gradient, &mut self.no_rise, &mut self.no_fall] {
            array.grow_to(len)?;
        }
        for slot in 0..len {
            self.gradient[slot] = T::of(given[self.members[slot]].1);
            self.mark_bounds(slot);
        }
        Ok(())
    }

    fn push_region(&mut self, given: &[(Variable, f64)], members: impl Iterator<Item = usize>) {
        let start = self.len();
        for member in members {
            self.slots[member] = self.len();
            self.members.push(member);
            self.variables.push(given[member].0);
        }
        if let Some(&last) = self.members[start..].last() {
            let end = self.len().next_multiple_of(MAX_WIDTH);
            self.members.resize(end, last);
            self.variables.resize(end, Variable { group: given[last].0.group, ..Variable::default() });
            self.regions.push(start..end);
        }
    }

    fn matrix_mut(&mut self) -> &mut Aligned<T> {
        Arc::get_mut(&mut self.matrix).expect("no region outlives its turn")
    }

    pub fn add_shifts(&mut self) {
        let matrix = Arc::get_mut(&mut self.matrix).expect("no region outlives its turn");
        let stride = self.stride;
        for slot in 0..self.variables.len() {
            let entry = &mut matrix[slot * (stride + 1)];
            *entry = *entry + T::of(self.variables[slot].shift);
            self.diagonal[slot] = *entry;
        }
    }

    /// The values, in the order in which the variables were loaded.
    pub fn values(&self) -> Vec<f64> {
        self.slots.iter().map(|&slot| self.variables[slot].value).collect()
    }

    /// The matrix times the `steps`, in `f64`. Both go by the order in which variables were loaded.
    pub fn product(&self, steps: &[(usize, f64)]) -> Vec<f64> {
        let mut by_slot = vec![0.0; self.len()];
        T::dispatch(AddRows { set: self, steps, by_slot: &mut by_slot });
        self.slots.iter().map(|&slot| by_slot[slot]).collect()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn members(&self) -> &[usize] {
        &self.members
    }

    pub fn rows_mut(&mut self) -> Vec<&mut [T]> {
        let len = self.len();
        let stride = self.stride;
        self.matrix_mut().chunks_exact_mut(stride).take(len).map(|row| &mut row[..len]).collect()
    }

    #[inline(always)]
    pub fn row(&self, slot: usize) -> &[T] {
        &self.matrix[self.origin + slot * self.stride..][..self.len()]
    }

    /// The rows of a step's riser and faller, with the gradient and `no_rise`, all cut to one group.
    #[inline(always)]
    pub fn for_update(&mut self, step: Step, group: Range<usize>) -> ([&[T]; 2], &mut [T], &[T]) {
        let stride = self.stride;
        let matrix = &self.matrix[self.origin..];
        let rows = [&matrix[step.riser * stride..][group.clone()], &matrix[step.faller * stride..][group.clone()]];
        (rows, &mut self.gradient[group.clone()], &self.no_rise[group])
    }

    /// One region as a working set of its own.
    pub fn region(&self, region: usize) -> Self {
        let slots = self.regions[region].clone();
        let copy = |array: &[T]| Aligned::copy_of(&array[slots.clone()]);
        Self {
            groups: std::iter::once(0..slots.len()).collect(),
            variables: self.variables[slots.clone()].to_vec(),
            matrix: Arc::clone(&self.matrix),
            origin: slots.start * (self.stride + 1),
            stride: self.stride,
            diagonal: copy(&self.diagonal),
            gradient: copy(&self.gradient),
            no_rise: copy(&self.no_rise),
            no_fall: copy(&self.no_fall),
            members: Vec::new(),
            slots: Vec::new(),
            regions: Vec::new(),
        }
    }

    /// Curvature below this is rounding noise, or comes from an indefinite kernel: LIBSVM's tau.
    pub fn least_curvature(&self) -> f64 {
        let largest = self.diagonal[..self.len()].iter().map(|&entry| entry.into().abs()).fold(0.0, f64::max);
        (largest * T::ROUNDOFF).max(T::LEAST_EXPONENT.into().exp2())
    }

    /// How fast the objective falls as the riser rises and the faller falls.
    #[inline(always)]
    pub fn slope(&self, riser: usize, faller: usize) -> f64 {
        (self.gradient[faller] - self.gradient[riser]).into()
    }

    /// Takes the pair step. The gradient is the caller's to update.
    #[inline(always)]
    pub fn step(&mut self, riser: usize, faller: usize, least_curvature: f64) -> Step {
        let between = self.row(riser)[faller].into();
        let curvature = pair_step::curvature(self.diagonal[riser].into(), self.diagonal[faller].into(), between);
        let slope = self.slope(riser, faller);
        let step = pair_step::take(&mut self.variables, riser, faller, slope, curvature.max(least_curvature));
        self.mark_bounds(riser);
        self.mark_bounds(faller);
        step
    }

    /// Moves one variable and updates the gradient, as part of a move of many that keeps the sums.
    #[inline(always)]
    pub fn move_with_gradient<S: Simd<T>>(&mut self, simd: S, slot: usize, step: f64) {
        pair_step::move_by(&mut self.variables[slot], step);
        self.mark_bounds(slot);
        let factor = simd.splat(T::of(step));
        let row = self.matrix[self.origin + slot * self.stride..][..self.len()].chunks_exact(S::WIDTH);
        for (gradient, row) in self.gradient.chunks_exact_mut(S::WIDTH).zip(row) {
            simd.store(gradient, simd.mul_add(simd.load(row), factor, simd.load(gradient)));
        }
    }

    #[inline(always)]
    pub fn mark_bounds(&mut self, slot: usize) {
        let variable = &self.variables[slot];
        self.no_rise[slot] = if variable.can_rise() { T::ZERO } else { T::INFINITY };
        self.no_fall[slot] = if variable.can_fall() { T::ZERO } else { T::INFINITY };
    }
}

struct AddRows<'a, T> {
    set: &'a WorkingSet<T>,
    steps: &'a [(usize, f64)],
    by_slot: &'a mut [f64],
}

impl<T: Real> Routine<T> for AddRows<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, _: S) {
        for &(member, step) in self.steps {
            let row = self.set.row(self.set.slots[member]);
            self.by_slot.iter_mut().zip(row).for_each(|(total, &value)| *total += step * value.into());
        }
    }
}
