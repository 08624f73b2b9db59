//! Kernel rows kept within a memory budget.

use super::BATCH;
use super::block::Lanes;
use super::class_rows::PairRows;
use super::combination::AddRows;
use super::gram::Gram;
use super::packing::Tile;
use super::support::Support;
use super::symmetry;
use crate::error::{Result, unless_cancelled};
use crate::plan::Mirroring;
use crate::runtime::{Context, memory};
use crate::simd::{Aligned, Real};

const ABSENT: u32 = u32::MAX;
/// Packing the columns costs as much as a few dozen rows each time, so this share of the budget may go to doing it once.
const SHARE_FOR_TILES: f64 = 0.25;
/// A narrower cache starts at most this full, so that it has room for the rows that it will need.
const SHARE_INHERITED: f64 = 0.75;
/// The columns in one parallel task of a product: their totals stay in the first-level cache.
const COLUMNS_PER_TASK: usize = 1024;
/// The rows in one parallel task of a square block.
const ROWS_PER_TASK: usize = 16;

/// Mirroring means packing the other columns afresh, which this many rows repay once this share of them is known.
const FEWEST_ROWS_TO_MIRROR: usize = 96;
const LEAST_SHARE_TO_MIRROR: f64 = 0.2;
/// From this share on, it also saves more than [the rows of other pairs](super::class_rows) would.
const LEAST_SHARE_TO_BEAT_SHARING: f64 = 0.45;

struct Slot<T> {
    key: u32,
    last_use: u64,
    values: Aligned<T>,
}

/// Rows of the kernel matrix over a fixed list of columns; the least recently used row gives way.
///
/// A row is known by its [`Gram::key`]. No result depends on the budget.
pub struct RowCache<T> {
    /// The training row that each column stands for.
    columns: Vec<u32>,
    /// The first of the columns, packed once; `None` until needed.
    tiles: Option<Vec<Tile<T>>>,
    bytes_of_tiles: usize,
    /// What is left for rows, in bytes.
    budget: usize,
    /// How much of that the system is known to have room for.
    afforded: usize,
    mirroring: Mirroring,
    /// By key, as far as any has been cached.
    slot_of: Vec<u32>,
    slots: Vec<Slot<T>>,
    clock: u64,
}

impl<T: Real> RowCache<T> {
    /// An empty cache whose columns are the given rows of a square [`Gram`], allowed `budget` bytes.
    pub fn new(columns: Vec<u32>, budget: usize) -> Self {
        Self {
            columns,
            tiles: None,
            bytes_of_tiles: 0,
            budget,
            afforded: 0,
            mirroring: Mirroring::Nothing,
            slot_of: Vec::new(),
            slots: Vec::new(),
            clock: 0,
        }
    }

    #[must_use]
    pub fn mirroring(self, mirroring: Mirroring) -> Self {
        Self { mirroring, ..self }
    }

