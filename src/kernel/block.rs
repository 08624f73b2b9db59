//! Runs a list of support vectors against tiles of rows, in parallel.

use std::sync::Mutex;

use super::BATCH;
use super::function::Kernel;
use super::gram::Gram;
use super::packing::{Batch, Tile};
use super::postings::Postings;
use super::routines;
use super::scheme::Layout;
use crate::error::Result;
use crate::runtime::{Context, lock, memory};
use crate::simd::{Aligned, Real};

/// Cycles in one parallel task: short enough to balance the threads and to notice a cancellation.
const TASK_WORK: usize = 50_000_000;
/// Packing a tile costs about as much as running this many support vectors against it.
const PACKING: usize = 24;
/// Rough processor cycles, most of them spent waiting for memory.
const WORK_TO_FIND_A_ROW: usize = 100;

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

/// Support vectors of a [`Gram`], packed for any number of its tiles.
pub struct Block<T> {
    count: usize,
    batches: Vec<Batch<T>>,
    /// In the indexed layout, their entries in the rare columns.
    rare: Postings<T>,
    /// For a precomputed kernel, in place of the batches: their columns.
    columns: Vec<usize>,
    /// The positions and indices of those that are [outlying](super::outliers).
    outlying: Vec<(usize, u32)>,
    /// Rough processor cycles to run them against one row.
    work_per_row: usize,
}

impl<T: Real> Block<T> {
    pub fn new(gram: &Gram, support: &[u32], context: &Context) -> Result<Self> {
        let scheme = &gram.scheme;

        let mut block = Self {
            count: support.len(),
            batches: Vec::new(),
            rare: Postings::default(),
            columns: Vec::new(),
            outlying: Vec::new(),
            work_per_row: scheme.work::<T>(support.len() + PACKING),
        };
        if scheme.layout == Layout::Lookup {
            block.columns = gram.support.pick(support).iter().map(|(number, _)| number.get(0) as usize).collect();
            return Ok(block);
        }
        if scheme.squared_radius > scheme.outlying_norm() {
            block.outlying = gram.support.beyond(scheme.outlying_norm(), support);
        }
        let batches: Vec<_> = support.chunks(BATCH).collect();
        let pack = |batch: usize| Batch::pack(scheme, &gram.support.pick(batches[batch]));
        block.batches = context
            .map(batches.len(), support.len() * (2 * scheme.terms + WORK_TO_FIND_A_ROW), pack)
            .into_iter()
            .collect::<Result<_>>()?;
        if scheme.layout == Layout::Indexed {
            let is_rare = |column| scheme.slot(column) == 0;
            let rows = support.iter().map(|&vector| gram.support.rows.row(vector as usize));
            block.rare = Postings::new(rows, scheme.width, scheme.batch_scale(), is_rare)?;
        }
        Ok(block)
    }

    /// The rows in one task, in whole tiles.
    pub fn span(&self, rows: usize, tasks_per_thread: usize, context: &Context) -> usize {
        let for_balance = if context.threads() == 1 { 1 } else { tasks_per_thread * context.threads() };
        let tasks = for_balance.max(rows.saturating_mul(self.work_per_row) / TASK_WORK);
        (rows / tasks / T::TILE).max(1) * T::TILE
    }

