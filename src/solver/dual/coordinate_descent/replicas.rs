//! Steps on several threads or ranks, each on its own rows and its own copy of the weights, which are then added up (Ma, Smith,
//! Jaggi, Jordan, Richtárik and Takáč, "Adding vs. Averaging in Distributed Primal-Dual Optimization").
//!
//! Wide sparse rows such as text are nearly at right angles, so these steps do about as well as those of one thread.
//! Where they overshoot together, they are shortened to the lowest point on their line. If that keeps happening, the
//! copies of one process are given up.

use super::state::{Hyperplane, State};
use super::sweep::Sweep;
use crate::data::{LOOK_AHEAD, Row, dot};
use crate::error::Result;
use crate::runtime::{Context, Ranks, memory};
use crate::simd::{Real, Routine, Simd, prefetch};
use crate::solver::dual::coordinate::Coordinate;

/// In lengths of the best step: steps beyond this are shortened, since at 2 they would gain nothing.
const LONGEST_STEP: f64 = 1.7;
/// So many more turns that overshoot than turns that do not, and the rows pull too much on each other.
const MOST_OVERSHOOTS: u32 = 3;
/// A copy's turn has this many entries for each weight, so that adding the copies up hardly shows;
const ENTRIES_PER_WEIGHT: usize = 2;
/// and no fewer than repay a task.
const LEAST_ENTRIES: usize = 60_000;
/// The others' steps go much the same way as a copy's own, so it counts each of those this much more for each other.
const STRETCH_PER_COPY: f64 = 0.45;
/// A row that saw its own step stretched by more than this would swing ever wider, so its steps are shortened to match.
const LONGEST_STRETCH: f64 = 2.4;

/// Rough processor cycles for an entry, whose weight is anywhere.
const WORK_PER_ENTRY: usize = 8;

pub struct Replicas {
    replicas: Vec<Replica>,
    overshoots: u32,
}

#[derive(Default)]
struct Replica {
    weights: Vec<f64>,
    /// The rows that have moved in this turn, with their new values.
    moves: Vec<(u32, f64)>,
    settled: Vec<u32>,
    sweep: Sweep,
    line: Line,
}

/// Sums over the steps, from which the objective along their line follows.
#[derive(Clone, Copy, Default)]
struct Line {
    sum: f64,
    along_centre: f64,
    /// The objective's two derivatives, but for the terms in the weights.
    slope: f64,
    curvature: f64,
}

impl Replicas {
    pub fn new(count: usize, width: usize) -> Result<Self> {
        let replica = |_| Ok(Replica { weights: memory::zeroed(width, "linear weights")?, ..Replica::default() });
        Ok(Self { replicas: (0..count).map(replica).collect::<Result<_>>()?, overshoots: 0 })
    }

    /// This process's rows in one turn.
    pub fn rows_per_turn(&self, state: &State) -> usize {
        let entries = (ENTRIES_PER_WEIGHT * state.hyperplane.weights.len()).max(LEAST_ENTRIES);
        self.replicas.len() * entries.div_ceil(state.terms)
    }

    pub fn keep_overshooting(&self) -> bool {
        self.overshoots >= MOST_OVERSHOOTS
    }

