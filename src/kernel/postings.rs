//! An inverted index: for each column, the rows that have an entry in it.

use crate::data::Row;
use crate::error::Result;
use crate::runtime::memory;
use crate::simd::Real;

#[derive(Debug, Default)]
pub struct Postings<T> {
    starts: Vec<usize>,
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
        // A counting sort. Each start is counted two places on, and has moved back to its own once its list is full.
        let mut starts = memory::filled(0, width + 2, "an index of the columns")?;
        let wanted = |column: usize| column < width && wanted(column);
        for row in rows.clone() {
            row.for_each(|column, _| starts[column.min(width - 1) + 2] += usize::from(wanted(column)));
        }
        (1..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
        let mut entries = memory::filled((0, T::ZERO), starts[width + 1], "an index of the columns")?;
        for (position, row) in rows.enumerate() {
            row.for_each(|column, value| {
                if wanted(column) {
                    entries[starts[column + 1]] = (position as u32, T::of(scale * value));
                    starts[column + 1] += 1;
                }
            });
        }
        Ok(Self { starts, entries })
    }

    /// Adds `value` times each indexed row's entry in `column` to every `stride`-th item of `sums`.
    #[inline(always)]
    pub fn add_column(&self, column: usize, value: T, sums: &mut [T], stride: usize) {
        if let Some(&[start, end]) = self.starts.get(column..column + 2) {
            for &(position, entry) in &self.entries[start..end] {
                let sum = &mut sums[position as usize * stride];
                *sum = *sum + value * entry;
            }
        }
    }
}
