//! Sequential minimal optimisation on a working set, with second-order selection.

use std::ops::Range;

use super::accelerate::History;
use super::newton::Ration;
use super::working_set::WorkingSet;
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// Moves pairs until the gap is at most `target`, and returns the number of steps.
pub struct Smo<'a, T> {
    pub set: &'a mut WorkingSet<T>,
    pub target: f64,
    pub most_steps: u64,
    pub accelerate: bool,
}

/// A step of `size`: up for `riser`, down for `faller`.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub riser: usize,
    pub faller: usize,
    pub size: f64,
}

/// Finds the least of a stream of vectors and where it first stood.
struct Least<T: Real, S: Simd<T>> {
    values: S::Vector,
    slots: S::Vector,
    next_slots: S::Vector,
}

impl<T: Real, S: Simd<T>> Least<T, S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let lanes: [T; MAX_WIDTH] = std::array::from_fn(|lane| T::of(lane as f64));
        Self { values: simd.splat(T::INFINITY), slots: simd.splat(T::ZERO), next_slots: simd.load(&lanes) }
    }

    #[inline(always)]
    fn offer(&mut self, simd: S, values: S::Vector) {
        self.slots = simd.if_less(values, self.values, self.next_slots, self.slots);
        self.values = simd.min(values, self.values);
        self.next_slots = simd.add(self.next_slots, simd.splat(T::of(S::WIDTH as f64)));
    }

    #[inline(always)]
    fn finish(self, simd: S) -> (T, usize) {
        let least = simd.least(self.values);
        let slots = simd.if_less(simd.splat(least), self.values, simd.splat(T::INFINITY), self.slots);
        (least, simd.least(slots).into() as u32 as usize)
    }
}

impl<T: Real> Routine<T> for Smo<'_, T> {
    type Output = u64;

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) -> u64 {
        let set = self.set;
        let largest = set.diagonal[..set.len()].iter().map(|&entry| entry.into().abs()).fold(0.0, f64::max);
        // Curvature below this is rounding noise, or an indefinite kernel: the step then runs to a bound.
        let flat = (largest * T::ROUNDOFF).max(T::LEAST_EXPONENT.into().exp2());
        // Gains are squares, which this unit keeps within the range of `T`.
        let unit = T::of(1.0 / self.target);
        let mut history = History::default();
        let mut ration = Ration::new::<T>(set.len());
        let mut step = Step::default();
        for steps in 0..self.most_steps {
            let mut best = (T::ZERO, 0, 0);
            let mut risers = [(T::INFINITY, 0); 2];
            for (group, riser) in risers.iter_mut().enumerate().take(set.groups.len()) {
                *riser = apply_and_find_riser(simd, set, set.groups[group].clone(), step);
            }
            for (group, &(least, riser)) in set.groups.iter().zip(&risers) {
                if least < T::INFINITY {
                    let (gap, gain, faller) = find_faller(simd, set, group.clone(), riser, unit, T::of(flat));
                    if gap.into() > 1.0 && gain > best.0 {
                        best = (gain, riser, faller);
                    }
                }
            }
            let (gain, riser, faller) = best;
            if gain == T::ZERO {
                return steps;
            }
            if self.accelerate && ration.is_due(steps) {
                for (slot, size) in ration.moves(set, steps, flat) {
                    set.move_with_gradient(simd, slot, size);
                }
                history.clear();
                step = Step::default();
                continue;
            }
            let slope = (set.gradient[faller] - set.gradient[riser]).into();
            if self.accelerate && history.jump(simd, set, riser, faller, slope) {
                step = Step::default();
                continue;
            }
            let between = set.matrix[riser * set.len() + faller].into();
            let curvature = set.diagonal[riser].into() + set.diagonal[faller].into() - 2.0 * between;
            let (up, down) = (&set.variables[riser], &set.variables[faller]);
            let size = (slope / curvature.max(flat)).min(up.high - up.value).min(down.value - down.low);
            set.move_by(riser, size);
            set.move_by(faller, -size);
            step = Step { riser, faller, size };
            history.record(step);
        }
        self.most_steps
    }
}

/// Adds the last step to the gradient and, in the same pass, finds the least gradient that can rise.
#[inline(always)]
fn apply_and_find_riser<T: Real, S: Simd<T>>(
    simd: S,
    set: &mut WorkingSet<T>,
    group: Range<usize>,
    step: Step,
) -> (T, usize) {
    let len = set.len();
    let up = set.matrix[step.riser * len..][group.clone()].chunks_exact(S::WIDTH);
    let down = set.matrix[step.faller * len..][group.clone()].chunks_exact(S::WIDTH);
    let no_rise = set.no_rise[group.clone()].chunks_exact(S::WIDTH);
    let gradient = set.gradient[group.clone()].chunks_exact_mut(S::WIDTH);
    let (size, mut least) = (simd.splat(T::of(step.size)), Least::new(simd));
    for (((gradient, up), down), no_rise) in gradient.zip(up).zip(down).zip(no_rise) {
        let updated = simd.mul_add(simd.sub(simd.load(up), simd.load(down)), size, simd.load(gradient));
        simd.store(gradient, updated);
        least.offer(simd, simd.add(updated, simd.load(no_rise)));
    }
    let (value, slot) = least.finish(simd);
    (value, group.start + slot)
}

/// The group's gap in `unit`s, and the partner of `riser` with the greatest gain, slope^2 / curvature.
#[inline(always)]
fn find_faller<T: Real, S: Simd<T>>(
    simd: S,
    set: &WorkingSet<T>,
    group: Range<usize>,
    riser: usize,
    unit: T,
    flat: T,
) -> (T, T, usize) {
    let between = set.matrix[riser * set.len()..][group.clone()].chunks_exact(S::WIDTH);
    let diagonal = set.diagonal[group.clone()].chunks_exact(S::WIDTH);
    let no_fall = set.no_fall[group.clone()].chunks_exact(S::WIDTH);
    let gradient = set.gradient[group.clone()].chunks_exact(S::WIDTH);
    let (own_gradient, own_diagonal) = (simd.splat(set.gradient[riser]), simd.splat(set.diagonal[riser]));
    let (zero, minus_two, flat, unit) =
        (simd.splat(T::ZERO), simd.splat(T::of(-2.0)), simd.splat(flat), simd.splat(unit));
    let (mut steepest, mut least) = (zero, Least::new(simd));
    for (((gradient, between), diagonal), no_fall) in gradient.zip(between).zip(diagonal).zip(no_fall) {
        let slope = simd.min(simd.mul_add(simd.sub(own_gradient, simd.load(gradient)), unit, simd.load(no_fall)), zero);
        let curvature = simd.mul_add(simd.load(between), minus_two, simd.add(own_diagonal, simd.load(diagonal)));
        let ratio = simd.mul(slope, simd.rough_reciprocal(simd.max(curvature, flat)));
        steepest = simd.min(slope, steepest);
        least.offer(simd, simd.mul(ratio, simd.sub(zero, slope)));
    }
    let (loss, slot) = least.finish(simd);
    (-simd.least(steepest), -loss, group.start + slot)
}
