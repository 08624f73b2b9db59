//! Builds [`Rows`] one row at a time.
//!
//! The storage depends on the share of non-zeros alone, so equal data gives equal results in whatever form it came.

use super::rows::Rows;
use super::storage::{MAX_COUNT, Storage, suits_dense};
use crate::error::{Result, ensure};
use crate::runtime::memory;

pub struct RowsBuilder(Growing);

/// The two forms of [`Storage`] that rows can be appended to.
enum Growing {
    Dense { rows: usize, width: usize, values: Vec<f64> },
    Sparse { width: usize, starts: Vec<usize>, columns: Vec<u32>, values: Vec<f64> },
}

impl RowsBuilder {
    /// For rows whose number, width and count of non-zeros are known. All three only guide the storage.
    pub fn for_shape(rows: usize, width: usize, nonzeros: usize) -> Result<Self> {
        ensure!(rows <= MAX_COUNT, TooLarge, "{rows} rows are more than the limit of {MAX_COUNT}");
        ensure!(width <= MAX_COUNT, TooLarge, "{width} columns are more than the limit of {MAX_COUNT}");
        if suits_dense(rows, width, nonzeros) {
            let values = memory::with_capacity(rows * width, "the rows")?;
            return Ok(Self(Growing::Dense { rows: 0, width, values }));
        }
        let mut starts = memory::with_capacity(rows + 1, "the rows")?;
        starts.push(0);
        let columns = memory::with_capacity(nonzeros, "the rows")?;
        Ok(Self(Growing::Sparse { width, starts, columns, values: memory::with_capacity(nonzeros, "the rows")? }))
    }

    /// For rows of unknown shape: the table is as wide as its widest row.
    pub fn growing() -> Self {
        Self(Growing::Sparse { width: 0, starts: vec![0], columns: Vec::new(), values: Vec::new() })
    }

    /// Appends a row from (column, value) entries in ascending columns, counted from 0.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) -> Result<()> {
        let (row, limit) = match &mut self.0 {
            Growing::Dense { rows, width, values } => {
                memory::reserve(values, *width, "the rows")?;
                values.resize(values.len() + *width, 0.0);
                (*rows, *width)
            }
            Growing::Sparse { starts, .. } => (starts.len() - 1, MAX_COUNT),
        };
        ensure!(row < MAX_COUNT, TooLarge, "there are more rows than the limit of {MAX_COUNT}");
        let mut next = 0;
        for (column, value) in entries {
            let place = || format!("row {}, column {}", row + 1, column.saturating_add(1));
            ensure!(value.is_finite(), NotFinite, "{} (counting from 1) is {value}; features must be finite", place());
            ensure!(column >= next, BadIndex, "{} (counting from 1) is repeated or out of order", place());
            ensure!(column < limit, BadIndex, "{} (counting from 1) is beyond the last column, {limit}", place());
            next = column + 1;
            match &mut self.0 {
                Growing::Dense { width, values, .. } => values[row * *width + column] = value,
                Growing::Sparse { columns, values, .. } if value != 0.0 => {
                    if values.len() == values.capacity() || columns.len() == columns.capacity() {
                        memory::reserve(columns, 1, "the rows")?;
                        memory::reserve(values, 1, "the rows")?;
                    }
                    columns.push(column as u32);
                    values.push(value);
                }
                Growing::Sparse { .. } => {}
            }
        }
        match &mut self.0 {
            Growing::Dense { rows, .. } => *rows += 1,
            Growing::Sparse { width, starts, values, .. } => {
                *width = next.max(*width);
                memory::reserve(starts, 1, "the rows")?;
                starts.push(values.len());
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Rows> {
        let rows = Rows::new(match self.0 {
            Growing::Dense { rows, width, values } => Storage::Dense { rows, width, values },
            Growing::Sparse { width, starts, columns, values } => Storage::Sparse { width, starts, columns, values },
        });
        if rows.is_sparse() && suits_dense(rows.len(), rows.width(), rows.stored()) {
            return Rows::from_array(rows.to_array(rows.width())?);
        }
        Ok(rows)
    }
}

impl Rows {
    /// New rows in which each non-zero entry is replaced by `entry(column, value)`. Columns must stay ascending.
    pub fn mapped(&self, width: usize, entry: impl Fn(usize, f64) -> Option<(usize, f64)>) -> Result<Self> {
        let mut builder = RowsBuilder::for_shape(self.len(), width, self.nonzero_count())?;
        for row in self.iter() {
            builder.push_row(row.nonzeros().filter_map(|(column, value)| entry(column, value)))?;
        }
        builder.finish()
    }

    /// Only the given columns, which must ascend, renumbered from 0.
    pub fn select_columns(&self, columns: &[u32]) -> Result<Self> {
        // A table of all columns is quicker than a search, unless it would be larger than the rows.
        if self.width() > self.stored() {
            let place = |column: usize| columns.binary_search(&(column as u32)).ok();
            return self.mapped(columns.len(), |column, value| Some((place(column)?, value)));
        }
        let mut places = vec![None; self.width()];
        for (place, &column) in (0u32..).zip(columns).take_while(|&(_, &column)| (column as usize) < self.width()) {
            places[column as usize] = Some(place);
        }
        self.mapped(columns.len(), |column, value| Some((places[column]? as usize, value)))
    }

    /// Takes over compressed rows whose values are finite and whose columns ascend below `width`.
    pub fn from_sorted_entries(
        width: usize,
        mut starts: Vec<usize>,
        mut columns: Vec<u32>,
        mut values: Vec<f64>,
    ) -> Result<Self> {
        ensure!(starts.len() <= MAX_COUNT + 1, TooLarge, "there are more rows than the limit of {MAX_COUNT}");
        ensure!(width <= MAX_COUNT, TooLarge, "{width} columns are more than the limit of {MAX_COUNT}");
        if values.contains(&0.0) {
            let mut kept = 0;
            let mut start = 0;
            for end in &mut starts[1..] {
                for entry in start..*end {
                    columns[kept] = columns[entry];
                    values[kept] = values[entry];
                    kept += usize::from(values[kept] != 0.0);
                }
                start = std::mem::replace(end, kept);
            }
            columns.truncate(kept);
            values.truncate(kept);
        }
        RowsBuilder(Growing::Sparse { width, starts, columns, values }).finish()
    }
}
