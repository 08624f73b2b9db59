//! Runs a list of support vectors against tiles of rows, in parallel.

use std::sync::Mutex;

use super::packing::{Batch, Tile};
use super::plan::Layout;
use super::postings::Postings;
use super::routines::Evaluate;
use super::{BATCH, Gram, Kernel};
use crate::error::Result;
use crate::runtime::{Context, lock};
use crate::simd::{Aligned, Real};

/// Cycles in one parallel task: short enough to balance the threads and to notice a cancellation.
const TASK_WORK: usize = 50_000_000;
/// Packing a tile costs about as much as running this many support vectors against it.
const PACKING: usize = 24;

/// Rows of a [`Gram`], the first of which may be packed already.
#[derive(Clone, Copy)]
pub struct Lanes<'a, T> {
    pub rows: &'a [u32],
    pub tiles: &'a [Tile<T>],
}

impl<'a, T: Real> Lanes<'a, T> {
    pub fn unpacked(rows: &'a [u32]) -> Self {
        Self { rows, tiles: &[] }
    }

    /// Pieces of `span` rows, which must be whole tiles.
    pub fn chunks(self, span: usize) -> impl Iterator<Item = Self> {
        let tiles = move |chunk: usize| self.tiles.get(chunk * span / T::TILE..).unwrap_or_default();
        self.rows.chunks(span).enumerate().map(move |(chunk, rows)| Self { rows, tiles: tiles(chunk) })
    }
}

/// One thread's buffers.
#[derive(Default)]
pub struct Scratch<T> {
    tile: Tile<T>,
    values: Aligned<T>,
}

/// Packed support vectors, ready for any number of tiles.
pub struct Block<'a, T> {
    gram: &'a Gram,
    support: &'a [u32],
    batches: Vec<Batch<T>>,
    /// In the indexed layout, the support vectors' entries in the rare columns.
    rare: Postings<T>,
    scratches: Mutex<Vec<Scratch<T>>>,
}

impl<'a, T: Real> Block<'a, T> {
    pub fn new(gram: &'a Gram, support: &'a [u32], context: &Context) -> Result<Self> {
        let batches: Vec<_> = support.chunks(BATCH).collect();
        let pack = |batch: usize| Batch::pack(&gram.plan, gram.support.pick(batches[batch]));
        let batches = context.map(batches.len(), 2 * support.len() * gram.plan.terms, pack);
        let plan = &gram.plan;
        let rows = gram.support.pick(support).map(|(row, _)| row);
        let rare = match plan.layout {
            Layout::Indexed => {
                Postings::new(rows, plan.width, plan.batch_scale(), |column| plan.slot(column).is_none())?
            }
            _ => Postings::default(),
        };
        Ok(Self {
            gram,
            support,
            batches: batches.into_iter().collect::<Result<_>>()?,
            rare,
            scratches: Mutex::default(),
        })
    }

    fn work(&self, lanes: usize) -> usize {
        self.gram.plan.work::<T>(lanes * (self.support.len() + PACKING))
    }

    /// The lanes in one task, in whole tiles.
    pub fn span(&self, lanes: usize, tasks_per_thread: usize, context: &Context) -> usize {
        let for_balance = if context.threads() == 1 { 1 } else { tasks_per_thread * context.threads() };
        lanes.div_ceil(for_balance.max(self.work(lanes) / TASK_WORK)).max(1).next_multiple_of(T::TILE)
    }

    /// Runs tasks that cover so many `lanes`, each with buffers to itself.
    pub fn run<I: IntoIterator<IntoIter: Send>>(
        &self,
        tasks: I,
        lanes: usize,
        context: &Context,
        body: impl Fn(&mut Scratch<T>, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let outcome = Mutex::new(Ok(()));
        context.for_each(tasks, self.work(lanes), |task| {
            let mut scratch = lock(&self.scratches).pop().unwrap_or_default();
            match body(&mut scratch, task) {
                Ok(()) => lock(&self.scratches).push(scratch),
                failure => *lock(&outcome) = failure,
            }
        });
        lock(&outcome).clone()
    }

    /// Hands `consume` each batch's number and its values for one tile of `lanes`, `T::TILE` for each support vector.
    pub fn evaluate(
        &self,
        scratch: &mut Scratch<T>,
        lanes: Lanes<T>,
        mut consume: impl FnMut(usize, &[T]),
    ) -> Result<()> {
        let Gram { plan, lanes: side, support: support_vectors, .. } = self.gram;
        let values = &mut scratch.values;
        // The index yields a row's products with all support vectors at once, so there each batch has its own buffer.
        let stride = if plan.layout == Layout::Indexed { BATCH * T::TILE } else { 0 };
        values.grow_to((stride * self.batches.len()).max(BATCH * T::TILE))?;
        if plan.layout == Layout::Indexed {
            values.fill(T::ZERO);
            for (lane, (row, _)) in side.pick(lanes.rows).enumerate() {
                let sums = &mut values[lane..];
                row.for_each(|column, value| self.rare.add_column(column, T::of(plan.scale * value), sums, T::TILE));
            }
        }
        if plan.layout != Layout::Lookup && lanes.tiles.is_empty() {
            scratch.tile.pack(plan, side.pick(lanes.rows))?;
        }
        let tile = lanes.tiles.first().unwrap_or(&scratch.tile);
        for (batch, (packed, indices)) in self.batches.iter().zip(self.support.chunks(BATCH)).enumerate() {
            let values = &mut values[batch * stride..];
            if plan.layout == Layout::Lookup {
                let columns: Vec<usize> =
                    support_vectors.pick(indices).map(|(vector, _)| vector.get(0) as usize).collect();
                for (lane, (row, _)) in side.pick(lanes.rows).enumerate() {
                    let items = values.chunks_exact_mut(T::TILE).zip(&columns);
                    items.for_each(|(values, &column)| values[lane] = T::of(row.get(column)));
                }
            } else {
                T::dispatch(Evaluate { plan, tile, batch: packed, out: values });
            }
            consume(batch, &values[..indices.len() * T::TILE]);
        }
        Ok(())
    }
}

impl Gram {
    /// Tiles of as many of the `rows` as fit in about `budget` bytes.
    pub(super) fn pack<T: Real>(&self, rows: &[u32], budget: usize, context: &Context) -> Result<Vec<Tile<T>>> {
        let chunks: Vec<&[u32]> = rows.chunks(T::TILE).collect();
        if chunks.is_empty() || matches!(self.plan.kernel, Kernel::Linear | Kernel::Precomputed) {
            return Ok(Vec::new());
        }
        let pack = |chunk: usize| {
            let mut tile = Tile::default();
            tile.pack(&self.plan, self.lanes.pick(chunks[chunk])).map(|()| tile)
        };
        let size = self.plan.tile_bytes();
        let count = chunks.len().min(budget / size);
        context.map(count, count * size, pack).into_iter().collect()
    }
}
