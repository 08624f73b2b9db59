//! Checks and copies features that callers hold as lists of entries.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::builder::RowsBuilder;
use super::rows::Rows;
use super::storage::{MAX_COUNT, Storage, WORK_PER_ENTRY, rows_per_task, suits_dense};
use crate::error::{Result, ensure, fail};
use crate::runtime::{Context, memory};

/// Which way a compressed matrix is cut into lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Major {
    /// CSR.
    Row,
    /// CSC.
    Column,
}

/// A compressed sparse matrix: lane `i` holds the entries `starts[i] - base..starts[i + 1] - base`, in any order.
#[derive(Debug, Clone, Copy)]
pub struct Compressed<'a, I, V> {
    pub major: Major,
    /// Rows and columns.
    pub shape: (usize, usize),
    /// What `starts` and `indices` count from: 0 or 1.
    pub base: usize,
    pub starts: &'a [I],
    pub indices: &'a [I],
    pub values: &'a [V],
}

impl Rows {
    /// Copies rows on the context's threads, if they need no mending: finite values in ascending columns below `width`, and no
    /// zeros to leave out. Row `i` has `starts[i + 1] - starts[i]` entries, which `entries_of(i)` lists.
    pub fn from_regular_entries<E: Iterator<Item = (usize, f64)>>(
        width: usize,
        starts: Vec<usize>,
        entries_of: impl Fn(usize) -> E + Sync,
        context: &Context,
    ) -> Result<Option<Self>> {
        let rows = starts.len() - 1;
        let count = starts[rows];
        if rows.max(width) > MAX_COUNT {
            return Ok(None);
        }
        let is_regular = AtomicBool::new(true);
        let zeros = AtomicUsize::new(0);
        let report = |check: Check| {
            is_regular.fetch_and(check.is_regular, Relaxed);
            zeros.fetch_add(check.zeros, Relaxed);
        };
        let span = rows_per_task(rows, count);
        let work = WORK_PER_ENTRY * count;
        if suits_dense(rows, width, count) {
            let mut values = memory::zeroed(rows * width, "the rows")?;
            context.for_each(values.chunks_mut(span * width).enumerate(), work, |(task, values)| {
                let mut check = Check::new(width);
                for (row, out) in (task * span..).zip(values.chunks_exact_mut(width)) {
                    check.copy(entries_of(row), |_, column, value| out[column] = value);
                }
                report(check);
            });
            let is_kept = is_regular.into_inner() && suits_dense(rows, width, count - zeros.into_inner());
            return Ok(is_kept.then(|| Self::new(Storage::Dense { rows, width, values })));
        }

        let storage = Storage::sparse(width, starts.clone(), context, &|own, columns, values| {
            let mut check = Check::new(width);
            for row in own.clone() {
                let start = starts[row] - starts[own.start];
                check.copy(entries_of(row), |position, column, value| {
                    columns[start + position] = column as u32;
                    values[start + position] = value;
                });
            }
            report(check);
        })?;
        let is_kept = is_regular.into_inner() && zeros.into_inner() == 0;
        Ok(is_kept.then(|| Self::new(storage)))
    }

