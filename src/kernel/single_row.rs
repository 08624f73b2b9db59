//! Kernel values of one row against all of a model's support vectors, without allocating.

use super::finish::Finish;
use super::function::Kernel;
use super::packing::{Batch, Tile};
use super::postings::Postings;
use super::rounding::SumError;
use super::routines::{EvaluateOne, evaluate};
use super::scheme::{Layout, Scheme};
use super::side::Side;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{Aligned, Real};

/// Tiles are kept while they are at most this many times larger than the entries that they hold.
const MOST_PADDING: usize = 32;
/// No sparse row is expected to have more entries.
const MOST_RESERVED: usize = 1 << 20;

#[derive(Debug)]
enum Store<T> {
    /// The support vectors are the lanes, and the row is a batch of one.
    Tiles(Vec<Tile<T>>),
    /// An index of the support vectors over the columns that they use, and what each support vector adds to `t`.
    Indexed { columns: Vec<u32>, postings: Postings<T>, bias: Vec<T> },
    /// The columns of a precomputed row to read.
    Columns(Vec<usize>),
}

/// Support vectors, laid out once for rows that come one at a time.
#[derive(Debug)]
pub struct PackedSupport<T> {
    scheme: Scheme,
    count: usize,
    store: Store<T>,
    /// The support vectors, and the indices of those that are [outlying](super::outliers).
    support: Side,
    outlying: Vec<u32>,
}

/// A thread's buffers, which grow to the largest model that it has used.
#[derive(Default)]
pub struct RowScratch<T> {
    row: Batch<T>,
    values: Aligned<T>,
    /// The row's columns and values, less the far columns' centres.
    centred: (Vec<u32>, Vec<f64>),
}

impl<T: Real> PackedSupport<T> {
    pub fn new(kernel: Kernel, support_vectors: &Rows) -> Result<Self> {
        let (scheme, support) = Scheme::new(kernel, support_vectors, &Context::new(1, None))?;
        let (support_vectors, norms) = (&support.rows, &support.norms[..]);
        let store = match scheme.layout {
            Layout::Lookup => Store::Columns(support_vectors.iter().map(|number| number.get(0) as usize).collect()),
            Layout::Indexed => Self::postings(&scheme, support_vectors, norms)?,
            Layout::Spread if scheme.width > MOST_PADDING * scheme.terms => {
                Self::postings(&scheme, support_vectors, norms)?
            }
            _ => {
                let rows: Vec<_> = support_vectors.iter().zip(norms.iter().copied()).collect();
                let pack = |rows| {
                    let mut tile = Tile::default();
                    tile.pack(&scheme, rows).map(|()| tile)
                };
                Store::Tiles(rows.chunks(T::TILE).map(pack).collect::<Result<_>>()?)
            }
        };
        let outlying =
            (0..norms.len() as u32).filter(|&vector| norms[vector as usize] > scheme.outlying_norm()).collect();
        Ok(Self { scheme, count: norms.len(), store, support, outlying })
    }

    fn postings(scheme: &Scheme, support_vectors: &Rows, norms: &[f64]) -> Result<Store<T>> {
        let columns = support_vectors.used_columns()?;
        let compact = support_vectors.select_columns(&columns)?;
        let postings = Postings::new(compact.iter(), columns.len(), scheme.scale, |_| true)?;
        let bias = support_vectors.iter().zip(norms).map(|(row, &norm)| T::of(scheme.bias(row, norm))).collect();
        Ok(Store::Indexed { columns, postings, bias })
    }

    /// Whether single precision is of any use for these support vectors.
    pub fn suits_f32(&self) -> bool {
        self.scheme.suits_f32()
    }

    /// The row's kernel value for each support vector, padded with zeros to a whole tile, and how wrong their sums may be.
    pub fn values<'s>(&self, given: Row, scratch: &'s mut RowScratch<T>) -> Result<(&'s [T], SumError)> {
        let scheme = &self.scheme;
        let (columns, centred) = &mut scratch.centred;
        let mut row = given;
        if scheme.centres_far_columns() {
            columns.clear();
            centred.clear();
            // Room for the fullest row that the model has seen, so that no later one allocates.
            let room = scheme.width.min(MOST_RESERVED);
            columns.reserve(room);
            centred.reserve(room);
            scheme.far.centre_row(given, |column, value| {
                columns.push(column as u32);
                centred.push(value);
            });
            row = Row::Sparse { columns, values: centred };
        }
        let padded = self.count.next_multiple_of(T::TILE);
        scratch.values.grow_to(padded)?;
        let values = &mut scratch.values[..padded];
        let norm = if scheme.layout == Layout::Lookup { 0.0 } else { scheme.squared_norm(row) };
        match &self.store {
            Store::Columns(columns) => values.iter_mut().zip(columns).for_each(|(out, &at)| *out = T::of(row.get(at))),
            Store::Tiles(tiles) => {
                scratch.row.pack_one(scheme, (row, norm));
                if scheme.overlap.is_some() {
                    tiles
                        .iter()
                        .zip(values.chunks_exact_mut(T::TILE))
                        .for_each(|(tile, out)| evaluate(scheme, tile, &scratch.row, out));
                } else {
                    T::dispatch(EvaluateOne { scheme, tiles, row: &scratch.row, out: values });
                }
            }
            Store::Indexed { columns, postings, bias } => {
                values.fill(T::ZERO);
                for (column, value) in row.nonzeros() {
                    if let Ok(list) = columns.binary_search_by_key(&column, |&column| column as usize) {
                        let x = T::of(scheme.batch_scale() * value);
                        match scheme.overlap {
                            Some(overlap) => {
                                postings.add_column(list, values, |y| T::of(overlap.factor()) * overlap.between(x, y))
                            }
                            None => postings.add_column(list, values, |y| x * y),
                        }
                    }
                }
                let row_bias = T::of(scheme.bias(row, norm));
                values.iter_mut().zip(bias).for_each(|(t, &bias)| *t = *t + (bias + row_bias));
                T::dispatch(Finish { kernel: scheme.kernel, values });
            }
        }
        values[self.count..].fill(T::ZERO);
        for &vector in self.outlying.iter().filter(|_| norm > scheme.outlying_norm()) {
            scheme.mend(&mut values[vector as usize], (given, norm), self.support.given(vector));
        }

        let steps = if scheme.is_dense() { scheme.width } else { row.stored() };
        Ok((values, scheme.sum_error::<T>(norm, steps, 0.0)))
    }
}
