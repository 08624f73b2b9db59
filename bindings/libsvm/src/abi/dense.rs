//! From the rows of `_DENSE_REP` to the core's, in place wherever they form a matrix.

use std::sync::Arc;

use svmo::Result;
use svmo::internal::data::{Form, Lender, Row, Rows, RowsBuilder};
use svmo::internal::io::libsvm_model::KernelType;

use super::row::{CallerRow, DenseRow, Value};
use crate::threads;
use crate::train::check_kernel_values;

/// Rows that all have values at the positions from `first` up to `first + width`.
#[derive(Debug)]
struct Matrix<V> {
    rows: Vec<DenseRow<V>>,
    /// 1 for a precomputed kernel, whose rows begin with their serial numbers; otherwise 0.
    first: usize,
    width: usize,
}

impl<V: Value> Lender for Matrix<V> {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.width)
    }

    fn row(&self, index: usize) -> Row<'_> {
        V::row(&self.rows[index].values()[self.first..][..self.width])
    }

    fn form(&self) -> Form {
        V::FORM
    }

    fn own_column(&self, index: usize) -> usize {
        if self.first == 0 { index } else { self.rows[index].first_value() as usize - 1 }
    }
}

/// The checked rows.
///
/// # Safety
/// The result is used only while `rows` is borrowed.
pub unsafe fn checked_rows<V: Value>(rows: &[DenseRow<V>], kernel: KernelType) -> Result<Rows> {
    if kernel == KernelType::Precomputed {
        let value_at = |row: usize, position: usize| rows[row].values().get(position).map(|&value| value.into());
        let width = check_kernel_values(rows.len(), value_at)?.into_iter().max().unwrap_or(0);
        return Ok(Rows::lent(Arc::new(Matrix { rows: rows.to_vec(), first: 1, width })));
    }
    let width = rows.iter().map(|row| row.values().len()).max().unwrap_or(0);
    if width > 0 && rows.iter().all(|row| row.values().len() == width) {
        return Rows::borrowing(Arc::new(Matrix { rows: rows.to_vec(), first: 0, width }), &threads::context(None));
    }
    // A row may end at its last value that is not zero.
    let nonzeros = rows.iter().map(|row| V::row(row.values()).nonzero_count()).sum();
    let mut builder = RowsBuilder::for_shape(rows.len(), width, nonzeros)?;
    for row in rows {
        builder.push_row(row.values().iter().map(|&value| value.into()).enumerate())?;
    }
    builder.finish()
}
