//! The SIMD loops for dense rows: a matrix product of a tile and a batch.

use super::GROUP;
use super::packing::{Batch, Tile};
use crate::simd::{Real, Simd};

/// A tile and a batch, `width` columns wide. With `DIFFERENCES`, `t` falls by `(x - y)^2`; otherwise it rises by `x y`.
pub struct Product<'a, T, const DIFFERENCES: bool> {
    pub width: usize,
    pub tile: &'a Tile<T>,
    pub batch: &'a Batch<T>,
}

impl<'a, T: Real, const DIFFERENCES: bool> Product<'a, T, DIFFERENCES> {
    /// Stores `t` for every member and for the lanes in use, `GROUP` members by `N` vectors of lanes at a time.
    #[inline(always)]
    pub fn of_batch<S: Simd<T>, const N: usize>(&self, simd: S, out: &mut [T]) {
        /// The part of a tile that is run against the whole batch should take half of the first-level cache.
        const BYTES_IN_FLIGHT: usize = 16 << 10;
        let most_columns = (BYTES_IN_FLIGHT / size_of::<[S::Vector; N]>()).clamp(96, 256);
        let stride = Batch::<T>::stride(self.width);
        for first_column in (0..self.width.max(1)).step_by(most_columns) {
            let depth = most_columns.min(self.width - first_column);
            for first_lane in (0..self.tile.rows).step_by(N * S::WIDTH) {
                let panels = self.panels::<S, N>(first_lane, first_column, depth);
                for first_member in (0..self.batch.count).step_by(GROUP) {
                    let mut members = [&[][..]; GROUP];
                    for (member, values) in members.iter_mut().enumerate() {
                        *values = &self.batch.values[(first_member + member) * stride + first_column..][..depth];
                    }
                    let sums = Self::sums::<S, N, GROUP>(simd, panels, first_lane, members, depth);
                    // Written out, because a loop would force the sums out of their registers.
                    let [a, b, c, d, e, f] = sums;
                    let is_first = first_column == 0;
                    self.emit::<S, N>(simd, a, first_member, first_lane, is_first, out);
                    self.emit::<S, N>(simd, b, first_member + 1, first_lane, is_first, out);
                    self.emit::<S, N>(simd, c, first_member + 2, first_lane, is_first, out);
                    self.emit::<S, N>(simd, d, first_member + 3, first_lane, is_first, out);
                    self.emit::<S, N>(simd, e, first_member + 4, first_lane, is_first, out);
                    self.emit::<S, N>(simd, f, first_member + 5, first_lane, is_first, out);
                }
            }
        }
    }

    /// As [`Self::of_batch`] for a batch of one row, and for every lane.
    #[inline(always)]
    pub fn of_one_row<S: Simd<T>, const N: usize>(&self, simd: S, out: &mut [T]) {
        for first_lane in (0..T::TILE).step_by(N * S::WIDTH) {
            let panels = self.panels::<S, N>(first_lane, 0, self.width);
            let row = &self.batch.values[..self.width];
            let [sums] = Self::sums::<S, N, 1>(simd, panels, first_lane, [row], self.width);
            self.emit::<S, N>(simd, sums, 0, first_lane, true, out);
        }
    }

    /// For each of `N` vectors of lanes, `depth` lines of its panel.
    #[inline(always)]
    fn panels<S: Simd<T>, const N: usize>(&self, first_lane: usize, first: usize, depth: usize) -> [&'a [T::Line]; N] {
        let lines = &T::lines(&self.tile.values)[first_lane / T::LINE * self.width + first..];
        let mut panels = [&[][..]; N];
        for (vector, panel) in panels.iter_mut().enumerate() {
            *panel = &lines[vector * S::WIDTH / T::LINE * self.width..][..depth];
        }
        panels
    }

    #[inline(always)]
    fn sums<S: Simd<T>, const N: usize, const MEMBERS: usize>(
        simd: S,
        panels: [&[T::Line]; N],
        first_lane: usize,
        members: [&[T]; MEMBERS],
        depth: usize,
    ) -> [[S::Vector; N]; MEMBERS] {
        let zero = simd.splat(T::ZERO);
        // Only vectors that together are shorter than a line can start inside one.
        let offset = if N * S::WIDTH < T::LINE { first_lane % T::LINE } else { 0 };
        let mut sums = [[zero; N]; MEMBERS];
        for column in 0..depth {
            let mut lanes = [zero; N];
            for (vector, lanes) in lanes.iter_mut().enumerate() {
                *lanes = simd.load(&panels[vector][column].as_ref()[offset + vector * S::WIDTH % T::LINE..]);
            }
            for member in 0..MEMBERS {
                let feature = simd.splat(members[member][column]);
                for (sum, &lanes) in sums[member].iter_mut().zip(&lanes) {
                    *sum = if DIFFERENCES {
                        let difference = simd.sub(lanes, feature);
                        simd.mul_add(difference, difference, *sum)
                    } else {
                        simd.mul_add(lanes, feature, *sum)
                    };
                }
            }
        }
        sums
    }

    /// Takes one member's sums into `t`, which starts as the two biases.
    #[inline(always)]
    fn emit<S: Simd<T>, const N: usize>(
        &self,
        simd: S,
        sums: [S::Vector; N],
        member: usize,
        first_lane: usize,
        is_first: bool,
        out: &mut [T],
    ) {
        let member_bias = simd.splat(self.batch.bias[member]);
        let lane_bias = &self.tile.bias[first_lane..][..N * S::WIDTH];
        let out = &mut out[member * T::TILE + first_lane..][..N * S::WIDTH];
        for (vector, sum) in sums.into_iter().enumerate() {
            let lanes = vector * S::WIDTH..;
            let before = match is_first {
                true => simd.add(member_bias, simd.load(&lane_bias[lanes.clone()])),
                false => simd.load(&out[lanes.clone()]),
            };
            simd.store(&mut out[lanes], if DIFFERENCES { simd.sub(before, sum) } else { simd.add(before, sum) });
        }
    }
}
