//! A Cholesky factor, a strip of a few columns at a time, in little code.
//!
//! It works on `L'`, in which a strip is a few rows. Each loses its products with all the rows above, in tiles that stay
//! in the registers, and then those with its own.

use ndarray::{Array2, ArrayView2};

use super::matrices::zeros;
use crate::data::Row;
use crate::error::{Result, ensure};
use crate::runtime::Context;
use crate::simd::{Aligned, Real, Routine, Simd};

pub const NOT_POSITIVE_DEFINITE: &str = "a matrix that should be positive definite is not";
/// In ridges. A smaller pivot means that the matrix is indefinite by about as much as the ridge repairs.
const LEAST_PIVOT: f64 = 0.1;
const STRIP: usize = 4;
const TILE_VECTORS: usize = 2;
/// A whole number of tiles, under any instruction set.
const PADDING: usize = 16;

/// `L`, from the lower triangle of `a` plus `ridge` times the identity.
pub fn factor(a: ArrayView2<f64>, ridge: f64, context: Option<&Context>) -> Result<Array2<f64>> {
    let order = a.nrows();
    // An odd number of cache lines apart, the rows do not compete for their places in the cache.
    let stride = order.next_multiple_of(PADDING) + PADDING / 2;
    let mut upper = Aligned::<f64>::zeroed(order.next_multiple_of(STRIP) * stride)?;
    for (row, entries) in a.rows().into_iter().enumerate() {
        for (column, &entry) in entries.iter().take(row + 1).enumerate() {
            upper[column * stride + row] = entry;
        }
    }
    for first in (0..order).step_by(STRIP) {
        context.map_or(Ok(()), |context| context.check_during(order.saturating_pow(3) / 64))?;
        let (above, rest) = upper.split_at_mut(first * stride);
        f64::dispatch(Eliminate { above, strip: &mut rest[..STRIP * stride], first, order, ridge })?;
    }
    let mut lower = zeros(order, order, "a Cholesky factor")?;
    for (row, entries) in lower.as_slice_mut().expect("it is row-major").chunks_exact_mut(order.max(1)).enumerate() {
        entries[..=row].iter_mut().zip(upper.chunks_exact(stride)).for_each(|(entry, line)| *entry = line[row]);
    }
    Ok(lower)
}

/// Finishes the `strip` of rows from `first` on. Left of the diagonal it leaves rubbish.
struct Eliminate<'a> {
    above: &'a [f64],
    strip: &'a mut [f64],
    first: usize,
    order: usize,
    ridge: f64,
}

impl Routine<f64> for Eliminate<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) -> Result<()> {
        let Self { above, strip, first, order, ridge } = self;
        let stride = strip.len() / STRIP;
        let span = TILE_VECTORS * S::WIDTH;
        for left in (first / span * span..order).step_by(span) {
            let mut tile = [[simd.splat(0.0); TILE_VECTORS]; STRIP];
            for line in above.chunks_exact(stride) {
                let (factors, entries) = (&line[first..][..STRIP], &line[left..][..span]);
                for (sums, &factor) in tile.iter_mut().zip(factors) {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.mul_add(simd.splat(factor), simd.load(&entries[vector * S::WIDTH..]), *sum);
                    }
                }
            }
            for (line, sums) in tile.into_iter().enumerate() {
                for (vector, sum) in sums.into_iter().enumerate() {
                    let place = &mut strip[line * stride + left + vector * S::WIDTH..];
                    simd.store(place, simd.sub(simd.load(place), sum));
                }
            }
        }
        for row in first..order.min(first + STRIP) {
            let (own, below) = strip[(row - first) * stride..].split_at_mut(stride);
            let pivot = own[row] + ridge;
            ensure!(pivot > LEAST_PIVOT * ridge && pivot.is_finite(), Singular, "{NOT_POSITIVE_DEFINITE}");
            own[row] = pivot.sqrt();
            let per_root = own[row].recip();
            for entry in &mut own[row + 1..order] {
                *entry *= per_root;
            }
            for (line, later) in below.chunks_exact_mut(stride).zip(row + 1..order) {
                Row::Dense(&own[later..order]).add_to_inline(&mut line[later..], -own[later]);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_times_its_transpose_is_the_matrix_and_its_ridge() {
        for order in [0, 1, 3, 4, 17, 38] {
            let roots = Array2::from_shape_fn((order, 5), |(row, column)| ((7 * row + column * column) as f64).sin());
            let matrix = roots.dot(&roots.t());
            let lower = factor(matrix.view(), 0.5, None).unwrap();
            let errors = lower.dot(&lower.t()) - matrix - 0.5 * Array2::<f64>::eye(order);
            assert!(errors.iter().all(|error| error.abs() < 1e-13), "order {order}");
        }
    }

    #[test]
    fn an_indefinite_matrix_is_refused() {
        assert!(factor(ndarray::array![[1.0, 2.0], [2.0, 1.0]].view(), 0.0, None).is_err());
    }
}
