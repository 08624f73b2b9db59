//! A row as a scheme sees it: `x' = scale (x - centre)`, and its squared length.

use super::scheme::{Layout, Scheme};
use crate::data::{Row, Rows};
use crate::runtime::Context;
use crate::simd::{Real, Routine, Simd};

/// The columns of a dense row that are converted at a time.
pub const RUN: usize = 128;
/// The loops here go in pieces of a fixed length, because the compiler's own would leave a short row to a scalar tail.
const PIECE: usize = 8;

impl Scheme {
    /// Each row's `|x'|^2`.
    pub fn squared_norms(&self, rows: &Rows, context: &Context) -> Vec<f64> {
        const ENTRIES_PER_TASK: usize = 1 << 15;
        let mut norms = vec![0.0; rows.len()];
        if self.layout != Layout::Lookup {
            let span = ENTRIES_PER_TASK.div_ceil(self.terms.max(1));
            context.for_each(norms.chunks_mut(span).enumerate(), 2 * rows.len() * self.terms, |(task, norms)| {
                f64::dispatch(SquaredNorms {
                    scheme: self,
                    row: &|position| rows.row_inline(task * span + position),
                    norms,
                });
            });
        }
        norms
    }

    /// `|x'|^2`.
    pub fn squared_norm(&self, row: Row) -> f64 {
        let mut norms = [0.0];
        f64::dispatch(SquaredNorms { scheme: self, row: &|_| row, norms: &mut norms });
        norms[0]
    }

    /// The part of `|x'|^2` in columns that no support vector has.
    #[inline(always)]
    pub fn squared_norm_beyond(&self, row: Row) -> f64 {
        let first = match row {
            Row::Sparse { columns, .. } => columns.partition_point(|&column| (column as usize) < self.width),
            _ => self.width,
        };
        if first >= row.stored() {
            return 0.0;
        }
        (first..row.stored()).map(|position| (self.scale * row.entry(position).1).powi(2)).sum()
    }

    /// Sets `out`, of at most [`RUN`] items, to `scale (x - centre)` for the columns from `first` on.
    #[inline(always)]
    pub fn centre_run<T: Real>(&self, row: Row, first: usize, scale: f64, out: &mut [T], scratch: &mut [f64; RUN]) {
        let columns = first..first + out.len();
        let centre = &self.centre[columns.clone()];
        match row {
            Row::Single(values) if values.len() >= columns.end => write_centred(&values[columns], centre, scale, out),
            Row::Dense(values) if values.len() >= columns.end => write_centred(&values[columns], centre, scale, out),
            _ => {
                row.copy_to(first, &mut scratch[..columns.len()]);
                write_centred(&scratch[..columns.len()], centre, scale, out);
            }
        }
    }

    /// Of the centred columns. Every form of a row gives the same bits.
    #[inline(always)]
    fn squared_norm_within(&self, row: Row, scratch: &mut [f64; RUN]) -> f64 {
        let mut sums = Squares::default();
        match row {
            Row::Single(values) if values.len() >= self.width => sums.add(values, &self.centre, self.scale),
            Row::Dense(values) if values.len() >= self.width => sums.add(values, &self.centre, self.scale),
            _ => {
                for (number, centre) in self.centre.chunks(RUN).enumerate() {
                    row.copy_to(number * RUN, &mut scratch[..centre.len()]);
                    sums.add(scratch, centre, self.scale);
                }
            }
        }
        let [a, b, c, d, e, f, g, h] = sums.by_lane;
        (((a + e) + (c + g)) + ((b + f) + (d + h))) + sums.of_tail
    }
}

#[derive(Default)]
struct Squares {
    by_lane: [f64; PIECE],
    of_tail: f64,
}

impl Squares {
    #[inline(always)]
    fn add<V: Copy + Into<f64>>(&mut self, values: &[V], centre: &[f64], scale: f64) {
        let square = |value: V, centre: f64| (scale * (value.into() - centre)) * (scale * (value.into() - centre));
        let (pieces, tail) = values[..centre.len()].as_chunks::<PIECE>();
        let (centres, centre_of_tail) = centre.as_chunks::<PIECE>();
        for (values, centre) in pieces.iter().zip(centres) {
            for lane in 0..PIECE {
                self.by_lane[lane] += square(values[lane], centre[lane]);
            }
        }
        for (&value, &centre) in tail.iter().zip(centre_of_tail) {
            self.of_tail += square(value, centre);
        }
    }
}

#[inline(always)]
fn write_centred<V: Copy + Into<f64>, T: Real>(values: &[V], centre: &[f64], scale: f64, out: &mut [T]) {
    let len = out.len();
    let mut write = |first: usize, count: usize| {
        let mut piece = [T::ZERO; PIECE];
        let (values, centre) = (&values[first..][..count], &centre[first..][..count]);
        for place in 0..count {
            piece[place] = T::of(scale * (values[place].into() - centre[place]));
        }
        out[first..][..count].copy_from_slice(&piece[..count]);
    };
    if len < PIECE {
        return (0..len).for_each(|first| write(first, 1));
    }
    // The last piece may overlap the one before.
    for piece in 0..len.div_ceil(PIECE) {
        write((piece * PIECE).min(len - PIECE), PIECE);
    }
}

/// Sets `norms[i]` to the `|x'|^2` of `row(i)`.
struct SquaredNorms<'a, 'r> {
    scheme: &'a Scheme,
    row: &'a dyn Fn(usize) -> Row<'r>,
    norms: &'a mut [f64],
}

impl Routine<f64> for SquaredNorms<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let scheme = self.scheme;

        let mut scratch = [0.0; RUN];
        for (position, norm) in self.norms.iter_mut().enumerate() {
            let row = (self.row)(position);
            if scheme.overlap.is_some() {
                *norm = scheme.scale * row.size();
                continue;
            }
            if scheme.centre.is_empty() {
                *norm = scheme.scale * (scheme.scale * row.squared_norm());
                continue;
            }
            *norm = scheme.squared_norm_within(row, &mut scratch) + scheme.squared_norm_beyond(row);
        }
    }
}
