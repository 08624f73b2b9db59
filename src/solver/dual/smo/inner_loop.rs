//! The inner loop: sequential minimal optimisation on a working set, with second-order selection of each pair.
//!
//! The riser is the variable of least gradient that can rise. The faller is the partner with which a step would lower
//! the objective most, by slope^2 / (2 curvature) (Fan, Chen and Lin, "Working Set Selection Using Second Order
//! Information for Training Support Vector Machines").

use std::ops::Range;

use super::cycles::History;
use super::face::FaceSchedule;
use super::pair_step::Step;
use super::working_set::WorkingSet;
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// Moves pairs until the set's KKT gap is at most `target`, and returns the number of steps.
pub fn solve<T: Real>(set: &mut WorkingSet<T>, target: f64, most_steps: u64, accelerate: bool) -> u64 {
    T::dispatch(Smo { set, target, most_steps, accelerate })
}

struct Smo<'a, T> {
    set: &'a mut WorkingSet<T>,
    target: f64,
    most_steps: u64,
    accelerate: bool,
}

impl<T: Real> Routine<T> for Smo<'_, T> {
    type Output = u64;

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) -> u64 {
        let set = self.set;
        let least_curvature = set.least_curvature();
        let mut history = History::default();
        let mut face = FaceSchedule::new::<T>(set.len());
        // The step that the gradient has yet to see: the search for the next pair applies it on the way.
        let mut pending = Step::default();
        for steps in 0..self.most_steps {
            let Some((riser, faller)) = select_pair(simd, set, pending, self.target, least_curvature) else {
                return steps;
            };
            pending = Step::default();
            if self.accelerate && face.is_due(steps) {
                for (slot, size) in face.moves(set, steps, least_curvature) {
                    set.move_with_gradient(simd, slot, size);
                }
                history.clear();
            } else if !(self.accelerate && history.follow_cycle(simd, set, riser, faller)) {
                pending = set.step(riser, faller, least_curvature);
                history.record(pending);
            }
        }
        for group in 0..set.groups.len() {
            apply_and_find_riser(simd, set, set.groups[group].clone(), pending);
        }
        self.most_steps
    }
}

/// Applies the pending step, and returns the best pair among the groups whose gap is above the target.
#[inline(always)]
fn select_pair<T: Real, S: Simd<T>>(
    simd: S,
    set: &mut WorkingSet<T>,
    pending: Step,
    target: f64,
    least_curvature: f64,
) -> Option<(usize, usize)> {
    let mut risers = [None; 2];
    for (group, riser) in risers.iter_mut().enumerate().take(set.groups.len()) {
        *riser = apply_and_find_riser(simd, set, set.groups[group].clone(), pending);
    }
    // Gains are squares, which measuring slopes in targets keeps within the range of `T`.
    let per_target = T::of(1.0 / target);
    let mut best_gain = T::ZERO;
    let mut best_pair = None;
    for (group, riser) in set.groups.iter().zip(risers) {
        let Some(riser) = riser else { continue };
        let partner = find_faller(simd, set, group.clone(), riser, per_target, T::of(least_curvature));
        if partner.gap_in_targets.into() > 1.0 && partner.gain > best_gain {
            best_gain = partner.gain;
            best_pair = Some((riser, partner.slot));
        }
    }
    best_pair
}

/// Adds a step to the group's gradient and, in the same pass, finds the least gradient that can rise.
#[inline(always)]
fn apply_and_find_riser<T: Real, S: Simd<T>>(
    simd: S,
    set: &mut WorkingSet<T>,
    group: Range<usize>,
    step: Step,
) -> Option<usize> {
    let ([riser_row, faller_row], gradient, no_rise) = set.for_update(step, group.clone());
    let rows = riser_row.chunks_exact(S::WIDTH).zip(faller_row.chunks_exact(S::WIDTH));
    let slots = gradient.chunks_exact_mut(S::WIDTH).zip(no_rise.chunks_exact(S::WIDTH));
    let size = simd.splat(T::of(step.size));
    let mut least = Least::new(simd);
    for ((gradient, no_rise), (riser_row, faller_row)) in slots.zip(rows) {
        let difference = simd.sub(simd.load(riser_row), simd.load(faller_row));
        let updated = simd.mul_add(difference, size, simd.load(gradient));
        simd.store(gradient, updated);
        least.offer(simd, simd.add(updated, simd.load(no_rise)));
    }
    let (gradient, slot) = least.finish(simd);
    (gradient < T::INFINITY).then_some(group.start + slot)
}

struct Faller<T> {
    slot: usize,
    /// slope^2 / curvature.
    gain: T,
    /// The steepest slope from the riser to any variable that can fall.
    gap_in_targets: T,
}

#[inline(always)]
fn find_faller<T: Real, S: Simd<T>>(
    simd: S,
    set: &WorkingSet<T>,
    group: Range<usize>,
    riser: usize,
    per_target: T,
    least_curvature: T,
) -> Faller<T> {
    let between = set.row(riser)[group.clone()].chunks_exact(S::WIDTH);
    let diagonal = set.diagonal[group.clone()].chunks_exact(S::WIDTH);
    let no_fall = set.no_fall[group.clone()].chunks_exact(S::WIDTH);
    let gradient = set.gradient[group.clone()].chunks_exact(S::WIDTH);
    let riser_gradient = simd.splat(set.gradient[riser]);
    let riser_diagonal = simd.splat(set.diagonal[riser]);
    let per_target = simd.splat(per_target);
    let least_curvature = simd.splat(least_curvature);
    let zero = simd.splat(T::ZERO);
    let minus_two = simd.splat(T::of(-2.0));
    // Slopes and gains are negated here, so that one search for the least serves both passes.
    let mut steepest = zero;
    let mut least = Least::new(simd);
    for (((gradient, between), diagonal), no_fall) in gradient.zip(between).zip(diagonal).zip(no_fall) {
        let difference = simd.sub(riser_gradient, simd.load(gradient));
        let slope = simd.min(simd.mul_add(difference, per_target, simd.load(no_fall)), zero);
        let curvature = simd.mul_add(simd.load(between), minus_two, simd.add(riser_diagonal, simd.load(diagonal)));
        let size = simd.mul(slope, simd.rough_reciprocal(simd.max(curvature, least_curvature)));
        steepest = simd.min(slope, steepest);
        least.offer(simd, simd.mul(size, simd.sub(zero, slope)));
    }
    let (loss, slot) = least.finish(simd);
    Faller { slot: group.start + slot, gain: -loss, gap_in_targets: -simd.least(steepest) }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::dual::problem::Variable;

    #[test]
    fn the_partner_is_the_one_that_gains_most_not_the_steepest() {
        // With a diagonal matrix the gains are 4^2 / 101 for the steeper partner, and 3^2 / 2 for the other.
        let variable = |bound, shift| Variable { shift, ..Variable::towards(0, bound, 0.0) };
        let mut set = WorkingSet::<f32>::default();
        set.load(&[(variable(9.0, 1.0), -1.0), (variable(-9.0, 100.0), 3.0), (variable(-9.0, 1.0), 2.0)], &[]).unwrap();
        set.add_shifts();
        assert_eq!(solve(&mut set, 1e-3, 1, false), 1);
        assert_eq!(set.values(), [1.5, 0.0, -1.5]);
    }
}