    /// Lowers the budget to what the cache holds, if the system has no room for `rows` more.
    fn afford(&mut self, rows: usize) {
        /// Asking the system takes two calls, which is nothing beside filling this many bytes.
        const STEP: usize = 8 << 20;
        let held = self.slots.len() * self.row_bytes();
        let needed = (held + rows * self.row_bytes()).min(self.budget);
        if needed > self.afforded.max(STEP) {
            let more = needed.saturating_sub(held).max(STEP);
            if memory::can_spare(more) { self.afforded = held + more } else { self.budget = held }
        }
    }

    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.slots.len() * self.row_bytes() + self.bytes_of_tiles
    }

    fn row_len(&self) -> usize {
        self.columns.len().max(1).next_multiple_of(T::TILE)
    }

    fn row_bytes(&self) -> usize {
        self.row_len() * size_of::<T>()
    }

    fn capacity(&self) -> usize {
        self.budget / self.row_bytes()
    }

    fn slot(&self, key: u32) -> Option<usize> {
        self.slot_of.get(key as usize).filter(|&&slot| slot != ABSENT).map(|&slot| slot as usize)
    }

    fn cached(&self, key: u32) -> Option<&[T]> {
        self.slot(key).map(|slot| &*self.slots[slot].values)
    }

    fn rows_at(&self, columns: &[u32]) -> Vec<u32> {
        columns.iter().map(|&column| self.columns[column as usize]).collect()
    }

    fn pack(&mut self, gram: &Gram, context: &Context) -> Result<()> {
        if self.tiles.is_none() && gram.evaluates_products::<T>() {
            let tiles = gram.pack(&self.columns, (self.budget as f64 * SHARE_FOR_TILES) as usize, context)?;
            self.bytes_of_tiles = tiles.len() * gram.scheme.tile_bytes();
            self.budget = self.budget.saturating_sub(self.bytes_of_tiles);
            self.tiles = Some(tiles);
        }
        Ok(())
    }

    fn lanes(&self) -> Lanes<'_, T> {
        Lanes { rows: &self.columns, tiles: self.tiles.as_deref().unwrap_or_default() }
    }

    /// One row of a matrix that one process holds. It is kept even if that exceeds the budget.
    pub fn row(&mut self, gram: &Gram, row: u32, context: &Context) -> Result<&[T]> {
        self.pack(gram, context)?;
        self.afford(1);
        self.load(Support::own(gram, &[row], &[1.0]), false, context)?;
        Ok(&self.cached(row).expect("it has just been loaded")[..self.columns.len()])
    }

    /// Whether it has seen enough rows to judge by, and has room for all the others.
    pub fn could_complete(&self, gram: &Gram) -> bool {
        let count = self.columns.len();
        let is_early = (FEWEST_ROWS_TO_MIRROR.max(count / 4)..count / 2).contains(&self.slots.len());
        let is_whole = count == gram.given_rows().len();
        self.mirroring == Mirroring::Rows
            && gram.evaluates_products::<T>()
            && is_whole
            && is_early
            && self.capacity() >= count
    }

    /// Computes all the rows that it lacks, of a matrix that one process holds. By symmetry each costs half.
    pub fn complete(&mut self, gram: &Gram, context: &Context) -> Result<()> {
        self.afford(self.columns.len());
        if self.could_complete(gram) {
            // The tiles make way for those of the missing rows.
            self.tiles = Some(Vec::new());
            let rows = self.columns.clone();
            unless_cancelled(self.load(Support::own(gram, &rows, &vec![0.0; rows.len()]), true, context))?;
        }
        Ok(())
    }

    /// Brings the rows of `wanted` into the cache, evicting only other rows. Returns how many were there already.
    /// With `may_abandon`, it fails once the call is cancelled.
    fn load(&mut self, wanted: Support, may_abandon: bool, context: &Context) -> Result<usize> {
        self.clock += 1;
        let mut missing = Vec::new();
        for (&key, &index) in wanted.keys.iter().zip(wanted.indices) {
            match self.slot(key) {
                Some(slot) => self.slots[slot].last_use = self.clock,
                None => missing.push((key, index)),
            }
        }
        let hits = wanted.len() - missing.len();
        if missing.is_empty() {
            return Ok(hits);
        }
        missing.sort_unstable();
        missing.dedup_by_key(|&mut (key, _)| key);
        let (keys, indices): (Vec<u32>, Vec<u32>) = missing.into_iter().unzip();
        let mut buffers = self.evict_down_to(self.capacity().max(wanted.len()) - keys.len());
        buffers.truncate(keys.len());
        // Fresh pages fault when first written, which is as well done in parallel.
        let fresh = keys.len() - buffers.len();
        let len = self.row_len();
        for buffer in context.map(fresh, fresh * len, |_| Aligned::zeroed(len)) {
            buffers.push(buffer?);
        }
        let out = buffers.iter_mut().map(|buffer| &mut **buffer).collect();
        match self.columns_to_mirror(wanted, &indices) {
            Some(columns) => {
                let known: Vec<_> = self.columns.iter().map(|&row| self.cached(row)).collect();
                symmetry::fill(wanted.gram, &self.columns, &known, &columns, out, may_abandon, context)?;
            }
            None => match self.pair_rows(wanted) {
                Some(pair) => pair.fill(wanted.gram, &self.columns, &indices, out, may_abandon, context)?,
                None => wanted.gram.fill_lanes(self.lanes(), &indices, out, may_abandon, context)?,
            },
        }
        keys.into_iter().zip(buffers).for_each(|(key, values)| self.insert(key, self.clock, values));
        Ok(hits)
    }

    /// What other pairs of classes know of the `wanted` rows, if that is of use for these columns.
    fn pair_rows<'a>(&self, wanted: Support<'a>) -> Option<&'a PairRows<T>> {
        let pair: &PairRows<T> = wanted.gram.pair_rows.as_ref()?.downcast_ref()?;
        (wanted.is_own && pair.serves(self.columns.len())).then_some(pair)
    }

    /// The columns of the `missing` rows, if those are best filled from their mirror images in the cached ones.
    fn columns_to_mirror(&self, wanted: Support, missing: &[u32]) -> Option<Vec<u32>> {
        let least_share =
            if self.pair_rows(wanted).is_some() { LEAST_SHARE_TO_BEAT_SHARING } else { LEAST_SHARE_TO_MIRROR };
        let pays = wanted.is_own
            && self.mirroring == Mirroring::Rows
            && missing.len() >= FEWEST_ROWS_TO_MIRROR
            && (self.slots.len() as f64 >= least_share * self.columns.len() as f64
                || wanted.len() == self.columns.len());
        let column_of = |row| self.columns.binary_search(row).ok().map(|column| column as u32);
        pays.then(|| missing.iter().map(column_of).collect())?
    }

    fn insert(&mut self, key: u32, last_use: u64, values: Aligned<T>) {
        debug_assert!(self.slot(key).is_none(), "a row is cached once");
        if self.slot_of.len() <= key as usize {
            self.slot_of.resize(key as usize + 1, ABSENT);
        }
        self.slot_of[key as usize] = self.slots.len() as u32;
        self.slots.push(Slot { key, last_use, values });
    }

    /// Keeps the `rows` most recently used rows and returns the others' buffers.
    fn evict_down_to(&mut self, rows: usize) -> Vec<Aligned<T>> {
        if self.slots.len() <= rows {
            return Vec::new();
        }
        self.slots.select_nth_unstable_by_key(rows, |slot| std::cmp::Reverse(slot.last_use));
        for (index, slot) in self.slots.iter().enumerate() {
            self.slot_of[slot.key as usize] = if index < rows { index as u32 } else { ABSENT };
        }
        self.slots.drain(rows..).map(|slot| slot.values).collect()
    }

    /// Adds the support's weighted sum to each column's total, keeping as many of its rows as fit. Returns the hits.
    pub fn add_product(&mut self, support: Support, totals: &mut [f64], context: &Context) -> Result<usize> {
        if self.pair_rows(support).is_none() {
            self.pack(support.gram, context)?;
        }
        if support.gram.table::<T>().is_some() && !support.gram.has_scattered_table() {
            return self.add_product_once(support, totals, context).map(|()| 0);
        }
        self.afford(support.len());
        // Cutting between whole batches keeps the order of the sums.
        let fitting = if support.len() <= self.capacity() { support.len() } else { self.capacity() / BATCH * BATCH };
        let (kept, rest) = support.split_at(fitting);
        let Some(hits) = unless_cancelled(self.load(kept, true, context))? else { return Ok(0) };
        let rows: Vec<&[T]> = kept.keys.iter().filter_map(|&key| self.cached(key)).collect();
        debug_assert_eq!(rows.len(), kept.len(), "loading evicts only other rows");
        let work = rows.len() * totals.len() / 2;
        context.for_each(totals.chunks_mut(COLUMNS_PER_TASK).enumerate(), work, |(task, totals)| {
            T::dispatch(AddRows { rows: &rows, factors: kept.coefficients, first: task * COLUMNS_PER_TASK, totals });
        });
        self.add_product_once(rest, totals, context)?;
        Ok(hits)
    }

    /// As [`Self::add_product`], for rows that are not worth keeping.
    pub fn add_product_once(&mut self, support: Support, totals: &mut [f64], context: &Context) -> Result<()> {
        if support.is_empty() {
            return Ok(());
        }
        self.pack(support.gram, context)?;
        support.gram.add_lanes_product(self.lanes(), support.indices, support.coefficients, totals, context)
    }

    /// Fills `out` with the square block among some `columns`, row by row.
    pub fn fill_square(&self, gram: &Gram, columns: &[u32], out: Vec<&mut [T]>, context: &Context) -> Result<()> {
        let rows = self.rows_at(columns);
        let mut known = Vec::new();
        let mut unknown = Vec::new();
        for (position, out) in out.into_iter().enumerate() {
            match self.cached(gram.key(rows[position])) {
                Some(values) => known.push((position, values, out)),
                None => unknown.push((position as u32, out)),
            }
        }
        let work = 2 * known.len() * columns.len();
        context.for_each(known.chunks_mut(ROWS_PER_TASK), work, |task| {
            task.iter_mut().for_each(|(_, values, out)| gather(values, columns, out));
        });
        if unknown.is_empty() {
            return Ok(());
        }
        let (wanted, out): (Vec<u32>, _) = unknown.into_iter().unzip();

        if known.is_empty() {
            return gram.fill_square(&rows, out, false, context);
        }
        if self.mirroring == Mirroring::Nothing {
            let wanted_rows: Vec<u32> = wanted.iter().map(|&position| rows[position as usize]).collect();
            return gram.fill(&rows, &wanted_rows, out, context);
        }
        let mut mirrors = vec![None; rows.len()];
        known.iter().for_each(|(position, _, values)| mirrors[*position] = Some(&**values));
        symmetry::fill(gram, &rows, &mirrors, &wanted, out, false, context)
    }

    /// A cache over some `columns` that shares this one's budget, and starts with what it knows of the rows `keys`.
    pub fn narrowed(&mut self, columns: &[u32], keys: &[u32], context: &Context) -> Result<Self> {
        let mut narrow = Self::new(self.rows_at(columns), 0).mirroring(self.mirroring);
        // Twice the rows that it can be asked for leaves room for its tiles and for a still narrower one.
        let wanted_bytes = narrow.row_bytes().saturating_mul(2 * columns.len().max(keys.len()));
        self.evict_down_to((self.budget - wanted_bytes.min(self.budget / 2)) / self.row_bytes());
        narrow.budget = self.budget - self.slots.len() * self.row_bytes();
        let known = keys.iter().filter_map(|&key| Some((key, self.cached(key)?)));
        narrow.afford(known.clone().count());
        let known: Vec<_> = known.take((narrow.capacity() as f64 * SHARE_INHERITED) as usize).collect();
        let rows = context.map(known.len(), 3 * known.len() * columns.len(), |index| -> Result<_> {
            let mut values = Aligned::zeroed(narrow.row_len())?;
            gather(known[index].1, columns, &mut values);
            Ok(values)
        });
        for ((key, _), values) in known.into_iter().zip(rows) {
            narrow.insert(key, 0, values?);
        }
        Ok(narrow)
    }
}

