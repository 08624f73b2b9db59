//! Dense rows times the weights of several outputs, with no copy of either.

use crate::data::{Row, Rows};
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// The rows and the vectors of outputs whose sums stay in the registers.
const TILE_ROWS: usize = 4;
const TILE_VECTORS: usize = 2;

/// Adds to the `totals` of the rows from `first` on. The `weights` are features by outputs, and row-major like those.
pub fn add_outputs(rows: &Rows, first: usize, weights: &[f64], totals: &mut [f64]) {
    f64::dispatch(AddOutputs { rows, first, weights, totals });
}

struct AddOutputs<'a> {
    rows: &'a Rows,
    first: usize,
    weights: &'a [f64],
    totals: &'a mut [f64],
}

impl Routine<f64> for AddOutputs<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let width = self.rows.width();
        let outputs = self.weights.len() / width;
        let mut copies: [Vec<f64>; TILE_ROWS] = Default::default();
        for (tile, totals) in self.totals.chunks_mut(TILE_ROWS * outputs).enumerate() {
            let mut own = [&[][..]; TILE_ROWS];
            for (member, (own, copy)) in own.iter_mut().zip(&mut copies).enumerate() {
                // Past the last row it is repeated, and those sums are dropped.
                let row = self.rows.row(self.first + tile * TILE_ROWS + member.min(totals.len() / outputs - 1));
                *own = if let Row::Dense(values) = row {
                    &values[..width]
                } else {
                    copy.resize(width, 0.0);
                    row.copy_to(0, copy);
                    copy
                };
            }
            for left in (0..outputs).step_by(TILE_VECTORS * S::WIDTH) {
                let sums = sums(simd, own, &self.weights[left..], outputs);
                for (totals, sums) in totals.chunks_exact_mut(outputs).zip(&sums) {
                    Row::Dense(&sums[..TILE_VECTORS * S::WIDTH]).add_to_inline(&mut totals[left..], 1.0);
                }
            }
        }
    }
}

/// For each row, its first few outputs. Lanes beyond the last output read the next feature's weights, and are rubbish.
#[inline(always)]
fn sums<S: Simd<f64>>(
    simd: S,
    rows: [&[f64]; TILE_ROWS],
    weights: &[f64],
    outputs: usize,
) -> [[f64; MAX_WIDTH]; TILE_ROWS] {
    let span = TILE_VECTORS * S::WIDTH;
    let width = rows[0].len();
    let with_room = weights.len().checked_sub(span).map_or(0, |last| width.min(last / outputs + 1));
    let mut tile = [[simd.splat(0.0); TILE_VECTORS]; TILE_ROWS];
    for column in 0..with_room {
        let weights = &weights[column * outputs..][..span];
        for (sums, row) in tile.iter_mut().zip(rows) {
            for (vector, sum) in sums.iter_mut().enumerate() {
                *sum = simd.mul_add(simd.splat(row[column]), simd.load(&weights[vector * S::WIDTH..]), *sum);
            }
        }
    }
    let mut lanes = [[0.0; MAX_WIDTH]; TILE_ROWS];
    for (lanes, sums) in lanes.iter_mut().zip(tile) {
        for (vector, sum) in sums.into_iter().enumerate() {
            simd.store(&mut lanes[vector * S::WIDTH..], sum);
        }
    }
    for column in with_room..width {
        for (lanes, row) in lanes.iter_mut().zip(rows) {
            Row::Dense(&weights[column * outputs..]).add_to_inline(lanes, row[column]);
        }
    }
    lanes
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, s};

    use super::*;

    #[test]
    fn every_output_is_the_matrix_products_whatever_is_left_over_of_the_tiles() {
        let entry = |(row, column): (usize, usize)| f64::from(((31 * row + column * column) as f32).sin());
        for (width, outputs) in [(1, 2), (5, 3), (9, 8), (4, 19), (3, 32)] {
            let features = Array2::from_shape_fn((8, width), entry);
            let weights = Array2::from_shape_fn((width, outputs), entry);
            let expected = features.slice(s![1.., ..]).dot(&weights) + 1.0;
            let singles = Rows::from_singles(8, width, features.iter().map(|&value| value as f32).collect());
            for rows in [singles, Rows::from_array(features).unwrap()] {
                let mut totals = vec![1.0; 7 * outputs];
                add_outputs(&rows, 1, weights.as_slice().unwrap(), &mut totals);
                assert!(totals.iter().zip(&expected).all(|(total, expected)| (total - expected).abs() < 1e-13));
            }
        }
    }
}
