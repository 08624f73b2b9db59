//! The kernels that sum over the columns something other than a product.
//!
//! Each has an *overlap* of two values that is zero if either is, so that zeros can be skipped as in a dot product:
//!
//! ```text
//! intersection   min(x, y)
//! laplacian      |x - y|             = |x| + |y| - 2 overlap,   overlap = min(|x|, |y|) for like signs, else 0
//! chi-squared    (x - y)^2 / (x + y) =  x  +  y  - 4 overlap,   overlap = x y / (x + y)
//! ```

use super::function::Kernel;
use super::packing::{Batch, Tile};
use crate::simd::{Real, Routine, Simd};

/// The vectors of lanes that are summed side by side. Four of the widest are one tile.
const VECTORS: usize = 4;
/// Keeps 0 / 0 out of the overlap of chi-squared, and is lost beside any value that matters.
const TINY: f64 = 1e-36;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    Least,
    LeastOfLikeSigns,
    Harmonic,
}

impl Overlap {
    pub fn of(kernel: Kernel) -> Option<Self> {
        match kernel {
            Kernel::Intersection => Some(Self::Least),
            Kernel::Laplacian { .. } => Some(Self::LeastOfLikeSigns),
            Kernel::ChiSquared { .. } => Some(Self::Harmonic),
            _ => None,
        }
    }

    /// What the sum of the overlaps is multiplied by.
    pub fn factor(self) -> f64 {
        match self {
            Self::Least => 1.0,
            Self::LeastOfLikeSigns => 2.0,
            Self::Harmonic => 4.0,
        }
    }

    #[inline(always)]
    pub fn between<T: Real>(self, x: T, y: T) -> T {
        let [x, y] = [x.into(), y.into()];
        T::of(match self {
            Self::Harmonic => x * y / (x + y + TINY),
            _ if (x < 0.0) != (y < 0.0) => 0.0,
            _ => f64::min(x.abs(), y.abs()),
        })
    }
}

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