fn gather<T: Copy>(row: &[T], columns: &[u32], out: &mut [T]) {
    out.iter_mut().zip(columns).for_each(|(value, &column)| *value = row[column as usize]);
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::data::Rows;
    use crate::kernel::Kernel;

    /// The matrix of the points 0, 1, 2, ... on a line, and a cache of it that has room for `rows`.
    fn line(rows: usize, context: &Context) -> (Gram, RowCache<f64>) {
        let points = Rows::from_array(Array2::from_shape_fn((32, 1), |(row, _)| row as f64)).unwrap();
        let gram = Gram::new(Kernel::Rbf { gamma: 0.01 }, &points, context).unwrap();
        let mut cache = RowCache::new((0..32).collect(), 0);
        cache.pack(&gram, context).unwrap();
        cache.budget = rows * cache.row_bytes();
        (gram, cache)
    }

    #[test]
    fn the_least_recently_used_row_gives_way() {
        let context = Context::new(1, None);
        let (gram, mut cache) = line(3, &context);
        let mut hits = |row| cache.add_product(Support::own(&gram, &[row], &[1.0]), &mut [0.0; 32], &context).unwrap();
        assert_eq!([1, 2, 3, 1, 4, 1, 3, 2].map(&mut hits), [0, 0, 0, 1, 0, 1, 1, 0]);
    }

    #[test]
    fn a_narrowed_cache_inherits_its_columns_of_the_rows_that_stay() {
        let context = Context::new(1, None);
        let (gram, mut cache) = line(20, &context);
        let whole = cache.row(&gram, 7, &context).unwrap().to_vec();
        cache.row(&gram, 8, &context).unwrap();
        let narrow = cache.narrowed(&[2, 7, 30], &[2, 7, 30], &context).unwrap();
        assert_eq!(narrow.cached(7).unwrap()[..3], [whole[2], whole[7], whole[30]]);
        assert!(narrow.cached(8).is_none() && narrow.cached(2).is_none());
        assert!(narrow.budget + cache.slots.len() * cache.row_bytes() <= cache.budget);
    }
}
