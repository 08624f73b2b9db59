//! A table of feature rows, dense or sparse, whose subsets share its storage.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use super::{Row, RowsBuilder};
use crate::error::{Error, Result, ensure};
use crate::runtime::memory;

/// The most rows, and the most columns, that a table may have.
pub const MAX_COUNT: usize = i32::MAX as usize;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Storage {
    /// Row by row.
    Dense { rows: usize, width: usize, values: Vec<f64> },
    /// Row `i` is the entries `starts[i]..starts[i + 1]`, in ascending columns.
    Sparse { width: usize, starts: Vec<usize>, columns: Vec<u32>, values: Vec<f64> },
}

/// Rows of finite features. Cloning and selecting copy no features.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Storage")]
pub struct Rows {
    storage: Arc<Storage>,
    /// The storage rows that this table shows, if not all of them.
    selection: Option<Arc<[u32]>>,
}

impl Rows {
    pub(super) fn new(storage: Storage) -> Self {
        Self { storage: Arc::new(storage), selection: None }
    }

    /// Takes over a matrix that the library computed. An overflow on the way to it surfaces here.
    pub fn from_array(array: Array2<f64>) -> Result<Self> {
        ensure!(array.iter().all(|value| value.is_finite()), Numerical, "the features overflowed; scale the data");
        let (rows, width) = array.dim();
        if !array.is_standard_layout() {
            return Self::from_view(array.view());
        }
        let (mut values, offset) = array.into_raw_vec_and_offset();
        values.drain(..offset.unwrap_or(0));
        values.truncate(rows * width);
        Ok(Self::new(Storage::Dense { rows, width, values }))
    }

    pub fn len(&self) -> usize {
        match (&self.selection, &*self.storage) {
            (Some(selection), _) => selection.len(),
            (None, Storage::Dense { rows, .. }) => *rows,
            (None, Storage::Sparse { starts, .. }) => starts.len() - 1,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        match *self.storage {
            Storage::Dense { width, .. } | Storage::Sparse { width, .. } => width,
        }
    }

    pub fn is_sparse(&self) -> bool {
        matches!(*self.storage, Storage::Sparse { .. })
    }

    /// The number of stored entries.
    pub fn stored(&self) -> usize {
        match (&self.selection, &*self.storage) {
            (_, Storage::Dense { width, .. }) => self.len() * width,
            (None, Storage::Sparse { values, .. }) => values.len(),
            (Some(_), Storage::Sparse { .. }) => self.iter().map(|row| row.values().len()).sum(),
        }
    }

    /// Where row `index` stands in the table that this one was selected from, however many selections ago.
    #[inline(always)]
    pub fn origin(&self, index: usize) -> usize {
        self.selection.as_ref().map_or(index, |selection| selection[index] as usize)
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> Row<'_> {
        let index = self.origin(index);
        match &*self.storage {
            Storage::Dense { width, values, .. } => Row::Dense(&values[index * width..][..*width]),
            Storage::Sparse { starts, columns, values, .. } => {
                let entries = starts[index]..starts[index + 1];
                Row::Sparse { columns: &columns[entries.clone()], values: &values[entries] }
            }
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    /// The given rows, in the given order.
    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let selection = indices.into_iter().map(|index| self.origin(index) as u32).collect();
        Self { storage: Arc::clone(&self.storage), selection: Some(selection) }
    }

    /// The table that this one was selected from.
    pub fn source(&self) -> Self {
        Self { storage: Arc::clone(&self.storage), selection: None }
    }

    pub fn shares_source_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.storage, &other.storage)
    }

    /// The same rows in storage of their own, so that the source can be freed.
    pub fn detached(&self) -> Result<Self> {
        if self.selection.is_none() {
            return Ok(self.clone());
        }
        let (width, mut values) = (self.width(), memory::with_capacity(self.stored(), "the rows")?);
        self.iter().for_each(|row| values.extend_from_slice(row.values()));
        if !self.is_sparse() {
            return Ok(Self::new(Storage::Dense { rows: self.len(), width, values }));
        }
        let (mut starts, mut columns) = (vec![0], memory::with_capacity(values.len(), "the rows")?);
        for row in self.iter() {
            row.for_each(|column, _| columns.push(column as u32));
            starts.push(columns.len());
        }
        Ok(Self::new(Storage::Sparse { width, starts, columns, values }))
    }

