//! The SIMD loops that turn a tile and a batch into kernel values.

use super::GROUP;
use super::finish::Finish;
use super::packing::{Batch, Tile};
use super::plan::{Layout, Plan};
use crate::simd::{Real, Routine, Simd};

/// Writes `T::TILE` values for each member to `out`, which must have room for whole groups.
///
/// In the indexed layout, `out` must come holding the products over the rare columns.
/// A value depends on its two rows alone, not on their places in the tile or the batch.
pub struct Evaluate<'a, T> {
    pub plan: &'a Plan,
    pub tile: &'a Tile<T>,
    pub batch: &'a Batch<T>,
    pub out: &'a mut [T],
}

impl<T: Real> Routine<T> for Evaluate<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(mut self, simd: S) {
        self.products(simd);
        Finish { kernel: self.plan.kernel, values: &mut self.out[..self.batch.count * T::TILE] }.run(simd);
    }
}

/// Writes the values of a batch of one row for all the tiles to `out`.
pub struct EvaluateOne<'a, T> {
    pub plan: &'a Plan,
    pub tiles: &'a [Tile<T>],
    pub row: &'a Batch<T>,
    pub out: &'a mut [T],
}

impl<T: Real> Routine<T> for EvaluateOne<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        for (tile, out) in self.tiles.iter().zip(self.out.chunks_exact_mut(T::TILE)) {
            let mut one = Evaluate { plan: self.plan, tile, batch: self.row, out };
            match (S::REGISTERS, self.plan.layout == Layout::Differences) {
                (32, true) => one.listed::<S, 4, true, false>(simd),
                (32, false) => one.listed::<S, 4, false, false>(simd),
                (_, true) => one.listed::<S, 8, true, false>(simd),
                (_, false) => one.listed::<S, 8, false, false>(simd),
            }
        }
        Finish { kernel: self.plan.kernel, values: self.out }.run(simd);
    }
}

/// One more term of `t`. Differences are summed as `-t`.
#[inline(always)]
fn term<T: Real, S: Simd<T>, const DIFFERENCES: bool>(
    simd: S,
    x: S::Vector,
    y: S::Vector,
    sum: S::Vector,
) -> S::Vector {
    if DIFFERENCES {
        let difference = simd.sub(x, y);
        simd.mul_add(difference, difference, sum)
    } else {
        simd.mul_add(x, y, sum)
    }
}

