//! Kernel rows kept within a memory budget.

use super::block::Lanes;
use super::combination::AddRows;
use super::packing::Tile;
use super::{BATCH, Gram};
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{Aligned, Real};

const ABSENT: u32 = u32::MAX;

struct Slot<T> {
    point: u32,
    last_use: u64,
    values: Aligned<T>,
}

/// Rows of the kernel matrix among a fixed list of points; the least recently used row gives way.
///
/// Points are named by their position in that list. No result depends on the budget.
pub struct RowCache<T> {
    points: Vec<u32>,
    /// The first of the points, packed once; `None` until needed.
    tiles: Option<Vec<Tile<T>>>,
    /// What is left for rows.
    budget: usize,
    slot_of: Vec<u32>,
    slots: Vec<Slot<T>>,
    clock: u64,
}

impl<T: Real> RowCache<T> {
    /// An empty cache over the given rows of a square [`Gram`], allowed `budget` bytes.
    pub fn new(points: Vec<u32>, budget: usize) -> Self {
        Self { slot_of: vec![ABSENT; points.len()], points, tiles: None, budget, slots: Vec::new(), clock: 0 }
    }

    pub fn points(&self) -> &[u32] {
        &self.points
    }

    fn row_len(&self) -> usize {
        self.points.len().max(1).next_multiple_of(T::TILE)
    }

    fn row_bytes(&self) -> usize {
        self.row_len() * size_of::<T>()
    }

    fn capacity(&self) -> usize {
        self.budget / self.row_bytes()
    }

    fn cached(&self, point: u32) -> Option<&[T]> {
        self.slots.get(self.slot_of[point as usize] as usize).map(|slot| &*slot.values)
    }

    fn named(&self, positions: &[u32]) -> Vec<u32> {
        positions.iter().map(|&position| self.points[position as usize]).collect()
    }

    /// Packing costs as much as a few dozen rows each time, so up to a quarter of the budget goes to doing it once.
    fn pack(&mut self, gram: &Gram, context: &Context) -> Result<()> {
        if self.tiles.is_none() {
            let tiles = gram.pack(&self.points, self.budget / 4, context)?;
            self.budget = self.budget.saturating_sub(tiles.len() * gram.plan.tile_bytes());
            self.tiles = Some(tiles);
        }
        Ok(())
    }

