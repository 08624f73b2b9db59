//! The forms in which a table's features are held.

use std::fmt::Debug;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::row::{Computed, Row};
use crate::error::{Result, ensure};
use crate::runtime::memory;

/// The most rows, and the most columns, that a table may have.
pub const MAX_COUNT: usize = i32::MAX as usize;

/// Dense rows that stay in memory which the library does not own.
pub trait Lender: Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// Rows and columns.
    fn shape(&self) -> (usize, usize);

    fn row(&self, index: usize) -> Row<'_>;

    /// What a copy would be held as, without loss.
    fn form(&self) -> Form;

    /// If the values are computed on request, the way to get many at once.
    fn computed(&self) -> Option<&dyn Computed> {
        None
    }

    /// If the rows are a precomputed kernel matrix, the column that belongs to a row.
    fn own_column(&self, index: usize) -> usize {
        index
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Double,
    Single,
    Sparse,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Storage {
    /// Row by row.
    Dense { rows: usize, width: usize, values: Vec<f64> },
    /// Row `i` is the entries `starts[i]..starts[i + 1]`, in ascending columns.
    Sparse { width: usize, starts: Vec<usize>, columns: Vec<u32>, values: Vec<f64> },
    /// As `Dense`, for data that came in single precision.
    #[serde(skip)]
    Single { rows: usize, width: usize, values: Vec<f32> },
    #[serde(skip)]
    Lent(Arc<dyn Lender>),
}

/// Dense storage is faster from about this density, and at most a third larger.
pub fn suits_dense(rows: usize, width: usize, nonzeros: usize) -> bool {
    width > 0 && rows.saturating_mul(width) <= nonzeros.saturating_mul(2)
}

/// The rows in one parallel task of a copy: about a huge page of them, so that two threads seldom fault on one.
pub fn rows_per_task(rows: usize, entries: usize) -> usize {
    const ENTRIES_PER_TASK: usize = 1 << 18;
    rows.div_ceil(entries.div_ceil(ENTRIES_PER_TASK).max(1)).max(1)
}

impl Storage {
    /// A copy of `rows`, which store so many `entries`.
    pub fn copy_of<'a>(
        rows: impl ExactSizeIterator<Item = Row<'a>>,
        width: usize,
        form: Form,
        entries: usize,
    ) -> Result<Self> {
        let count = rows.len();
        match form {
            Form::Double => {
                let mut values = memory::zeroed(entries, "the rows")?;
                rows.zip(values.chunks_exact_mut(width.max(1))).for_each(|(row, out)| row.copy_to(0, out));
                Ok(Self::Dense { rows: count, width, values })
            }
            Form::Single => {
                let mut values = memory::zeroed(entries, "the rows")?;
                rows.zip(values.chunks_exact_mut(width.max(1))).for_each(|(row, out)| copy_as_singles(row, out));
                Ok(Self::Single { rows: count, width, values })
            }
            Form::Sparse => {
                let mut starts = vec![0];
                let mut columns = memory::zeroed(entries, "the rows")?;
                let mut values = memory::zeroed(entries, "the rows")?;
                for row in rows {
                    let Row::Sparse { columns: own_columns, values: own_values } = row else {
                        unreachable!("only sparse rows are copied in this form");
                    };
                    let start = starts[starts.len() - 1];
                    columns[start..][..own_columns.len()].copy_from_slice(own_columns);
                    values[start..][..own_values.len()].copy_from_slice(own_values);
                    starts.push(start + own_values.len());
                }
                Ok(Self::Sparse { width, starts, columns, values })
            }
        }
    }

    /// Rows and columns.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense { rows, width, .. } | Self::Single { rows, width, .. } => (*rows, *width),
            Self::Sparse { starts, width, .. } => (starts.len() - 1, *width),
            Self::Lent(lender) => lender.shape(),
        }
    }

    pub fn form(&self) -> Form {
        match self {
            Self::Dense { .. } => Form::Double,
            Self::Single { .. } => Form::Single,
            Self::Sparse { .. } => Form::Sparse,
            Self::Lent(lender) => lender.form(),
        }
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        self.row_inline(index)
    }

    #[inline(always)]
    pub fn row_inline(&self, index: usize) -> Row<'_> {
        match self {
            Self::Dense { width, values, .. } => Row::Dense(&values[index * width..][..*width]),
            Self::Single { width, values, .. } => Row::Single(&values[index * width..][..*width]),
            Self::Sparse { starts, columns, values, .. } => {
                let entries = starts[index]..starts[index + 1];
                Row::Sparse { columns: &columns[entries.clone()], values: &values[entries] }
            }
            Self::Lent(lender) => lender.row(index),
        }
    }

    pub fn check_from_file(&self) -> Result<()> {
        let (is_consistent, width, values) = match self {
            Self::Dense { rows, width, values } => {
                (*rows <= MAX_COUNT && rows.checked_mul(*width) == Some(values.len()), width, values)
            }
            Self::Sparse { width, starts, columns, values } => {
                let ascends = |row: &[u32]| row.is_sorted_by(|a, b| a < b);
                let is_consistent = starts.first() == Some(&0)
                    && starts.last() == Some(&values.len())
                    && columns.len() == values.len()
                    && columns.iter().all(|&column| (column as usize) < *width)
                    && starts.windows(2).all(|ends| columns.get(ends[0]..ends[1]).is_some_and(ascends));
                (is_consistent, width, values)
            }
            Self::Single { .. } | Self::Lent(_) => unreachable!("no file holds these"),
        };
        ensure!(is_consistent && *width <= MAX_COUNT, DamagedModel, "a table's shape does not match its entries");
        ensure!(values.iter().all(|value| value.is_finite()), DamagedModel, "a table holds a value that is not finite");
        Ok(())
    }
}

/// For a dense row whose values are exact in single precision.
pub fn copy_as_singles(row: Row, out: &mut [f32]) {
    match row {
        Row::Single(values) => out.copy_from_slice(values),
        _ => row.for_each(|column, value| out[column] = value as f32),
    }
}
