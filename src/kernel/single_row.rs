//! Kernel values of one row against all of a model's support vectors, without allocating.

use super::finish::Finish;
use super::function::Kernel;
use super::packing::{Batch, Tile};
use super::plan::{Layout, Plan};
use super::postings::Postings;
use super::routines::{EvaluateOne, evaluate};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{Aligned, Real};

/// Tiles are kept while they are at most this many times larger than the entries that they hold.
const MOST_PADDING: usize = 32;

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
    plan: Plan,
    count: usize,
    store: Store<T>,
}

/// A thread's buffers, which grow to the largest model that it has used.
#[derive(Default)]
pub struct RowScratch<T> {
    row: Batch<T>,
    values: Aligned<T>,
}

impl<T: Real> PackedSupport<T> {
    pub fn new(kernel: Kernel, support_vectors: &Rows) -> Result<Self> {
        let (plan, norms) = Plan::new(kernel, support_vectors, &Context::new(1, None))?;
        let store = match plan.layout {
            Layout::Lookup => Store::Columns(support_vectors.iter().map(|number| number.get(0) as usize).collect()),
            Layout::Indexed => Self::postings(&plan, support_vectors, &norms)?,
            Layout::Spread if plan.width > MOST_PADDING * plan.terms => Self::postings(&plan, support_vectors, &norms)?,
            _ => {
                let rows: Vec<_> = support_vectors.iter().zip(norms).collect();
                let pack = |rows| {
                    let mut tile = Tile::default();
                    tile.pack(&plan, rows).map(|()| tile)
                };
                Store::Tiles(rows.chunks(T::TILE).map(pack).collect::<Result<_>>()?)
            }
        };
        Ok(Self { plan, count: support_vectors.len(), store })
    }

    fn postings(plan: &Plan, support_vectors: &Rows, norms: &[f64]) -> Result<Store<T>> {
        let columns = support_vectors.used_columns()?;
        let compact = support_vectors.select_columns(&columns)?;
        let postings = Postings::new(compact.iter(), columns.len(), plan.scale, |_| true)?;
        let bias = support_vectors.iter().zip(norms).map(|(row, &norm)| T::of(plan.bias(row, norm))).collect();
        Ok(Store::Indexed { columns, postings, bias })
    }

    /// Whether single precision is of any use for these support vectors.
    pub fn suits_f32(&self) -> bool {
        self.plan.suits_f32()
    }

    /// The row's kernel value for each support vector, padded with zeros to a whole tile, and how wrong each may be.
    pub fn values<'s>(&self, row: Row, scratch: &'s mut RowScratch<T>) -> Result<(&'s [T], f64)> {
        let plan = &self.plan;
        let padded = self.count.next_multiple_of(T::TILE);
        scratch.values.grow_to(padded)?;
        let values = &mut scratch.values[..padded];
        let norm = if plan.layout == Layout::Lookup { 0.0 } else { plan.squared_norm(row) };
        match &self.store {
            Store::Columns(columns) => values.iter_mut().zip(columns).for_each(|(out, &at)| *out = T::of(row.get(at))),
            Store::Tiles(tiles) => {
                scratch.row.pack_one(plan, (row, norm));
                if plan.overlap.is_some() {
                    tiles
                        .iter()
                        .zip(values.chunks_exact_mut(T::TILE))
                        .for_each(|(tile, out)| evaluate(plan, tile, &scratch.row, out));
                } else {
                    T::dispatch(EvaluateOne { plan, tiles, row: &scratch.row, out: values });
                }
            }
            Store::Indexed { columns, postings, bias } => {
                let row_bias = T::of(plan.bias(row, norm));
                values.iter_mut().zip(bias).for_each(|(t, &bias)| *t = bias + row_bias);
                for (column, value) in row.nonzeros() {
                    if let Ok(list) = columns.binary_search_by_key(&column, |&column| column as usize) {
                        let x = T::of(plan.batch_scale() * value);
                        match plan.overlap {
                            Some(overlap) => {
                                postings.add_column(list, values, |y| T::of(overlap.factor()) * overlap.between(x, y))
                            }
                            None => postings.add_column(list, values, |y| x * y),
                        }
                    }
                }
                T::dispatch(Finish { kernel: plan.kernel, values });
            }
        }
        values[self.count..].fill(T::ZERO);
        Ok((values, plan.error_of_term::<T>(norm)))
    }
}
