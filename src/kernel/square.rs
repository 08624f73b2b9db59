//! Square blocks of a kernel matrix, of which only half is computed: `K(i, j)` is `K(j, i)`.

use super::BATCH;
use super::block::{Block, Lanes};
use super::gram::Gram;
use super::scheme::Layout;
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{MAX_WIDTH, Real, Routine, Simd};

/// Rough processor cycles to mirror a vector of values.
const WORK_PER_VECTOR: usize = 12;
/// The rows in one task should take about this many bytes when packed, so that they stay in the last-level cache.
const BYTES_PER_STRIP: usize = 2 << 20;
const FEWEST_STRIPS: usize = 32;

impl Gram {
    /// Sets `out[i][j]` to the value of `rows[i]` and `rows[j]`. With `may_abandon`, it fails once the call is cancelled.
    pub fn fill_square<T: Real>(
        &self,
        rows: &[u32],
        out: Vec<&mut [T]>,
        may_abandon: bool,
        context: &Context,
    ) -> Result<()> {
        let has_halves = rows.len() > 2 * T::TILE;
        // An index of the columns for each strip would cost more than it saves.
        if !has_halves || self.table::<T>().is_some() || matches!(self.scheme.layout, Layout::Lookup | Layout::Indexed)
        {
            return self.fill_lanes(Lanes::unpacked(rows), rows, out, may_abandon, context);
        }
        let tiles = self.pack::<T>(rows, usize::MAX, context)?;
        let batches = (BYTES_PER_STRIP / (BATCH * size_of::<T>() * self.scheme.terms.max(1)))
            .min(rows.len() / BATCH / FEWEST_STRIPS);
        let height = BATCH * batches.max(1);
        // A strip of rows is computed from the tile that its diagonal begins in.
        let start_of = |row: usize| row / height * height / T::TILE * T::TILE;
        let (mut left, mut right): (Vec<_>, Vec<_>) =
            out.into_iter().enumerate().map(|(row, out)| out.split_at_mut(start_of(row))).unzip();

        let strips = rows.chunks(height).zip(right.chunks_mut(height)).enumerate();
        let work = self.scheme.work::<T>(rows.len() * rows.len() / 2);
        context.try_for_each(strips, work, |(strip, (own, out))| {
            if may_abandon {
                context.check()?;
            }
            let start = start_of(strip * height);
            let lanes = Lanes { rows: &rows[start..], tiles: &tiles[start / T::TILE..] };
            Block::new(self, own, &context.part(0.0).on_this_thread())?.fill(self, &mut Default::default(), lanes, out)
        })?;
        let right = Vec::from_iter(right.iter().map(|row| &**row));
        // The longest strips go first, which balances the threads.
        let work = WORK_PER_VECTOR * rows.len() * rows.len() / 2 / T::LINE;
        context.for_each(left.chunks_mut(BATCH).enumerate().rev(), work, |(strip, out)| {
            T::dispatch(Transpose { from: &right[..out[0].len()], before_end: rows.len() - strip * BATCH, out });
        });
        Ok(())
    }
}

/// Sets `out[i][j]` to the item of `from[j]` that is `before_end - i` places before its end. `from` must
/// have a multiple of [`MAX_WIDTH`] rows.
struct Transpose<'a, 'b, T> {
    from: &'a [&'a [T]],
    before_end: usize,
    out: &'a mut [&'b mut [T]],
}

impl<T: Real> Routine<T> for Transpose<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        for row in self.out.len() / S::WIDTH * S::WIDTH..self.out.len() {
            self.out[row]
                .iter_mut()
                .zip(self.from)
                .for_each(|(out, from)| *out = from[from.len() - self.before_end + row]);
        }
        for (across, from) in self.from.chunks_exact(S::WIDTH).enumerate() {
            for (down, out) in self.out.chunks_exact_mut(S::WIDTH).enumerate() {
                let mut square = [simd.splat(T::ZERO); MAX_WIDTH];
                for row in 0..S::WIDTH {
                    square[row] = simd.load(&from[row][from[row].len() - self.before_end + down * S::WIDTH..]);
                }
                let square = simd.transpose(square);
                for row in 0..S::WIDTH {
                    simd.store(&mut out[row][across * S::WIDTH..], square[row]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::data::Rows;
    use crate::kernel::Kernel;

    fn has_the_bits_of_a_whole_block<T: Real>() {
        let context = Context::new(1, None);
        let points =
            Rows::from_array(Array2::from_shape_fn((211, 5), |(row, column)| ((7 * row + column) as f64).sin()))
                .unwrap();
        let gram = Gram::new(Kernel::Rbf { gamma: 0.3 }, &points, &context).unwrap();
        let rows = Vec::from_iter((0..211).rev());
        let [mut halved, mut whole] = [(); 2].map(|()| vec![T::ZERO; 211 * 211]);
        gram.fill_square(&rows, halved.chunks_mut(211).collect(), false, &context).unwrap();
        gram.fill(&rows, &rows, whole.chunks_mut(211).collect(), &context).unwrap();
        assert_eq!(halved, whole);
    }

    #[test]
    fn a_mirrored_half_has_the_bits_that_computing_it_would_give() {
        has_the_bits_of_a_whole_block::<f32>();
        has_the_bits_of_a_whole_block::<f64>();
    }
}
