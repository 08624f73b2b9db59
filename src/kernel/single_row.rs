//! Kernel values of one row against all of a model's support vectors, without allocating.

use std::cell::RefCell;

use super::Kernel;
use super::finish::Finish;
use super::packing::{Batch, Tile};
use super::plan::{Layout, Plan};
use super::postings::Postings;
use super::routines::EvaluateOne;
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{Aligned, Real};

/// Tiles are kept while they are at most this many times larger than the entries that they hold.
const MOST_PADDING: usize = 32;

#[derive(Debug)]
enum Store {
    /// The support vectors are the lanes, and the row is a batch of one.
    Tiles(Vec<Tile<f64>>),
    /// An index of the support vectors over the columns that they use, and what each support vector adds to `t`.
    Indexed { columns: Vec<u32>, postings: Postings<f64>, bias: Vec<f64> },
    /// The columns of a precomputed row to read.
    Columns(Vec<usize>),
}

/// Support vectors, laid out once for rows that come one at a time.
#[derive(Debug)]
pub struct PackedSupport {
    plan: Plan,
    count: usize,
    store: Store,
}

thread_local! {
    /// Grows to the largest model that the thread has used.
    static SCRATCH: RefCell<(Batch<f64>, Aligned<f64>)> = RefCell::default();
}

impl PackedSupport {
    pub fn new(kernel: Kernel, support_vectors: &Rows) -> Result<Self> {
        let (plan, norms) = Plan::new(kernel, support_vectors, &Context::new(1, None))?;
        let store = match plan.layout {
            Layout::Lookup => Store::Columns(support_vectors.iter().map(|vector| vector.get(0) as usize).collect()),
            Layout::Indexed => Self::postings(&plan, support_vectors, &norms)?,
            Layout::Spread if plan.width > MOST_PADDING * plan.terms => Self::postings(&plan, support_vectors, &norms)?,
            _ => {
                let tile = |first: usize| {
                    let (mut tile, lanes) = (Tile::default(), first..support_vectors.len().min(first + f64::TILE));
                    tile.pack(&plan, lanes.map(|lane| (support_vectors.row(lane), norms[lane]))).map(|()| tile)
                };
                Store::Tiles((0..support_vectors.len()).step_by(f64::TILE).map(tile).collect::<Result<_>>()?)
            }
        };
        Ok(Self { plan, count: support_vectors.len(), store })
    }

    fn postings(plan: &Plan, support_vectors: &Rows, norms: &[f64]) -> Result<Store> {
        let columns = support_vectors.used_columns()?;
        let postings =
            Postings::new(support_vectors.select_columns(&columns)?.iter(), columns.len(), plan.scale, |_| true)?;
        let bias = support_vectors.iter().zip(norms).map(|(row, &norm)| plan.bias(row, norm)).collect();
        Ok(Store::Indexed { columns, postings, bias })
    }

    /// Calls `consume` with the row's kernel value for each support vector, padded with zeros to a whole tile.
    pub fn with_values(&self, row: Row, consume: impl FnOnce(&[f64])) -> Result<()> {
        SCRATCH.with_borrow_mut(|(batch, values)| {
            let (plan, padded) = (&self.plan, self.count.next_multiple_of(f64::TILE));
            values.grow_to(padded)?;
            match &self.store {
                Store::Columns(columns) => values.iter_mut().zip(columns).for_each(|(out, &at)| *out = row.get(at)),
                Store::Tiles(tiles) => {
                    batch.pack_one(plan, row);
                    f64::dispatch(EvaluateOne { plan, tiles, row: batch, out: &mut values[..padded] });
                }
                Store::Indexed { columns, postings, bias } => {
                    let (values, row_bias) = (&mut values[..padded], plan.bias(row, plan.squared_norm(row)));
                    values.iter_mut().zip(bias).for_each(|(t, bias)| *t = bias + row_bias);
                    for (column, value) in row.nonzeros() {
                        if let Ok(list) = columns.binary_search_by_key(&column, |&column| column as usize) {
                            postings.add_column(list, plan.batch_scale() * value, values, 1);
                        }
                    }
                    f64::dispatch(Finish { kernel: plan.kernel, values });
                }
            }
            values[self.count..padded].fill(0.0);
            consume(&values[..padded]);
            Ok(())
        })
    }
}
