//! Exact steps on the face of the free variables, for the slow tail.
//!
//! A large cost or a wide kernel leaves a few free variables in a long, narrow valley, where SMO needs millions of
//! steps. Solving their linear system crosses it at once, or runs into a bound; that variable is then dropped and the rest go on.
//! The steps may take only as long as SMO has, so they cannot much slow a problem that does not need them.

use ndarray::ArrayView2;

use super::working_set::WorkingSet;
use crate::data::dot;
use crate::linalg::Cholesky;
use crate::simd::Real;

/// Beyond this the factorisation never repays itself within one round.
const MOST_FREE: usize = 600;
/// Two free variables are a pair, which SMO solves exactly.
const FEWEST_FREE: usize = 3;
/// The matrix is singular to within its rounding, so it takes a ridge of a few roundings to factorise.
const RIDGES: [f64; 2] = [4.0, 100.0];
/// Rough processor cycles: for a pair step apart from its scans, for each byte of a row that it scans,
const CYCLES_PER_PAIR_STEP: u64 = 200;
const CYCLES_PER_BYTE: f64 = 1.0 / 3.0;
/// for each entry of the matrix that a step on the face reads, and for the rest of that step.
const CYCLES_PER_ENTRY: u64 = 4;
const CYCLES_PER_FACE_STEP: u64 = 1000;

fn cycles_to_factorise(size: usize) -> u64 {
    (size as u64).pow(3) / 8
}

/// Says when steps on the face are due, in rough processor cycles.
pub struct FaceSchedule {
    cycles_per_step: u64,
    steps_between_looks: u64,
    next_look: u64,
    spent: u64,
}

impl FaceSchedule {
    pub fn new<T: Real>(len: usize) -> Self {
        let steps_between_looks = len as u64 / 2;
        let cycles_per_step = CYCLES_PER_PAIR_STEP + ((len * size_of::<T>()) as f64 * CYCLES_PER_BYTE) as u64;
        Self { cycles_per_step, steps_between_looks, next_look: 2 * steps_between_looks, spent: 0 }
    }

    #[inline(always)]
    pub fn is_due(&self, steps: u64) -> bool {
        steps >= self.next_look
    }

    /// The moves to make, if `steps` of SMO have paid for finding them.
    pub fn moves<T: Real>(&mut self, set: &WorkingSet<T>, steps: u64, least_curvature: f64) -> Vec<(usize, f64)> {
        self.next_look = steps + self.steps_between_looks;
        let free: Vec<usize> = (0..set.len()).filter(|&slot| set.variables[slot].is_free()).collect();
        // The steps after a factorisation take about as long again.
        let is_paid_for = self.spent + 2 * cycles_to_factorise(free.len()) <= steps * self.cycles_per_step;
        if !(FEWEST_FREE..=MOST_FREE).contains(&free.len()) || !is_paid_for {
            return Vec::new();
        }
        let mut face = Face::new(set, free);
        face.descend(least_curvature);
        self.spent += face.cycles;
        face.slots.into_iter().zip(face.moved).filter(|entry| entry.1 != 0.0).collect()
    }
}

/// The problem in the free variables alone.
struct Face {
    slots: Vec<usize>,
    group: Vec<usize>,
    matrix: Vec<f64>,
    gradient: Vec<f64>,
    /// How far each may move down and up in all.
    room: Vec<(f64, f64)>,
    moved: Vec<f64>,
    cycles: u64,
}

impl Face {
    fn new<T: Real>(set: &WorkingSet<T>, slots: Vec<usize>) -> Self {
        let variables = || slots.iter().map(|&slot| set.variables[slot]);
        let mut matrix = Vec::with_capacity(slots.len().pow(2));
        for row in slots.iter().map(|&slot| set.row(slot)) {
            matrix.extend(slots.iter().map(|&slot| row[slot].into()));
        }
        Self {
            group: variables().map(|variable| variable.group_index()).collect(),
            matrix,
            gradient: slots.iter().map(|&slot| set.gradient[slot].into()).collect(),
            room: variables().map(|variable| (variable.low - variable.value, variable.high - variable.value)).collect(),
            moved: vec![0.0; slots.len()],
            cycles: 0,
            slots,
        }
    }

