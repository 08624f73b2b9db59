//! Runs a list of pivots against tiles of rows, in parallel.

use std::sync::Mutex;

use super::packing::{Pivots, Tile};
use super::plan::Layout;
use super::postings::Postings;
use super::routines::Evaluate;
use super::{BATCH, Gram, Kernel};
use crate::error::Result;
use crate::runtime::{Context, lock};
use crate::simd::{Aligned, Real};

/// Cycles in one parallel task: short enough to balance the threads and to notice a cancellation.
const TASK_WORK: usize = 50_000_000;
/// Packing a tile costs about as much as running this many pivots against it.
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
pub struct Bench<T> {
    tile: Tile<T>,
    values: Aligned<T>,
}

/// Packed pivots, ready for any number of tiles.
pub struct Block<'a, T> {
    gram: &'a Gram,
    pivots: &'a [u32],
    batches: Vec<Pivots<T>>,
    /// In the indexed layout, the pivots' entries in the rare columns.
    rare: Postings<T>,
    benches: Mutex<Vec<Bench<T>>>,
}

impl<'a, T: Real> Block<'a, T> {
    pub fn new(gram: &'a Gram, pivots: &'a [u32], context: &Context) -> Result<Self> {
        let batches: Vec<_> = pivots.chunks(BATCH).collect();
        let pack = |batch: usize| Pivots::pack(&gram.plan, gram.pivots.pick(batches[batch]));
        let batches = context.map(batches.len(), 2 * pivots.len() * gram.plan.terms, pack);
        let (plan, rows) = (&gram.plan, gram.pivots.pick(pivots).map(|(row, _)| row));
        let rare = match plan.layout {
            Layout::Indexed => Postings::new(rows, plan.width, plan.pivot_scale(), |column| plan.slot_of[column] == 0)?,
            _ => Postings::default(),
        };
        Ok(Self { gram, pivots, batches: batches.into_iter().collect::<Result<_>>()?, rare, benches: Mutex::default() })
    }

    fn work(&self, lanes: usize) -> usize {
        self.gram.plan.work::<T>(lanes * (self.pivots.len() + PACKING))
    }

    /// The lanes in one task, in whole tiles.
    pub fn span(&self, lanes: usize, tasks_per_thread: usize, context: &Context) -> usize {
        let for_balance = if context.threads() == 1 { 1 } else { tasks_per_thread * context.threads() };
        lanes.div_ceil(for_balance.max(self.work(lanes) / TASK_WORK)).max(1).next_multiple_of(T::TILE)
    }

    /// Runs tasks that cover so many `lanes`, each with a bench to itself.
    pub fn run<I: IntoIterator<IntoIter: Send>>(
        &self,
        tasks: I,
        lanes: usize,
        context: &Context,
        body: impl Fn(&mut Bench<T>, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let outcome = Mutex::new(Ok(()));
        context.for_each(tasks, self.work(lanes), |task| {
            let mut bench = lock(&self.benches).pop().unwrap_or_default();
            match body(&mut bench, task) {
                Ok(()) => lock(&self.benches).push(bench),
                failure => *lock(&outcome) = failure,
            }
        });
        lock(&outcome).clone()
    }

    /// Hands `consume` each batch's number and its values for one tile of `lanes`, `T::TILE` for each pivot.
    pub fn evaluate(&self, bench: &mut Bench<T>, lanes: Lanes<T>, mut consume: impl FnMut(usize, &[T])) -> Result<()> {
        let (Gram { plan, lanes: side, pivots: anchors }, values) = (self.gram, &mut bench.values);
        // The index yields a row's products with all pivots at once, so there each batch has its own buffer.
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
            bench.tile.pack(plan, side.pick(lanes.rows))?;
        }
        let tile = lanes.tiles.first().unwrap_or(&bench.tile);
        for (batch, (pivots, indices)) in self.batches.iter().zip(self.pivots.chunks(BATCH)).enumerate() {
            let values = &mut values[batch * stride..];
            if plan.layout == Layout::Lookup {
                let columns: Vec<usize> = anchors.pick(indices).map(|(anchor, _)| anchor.get(0) as usize).collect();
                for (lane, (row, _)) in side.pick(lanes.rows).enumerate() {
                    let items = values.chunks_exact_mut(T::TILE).zip(&columns);
                    items.for_each(|(values, &column)| values[lane] = T::of(row.get(column)));
                }
            } else {
                T::dispatch(Evaluate { plan, tile, pivots, out: values });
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
