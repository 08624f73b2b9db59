//! Products with the linear kernel, which go through one weight vector.

pub use super::dense_outputs::add_outputs;
pub use super::moments::add_moments;
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::{Real, Routine, Simd};

/// The stored entries in one parallel task.
const ENTRIES_PER_TASK: usize = 1 << 14;
/// Rough processor cycles for an entry, and for finding a row.
const WORK_PER_ENTRY: usize = 2;
const WORK_PER_ROW: usize = 10;

/// The mean number of entries in some of the rows, judged from a few.
pub(super) fn entries_per_row(rows: &Rows, indices: &[u32]) -> usize {
    const SAMPLE: usize = 16;
    let sample = indices.iter().step_by(indices.len() / SAMPLE + 1);
    let count = sample.len().max(1);
    sample.map(|&index| rows.row(index as usize).stored()).sum::<usize>() / count + 1
}

/// Short rows in ascending order come in time by themselves.
fn repays_asking_ahead(rows: &Rows, indices: &[u32]) -> bool {
    const SHORT: usize = 32;
    const LOOKED_AT: usize = 8;
    let first = &indices[..indices.len().min(LOOKED_AT)];
    !first.is_sorted() || first.iter().any(|&index| rows.row(index as usize).stored() > SHORT)
}

/// The sum of `factors[i]` times row `indices[i]`, over the first `width` columns.
pub fn combination(rows: &Rows, indices: &[u32], factors: &[f64], width: usize, context: &Context) -> Result<Vec<f64>> {
    /// The parts are summed apart and then in order, so their number depends on the data alone.
    const MOST_PARTS: usize = 16;
    /// A part must have this many entries for each weight, or adding the parts up would show.
    const ENTRIES_PER_WEIGHT: usize = 8;
    let entries = indices.len() * entries_per_row(rows, indices);
    let parts = (entries / (ENTRIES_PER_WEIGHT * width).max(4 * ENTRIES_PER_TASK)).clamp(1, MOST_PARTS);
    let parts = 1 << parts.ilog2();
    let sum_of_part = |part: usize| -> Result<Vec<f64>> {
        let own = part * indices.len() / parts..(part + 1) * indices.len() / parts;
        let mut weights = memory::zeroed(width, "linear weights")?;
        f64::dispatch(Combine { rows, indices: &indices[own.clone()], factors: &factors[own], weights: &mut weights });
        Ok(weights)
    };
    let mut sums = context.map(parts, if parts > 1 { WORK_PER_ENTRY * entries } else { 0 }, sum_of_part).into_iter();
    let mut weights = sums.next().expect("there is a part")?;
    for sum in sums {
        weights.iter_mut().zip(sum?).for_each(|(weight, part)| *weight += part);
    }
    Ok(weights)
}

/// Adds the dot product of `weights` and row `indices[i]` to `totals[i]`.
pub fn add_scores(rows: &Rows, indices: &[u32], weights: &[f64], totals: &mut [f64], context: &Context) {
    let entries = entries_per_row(rows, indices);
    let span = ENTRIES_PER_TASK.div_ceil(entries);
    let work = indices.len() * (WORK_PER_ENTRY * entries + WORK_PER_ROW);
    context.for_each(indices.chunks(span).zip(totals.chunks_mut(span)), work, |(indices, totals)| {
        f64::dispatch(Score { rows, indices, weights, totals });
    });
}

struct Combine<'a> {
    rows: &'a Rows,
    indices: &'a [u32],
    factors: &'a [f64],
    weights: &'a mut [f64],
}

impl Routine<f64> for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let rows = self.rows.reader();
        let asks_ahead = repays_asking_ahead(self.rows, self.indices);
        for (position, (&index, &factor)) in self.indices.iter().zip(self.factors).enumerate() {
            if asks_ahead {
                rows.prefetch_after(position, self.indices);
            }
            rows.row(index as usize).add_to_inline(self.weights, factor);
        }
    }
}

struct Score<'a> {
    rows: &'a Rows,
    indices: &'a [u32],
    weights: &'a [f64],
    totals: &'a mut [f64],
}

impl Routine<f64> for Score<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let rows = self.rows.reader();
        let asks_ahead = repays_asking_ahead(self.rows, self.indices);
        for (position, (&index, total)) in self.indices.iter().zip(self.totals).enumerate() {
            if asks_ahead {
                rows.prefetch_after(position, self.indices);
            }
            *total += rows.row(index as usize).dot_dense_inline(self.weights);
        }
    }
}
