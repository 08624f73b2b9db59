//! A table of feature rows, dense or sparse, whose subsets share its storage.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use super::row::{Computed, Row};
use super::storage::{Contiguous, Form, Lender, Storage, rows_per_task};
use crate::error::{Error, Result, ensure};
use crate::runtime::{Context, memory};
use crate::simd::prefetch;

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
        ensure!(array.iter().all(|value| value.is_finite()), Overflow, "the features overflowed; scale the data");
        let (rows, width) = array.dim();
        let array = if array.is_standard_layout() { array } else { array.as_standard_layout().into_owned() };
        let (mut values, offset) = array.into_raw_vec_and_offset();
        values.drain(..offset.unwrap_or(0));
        values.truncate(rows * width);
        Ok(Self::new(Storage::Dense { rows, width, values }))
    }

    /// Takes over finite values in single precision, row by row.
    pub fn from_singles(rows: usize, width: usize, values: Vec<f32>) -> Self {
        debug_assert_eq!(values.len(), rows * width);
        Self::new(Storage::Single { rows, width, values })
    }

    /// Reads rows where they are, unchecked: the lender answers for their being finite.
    pub fn lent(lender: Arc<dyn Lender>) -> Self {
        Self::new(Storage::Lent(lender))
    }

    /// If the rows are borrowed: the same rows, on which [`Self::is_returned`] can tell whether anything still holds them.
    pub(super) fn loan(&self) -> Option<Self> {
        let Storage::Lent(lender) = &*self.storage else { return None };
        Some(Self { selection: self.selection.clone(), ..Self::lent(Arc::clone(lender)) })
    }

    pub(super) fn is_returned(&self) -> bool {
        Arc::strong_count(&self.storage) == 1
    }

    pub fn len(&self) -> usize {
        self.selection.as_ref().map_or_else(|| self.storage.shape().0, |selection| selection.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.storage.shape().1
    }

    pub fn is_sparse(&self) -> bool {
        self.form() == Form::Sparse
    }

    pub(super) fn form(&self) -> Form {
        self.storage.form()
    }

    /// The number of stored entries.
    pub fn stored(&self) -> usize {
        match (&self.selection, &*self.storage) {
            (None, Storage::Sparse { values, .. }) => values.len(),
            _ if self.is_sparse() => self.iter().map(Row::stored).sum(),
            _ => self.len() * self.width(),
        }
    }

    /// Where row `index` stands in the table that this one was selected from, however many selections ago.
    #[inline(always)]
    pub fn origin(&self, index: usize) -> usize {
        self.selection.as_ref().map_or(index, |selection| selection[index] as usize)
    }

    #[inline]
    pub fn row(&self, index: usize) -> Row<'_> {
        self.storage.row(self.origin(index))
    }

    /// [`Self::row`] for a loop over short rows, which a call would slow.
    #[inline(always)]
    pub fn row_inline(&self, index: usize) -> Row<'_> {
        self.storage.row_inline(self.origin(index))
    }

    #[inline]
    pub(super) fn lent_contiguous(&self) -> Option<Contiguous<'_>> {
        match &*self.storage {
            Storage::Lent(lender) => lender.contiguous(),
            _ => None,
        }
    }

    /// Asks the processor for what [`Self::row`] will have to read to find the row.
    #[inline(always)]
    pub fn prefetch_place(&self, index: usize) {
        match (&self.selection, &*self.storage) {
            (Some(selection), _) => prefetch(&selection[index..][..1]),
            (None, Storage::Sparse { starts, .. }) => prefetch(&starts[index..][..2]),
            _ => {}
        }
    }

    /// If the rows are a precomputed kernel matrix, the column that belongs to a row.
    pub fn own_column(&self, index: usize) -> usize {
        match &*self.storage {
            Storage::Lent(lender) => lender.own_column(self.origin(index)),
            _ => self.origin(index),
        }
    }

    /// The matrix that computes the values, if they are not stored. It knows a row by its [`Self::origin`].
    pub fn computed(&self) -> Option<&dyn Computed> {
        match &*self.storage {
            Storage::Lent(lender) => lender.computed(),
            _ => None,
        }
    }

    /// The row, column and value of the first negative entry.
    pub fn first_negative(&self) -> Option<(usize, usize, f64)> {
        let negative = |(index, row): (usize, Row)| {
            row.nonzeros().find(|entry| entry.1 < 0.0).map(|(column, value)| (index, column, value))
        };
        self.iter().enumerate().filter(|(_, row)| row.has_negative()).find_map(negative)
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

    /// Whether the two are clones of one table.
    pub fn is_clone_of(&self, other: &Self) -> bool {
        let selection = |rows: &Self| rows.selection.as_ref().map(|selection| Arc::as_ptr(selection).cast::<u32>());
        self.shares_source_with(other) && selection(self) == selection(other)
    }

    /// The same rows in storage of their own, so that the source can be freed.
    pub fn detached(&self, context: &Context) -> Result<Self> {
        if self.selection.is_none() && !matches!(*self.storage, Storage::Lent(_)) {
            return Ok(self.clone());
        }
        Storage::copy_of(&|index| self.row(index), (self.len(), self.width()), self.storage.form(), context)
            .map(Self::new)
    }

    /// What `body` makes of each run of the rows, in order. It should take a few cycles for each entry.
    pub fn map_runs<R: Send>(&self, context: &Context, body: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
        let source = self.source();
        let entries = (source.stored() / source.len().max(1) + 1) * self.len();
        let span = rows_per_task(self.len(), entries);
        context.map(self.len().div_ceil(span), 2 * entries, |task| body(task * span..self.len().min((task + 1) * span)))
    }

    pub fn nonzero_count(&self) -> usize {
        self.iter().map(Row::nonzero_count).sum()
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
        // The file format has no single precision, and no rows of a caller's.
        let form = if self.is_sparse() { Form::Sparse } else { Form::Double };
        if self.selection.is_none() && matches!(*self.storage, Storage::Dense { .. } | Storage::Sparse { .. }) {
            return self.storage.serialize(serializer);
        }
        let copy = Storage::copy_of(&|index| self.row(index), (self.len(), self.width()), form, &Context::new(1, None));
        copy.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl TryFrom<Storage> for Rows {
    type Error = Error;

    fn try_from(storage: Storage) -> Result<Self> {
        storage.check_from_file()?;
        Ok(Self::new(storage))
    }
}
