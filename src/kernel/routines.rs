//! The SIMD loops that turn a tile and a batch into kernel values.

use super::dense::Product;
use super::finish::{Finish, VECTORS};
use super::overlap_sums::Overlaps;
use super::packing::{Batch, Tile};
use super::scheme::{Layout, Scheme};
use crate::simd::{Real, Routine, Simd};

/// Writes `T::TILE` values for each member of the batch to `out`, which must have room for whole groups.
///
/// In the indexed layout, `out` must come holding the products over the rare columns.
/// A value depends on its two rows alone: not on their places, nor on which of them is in the tile.
pub fn evaluate<T: Real>(scheme: &Scheme, tile: &Tile<T>, batch: &Batch<T>, out: &mut [T]) {
    let Some(overlap) = scheme.overlap.filter(|_| scheme.layout != Layout::Binary) else {
        return T::dispatch(Evaluate { scheme, tile, batch, out });
    };
    T::dispatch(Overlaps { overlap, tile, batch, is_seeded: scheme.layout == Layout::Indexed, out });
    T::dispatch(Finish { kernel: scheme.kernel, values: &mut out[..batch.count * T::TILE] });
}

struct Evaluate<'a, T> {
    scheme: &'a Scheme,
    tile: &'a Tile<T>,
    batch: &'a Batch<T>,
    out: &'a mut [T],
}

impl<T: Real> Routine<T> for Evaluate<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(mut self, simd: S) {
        let Self { scheme: &Scheme { width, kernel, layout, .. }, tile, batch, .. } = self;
        // A group's sums take three quarters of the registers, and a single member's a whole tile where they can.
        match (layout, S::REGISTERS) {
            (Layout::Dense, 32) => Product::<T, false> { width, tile, batch }.of_batch::<S, 4>(simd, self.out),
            (Layout::Dense, _) => Product::<T, false> { width, tile, batch }.of_batch::<S, 2>(simd, self.out),
            (Layout::Differences, 32) => Product::<T, true> { width, tile, batch }.of_batch::<S, 4>(simd, self.out),
            (Layout::Differences, _) => Product::<T, true> { width, tile, batch }.of_batch::<S, 2>(simd, self.out),
            (Layout::Binary, _) => self.counted(simd),
            (Layout::Indexed, 32) => self.listed::<S, 4, true>(simd),
            (Layout::Indexed, _) => self.listed::<S, 8, true>(simd),
            (_, 32) => self.listed::<S, 4, false>(simd),
            (_, _) => self.listed::<S, 8, false>(simd),
        }
        // A full tile is finished in one run, and of any other only the lanes in use.
        let values = &mut self.out[..batch.count * T::TILE];
        let (run, used) = match tile.rows == T::TILE {
            true => (values.len().max(1), values.len()),
            false => (T::TILE, tile.rows.next_multiple_of(VECTORS * S::WIDTH)),
        };
        for values in values.chunks_exact_mut(run) {
            Finish { kernel, values: &mut values[..used] }.run(simd);
        }
    }
}

/// Writes the values of a batch of one row, for all the tiles, to `out`.
pub struct EvaluateOne<'a, T> {
    pub scheme: &'a Scheme,
    pub tiles: &'a [Tile<T>],
    pub row: &'a Batch<T>,
    pub out: &'a mut [T],
}

impl<T: Real> Routine<T> for EvaluateOne<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        let Self { scheme, row: batch, .. } = self;
        let width = scheme.width;
        for (tile, out) in self.tiles.iter().zip(self.out.chunks_exact_mut(T::TILE)) {
            match (scheme.layout, S::REGISTERS) {
                (Layout::Dense, 32) => Product::<T, false> { width, tile, batch }.of_one_row::<S, 4>(simd, out),
                (Layout::Dense, _) => Product::<T, false> { width, tile, batch }.of_one_row::<S, 8>(simd, out),
                (Layout::Differences, 32) => Product::<T, true> { width, tile, batch }.of_one_row::<S, 4>(simd, out),
                (Layout::Differences, _) => Product::<T, true> { width, tile, batch }.of_one_row::<S, 8>(simd, out),
                (_, 32) => Evaluate { scheme, tile, batch, out }.listed::<S, 4, false>(simd),
                (_, _) => Evaluate { scheme, tile, batch, out }.listed::<S, 8, false>(simd),
            }
        }
        Finish { kernel: scheme.kernel, values: self.out }.run(simd);
    }
}

impl<T: Real> Evaluate<'_, T> {
    /// One member at a time: adding up the tile's bytes in its columns counts the features that each row shares with it.
    #[inline(always)]
    fn counted<S: Simd<T>>(&mut self, simd: S) {
        let bytes = &*self.tile.bytes;
        let batch = self.batch;
        let unit = simd.splat(T::of(self.scheme.unit()));
        let lane_bias = &self.tile.bias[..T::TILE];
        let mut start = 0;
        for ((&end, &bias), out) in batch.ends.iter().zip(&batch.bias).zip(self.out.chunks_exact_mut(T::TILE)) {
            let mut counts = [0u8; 64];
            for &slot in &batch.slots[start..end] {
                let lanes = &bytes[slot as usize].0;
                for lane in 0..T::TILE {
                    counts[lane] = counts[lane].wrapping_add(lanes[lane]);
                }
            }
            for first in (0..T::TILE).step_by(S::WIDTH) {
                let bias = simd.add(simd.splat(bias), simd.load(&lane_bias[first..]));
                simd.store(&mut out[first..], simd.mul_add(simd.load_bytes(&counts[first..]), unit, bias));
            }
            start = end;
        }
    }

    /// One member at a time, over its listed entries only. With `SEEDED` the sums start from what `out` holds.
    #[inline(always)]
    fn listed<S: Simd<T>, const N: usize, const SEEDED: bool>(&mut self, simd: S) {
        let values = &*self.tile.values;
        let batch = self.batch;
        for first in (0..T::TILE).step_by(N * S::WIDTH) {
            let lane_bias = &self.tile.bias[first..][..N * S::WIDTH];
            let mut start = 0;
            for (member, &end) in batch.ends.iter().enumerate() {
                let out = &mut self.out[member * T::TILE + first..][..N * S::WIDTH];
                let mut sums = [simd.splat(T::ZERO); N];
                if SEEDED {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.load(&out[vector * S::WIDTH..]);
                    }
                }
                for (&slot, &feature) in batch.slots[start..end].iter().zip(&batch.values[start..end]) {
                    let first_value = slot as usize * T::TILE + first;
                    let lanes = &values[first_value..first_value + N * S::WIDTH];
                    let feature = simd.splat(feature);
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.mul_add(simd.load(&lanes[vector * S::WIDTH..]), feature, *sum);
                    }
                }
                let member_bias = simd.splat(batch.bias[member]);
                for (vector, sum) in sums.into_iter().enumerate() {
                    let bias = simd.add(member_bias, simd.load(&lane_bias[vector * S::WIDTH..]));
                    simd.store(&mut out[vector * S::WIDTH..], simd.add(bias, sum));
                }
                start = end;
            }
        }
    }
}
