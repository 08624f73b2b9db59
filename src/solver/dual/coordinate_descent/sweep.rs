//! One step for each active row, in random order.

use super::order::shuffled;
use super::state::State;
use crate::data::Row;
use crate::runtime::{Context, Random};
use crate::simd::{Real, Routine, Simd, prefetch};

/// A row in random order comes from memory, so it is asked for this many steps ahead, and where it lies twice as many.
const LOOK_AHEAD: usize = 6;
/// Of a longer row, the processor fetches the rest by itself.
const MOST_PREFETCHED: usize = 128;
/// The entries between two looks at the request to stop: some milliseconds of them.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 22;

/// What a sweep has seen.
#[derive(Debug, Default)]
pub struct Sweep {
    pub steps: u64,
    pub worst_violation: f64,
    sum_of_squared_violations: f64,
}

impl Sweep {
    /// The root mean square over the rows that moved.
    pub fn typical_violation(&self) -> f64 {
        (self.sum_of_squared_violations / self.steps.max(1) as f64).sqrt()
    }
}

/// Takes at most `most_steps`, and shrinks away those of the ascending `active` rows that are further than `settled` from violating.
pub fn sweep(
    state: &mut State,
    active: &mut Vec<u32>,
    settled: f64,
    most_steps: u64,
    random: &mut Random,
    context: &Context,
) -> Sweep {
    let mut seen = Sweep::default();
    for order in shuffled(active, random).chunks(ENTRIES_BETWEEN_LOOKS.div_ceil(state.terms + 1)) {
        let most_steps = if context.interruption().is_some() { 0 } else { most_steps };
        f64::dispatch(Steps { state, order, settled, most_steps, seen: &mut seen });
    }
    active.retain(|&row| !std::mem::take(&mut state.is_settled[row as usize]));
    seen
}

struct Steps<'a, 'r> {
    state: &'a mut State<'r>,
    order: &'a [u32],
    settled: f64,
    most_steps: u64,
    seen: &'a mut Sweep,
}

impl Routine<f64> for Steps<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let State { rows, coordinates, hyperplane, is_settled, .. } = self.state;
        for (position, &index) in self.order.iter().enumerate() {
            if self.seen.steps >= self.most_steps {
                return;
            }
            if let Some(&later) = self.order.get(position + 2 * LOOK_AHEAD) {
                prefetch(&coordinates[later as usize..][..1]);
                rows.prefetch_place(later as usize);
            }
            if let Some(&soon) = self.order.get(position + LOOK_AHEAD) {
                prefetch_row(rows.row_inline(soon as usize));
            }

            let row = rows.row_inline(index as usize);
            let coordinate = &mut coordinates[index as usize];
            let score = hyperplane.score(row, coordinate);
            let violation = coordinate.violation(score);
            is_settled[index as usize] = violation < -self.settled;
            if violation > 0.0 {
                let value = coordinate.best_value(score, coordinate.squared_distance + hyperplane.penalty);
                hyperplane.set(row, coordinate, value);
                self.seen.steps += 1;
                self.seen.worst_violation = self.seen.worst_violation.max(violation);
                self.seen.sum_of_squared_violations += violation * violation;
            }
        }
    }
}

#[inline(always)]
fn prefetch_row(row: Row) {
    #[inline(always)]
    fn start_of<T>(items: &[T]) {
        prefetch(&items[..items.len().min(MOST_PREFETCHED)]);
    }
    match row {
        Row::Dense(values) => start_of(values),
        Row::Single(values) => start_of(values),
        Row::Sparse { columns, values } => {
            start_of(columns);
            start_of(values);
        }
        Row::Strided(_) | Row::Computed(..) => {}
    }
}