    fn lanes(&self) -> Lanes<'_, T> {
        Lanes { rows: &self.points, tiles: self.tiles.as_deref().unwrap_or_default() }
    }

    /// One row. It is kept even if that exceeds the budget.
    pub fn row(&mut self, gram: &Gram, point: u32, context: &Context) -> Result<&[T]> {
        self.pack(gram, context)?;
        self.load(gram, &[point], context)?;
        Ok(&self.slots[self.slot_of[point as usize] as usize].values[..self.points.len()])
    }

    /// Brings the rows of `wanted` into the cache, evicting only other rows.
    fn load(&mut self, gram: &Gram, wanted: &[u32], context: &Context) -> Result<()> {
        self.clock += 1;
        let mut missing = Vec::new();
        for &point in wanted {
            match self.slots.get_mut(self.slot_of[point as usize] as usize) {
                Some(slot) => slot.last_use = self.clock,
                None => missing.push(point),
            }
        }
        if missing.is_empty() {
            return Ok(());
        }
        missing.sort_unstable();
        missing.dedup();
        let mut buffers = self.shrink_to(self.capacity().max(wanted.len()) - missing.len());
        buffers.truncate(missing.len());
        // Fresh pages fault when first written, which is as well done in parallel.
        let (fresh, len) = (missing.len() - buffers.len(), self.row_len());
        for buffer in context.map(fresh, fresh * len, |_| Aligned::zeroed(len)) {
            buffers.push(buffer?);
        }
        let out = buffers.iter_mut().map(|buffer| &mut **buffer).collect();
        gram.fill_lanes(self.lanes(), &self.named(&missing), out, context)?;
        missing.into_iter().zip(buffers).for_each(|(point, values)| self.insert(point, self.clock, values));
        Ok(())
    }

    fn insert(&mut self, point: u32, last_use: u64, values: Aligned<T>) {
        self.slot_of[point as usize] = self.slots.len() as u32;
        self.slots.push(Slot { point, last_use, values });
    }

    /// Keeps the `rows` most recently used rows and returns the others' buffers.
    fn shrink_to(&mut self, rows: usize) -> Vec<Aligned<T>> {
        if self.slots.len() <= rows {
            return Vec::new();
        }
        self.slots.select_nth_unstable_by_key(rows, |slot| std::cmp::Reverse(slot.last_use));
        for (index, slot) in self.slots.iter().enumerate() {
            self.slot_of[slot.point as usize] = if index < rows { index as u32 } else { ABSENT };
        }
        self.slots.drain(rows..).map(|slot| slot.values).collect()
    }

    /// `totals += sum over p of factors[p] row(pivots[p])`, keeping as many of those rows as fit.
    pub fn add_product(
        &mut self,
        gram: &Gram,
        pivots: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        const CHUNK: usize = 1024;
        self.pack(gram, context)?;
        let kept = if pivots.len() <= self.capacity() { pivots.len() } else { self.capacity() / BATCH * BATCH };
        self.load(gram, &pivots[..kept], context)?;
        let rows: Vec<&[T]> = pivots[..kept].iter().filter_map(|&pivot| self.cached(pivot)).collect();
        let work = kept * totals.len() / 2;
        context.for_each(totals.chunks_mut(CHUNK).enumerate(), work, |(chunk, totals)| {
            T::dispatch(AddRows { rows: &rows, factors, first: chunk * CHUNK, totals });
        });
        self.add_product_once(gram, &pivots[kept..], &factors[kept..], totals, context)
    }

    /// As [`Self::add_product`], for rows that are not worth keeping.
    pub fn add_product_once(
        &mut self,
        gram: &Gram,
        pivots: &[u32],
        factors: &[f64],
        totals: &mut [f64],
        context: &Context,
    ) -> Result<()> {
        self.pack(gram, context)?;
        gram.add_lanes_product(self.lanes(), &self.named(pivots), factors, totals, context)
    }

    /// Fills `out` with the square block among `members`, row by row.
    pub fn fill_square(&self, gram: &Gram, members: &[u32], out: &mut [T], context: &Context) -> Result<()> {
        let (mut known, mut unknown, mut unknown_out) = (Vec::new(), Vec::new(), Vec::new());
        for (&member, out) in members.iter().zip(out.chunks_exact_mut(members.len())) {
            if let Some(row) = self.cached(member) {
                known.push((row, out));
            } else {
                unknown.push(member);
                unknown_out.push(out);
            }
        }
        let work = 2 * known.len() * members.len();
        context.for_each(known.chunks_mut(16), work, |rows| {
            rows.iter_mut().for_each(|(row, out)| gather(row, members, out));
        });
        if unknown.is_empty() {
            return Ok(());
        }
        gram.fill(&self.named(members), &self.named(&unknown), unknown_out, context)
    }

    /// A cache over the `members` alone that starts with what this one knows of them, and shares its budget.
    pub fn narrowed(&mut self, members: &[u32], context: &Context) -> Result<Self> {
        let mut narrow = Self::new(self.named(members), 0);
        let needed = narrow.row_bytes().saturating_mul(2 * members.len()).min(self.budget / 2);
        self.shrink_to((self.budget - needed) / self.row_bytes());
        narrow.budget = self.budget - self.slots.len() * self.row_bytes();
        let known = members.iter().enumerate().filter_map(|(point, &member)| Some((point, self.cached(member)?)));
        let known: Vec<_> = known.take(narrow.capacity() / 4 * 3).collect();
        let rows = context.map(known.len(), 3 * known.len() * members.len(), |index| -> Result<_> {
            let mut values = Aligned::zeroed(narrow.row_len())?;
            gather(known[index].1, members, &mut values);
            Ok(values)
        });
        for ((point, _), values) in known.into_iter().zip(rows) {
            narrow.insert(point as u32, 0, values?);
        }
        Ok(narrow)
    }
}

fn gather<T: Copy>(row: &[T], members: &[u32], out: &mut [T]) {
    out.iter_mut().zip(members).for_each(|(value, &member)| *value = row[member as usize]);
}
