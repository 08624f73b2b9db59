//! A copy of the rows as plain slices.
//!
//! The vector loops need it: a closure for [`crate::data::Row::for_each`] would be compiled for the baseline
//! instruction set.

use crate::data::Rows;
use crate::error::Result;
use crate::runtime::memory;

pub struct RowTable {
    /// Where each row begins, and then where the last ends.
    starts: Vec<usize>,
    /// `None` if the rows are dense.
    columns: Option<Vec<u32>>,
    values: Vec<f64>,
}

/// One row of a [`RowTable`].
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    columns: Option<&'a [u32]>,
    pub values: &'a [f64],
}

impl Entries<'_> {
    /// The column of the value at `position`.
    #[inline(always)]
    pub fn column(&self, position: usize) -> usize {
        self.columns.map_or(position, |columns| columns[position] as usize)
    }
}

impl RowTable {
    pub fn new(rows: &Rows) -> Result<Self> {
        const WHAT: &str = "the solver's copy of the rows";
        let mut starts = vec![0];
        let mut values = memory::with_capacity(rows.stored(), WHAT)?;
        let mut columns = rows.is_sparse().then(|| memory::with_capacity(rows.stored(), WHAT)).transpose()?;
        for row in rows.iter() {
            row.for_each(|column, value| {
                values.push(value);
                if let Some(columns) = &mut columns {
                    columns.push(column as u32);
                }
            });
            starts.push(values.len());
        }
        Ok(Self { starts, columns, values })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn row(&self, index: usize) -> Entries<'_> {
        let range = self.starts[index]..self.starts[index + 1];
        let columns = self.columns.as_ref().map(|columns| &columns[range.clone()]);
        Entries { columns, values: &self.values[range] }
    }
}
