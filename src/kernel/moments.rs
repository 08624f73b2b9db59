//! Weighted sums of the rows' outer products, of which a Hessian is made.

use ndarray::Array2;

use super::linear::entries_per_row;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::linalg;
use crate::runtime::Context;
use crate::simd::{Aligned, Real, Routine, Simd};

/// A task sums one band of the triangle's rows, which stays in the cache while the data passes.
const VALUES_PER_BAND: usize = 1 << 17;
/// A triangle of one band is summed in so many parts of the data at most, each with this much work for each of its values.
const MOST_PARTS: usize = 8;
const WORK_PER_VALUE: usize = 16;
/// Dense rows are added so many at a time, to a tile of the triangle that stays in the registers.
const BATCH: usize = 32;
const TILE_ROWS: usize = 4;
const TILE_VECTORS: usize = 2;
/// A whole number of tiles, under any instruction set.
const PADDING: usize = 16;

/// Adds `factors[i]` times the outer product of row `indices[i]` to the lower triangle of `total`, which is row-major.
pub fn add_moments(
    rows: &Rows,
    indices: &[u32],
    factors: &[f64],
    total: &mut Array2<f64>,
    context: &Context,
) -> Result<()> {
    let width = total.ncols();
    let height = (VALUES_PER_BAND / width.max(1)).max(1).next_multiple_of(TILE_ROWS);
    let work = indices.len() * entries_per_row(rows, indices).pow(2) / if rows.is_sparse() { 1 } else { 16 };
    let parts = if height < width {
        1
    } else {
        1 << (work / (WORK_PER_VALUE * width * width).max(1 << 18)).clamp(1, MOST_PARTS).ilog2()
    };
    let add_part = |part: usize, sum: &mut Array2<f64>| {
        let own = part * indices.len() / parts..(part + 1) * indices.len() / parts;
        let (indices, factors) = (&indices[own.clone()], &factors[own]);
        let bands = sum.as_slice_mut().expect("it is row-major").chunks_mut(height * width.max(1));
        // The longest bands go first, which balances the threads.
        context.try_for_each(bands.enumerate().rev(), work / parts, |(band, sums)| {
            context.check_during(work)?;
            f64::dispatch(AddOuterProducts { rows, indices, factors, first: band * height, width, sums })
        })
    };
    if parts == 1 {
        return add_part(0, total);
    }
    let sum_of_part = |part: usize| -> Result<Array2<f64>> {
        let mut sum = linalg::zeros(width, width, "a Hessian")?;
        add_part(part, &mut sum).map(|()| sum)
    };
    for sum in context.map(parts, work, sum_of_part) {
        *total += &sum?;
    }
    Ok(())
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
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) -> Result<()> {
        if !self.rows.is_sparse() {
            return self.add_dense(simd);
        }
        let Self { first, width, sums, .. } = self;
        for (&index, &factor) in self.indices.iter().zip(self.factors) {
            let Row::Sparse { columns, values } = self.rows.row_inline(index as usize) else { continue };
            let start = if first == 0 { 0 } else { columns.partition_point(|&column| (column as usize) < first) };
            for entry in start..columns.len() {
                let line = (columns[entry] as usize - first) * width;
                let Some(sums) = sums.get_mut(line..line + width) else { break };
                Row::Sparse { columns: &columns[..=entry], values: &values[..=entry] }
                    .add_to_inline(sums, factor * values[entry]);
            }
        }
        Ok(())
    }
}

impl AddOuterProducts<'_> {
    #[inline(always)]
    fn add_dense<S: Simd<f64>>(self, simd: S) -> Result<()> {
        let Self { first, width, sums, .. } = self;
        let end = first + sums.len() / width;
        // An odd number of cache lines apart, the batch's rows do not compete for their places in the cache.
        let stride = end.next_multiple_of(PADDING) + PADDING / 2;
        let mut batch = Aligned::<f64>::zeroed(BATCH * stride)?;
        let mut padded = Aligned::<f64>::zeroed((end - first).next_multiple_of(TILE_ROWS) * stride)?;
        for (indices, factors) in self.indices.chunks(BATCH).zip(self.factors.chunks(BATCH)) {
            for (&index, copy) in indices.iter().zip(batch.chunks_exact_mut(stride)) {
                self.rows.row_inline(index as usize).copy_to(0, &mut copy[..end.min(self.rows.width())]);
            }
            for (top, lines) in (first..).step_by(TILE_ROWS).zip(padded.chunks_exact_mut(TILE_ROWS * stride)) {
                let mut scaled = [[0.0; TILE_ROWS]; BATCH];
                for ((scaled, copy), factor) in scaled.iter_mut().zip(batch.chunks_exact(stride)).zip(factors) {
                    for (line, scaled) in scaled.iter_mut().enumerate() {
                        *scaled = factor * copy[top + line];
                    }
                }
                for left in (0..top + TILE_ROWS).step_by(TILE_VECTORS * S::WIDTH) {
                    add_tile(simd, &scaled[..factors.len()], &batch[left..], &mut lines[left..], stride);
                }
            }
        }
        for (line, (sums, padded)) in (first..).zip(sums.chunks_exact_mut(width).zip(padded.chunks_exact(stride))) {
            Row::Dense(&padded[..=line]).add_to_inline(sums, 1.0);
        }
        Ok(())
    }
}

#[inline(always)]
fn add_tile<S: Simd<f64>>(simd: S, scaled: &[[f64; TILE_ROWS]], batch: &[f64], lines: &mut [f64], stride: usize) {
    let mut tile = [[simd.splat(0.0); TILE_VECTORS]; TILE_ROWS];
    for (scaled, copy) in scaled.iter().zip(batch.chunks(stride)) {
        let copy = &copy[..TILE_VECTORS * S::WIDTH];
        for (sums, &scaled) in tile.iter_mut().zip(scaled) {
            for (vector, sum) in sums.iter_mut().enumerate() {
                *sum = simd.mul_add(simd.splat(scaled), simd.load(&copy[vector * S::WIDTH..]), *sum);
            }
        }
    }
    for (line, sums) in tile.into_iter().enumerate() {
        for (vector, sum) in sums.into_iter().enumerate() {
            let place = &mut lines[line * stride + vector * S::WIDTH..];
            simd.store(place, simd.add(simd.load(place), sum));
        }
    }
}
