//! The SIMD loops for dense rows: a matrix product of a tile and a batch.

use super::GROUP;
use super::packing::{Batch, Tile};
use super::scheme::RUNS_OF_COLUMNS;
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
        let most_columns =
            (BYTES_IN_FLIGHT / size_of::<[S::Vector; N]>()).clamp(*RUNS_OF_COLUMNS.start(), *RUNS_OF_COLUMNS.end());
        let width = self.width;
        let (features, _) = self.batch.values.as_chunks::<GROUP>();
        let (biases, _) = self.batch.bias.as_chunks::<GROUP>();
        for first_column in (0..width.max(1)).step_by(most_columns) {
            let depth = most_columns.min(width - first_column);
            let is_first = first_column == 0;
            for first_lane in (0..T::TILE).step_by(N * S::WIDTH).take(self.tile.rows.div_ceil(N * S::WIDTH)) {
                let panels = self.panels::<S, N>(first_lane, first_column, depth);
                let lanes = first_lane..first_lane + N * S::WIDTH;
                let lane_bias = &self.tile.bias[..T::TILE][lanes.clone()];
                for (group, (bias, out)) in biases.iter().zip(out.chunks_exact_mut(GROUP * T::TILE)).enumerate() {
                    let features = &features[group * width + first_column..][..depth];
                    // Written out, because a loop would force the sums out of their registers.
                    let [a, b, c, d, e, f] = Self::sums::<S, N, GROUP>(simd, panels, first_lane, features);
                    let out = &mut out[first_lane..][..(GROUP - 1) * T::TILE + N * S::WIDTH];
                    Self::emit(simd, a, is_first.then_some((bias[0], lane_bias)), out);
                    Self::emit(simd, b, is_first.then_some((bias[1], lane_bias)), &mut out[T::TILE..]);
                    Self::emit(simd, c, is_first.then_some((bias[2], lane_bias)), &mut out[2 * T::TILE..]);
                    Self::emit(simd, d, is_first.then_some((bias[3], lane_bias)), &mut out[3 * T::TILE..]);
                    Self::emit(simd, e, is_first.then_some((bias[4], lane_bias)), &mut out[4 * T::TILE..]);
                    Self::emit(simd, f, is_first.then_some((bias[5], lane_bias)), &mut out[5 * T::TILE..]);
                }
            }
        }
    }

    /// As [`Self::of_batch`] for a batch of one row, and for every lane.
    #[inline(always)]
    pub fn of_one_row<S: Simd<T>, const N: usize>(&self, simd: S, out: &mut [T]) {
        for first_lane in (0..T::TILE).step_by(N * S::WIDTH) {
            let panels = self.panels::<S, N>(first_lane, 0, self.width);
            let (features, _) = self.batch.values[..self.width].as_chunks::<1>();
            let [sums] = Self::sums::<S, N, 1>(simd, panels, first_lane, features);
            Self::emit(simd, sums, Some((self.batch.bias[0], &self.tile.bias[first_lane..])), &mut out[first_lane..]);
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
        features: &[[T; MEMBERS]],
    ) -> [[S::Vector; N]; MEMBERS] {
        let zero = simd.splat(T::ZERO);
        // Only vectors that together are shorter than a line can start inside one.
        let offset = if N * S::WIDTH < T::LINE { first_lane % T::LINE } else { 0 };
        let mut sums = [[zero; N]; MEMBERS];
        for (column, features) in features.iter().enumerate() {
            let mut lanes = [zero; N];
            for (vector, lanes) in lanes.iter_mut().enumerate() {
                *lanes = simd.load(&panels[vector][column].as_ref()[offset + vector * S::WIDTH % T::LINE..]);
            }
            for member in 0..MEMBERS {
                let feature = simd.splat(features[member]);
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

    /// Takes one member's sums into `t`, which starts as its bias plus the lanes' if those are given, else as `out`.
    #[inline(always)]
    fn emit<S: Simd<T>, const N: usize>(simd: S, sums: [S::Vector; N], biases: Option<(T, &[T])>, out: &mut [T]) {
        for (vector, sum) in sums.into_iter().enumerate() {
            let lanes = vector * S::WIDTH..;
            let before = match biases {
                Some((member, of_lanes)) => simd.add(simd.splat(member), simd.load(&of_lanes[lanes.clone()])),
                None => simd.load(&out[lanes.clone()]),
            };
            simd.store(&mut out[lanes], if DIFFERENCES { simd.sub(before, sum) } else { simd.add(before, sum) });
        }
    }
}