    /// New rows in which each non-zero entry is replaced by `entry(column, value)`. Columns must stay ascending.
    pub fn mapped(&self, width: usize, entry: impl Fn(usize, f64) -> Option<(usize, f64)>) -> Result<Self> {
        let mut builder = RowsBuilder::for_shape(self.len(), width, self.nonzero_count())?;
        for row in self.iter() {
            builder.push_row(row.nonzeros().filter_map(|(column, value)| entry(column, value)))?;
        }
        builder.finish()
    }

    pub fn nonzero_count(&self) -> usize {
        self.iter().map(|row| row.values().iter().filter(|&&value| value != 0.0).count()).sum()
    }

    /// The columns in which some row has an entry, ascending.
    pub fn used_columns(&self) -> Result<Vec<u32>> {
        if self.width() <= self.stored() {
            let mut used = vec![false; self.width()];
            self.iter().for_each(|row| row.for_each(|column, value| used[column] |= value != 0.0));
            return Ok((0..self.width() as u32).filter(|&column| used[column as usize]).collect());
        }
        let mut columns = memory::with_capacity(self.stored(), "column indices")?;
        columns.extend(self.iter().flat_map(Row::nonzeros).map(|(column, _)| column as u32));
        columns.sort_unstable();
        columns.dedup();
        columns.shrink_to_fit();
        Ok(columns)
    }

    /// Only the given columns, which must ascend, renumbered from 0.
    pub fn select_columns(&self, columns: &[u32]) -> Result<Self> {
        self.mapped(columns.len(), |column, value| Some((columns.binary_search(&(column as u32)).ok()?, value)))
    }

    /// A dense copy with `width` columns: narrower rows are padded with zeros and wider ones are cut.
    pub fn to_array(&self, width: usize) -> Result<Array2<f64>> {
        let mut values = memory::filled(0.0, self.len().saturating_mul(width), "a dense copy of the rows")?;
        for (row, dense) in self.iter().zip(values.chunks_exact_mut(width.max(1))) {
            row.add_to(dense, 1.0);
        }
        Ok(Array2::from_shape_vec((self.len(), width), values).expect("the length is the product of the shape"))
    }

    /// The rows as a matrix, if they are stored as one.
    pub fn as_array(&self) -> Option<ArrayView2<'_, f64>> {
        match (&self.selection, &*self.storage) {
            (None, Storage::Dense { rows, width, values }) => ArrayView2::from_shape((*rows, *width), values).ok(),
            _ => None,
        }
    }
}

impl Serialize for Rows {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.detached().map_err(serde::ser::Error::custom)?.storage.serialize(serializer)
    }
}

impl TryFrom<Storage> for Rows {
    type Error = Error;

    /// Checks rows that come from a file.
    fn try_from(storage: Storage) -> Result<Self> {
        let (Storage::Dense { width, values, .. } | Storage::Sparse { width, values, .. }) = &storage;
        let consistent = match &storage {
            Storage::Dense { rows, .. } => *rows <= MAX_COUNT && rows.checked_mul(*width) == Some(values.len()),
            Storage::Sparse { starts, columns, .. } => {
                let ascends = |row: &[u32]| row.is_sorted_by(|a, b| a < b);
                starts.first() == Some(&0)
                    && starts.last() == Some(&values.len())
                    && columns.len() == values.len()
                    && columns.iter().all(|&column| (column as usize) < *width)
                    && starts.windows(2).all(|ends| columns.get(ends[0]..ends[1]).is_some_and(ascends))
            }
        };
        ensure!(consistent && *width <= MAX_COUNT, Format, "a table's shape does not match its entries");
        ensure!(values.iter().all(|value| value.is_finite()), Format, "a table holds a value that is not finite");
        Ok(Self::new(storage))
    }
}
