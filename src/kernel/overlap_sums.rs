//! Sums of overlaps between a tile and a batch, in SIMD.

use super::overlap::{Overlap, TINY};
use super::packing::{Batch, Tile};
use crate::simd::{Real, Routine, Simd};

/// The vectors of lanes that are summed side by side. Four of the widest are one tile.
const VECTORS: usize = 4;

/// Writes `t` for each member of the batch and each lane of the tile. With `is_seeded`, `out` holds a start for the sums.
pub struct Overlaps<'a, T> {
    pub overlap: Overlap,
    pub tile: &'a Tile<T>,
    pub batch: &'a Batch<T>,
    pub is_seeded: bool,
    pub out: &'a mut [T],
}

impl<T: Real> Routine<T> for Overlaps<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        let Self { overlap, tile, batch, .. } = self;
        let factor = simd.splat(T::of(overlap.factor()));
        for first in (0..T::TILE).step_by(VECTORS * S::WIDTH) {
            let mut start = 0;
            for (member, &end) in batch.ends.iter().enumerate() {
                let out = &mut self.out[member * T::TILE + first..][..VECTORS * S::WIDTH];
                let mut sums = [simd.splat(T::ZERO); VECTORS];
                if self.is_seeded {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.load(&out[vector * S::WIDTH..]);
                    }
                }
                add_overlaps(
                    simd,
                    overlap,
                    &tile.values[first..],
                    &batch.slots[start..end],
                    &batch.values[start..end],
                    &mut sums,
                );
                for (vector, sum) in sums.into_iter().enumerate() {
                    let bias =
                        simd.add(simd.splat(batch.bias[member]), simd.load(&tile.bias[first + vector * S::WIDTH..]));
                    simd.store(&mut out[vector * S::WIDTH..], simd.mul_add(factor, sum, bias));
                }
                start = end;
            }
        }
    }
}

/// Adds the overlaps of one member's `features` with the `lanes` in their `slots`.
#[inline(always)]
fn add_overlaps<T: Real, S: Simd<T>>(
    simd: S,
    overlap: Overlap,
    lanes: &[T],
    slots: &[u32],
    features: &[T],
    sums: &mut [S::Vector; VECTORS],
) {
    let zero = simd.splat(T::ZERO);
    for (&slot, &feature) in slots.iter().zip(features) {
        let lanes = &lanes[slot as usize * T::TILE..][..VECTORS * S::WIDTH];
        let y = simd.splat(feature);
        match overlap {
            Overlap::Least => {
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.add(*sum, simd.min(simd.load(&lanes[vector * S::WIDTH..]), y));
                }
            }
            Overlap::LeastOfLikeSigns => {
                // It is the size of x, clamped between 0 and y.
                let [low, high] = [simd.min(y, zero), simd.max(y, zero)];
                let sign = simd.if_less(y, zero, simd.splat(T::of(-1.0)), simd.splat(T::of(1.0)));
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum =
                        simd.mul_add(sign, simd.min(simd.max(simd.load(&lanes[vector * S::WIDTH..]), low), high), *sum);
                }
            }
            Overlap::Harmonic => {
                let y = simd.max(y, simd.splat(T::of(TINY)));
                for (vector, sum) in sums.iter_mut().enumerate() {
                    let x = simd.load(&lanes[vector * S::WIDTH..]);
                    *sum = simd.add(*sum, simd.div(simd.mul(x, y), simd.add(x, y)));
                }
            }
        }
    }
}