    fn descend(&mut self, least_curvature: f64) {
        let count = self.slots.len();
        let matrix = ArrayView2::from_shape((count, count), &self.matrix).expect("it is square");
        let attempt = |ridge: f64| {
            self.cycles += cycles_to_factorise(count) + CYCLES_PER_ENTRY * (count as u64).pow(2);
            Cholesky::on_one_thread(matrix, ridge * least_curvature * (count as f64).sqrt(), None).ok()
        };
        let Some(mut factor) = RIDGES.into_iter().find_map(attempt) else { return };
        let mut unblocked: Vec<usize> = (0..count).collect();
        while unblocked.len() > 1 {
            self.cycles += CYCLES_PER_ENTRY * (unblocked.len() * count) as u64 + CYCLES_PER_FACE_STEP;
            let direction = self.direction(&factor, &unblocked);
            let Some(blocked) = self.line_search(&direction) else { return };
            let position = unblocked.partition_point(|&member| member < blocked);
            unblocked.remove(position);
            factor.remove(position);
        }
    }

    /// The way to the minimum in the `unblocked` variables that keeps each group's sum.
    fn direction(&self, factor: &Cholesky, unblocked: &[usize]) -> Vec<f64> {
        // With L y = g, the multipliers remove from y its part along L^-1 of each group's indicator.
        let mut residual = factor.forward(unblocked.iter().map(|&member| -self.gradient[member]).collect());
        let mut constraints: Vec<Vec<f64>> = Vec::new();
        for group in (0..2).filter(|&group| unblocked.iter().any(|&member| self.group[member] == group)) {
            let mut along =
                factor.forward(unblocked.iter().map(|&member| f64::from(self.group[member] == group)).collect());
            constraints.iter().for_each(|earlier| remove_part(&mut along, earlier));
            remove_part(&mut residual, &along);
            constraints.push(along);
        }
        let compact = factor.backward(residual);
        let mut direction = vec![0.0; self.slots.len()];
        // Rounding leaves the sums slightly off, and a long step would magnify that.
        let mut totals = [(0.0, 0.0); 2];
        for (&member, share) in unblocked.iter().zip(&compact) {
            let (sum, count) = &mut totals[self.group[member]];
            *sum += share;
            *count += 1.0;
        }
        for (&member, share) in unblocked.iter().zip(compact) {
            let (sum, count) = totals[self.group[member]];
            direction[member] = share - sum / count;
        }
        direction
    }

    /// Moves to the minimum along `direction`, or to the first bound, whose variable is then returned.
    fn line_search(&mut self, direction: &[f64]) -> Option<usize> {
        let change: Vec<f64> = self.matrix.chunks_exact(direction.len()).map(|row| dot(row, direction)).collect();
        let best = -dot(&self.gradient, direction) / dot(&change, direction).max(0.0);
        let limit = |member: usize| if direction[member] > 0.0 { self.room[member].1 } else { self.room[member].0 };
        let room_of = |member: usize| ((limit(member) - self.moved[member]) / direction[member], member);
        let moving = (0..direction.len()).filter(|&member| direction[member] != 0.0);
        let (room, first) = moving.map(room_of).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let size = best.min(room).max(0.0);
        let at_bound = limit(first);
        if !(best > 0.0 && size.is_finite()) {
            return None;
        }
        self.moved.iter_mut().zip(direction).for_each(|(moved, share)| *moved += size * share);
        self.gradient.iter_mut().zip(change).for_each(|(gradient, change)| *gradient += size * change);
        (room <= best).then(|| {
            self.moved[first] = at_bound;
            first
        })
    }
}

/// Makes `vector` orthogonal to `other`.
fn remove_part(vector: &mut [f64], other: &[f64]) {
    let share = dot(vector, other) / dot(other, other);
    vector.iter_mut().zip(other).for_each(|(entry, other)| *entry -= share * other);
}
