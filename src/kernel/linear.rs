//! Products with the linear kernel, which go through one weight vector.

use ndarray::Array2;

use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::{Real, Routine, Simd};

/// The stored entries in one parallel task.
const ENTRIES_PER_TASK: usize = 1 << 14;
/// Rough processor cycles for an entry, and for finding a row.
const WORK_PER_ENTRY: usize = 2;
const WORK_PER_ROW: usize = 10;

/// The mean number of entries in some of the rows, judged from a few.
fn entries_per_row(rows: &Rows, indices: &[u32]) -> usize {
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

/// The lower triangle of the sum of `factors[i]` times the outer product of row `indices[i]`.
pub fn moments(rows: &Rows, indices: &[u32], factors: &[f64], width: usize, context: &Context) -> Result<Array2<f64>> {
    /// Each task sums one band of the triangle's rows, which stays in the cache while all the data passes.
    const VALUES_PER_BAND: usize = 1 << 15;
    const FEWEST_BANDS: usize = 4;
    let mut sum = crate::linalg::zeros(width, width, "a Hessian")?;
    let height = (VALUES_PER_BAND / width.max(1)).clamp(1, width.div_ceil(FEWEST_BANDS).max(1));
    let bands = sum.as_slice_mut().expect("a new matrix is row-major").chunks_mut(height * width.max(1));
    let work = indices.len() * entries_per_row(rows, indices).pow(2) / 4;
    // The longest bands go first, which balances the threads.
    context.try_for_each(bands.enumerate().rev(), work, |(band, sums)| {
        context.check_during(work)?;
        f64::dispatch(AddOuterProducts { rows, indices, factors, first: band * height, width, sums });
        Ok(())
    })?;
    Ok(sum)
}

/// Adds to the rows from `first` on of a lower triangle.
struct AddOuterProducts<'a> {
    rows: &'a Rows,
    indices: &'a [u32],
    factors: &'a [f64],
    first: usize,
    width: usize,
    sums: &'a mut [f64],
}

impl Routine<f64> for AddOuterProducts<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let Self { first, width, sums, .. } = self;
        let end = first + sums.len() / width;
        let mut dense = vec![0.0; end];
        for (&index, &factor) in self.indices.iter().zip(self.factors) {
            let row = self.rows.row_inline(index as usize);
            if let Row::Sparse { columns, values } = row {
                let start = columns.partition_point(|&column| (column as usize) < first);
                for entry in (start..columns.len()).take_while(|&entry| (columns[entry] as usize) < end) {
                    let leading = Row::Sparse { columns: &columns[..=entry], values: &values[..=entry] };
                    let sums = &mut sums[(columns[entry] as usize - first) * width..][..width];
                    leading.add_to_inline(sums, factor * values[entry]);
                }
            } else {
                row.copy_to(0, &mut dense);
                for (column, sums) in (first..).zip(sums.chunks_exact_mut(width)) {
                    Row::Dense(&dense[..=column]).add_to_inline(sums, factor * dense[column]);
                }
            }
        }
    }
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
        let asks_ahead = repays_asking_ahead(self.rows, self.indices);
        for (position, (&index, &factor)) in self.indices.iter().zip(self.factors).enumerate() {
            if asks_ahead {
                self.rows.prefetch_after(position, self.indices);
            }
            self.rows.row_inline(index as usize).add_to_inline(self.weights, factor);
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
        let asks_ahead = repays_asking_ahead(self.rows, self.indices);
        for (position, (&index, total)) in self.indices.iter().zip(self.totals).enumerate() {
            if asks_ahead {
                self.rows.prefetch_after(position, self.indices);
            }
            *total += self.rows.row_inline(index as usize).dot_dense_inline(self.weights);
        }
    }
}