    /// Runs tasks that cover so many `rows`, each with buffers to itself.
    pub fn run<I: IntoIterator<Item: Send>>(
        &self,
        tasks: I,
        rows: usize,
        context: &Context,
        body: impl Fn(&mut Scratch<T>, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let outcome = Mutex::new(Ok(()));
        let spare = Mutex::new(Vec::new());
        context.for_each(tasks, rows.saturating_mul(self.work_per_row), |task| {
            let mut scratch = lock(&spare).pop().unwrap_or_default();
            match body(&mut scratch, task) {
                Ok(()) => lock(&spare).push(scratch),
                failure => *lock(&outcome) = failure,
            }
        });
        lock(&outcome).clone()
    }

    /// Hands `consume` each batch's number and its values for one tile of `lanes`, `T::TILE` for each member.
    pub fn evaluate(
        &self,
        gram: &Gram,
        scratch: &mut Scratch<T>,
        lanes: Lanes<T>,
        consume: &mut dyn FnMut(usize, &[T]),
    ) -> Result<()> {
        let scheme = &gram.scheme;
        let values = &mut scratch.values;
        // The index yields a row's products with all support vectors at once, so there each batch has its own buffer.
        let stride = if scheme.layout == Layout::Indexed { BATCH * T::TILE } else { 0 };
        values.grow_to((stride * self.batches.len()).max(BATCH * T::TILE))?;
        if scheme.layout == Layout::Lookup {
            return self.look_up(gram, lanes.rows, values, consume);
        }
        if lanes.tiles.is_empty() {
            scratch.tile.pack(scheme, &gram.lanes.pick(lanes.rows))?;
        }
        let tile = lanes.tiles.first().unwrap_or(&scratch.tile);
        if scheme.layout == Layout::Indexed {
            values[..self.count * T::TILE].fill(T::ZERO);
            match scheme.overlap {
                Some(overlap) => self.rare.add_tile(&tile.rare, values, |x, y| overlap.between(x, y)),
                None => self.rare.add_tile(&tile.rare, values, |x, y| x * y),
            }
        }
        let outlying_lanes =
            if self.outlying.is_empty() { Vec::new() } else { gram.lanes.beyond(scheme.outlying_norm(), lanes.rows) };
        let mut outlying = self.outlying.iter().filter(|_| !outlying_lanes.is_empty()).peekable();
        for (number, batch) in self.batches.iter().enumerate() {
            let values = &mut values[number * stride..];
            routines::evaluate(scheme, tile, batch, values);
            while let Some(&(member, vector)) = outlying.next_if(|outlying| outlying.0 / BATCH == number) {
                for &(lane, row) in &outlying_lanes {
                    let value = &mut values[member % BATCH * T::TILE + lane];
                    scheme.mend(value, gram.lanes.given(row), gram.support.given(vector));
                }
            }
            consume(number, &values[..batch.count * T::TILE]);
        }
        Ok(())
    }

    fn look_up(&self, gram: &Gram, rows: &[u32], values: &mut [T], consume: &mut dyn FnMut(usize, &[T])) -> Result<()> {
        let mut block = Vec::new();
        if let Some(matrix) = gram.lanes.rows.computed() {
            let numbers: Vec<usize> = rows.iter().map(|&row| gram.lanes.rows.origin(row as usize)).collect();
            block = memory::zeroed(rows.len() * self.count, "a block of kernel values")?;
            matrix.fill(&numbers, &self.columns, &mut block)?;
        }
        let rows = gram.lanes.pick(rows);
        for (number, columns) in self.columns.chunks(BATCH).enumerate() {
            for (lane, (row, _)) in rows.iter().enumerate() {
                for (member, (values, &column)) in values.chunks_exact_mut(T::TILE).zip(columns).enumerate() {
                    let computed = block.get(lane * self.count + number * BATCH + member);
                    values[lane] = T::of(computed.copied().unwrap_or_else(|| row.get(column)));
                }
            }
            consume(number, &values[..columns.len() * T::TILE]);
        }
        Ok(())
    }

    /// Sets `out[s][l]` to the value of support vector `s` and lane `l`, on this thread.
    pub fn fill(&self, gram: &Gram, scratch: &mut Scratch<T>, lanes: Lanes<T>, out: &mut [&mut [T]]) -> Result<()> {
        lanes.chunks(T::TILE).enumerate().try_for_each(|(tile, lanes)| {
            let count = lanes.rows.len();
            self.evaluate(gram, scratch, lanes, &mut |batch, values| {
                for (out, values) in out[batch * BATCH..].iter_mut().zip(values.chunks_exact(T::TILE)) {
                    // A length that the compiler knows is copied in place, without a call.
                    match count == T::TILE {
                        true => out[tile * T::TILE..][..T::TILE].copy_from_slice(&values[..T::TILE]),
                        false => out[tile * T::TILE..][..count].copy_from_slice(&values[..count]),
                    }
                }
            })
        })
    }
}

impl Gram {
    /// Tiles of as many of the `rows` as fit in about `budget` bytes.
    pub(super) fn pack<T: Real>(&self, rows: &[u32], budget: usize, context: &Context) -> Result<Vec<Tile<T>>> {
        if self.scheme.kernel == Kernel::Precomputed {
            return Ok(Vec::new());
        }
        let chunks: Vec<&[u32]> = rows.chunks(T::TILE).collect();
        let pack = |chunk: usize| {
            let mut tile = Tile::default();
            tile.pack(&self.scheme, &self.lanes.pick(chunks[chunk])).map(|()| tile)
        };
        let size = self.scheme.tile_bytes();
        let count = chunks.len().min(budget / size);
        // Tiles that are kept only save time, so they give way when memory is short.
        let count = if budget == usize::MAX || memory::can_spare(count * size) { count } else { 0 };
        context.map(count, count * size, pack).into_iter().collect()
    }
}
