//! Pair steps on several threads, for a working set of many free variables.
//!
//! Most good pairs are near neighbours. So the set is cut into two regions of the kernel's space, and SMO runs in both at once,
//! in each as though the other stood still (Hsieh, Si and Dhillon, "Communication-Efficient Distributed Block
//! Minimization for Nonlinear Kernel Machines"). A few steps on the whole set then mend the borders, and the regions go on.

use rand::Rng;

use super::inner_loop;
use super::working_set::WorkingSet;
use crate::data::ordinal;
use crate::error::Result;
use crate::kernel::Gram;
use crate::runtime::{self, Context};
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// Moves that overshoot the lowest point on their line by more than this factor are shortened to it.
const LONGEST_STEP: f64 = 1.7;
/// A turn ends when a region's gap is this share of the whole set's, or after so many steps for each of its slots.
const FALL_PER_TURN: f64 = 0.3;
const STEPS_PER_SLOT: usize = 2;
/// After a turn the whole set takes this many steps, and one more for so many that the regions took.
const FEWEST_TO_MEND: u64 = 16;
const STEPS_PER_MENDING_STEP: u64 = 16;
/// Rough processor cycles for each slot of a region in one turn.
const WORK_PER_SLOT: usize = 300;

/// For each of the `rows`, which of two regions it is in. Each `round` draws another border.
pub fn draw<T: Real>(gram: &Gram, rows: &[u32], round: u32, context: &Context) -> Result<Vec<u8>> {
    let mut random = runtime::random(round.into(), 0);
    let pivots = [(); 2].map(|()| rows[random.random_range(0..rows.len())]);
    let mut values = vec![T::ZERO; 2 * rows.len()];
    gram.fill(rows, &pivots, values.chunks_exact_mut(rows.len()).collect(), context)?;
    // In the kernel's space, this orders the rows along the line from one pivot to the other. Low bits settle ties.
    let (of_one, of_other) = values.split_at(rows.len());
    let along = |member: usize| ordinal((of_one[member] - of_other[member]).into()).abs_diff(i64::MIN);
    let place = |member: usize| along(member) & !0xFFFF | member as u64;
    let mut places = Vec::from_iter((0..rows.len()).map(place));
    let (_, &mut median, _) = places.select_nth_unstable(rows.len() / 2);
    Ok((0..rows.len()).map(|member| u8::from(place(member) >= median)).collect())
}

/// As [`inner_loop::solve`].
pub fn solve<T: Real>(
    set: &mut WorkingSet<T>,
    target: f64,
    most_steps: u64,
    accelerate: bool,
    context: &Context,
) -> u64 {
    let mut steps = 0;
    // The most violating pair goes first, whichever regions it is in.
    let mut on_whole_set = 1;
    loop {
        let allowed = on_whole_set.min(most_steps - steps);
        let taken = inner_loop::solve(set, target, allowed, accelerate);
        steps += taken;
        if taken < allowed || steps == most_steps {
            return steps;
        }
        let count = set.regions.len();
        let local_target = target.max(FALL_PER_TURN * set.gap());
        let each = ((most_steps - steps) / count as u64).min((STEPS_PER_SLOT * set.len() / count) as u64);
        let turns = context.map(count, WORK_PER_SLOT * set.len(), |region| {
            let mut part = set.region(region);
            let steps = inner_loop::solve(&mut part, local_target, each, accelerate);
            (set.outcome_of(region, &part), steps)
        });
        let in_regions: u64 = turns.iter().map(|turn| turn.1).sum();
        steps += in_regions;
        set.absorb(turns.into_iter().map(|turn| turn.0).collect());
        on_whole_set = FEWEST_TO_MEND + in_regions / STEPS_PER_MENDING_STEP;
    }
}

impl<T: Real> WorkingSet<T> {
    /// The KKT gap of a set of one group.
    fn gap(&self) -> f64 {
        let mut rising = [T::INFINITY; MAX_WIDTH];
        let mut falling = [-T::INFINITY; MAX_WIDTH];
        for first in (0..self.len()).step_by(MAX_WIDTH) {
            let [gradient, no_rise, no_fall] =
                [&self.gradient, &self.no_rise, &self.no_fall].map(|array| &array[first..][..MAX_WIDTH]);
            for lane in 0..MAX_WIDTH {
                let if_rising = gradient[lane] + no_rise[lane];
                let if_falling = gradient[lane] - no_fall[lane];
                rising[lane] = if if_rising < rising[lane] { if_rising } else { rising[lane] };
                falling[lane] = if if_falling > falling[lane] { if_falling } else { falling[lane] };
            }
        }
        falling.map(T::into).into_iter().fold(f64::MIN, f64::max)
            - rising.map(T::into).into_iter().fold(f64::MAX, f64::min)
    }

    /// What a `region` has done as the `part`.
    fn outcome_of(&self, region: usize, part: &Self) -> Outcome<T> {
        let slots = self.regions[region].clone();
        let values = slots.clone().zip(&part.variables).map(|(slot, variable)| (slot, variable.value));
        let moved = Vec::from_iter(values.filter(|&(slot, value)| value != self.variables[slot].value));
        let mut changes = vec![T::ZERO; self.len()];
        for others in [0..slots.start, slots.end..self.len()] {
            T::dispatch(AddMoves { set: self, moved: &moved, first: others.start, changes: &mut changes[others] });
        }
        slots.zip(part.gradient.iter()).for_each(|(slot, &gradient)| changes[slot] = gradient - self.gradient[slot]);
        Outcome { moved, changes }
    }

    /// Takes on the moves of all regions, shortened if they overshoot together.
    fn absorb(&mut self, outcomes: Vec<Outcome<T>>) {
        let mut changes = vec![T::ZERO; self.len()];
        for outcome in &outcomes {
            changes.iter_mut().zip(&outcome.changes).for_each(|(sum, &change)| *sum = *sum + change);
        }
        let moved = || outcomes.iter().flat_map(|outcome| outcome.moved.iter().copied());
        let along = |vector: &[T]| {
            moved().map(|(slot, value)| (value - self.variables[slot].value) * vector[slot].into()).sum::<f64>()
        };
        let slope = -along(&self.gradient);
        let curvature = along(&changes);
        let share = if curvature > LONGEST_STEP * slope && slope > 0.0 { slope / curvature } else { 1.0 };
        for (slot, value) in moved() {
            let variable = &mut self.variables[slot];
            variable.value = (value - (1.0 - share) * (value - variable.value)).max(variable.low).min(variable.high);
            self.mark_bounds(slot);
        }
        self.gradient
            .iter_mut()
            .zip(changes)
            .for_each(|(gradient, change)| *gradient = *gradient + T::of(share) * change);
    }
}

/// Some slots' new values, and what those change in every gradient.
struct Outcome<T> {
    moved: Vec<(usize, f64)>,
    changes: Vec<T>,
}

/// Adds the effect of new values to the `changes` of the slots from `first` on.
struct AddMoves<'a, T> {
    set: &'a WorkingSet<T>,
    moved: &'a [(usize, f64)],
    first: usize,
    changes: &'a mut [T],
}

impl<T: Real> Routine<T> for AddMoves<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        for &(slot, value) in self.moved {
            let step = simd.splat(T::of(value - self.set.variables[slot].value));
            let row = self.set.row(slot)[self.first..].chunks_exact(S::WIDTH);
            for (changes, row) in self.changes.chunks_exact_mut(S::WIDTH).zip(row) {
                simd.store(changes, simd.mul_add(simd.load(row), step, simd.load(changes)));
            }
        }
    }
}
