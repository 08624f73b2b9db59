//! The whole matrix of a few wide rows, in `f64`, straight from the rows.
//!
//! Packing a row for the tiles costs as much as a few dozen of its kernel values, and is done again for each pass.
//! Half of a symmetric matrix in `f64` takes as long as all of it in `f32`, and then serves every pass and every pair.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::Array2;

use super::function::Kernel;

use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// The rows of one task, and the others that they meet at a time: twelve sums, which fit the registers.
const STRIP: usize = 4;
const OTHERS: usize = 3;
/// The columns of a strip that stay in the first-level cache while the other rows pass.
const RUN: usize = 512;
/// The columns between two looks at the request to stop. It also bounds the copy of rows that are not in `f64`.
const SLAB: usize = 16 * RUN;

pub fn matrix(kernel: Kernel, rows: &Rows, context: &Context) -> Result<Array2<f64>> {
    let count = rows.len();
    let mut sums = memory::zeroed(count * count, "a kernel matrix")?;
    for first in (0..rows.width()).step_by(SLAB) {
        context.check()?;
        let columns = first..rows.width().min(first + SLAB);
        let slab = rows.iter().map(|row| in_f64(row, columns.clone())).collect::<Result<Vec<_>>>()?;
        let slab: Vec<&[f64]> = slab.iter().map(Cow::as_ref).collect();
        // The longest strips go first, which balances the threads.
        let strips = sums.chunks_mut(STRIP * count).enumerate().rev();
        context.for_each(strips, count * count * columns.len() / 16, |(strip, sums)| match kernel {
            Kernel::Rbf { .. } => f64::dispatch(Strip::<true> { rows: &slab, first: strip * STRIP, sums }),
            _ => f64::dispatch(Strip::<false> { rows: &slab, first: strip * STRIP, sums }),
        });
    }
    let mut matrix = Array2::from_shape_vec((count, count), sums).expect("the length is the product of the shape");
    for row in 0..count {
        for other in 0..=row {
            matrix[(row, other)] = kernel.of_sum(matrix[(row, other)]);
            matrix[(other, row)] = matrix[(row, other)];
        }
    }
    Ok(matrix)
}

fn in_f64(row: Row<'_>, columns: Range<usize>) -> Result<Cow<'_, [f64]>> {
    if let Row::Dense(values) = row {
        return Ok(Cow::Borrowed(&values[columns]));
    }
    let mut values = memory::zeroed(columns.len(), "a copy of the rows")?;
    row.copy_to(columns.start, &mut values);
    Ok(Cow::Owned(values))
}

/// Adds to the `sums` of the rows from `first` on, up to the diagonal: `(x - y)^2` with `DIFFERENCES`, else `x y`.
struct Strip<'a, const DIFFERENCES: bool> {
    rows: &'a [&'a [f64]],
    first: usize,
    sums: &'a mut [f64],
}

impl<const DIFFERENCES: bool> Routine<f64> for Strip<'_, DIFFERENCES> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let count = self.rows.len();
        let width = self.rows[0].len();
        let end = count.min(self.first + STRIP);
        for start in (0..width).step_by(RUN) {
            // Past the last row it is repeated, and those sums are dropped.
            let run_of = |row: usize| &self.rows[row.min(end - 1)][start..width.min(start + RUN)];
            let own = std::array::from_fn(|member| run_of(self.first + member));
            for first_other in (0..end).step_by(OTHERS) {
                let others = std::array::from_fn(|member| run_of(first_other + member));
                for (sums, found) in self.sums.chunks_mut(count).zip(Self::sums(simd, own, others)) {
                    sums[first_other..end].iter_mut().zip(found).for_each(|(sum, found)| *sum += found);
                }
            }
        }
    }
}

impl<const DIFFERENCES: bool> Strip<'_, DIFFERENCES> {
    #[inline(always)]
    fn sums<S: Simd<f64>>(simd: S, own: [&[f64]; STRIP], others: [&[f64]; OTHERS]) -> [[f64; OTHERS]; STRIP] {
        let len = own[0].len();
        let whole = len - len % S::WIDTH;
        let mut vectors = [[simd.splat(0.0); OTHERS]; STRIP];
        for column in (0..whole).step_by(S::WIDTH) {
            for (vectors, own) in vectors.iter_mut().zip(own) {
                let x = simd.load(&own[column..column + S::WIDTH]);
                for (sum, other) in vectors.iter_mut().zip(others) {
                    let y = simd.load(&other[column..column + S::WIDTH]);
                    let (x, y) = if DIFFERENCES { (simd.sub(x, y), simd.sub(x, y)) } else { (x, y) };
                    *sum = simd.mul_add(x, y, *sum);
                }
            }
        }
        let mut lanes = [[[0.0; MAX_WIDTH / 2]; OTHERS]; STRIP];
        for (lanes, vectors) in lanes.iter_mut().zip(vectors) {
            for (lanes, vector) in lanes.iter_mut().zip(vectors) {
                simd.store(lanes, vector);
            }
        }
        let term = |(x, y): (&f64, &f64)| if DIFFERENCES { (x - y) * (x - y) } else { x * y };
        let mut sums = [[0.0; OTHERS]; STRIP];
        for (row, sums) in sums.iter_mut().enumerate() {
            for (other, sum) in sums.iter_mut().enumerate() {
                let rest = own[row][whole..].iter().zip(&others[other][whole..]).map(term);
                *sum = lanes[row][other][..S::WIDTH].iter().copied().chain(rest).sum();
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_is_the_definitions_whatever_is_left_over_of_strips_runs_and_slabs() {
        let width = SLAB + RUN + 3;
        let features = Array2::from_shape_fn((11, width), |(row, column)| ((row * 31 + column * column) as f64).sin());
        let singles = Rows::from_singles(11, width, features.iter().map(|&value| value as f32).collect());
        let gamma = 1.0 / width as f64;
        for rows in [Rows::from_array(features).unwrap(), singles] {
            for kernel in [Kernel::Linear, Kernel::Rbf { gamma }, Kernel::Polynomial { gamma, coef0: 1.0, degree: 3 }] {
                for ((row, other), value) in matrix(kernel, &rows, &Context::new(2, None)).unwrap().indexed_iter() {
                    assert!((value - kernel.value(rows.row(row), rows.row(other))).abs() < 1e-9);
                }
            }
        }
    }
}