    pub fn from_compressed<I, V>(matrix: Compressed<I, V>, context: &Context) -> Result<Self>
    where
        I: Copy + TryInto<usize> + Sync,
        V: Copy + Into<f64> + Sync,
    {
        let starts = matrix.checked_starts()?;
        let (rows, width) = matrix.shape;
        let index = |entry: usize| matrix.rebased(matrix.indices[entry]).unwrap_or(usize::MAX);
        if matrix.major == Major::Row {
            let entries_of = |row: usize| {
                let entries = starts[row]..starts[row + 1];
                let columns = matrix.indices[entries.clone()].iter().map(|&index| matrix.rebased(index));
                columns
                    .zip(&matrix.values[entries])
                    .map(|(column, &value)| (column.unwrap_or(usize::MAX), value.into()))
            };
            if let Some(rows) = Self::from_regular_entries(width, starts.clone(), entries_of, context)? {
                return Ok(rows);
            }
        }
        let (name, limit) = if matrix.major == Major::Row { ("columns", width) } else { ("rows", rows) };
        let count = starts[starts.len() - 1];
        if let Some(entry) = (0..count).find(|&entry| index(entry) >= limit) {
            let base = matrix.base;
            fail!(BadIndex, "indices[{entry}] is outside the {limit} {name}, which count from {base}");
        }
        let nonzeros = matrix.values[..count].iter().filter(|&&value| value.into() != 0.0).count();
        let mut builder = RowsBuilder::for_shape(rows, width, nonzeros)?;
        let lanes = starts.windows(2).map(|ends| (ends[0]..ends[1]).map(|at| (index(at), matrix.values[at].into())));
        if matrix.major == Major::Row {
            let mut entries = Vec::new();
            for lane in lanes {
                entries.clear();
                entries.extend(lane);
                entries.sort_unstable_by_key(|entry| entry.0);
                builder.push_row(entries.iter().copied())?;
            }
            return builder.finish();
        }
        // A counting sort by row, which leaves each row's columns ascending.
        let mut ends = memory::filled(0, rows + 1, "the rows")?;
        (0..count).for_each(|entry| ends[index(entry) + 1] += 1);
        (0..rows).for_each(|row| ends[row + 1] += ends[row]);
        let mut entries = memory::filled((0, 0.0), count, "the rows")?;
        for (column, lane) in lanes.enumerate() {
            for (row, value) in lane {
                entries[ends[row]] = (column, value);
                ends[row] += 1;
            }
        }
        let mut start = 0;
        for &end in &ends[..rows] {
            builder.push_row(entries[std::mem::replace(&mut start, end)..end].iter().copied())?;
        }
        builder.finish()
    }
}

/// What copying some rows has found.
struct Check {
    width: usize,
    is_regular: bool,
    zeros: usize,
}

impl Check {
    fn new(width: usize) -> Self {
        Self { width, is_regular: true, zeros: 0 }
    }

    /// Calls `write(position, column, value)` for a row's entries, as long as they are regular.
    #[inline(always)]
    fn copy(&mut self, entries: impl Iterator<Item = (usize, f64)>, mut write: impl FnMut(usize, usize, f64)) {
        let mut least_column = 0;
        let mut zeros = 0;
        for (position, (column, value)) in entries.enumerate() {
            if !(least_column..self.width).contains(&column) || !value.is_finite() {
                self.is_regular = false;
                return;
            }
            write(position, column, value);
            least_column = column + 1;
            zeros += usize::from(value == 0.0);
        }
        self.zeros += zeros;
    }
}

impl<I: Copy + TryInto<usize>, V> Compressed<'_, I, V> {
    fn rebased(&self, index: I) -> Option<usize> {
        index.try_into().ok()?.checked_sub(self.base)
    }

    fn checked_starts(&self) -> Result<Vec<usize>> {
        let (rows, width) = self.shape;
        let base = self.base;
        ensure!(base <= 1, BadIndex, "indices count from 0 or 1, not from {base}");
        ensure!(rows.max(width) <= MAX_COUNT, TooLarge, "{rows} x {width} is beyond the limit of {MAX_COUNT} each way");
        let (name, lanes) = if self.major == Major::Row { ("rows", rows) } else { ("columns", width) };
        let given = self.starts.len();
        ensure!(given == lanes + 1, BadIndex, "{lanes} {name} need {} starts, not {given}", lanes + 1);
        ensure!(self.rebased(self.starts[0]) == Some(0), BadIndex, "starts[0] must be {base}, the index base");
        let entries = self.indices.len().min(self.values.len());
        let mut starts: Vec<usize> = memory::with_capacity(given, "the rows")?;
        for (lane, &start) in self.starts.iter().enumerate() {
            let Some(start) = self.rebased(start).filter(|start| starts.last().is_none_or(|last| last <= start)) else {
                fail!(BadIndex, "starts[{lane}] is below the start before it");
            };
            ensure!(start <= entries, BadIndex, "starts[{lane}] points past the {entries} entries given");
            starts.push(start);
        }
        Ok(starts)
    }
}
