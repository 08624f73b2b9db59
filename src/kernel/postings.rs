//! An inverted index: for each column, the rows that have an entry in it.

use crate::data::Row;
use crate::error::{Result, ensure};
use crate::runtime::memory;
use crate::simd::Real;

/// The entries whose lists are looked up together.
const LOOKUPS: usize = 256;

/// A scaled entry of the row in one lane of a tile.
#[derive(Debug, Clone, Copy, Default)]
pub struct LaneEntry<T> {
    pub column: u32,
    pub lane: u32,
    pub value: T,
}

#[derive(Debug, Default)]
pub struct Postings<T> {
    starts: Vec<u32>,
    /// A row's position, and its scaled value.
    entries: Vec<(u32, T)>,
}

impl<T: Real> Postings<T> {
    /// Indexes the columns below `width` that are `wanted`.
    pub fn new<'a>(
        rows: impl Iterator<Item = Row<'a>> + Clone,
        width: usize,
        scale: f64,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let stored: usize = rows.clone().map(Row::stored).sum();
        ensure!(
            stored < u32::MAX as usize,
            TooLarge,
            "{stored} entries are more than an index of the columns can hold"
        );
        // Writing every entry and counting only the wanted ones avoids a branch that could not be predicted.
        let mut found = memory::filled(LaneEntry::default(), stored + 1, "an index of the columns")?;
        let mut count = 0;
        for (row, lane) in rows.zip(0..) {
            row.for_each(|column, value| {
                found[count] = LaneEntry { column: column as u32, lane, value: T::of(scale * value) };
                count += usize::from((column < width) & wanted(column));
            });
        }
        // A counting sort. Each start is counted two places on, and has moved back to its own once its list is full.
        let mut starts = memory::zeroed::<u32>(width + 2, "an index of the columns")?;
        found[..count].iter().for_each(|entry| starts[entry.column as usize + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut entries = memory::filled((0, T::ZERO), count, "an index of the columns")?;
        for entry in &found[..count] {
            let next = &mut starts[entry.column as usize + 1];
            entries[*next as usize] = (entry.lane, entry.value);
            *next += 1;
        }
        Ok(Self { starts, entries })
    }

    /// Adds the `term` of each indexed row's entry in `column` to its item of `sums`.
    #[inline(always)]
    pub fn add_column(&self, column: usize, sums: &mut [T], term: impl Fn(T) -> T) {
        if let Some(&[start, end]) = self.starts.get(column..column + 2) {
            for &(position, entry) in &self.entries[start as usize..end as usize] {
                sums[position as usize] = sums[position as usize] + term(entry);
            }
        }
    }

    /// As [`Self::add_column`] for each of a tile's entries. `sums` has `T::TILE` lanes for each indexed row.
    pub fn add_tile(&self, tile: &[LaneEntry<T>], sums: &mut [T], term: impl Fn(T, T) -> T) {
        let mut lists = [(0, 0, LaneEntry::default()); LOOKUPS + 1];
        for tile in tile.chunks(LOOKUPS) {
            // Most lists are empty. They are passed over without a branch, so that the lookups overlap.
            let mut count = 0;
            for &entry in tile {
                let start = self.starts[entry.column as usize];
                let end = self.starts[entry.column as usize + 1];
                lists[count] = (start, end, entry);
                count += usize::from(start < end);
            }
            for &(start, end, LaneEntry { lane, value, .. }) in &lists[..count] {
                for &(position, entry) in &self.entries[start as usize..end as usize] {
                    let sum = &mut sums[position as usize * T::TILE + lane as usize];
                    *sum = *sum + term(value, entry);
                }
            }
        }
    }
}
