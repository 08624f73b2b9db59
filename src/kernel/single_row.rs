//! Kernel values of one row against all of a model's anchors, without allocating.

use std::cell::RefCell;

use super::Kernel;
use super::packing::{Pivots, Tile};
use super::plan::{Layout, Plan};
use super::routines::{Evaluate, Finish};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::runtime::{Context, memory};
use crate::simd::{Aligned, Real};

/// Tiles are kept while they are at most this many times larger than the entries that they hold.
const MOST_PADDING: usize = 32;

#[derive(Debug)]
enum Store {
    /// The anchors are the lanes, and the row is the one pivot.
    Tiles(Vec<Tile<f64>>),
    /// An inverted index: for each used column, the anchors that have it and their scaled values.
    Postings { columns: Vec<u32>, starts: Vec<usize>, entries: Vec<(u32, f64)>, bias: Vec<f64> },
    /// The columns of a precomputed row to read.
    Columns(Vec<usize>),
}

/// Anchors, laid out once for rows that come one at a time.
#[derive(Debug)]
pub struct PackedAnchors {
    plan: Plan,
    count: usize,
    store: Store,
}

thread_local! {
    /// Grows to the largest model that the thread has used.
    static SCRATCH: RefCell<(Pivots<f64>, Aligned<f64>)> = RefCell::default();
}

impl PackedAnchors {
    pub fn new(kernel: Kernel, anchors: &Rows) -> Result<Self> {
        let (plan, norms) = Plan::new(kernel, anchors, &Context::new(1, None))?;
        let store = match plan.layout {
            Layout::Lookup => Store::Columns(anchors.iter().map(|anchor| anchor.get(0) as usize).collect()),
            Layout::Slotted => Self::postings(&plan, anchors, &norms)?,
            Layout::Spread if plan.width > MOST_PADDING * plan.terms => Self::postings(&plan, anchors, &norms)?,
            _ => {
                let tile = |first: usize| {
                    let (mut tile, lanes) = (Tile::default(), first..anchors.len().min(first + f64::TILE));
                    tile.pack(&plan, lanes.map(|lane| (anchors.row(lane), norms[lane]))).map(|()| tile)
                };
                Store::Tiles((0..anchors.len()).step_by(f64::TILE).map(tile).collect::<Result<_>>()?)
            }
        };
        Ok(Self { plan, count: anchors.len(), store })
    }

    fn postings(plan: &Plan, anchors: &Rows, norms: &[f64]) -> Result<Store> {
        let mut all = memory::with_capacity(anchors.stored(), "an index of the support vectors")?;
        for (anchor, row) in anchors.iter().enumerate() {
            row.for_each(|column, value| all.push((column as u32, anchor as u32, plan.scale * value)));
        }
        all.sort_unstable_by_key(|entry| (entry.0, entry.1));
        let (mut columns, mut starts) = (Vec::new(), vec![0]);
        for list in all.chunk_by(|a, b| a.0 == b.0) {
            columns.push(list[0].0);
            starts.push(starts[starts.len() - 1] + list.len());
        }
        let bias = anchors.iter().zip(norms).map(|(row, &norm)| plan.bias(row, norm)).collect();
        Ok(Store::Postings {
            columns,
            starts,
            entries: all.into_iter().map(|entry| (entry.1, entry.2)).collect(),
            bias,
        })
    }

    /// Calls `consume` with the row's kernel value for each anchor.
    pub fn with_values(&self, row: Row, consume: impl FnOnce(&[f64])) -> Result<()> {
        SCRATCH.with_borrow_mut(|(pivots, values)| {
            let (plan, padded) = (&self.plan, self.count.next_multiple_of(f64::TILE));
            values.grow_to(padded)?;
            match &self.store {
                Store::Columns(columns) => values.iter_mut().zip(columns).for_each(|(out, &at)| *out = row.get(at)),
                Store::Tiles(tiles) => {
                    pivots.pack_one(plan, row);
                    for (tile, out) in tiles.iter().zip(values.chunks_exact_mut(f64::TILE)) {
                        f64::dispatch(Evaluate { plan, tile, pivots, out });
                    }
                }
                Store::Postings { columns, starts, entries, bias } => {
                    let (values, row_bias) = (&mut values[..padded], plan.bias(row, plan.squared_norm(row)));
                    values.iter_mut().zip(bias).for_each(|(t, bias)| *t = bias + row_bias);
                    for (column, value) in row.nonzeros() {
                        if let Ok(list) = columns.binary_search_by_key(&column, |&column| column as usize) {
                            let value = plan.pivot_scale() * value;
                            for &(anchor, other) in &entries[starts[list]..starts[list + 1]] {
                                values[anchor as usize] += value * other;
                            }
                        }
                    }
                    f64::dispatch(Finish { kernel: plan.kernel, values });
                }
            }
            consume(&values[..self.count]);
            Ok(())
        })
    }
}
