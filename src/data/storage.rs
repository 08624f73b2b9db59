//! The forms in which a table's features are held.

use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::row::{Computed, Row};
use crate::error::{Result, ensure};
use crate::runtime::{Context, memory};

/// The most rows, and the most columns, that a table may have.
pub const MAX_COUNT: usize = i32::MAX as usize;

/// Rough processor cycles to check and copy an entry.
pub const WORK_PER_ENTRY: usize = 4;
const COUNTED: &str = "the starts count every entry";

type FillSparse<'a> = dyn Fn(Range<usize>, &mut [u32], &mut [f64]) + Sync + 'a;

/// Dense rows that stay in memory which the library does not own.
pub trait Lender: Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// Rows and columns.
    fn shape(&self) -> (usize, usize);

    fn row(&self, index: usize) -> Row<'_>;

    /// What a copy would be held as, without loss.
    fn form(&self) -> Form;

    /// If each row's values are side by side, and the rows equally far apart.
    fn contiguous(&self) -> Option<Contiguous<'_>> {
        None
    }

    /// If the values are computed on request, the way to get many at once.
    fn computed(&self) -> Option<&dyn Computed> {
        None
    }

    /// If the rows are a precomputed kernel matrix, the column that belongs to a row.
    fn own_column(&self, index: usize) -> usize {
        index
    }
}

/// Row `i` is the `width` values from `i * step` on.
#[derive(Clone, Copy)]
pub enum Contiguous<'a> {
    Double { values: &'a [f64], step: usize, width: usize },
    Single { values: &'a [f32], step: usize, width: usize },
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
    /// A copy of the rows that `row` gives.
    pub fn copy_of<'a>(
        row: &(dyn Fn(usize) -> Row<'a> + Sync),
        (rows, width): (usize, usize),
        form: Form,
        context: &Context,
    ) -> Result<Self> {
        match form {
            Form::Double => {
                let values = dense_copy((rows, width), context, |index, out| row(index).copy_to(0, out))?;
                Ok(Self::Dense { rows, width, values })
            }
            Form::Single => {
                let values = dense_copy((rows, width), context, |index, out| copy_as_singles(row(index), out))?;
                Ok(Self::Single { rows, width, values })
            }
            Form::Sparse => {
                let mut starts =
                    context.tabulate(rows + 1, |end| end.checked_sub(1).map_or(0, |index| row(index).stored()));
                (0..rows).for_each(|index| starts[index + 1] += starts[index]);
                Self::sparse(width, starts, context, &|run, mut columns, mut values| {
                    for index in run {
                        let Row::Sparse { columns: own_columns, values: own_values } = row(index) else {
                            unreachable!("only sparse rows are copied in this form");
                        };
                        columns.split_off_mut(..own_columns.len()).expect(COUNTED).copy_from_slice(own_columns);
                        values.split_off_mut(..own_values.len()).expect(COUNTED).copy_from_slice(own_values);
                    }
                })
            }
        }
    }

    /// Sparse rows with these `starts`. `fill` is given runs of the rows, with the places for their columns and values.
    pub fn sparse(width: usize, starts: Vec<usize>, context: &Context, fill: &FillSparse) -> Result<Self> {
        let rows = starts.len() - 1;
        let span = rows_per_task(rows, starts[rows]);
        let mut columns = memory::zeroed(starts[rows], "the rows")?;
        let mut values = memory::zeroed(starts[rows], "the rows")?;
        let mut columns_left = &mut columns[..];
        let mut values_left = &mut values[..];
        let tasks = (0..rows).step_by(span).map(|first| {
            let run = first..rows.min(first + span);
            let len = starts[run.end] - starts[first];
            (run, columns_left.split_off_mut(..len).expect(COUNTED), values_left.split_off_mut(..len).expect(COUNTED))
        });
        context.for_each(tasks, WORK_PER_ENTRY * starts[rows], |(run, columns, values)| fill(run, columns, values));
        Ok(Self::Sparse { width, starts, columns, values })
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
            Self::Lent(lender) => lender.row(index).by_fields(),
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

fn dense_copy<V: memory::Number + Send>(
    (rows, width): (usize, usize),
    context: &Context,
    copy_row: impl Fn(usize, &mut [V]) + Sync,
) -> Result<Vec<V>> {
    let mut values = memory::zeroed(rows * width, "the rows")?;
    let span = rows_per_task(rows, values.len());
    context.for_each(
        values.chunks_mut(span * width.max(1)).enumerate(),
        WORK_PER_ENTRY * rows * width,
        |(task, values)| {
            values.chunks_exact_mut(width).zip(task * span..).for_each(|(out, index)| copy_row(index, out));
        },
    );
    Ok(values)
}

/// For a dense row whose values are exact in single precision.
pub fn copy_as_singles(row: Row, out: &mut [f32]) {
    match row {
        Row::Single(values) => out.copy_from_slice(values),
        _ => row.for_each(|column, value| out[column] = value as f32),
    }
}