impl<T: Real> Evaluate<'_, T> {
    /// Stores `t` for every lane and member.
    #[inline(always)]
    fn products<S: Simd<T>>(&mut self, simd: S) {
        let differences = self.plan.layout == Layout::Differences;
        if self.batch.ends.is_empty() {
            // A group's sums take three quarters of the registers.
            match (S::REGISTERS, differences) {
                (32, false) => self.grouped::<S, 4, false>(simd),
                (32, true) => self.grouped::<S, 4, true>(simd),
                (_, false) => self.grouped::<S, 2, false>(simd),
                (_, true) => self.grouped::<S, 2, true>(simd),
            }
        } else if self.plan.layout == Layout::Binary {
            self.counted(simd);
        } else {
            match (S::REGISTERS, self.plan.layout) {
                (32, Layout::Indexed) => self.listed::<S, 4, false, true>(simd),
                (32, Layout::Differences) => self.listed::<S, 4, true, false>(simd),
                (32, _) => self.listed::<S, 4, false, false>(simd),
                (_, Layout::Indexed) => self.listed::<S, 8, false, true>(simd),
                (_, Layout::Differences) => self.listed::<S, 8, true, false>(simd),
                (_, _) => self.listed::<S, 8, false, false>(simd),
            }
        }
    }

    /// Stores `t` for the `N` vectors of one member that begin at lane `first`.
    #[inline(always)]
    fn emit<S: Simd<T>, const N: usize, const DIFFERENCES: bool>(
        &mut self,
        simd: S,
        member: usize,
        first: usize,
        sums: [S::Vector; N],
    ) {
        let member_bias = simd.splat(self.batch.bias[member]);
        let lane_bias = &self.tile.bias[first..][..N * S::WIDTH];
        let out = &mut self.out[member * T::TILE + first..][..N * S::WIDTH];
        for (vector, sum) in sums.into_iter().enumerate() {
            let bias = simd.add(member_bias, simd.load(&lane_bias[vector * S::WIDTH..]));
            let t = if DIFFERENCES { simd.sub(bias, sum) } else { simd.add(bias, sum) };
            simd.store(&mut out[vector * S::WIDTH..], t);
        }
    }

    /// A matrix product, `GROUP` members by `N` vectors of lanes at a time.
    #[inline(always)]
    fn grouped<S: Simd<T>, const N: usize, const DIFFERENCES: bool>(&mut self, simd: S) {
        let (width, tile, batch) = (self.plan.width, self.tile, self.batch);
        let zero = simd.splat(T::ZERO);
        for first in (0..T::TILE).step_by(N * S::WIDTH) {
            for group in 0..batch.count.div_ceil(GROUP) {
                let (features, _) = batch.values[group * GROUP * width..][..GROUP * width].as_chunks::<GROUP>();
                let mut sums = [[zero; N]; GROUP];
                for (slot, members) in tile.values.chunks_exact(T::TILE).zip(features) {
                    let slot = &slot[first..][..N * S::WIDTH];
                    let mut lanes = [zero; N];
                    for (vector, lanes) in lanes.iter_mut().enumerate() {
                        *lanes = simd.load(&slot[vector * S::WIDTH..]);
                    }
                    for member in 0..GROUP {
                        let feature = simd.splat(members[member]);
                        for (sum, &lanes) in sums[member].iter_mut().zip(&lanes) {
                            *sum = term::<T, S, DIFFERENCES>(simd, lanes, feature, *sum);
                        }
                    }
                }
                // Written out, because a loop would force the sums out of their registers.
                let [a, b, c, d, e, f] = sums;
                self.emit::<S, N, DIFFERENCES>(simd, group * GROUP, first, a);
                self.emit::<S, N, DIFFERENCES>(simd, group * GROUP + 1, first, b);
                self.emit::<S, N, DIFFERENCES>(simd, group * GROUP + 2, first, c);
                self.emit::<S, N, DIFFERENCES>(simd, group * GROUP + 3, first, d);
                self.emit::<S, N, DIFFERENCES>(simd, group * GROUP + 4, first, e);
                self.emit::<S, N, DIFFERENCES>(simd, group * GROUP + 5, first, f);
            }
        }
    }

    /// One member at a time: adding up the tile's bytes in its columns counts the features that each row shares with it.
    #[inline(always)]
    fn counted<S: Simd<T>>(&mut self, simd: S) {
        let (bytes, batch) = (&*self.tile.bytes, self.batch);
        let (unit, mut start) = (simd.splat(T::of(self.plan.scale * self.plan.batch_scale())), 0);
        let lane_bias = &self.tile.bias[..T::TILE];
        for ((&end, &bias), out) in batch.ends.iter().zip(&batch.bias).zip(self.out.chunks_exact_mut(T::TILE)) {
            let mut counts = [0u8; 64];
            for &column in &batch.columns[start..end] {
                let lanes = &bytes[column as usize].0;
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

    /// One member at a time, over its listed entries only.
    #[inline(always)]
    fn listed<S: Simd<T>, const N: usize, const DIFFERENCES: bool, const SEEDED: bool>(&mut self, simd: S) {
        let (values, batch) = (&*self.tile.values, self.batch);
        for first in (0..T::TILE).step_by(N * S::WIDTH) {
            let mut start = 0;
            for (member, &end) in batch.ends.iter().enumerate() {
                let mut sums = [simd.splat(T::ZERO); N];
                if SEEDED {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.load(&self.out[member * T::TILE + first + vector * S::WIDTH..]);
                    }
                }
                for (&column, &feature) in batch.columns[start..end].iter().zip(&batch.values[start..end]) {
                    let slot = column as usize * T::TILE + first;
                    let (lanes, feature) = (&values[slot..slot + N * S::WIDTH], simd.splat(feature));
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        *sum = term::<T, S, DIFFERENCES>(simd, simd.load(&lanes[vector * S::WIDTH..]), feature, *sum);
                    }
                }
                self.emit::<S, N, DIFFERENCES>(simd, member, first, sums);
                start = end;
            }
        }
    }
}
