//! Checks and copies features from the forms in which callers hold them.

use ndarray::ArrayView2;

use super::{MAX_COUNT, Rows, RowsBuilder};
use crate::error::{Result, ensure, fail};
use crate::runtime::memory;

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
    pub fn from_view<V: Copy + Into<f64>>(view: ArrayView2<'_, V>) -> Result<Self> {
        let nonzeros = view.fold(0, |count, &value| count + usize::from(value.into() != 0.0));
        let mut builder = RowsBuilder::for_shape(view.nrows(), view.ncols(), nonzeros)?;
        for row in view.rows() {
            builder.push_row(row.iter().map(|&value| value.into()).enumerate())?;
        }
        builder.finish()
    }

    pub fn from_compressed<I: Copy + TryInto<usize>, V: Copy + Into<f64>>(matrix: Compressed<I, V>) -> Result<Self> {
        let starts = matrix.checked_starts()?;
        let (rows, width) = matrix.shape;
        let index = |entry: usize| matrix.rebased(matrix.indices[entry]).unwrap_or(usize::MAX);
        let (name, limit) = if matrix.major == Major::Row { ("columns", width) } else { ("rows", rows) };
        let count = starts[starts.len() - 1];
        if let Some(entry) = (0..count).find(|&entry| index(entry) >= limit) {
            let base = matrix.base;
            fail!(Data, "indices[{entry}] is outside the {limit} {name}, which count from {base}");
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

impl<I: Copy + TryInto<usize>, V> Compressed<'_, I, V> {
    fn rebased(&self, index: I) -> Option<usize> {
        index.try_into().ok()?.checked_sub(self.base)
    }

    fn checked_starts(&self) -> Result<Vec<usize>> {
        let ((rows, width), base) = (self.shape, self.base);
        ensure!(base <= 1, Data, "indices count from 0 or 1, not from {base}");
        ensure!(rows.max(width) <= MAX_COUNT, Data, "{rows} x {width} is beyond the limit of {MAX_COUNT} each way");
        let (name, lanes) = if self.major == Major::Row { ("rows", rows) } else { ("columns", width) };
        let given = self.starts.len();
        ensure!(given == lanes + 1, Data, "{lanes} {name} need {} starts, not {given}", lanes + 1);
        ensure!(self.rebased(self.starts[0]) == Some(0), Data, "starts[0] must be {base}, the index base");
        let entries = self.indices.len().min(self.values.len());
        let mut starts: Vec<usize> = memory::with_capacity(given, "the rows")?;
        for (lane, &start) in self.starts.iter().enumerate() {
            let Some(start) = self.rebased(start).filter(|start| starts.last().is_none_or(|last| last <= start)) else {
                fail!(Data, "starts[{lane}] is below the start before it");
            };
            ensure!(start <= entries, Data, "starts[{lane}] points past the {entries} entries given");
            starts.push(start);
        }
        Ok(starts)
    }
}