    /// Gives each of the rows in this `order` a step. Every rank must call this.
    pub fn take_turn(
        &mut self,
        state: &mut State,
        order: &[u32],
        sweep: &mut Sweep,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<()> {
        let count = self.replicas.len();
        let copies = count * ranks.size();
        let stretch = 1.0 + STRETCH_PER_COPY * (copies - 1) as f64;
        let tasks = self.replicas.iter_mut().enumerate();
        context.for_each(tasks, WORK_PER_ENTRY * state.terms * order.len(), |(number, replica)| {
            replica.sweep = sweep.share(number, count);
            let order = &order[number * order.len() / count..(number + 1) * order.len() / count];
            f64::dispatch(Steps { state, order, replica, copies, stretch });
        });

        let mut line = Line::default();
        for replica in &self.replicas {
            sweep.absorb(&replica.sweep);
            replica.settled.iter().for_each(|&row| state.is_settled[row as usize] = true);
            line = line.and(replica.line);
        }
        let [sum, along_centre, slope, curvature] =
            ranks.totals([line.sum, line.along_centre, line.slope, line.curvature])?;
        let Hyperplane { weights, centring } = &mut state.hyperplane;
        let changes = self.changes(weights, stretch, ranks, context)?;
        let products = context.map_runs(weights.len(), |run| {
            let changes = &changes[run.clone()];
            [dot(&weights[run], changes), dot(changes, changes)]
        });
        let slope = slope + products.iter().map(|products| products[0]).sum::<f64>();
        let of_centring = sum * (sum * (centring.squared_centre + centring.penalty) - 2.0 * along_centre);
        let curvature = curvature + of_centring + products.iter().map(|products| products[1]).sum::<f64>();

        let overshoots = slope < 0.0 && curvature > -LONGEST_STEP * slope;
        let share = if overshoots { -slope / curvature } else { 1.0 };
        context.update_runs(weights, |run, weights| Row::Dense(&changes[run]).add_to(weights, share));
        centring.add(share * sum, share * along_centre);
        self.overshoots = if overshoots { self.overshoots + 1 } else { self.overshoots.saturating_sub(1) };
        self.replicas.iter().for_each(|replica| replica.move_coefficients(&mut state.coordinates, share));
        Ok(())
    }

    /// What the copies of all ranks have together added to the `weights`. It takes the first copy's place.
    fn changes(&mut self, weights: &[f64], stretch: f64, ranks: &Ranks, context: &Context) -> Result<&[f64]> {
        let (first, others) = self.replicas.split_first_mut().expect("there is a copy");
        context.update_runs(&mut first.weights, |run, changes| {
            let weights = &weights[run.clone()];
            changes.iter_mut().zip(weights).for_each(|(change, weight)| *change -= weight);
            for other in &*others {
                let pairs = other.weights[run.clone()].iter().zip(weights);
                changes.iter_mut().zip(pairs).for_each(|(change, (copy, weight))| *change += copy - weight);
            }
            changes.iter_mut().for_each(|change| *change *= 1.0 / stretch);
        });
        first.weights = ranks.sum(std::mem::take(&mut first.weights))?;
        Ok(&first.weights)
    }
}

impl Replica {
    /// Gives each row that has moved this `share` of its step.
    fn move_coefficients(&self, coordinates: &mut [Coordinate], share: f64) {
        for (position, &(row, value)) in self.moves.iter().enumerate() {
            if let Some(&(later, _)) = self.moves.get(position + 4 * LOOK_AHEAD) {
                prefetch(&coordinates[later as usize..][..1]);
            }
            let coordinate = &mut coordinates[row as usize];
            coordinate.value =
                (value - (1.0 - share) * (value - coordinate.value)).max(coordinate.low).min(coordinate.high);
        }
    }
}

impl Line {
    fn and(self, other: Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            along_centre: self.along_centre + other.along_centre,
            slope: self.slope + other.slope,
            curvature: self.curvature + other.curvature,
        }
    }
}

/// One copy's turn, among so many.
struct Steps<'a, 'r> {
    state: &'a State<'r>,
    order: &'a [u32],
    replica: &'a mut Replica,
    copies: usize,
    stretch: f64,
}

impl Routine<f64> for Steps<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let State { rows, coordinates, hyperplane, .. } = self.state;
        let Replica { weights, moves, settled, .. } = self.replica;
        weights.copy_from_slice(&hyperplane.weights);
        moves.clear();
        settled.clear();
        let before = hyperplane.centring;
        // Every copy would bring the sum back to zero, so each counts its own steps that many times.
        let mut centring = before;
        centring.penalty *= self.copies as f64 / self.stretch;
        let damping = (self.stretch / LONGEST_STRETCH).max(1.0);
        let mut sweep = self.replica.sweep;
        let mut line = Line::default();
        let rows = rows.reader();
        for (position, &index) in self.order.iter().enumerate() {
            if let Some(&later) = self.order.get(position + 2 * LOOK_AHEAD) {
                prefetch(&coordinates[later as usize..][..1]);
            }
            rows.prefetch_after(position, self.order);

            let row = rows.row(index as usize);
            let coordinate = &coordinates[index as usize];
            let score = centring.score(row.dot_dense_inline(weights), coordinate.along_centre);
            let mut is_settled = false;
            if sweep.admits(coordinate.violation(score), &mut is_settled) {
                let value = coordinate.best_value(score, damping * coordinate.squared_distance + centring.penalty);
                let step = value - coordinate.value;
                row.add_to_inline(weights, self.stretch * step);
                centring.add(self.stretch * step, self.stretch * step * coordinate.along_centre);
                line = line.and(Line {
                    sum: step,
                    along_centre: step * coordinate.along_centre,
                    slope: coordinate.first_order_change(before.score(0.0, coordinate.along_centre), value),
                    curvature: coordinate.shift * step * step,
                });
                moves.push((index, value));
            } else if is_settled {
                settled.push(index);
            }
        }
        self.replica.sweep = sweep;
        self.replica.line = line;
    }
}
