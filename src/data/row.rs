//! One row of features, borrowed.
//!
//! Every dense form gives the same results to the bit: values become `f64` as they are read, and are summed alike.
//! What a SIMD routine inlines uses plain loops: a `fold` may stay a function of its own, without the instruction set.

use super::strided::Strided;
use crate::error::Result;
use crate::simd::prefetch;

/// Independent sums in a dense dot product, which keep the pipeline full.
const PARTIAL_SUMS: usize = 8;

/// A row's stored entries. Columns count from 0 and ascend; columns that are not stored hold zero.
#[derive(Debug, Clone, Copy)]
pub enum Row<'a> {
    Dense(&'a [f64]),
    /// Dense, in single precision.
    Single(&'a [f32]),
    Strided(Strided<'a>),
    Sparse {
        columns: &'a [u32],
        values: &'a [f64],
    },
    /// The row of this number in a matrix that the caller computes. Reading it value by value is right, but slow.
    Computed(&'a dyn Computed, usize),
}

/// A matrix whose values are computed a block at a time.
pub trait Computed: std::fmt::Debug + Sync {
    fn width(&self) -> usize;

    /// Writes the block row by row.
    fn fill(&self, rows: &[usize], columns: &[usize], values: &mut [f64]) -> Result<()>;
}

/// Zero if it fails. The matrix remembers that, and the call that was using it then fails.
#[cold]
fn computed_value(matrix: &dyn Computed, row: usize, column: usize) -> f64 {
    let mut value = [0.0];
    if column < matrix.width() && matrix.fill(&[row], &[column], &mut value).is_ok() { value[0] } else { 0.0 }
}

/// The dot product over the shorter length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    dense_dot(a, b)
}

#[inline(always)]
fn dense_dot<A: Copy + Into<f64>, B: Copy + Into<f64>>(a: &[A], b: &[B]) -> f64 {
    let len = a.len().min(b.len());
    let (a, a_rest) = a[..len].as_chunks::<PARTIAL_SUMS>();
    let (b, b_rest) = b[..len].as_chunks::<PARTIAL_SUMS>();
    let mut sums = [0.0; PARTIAL_SUMS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..PARTIAL_SUMS {
            sums[lane] += a[lane].into() * b[lane].into();
        }
    }
    let mut sum = sums.iter().sum();
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        sum += a.into() * b.into();
    }
    sum
}

#[inline(always)]
fn add_dense<V: Copy + Into<f64>>(sums: &mut [f64], factor: f64, values: &[V]) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum += factor * value.into();
    }
}

/// As [`dense_dot`], for values that are fetched one by one.
fn strided_dot(len: usize, a: Strided, b: impl Fn(usize) -> f64) -> f64 {
    let whole = len - len % PARTIAL_SUMS;
    let mut sums = [0.0; PARTIAL_SUMS];
    (0..whole).for_each(|column| sums[column % PARTIAL_SUMS] += a.get(column) * b(column));
    (whole..len).fold(sums.iter().sum(), |sum, column| sum + a.get(column) * b(column))
}

/// The entries in columns below `width`, which are nearly always all of them.
#[inline(always)]
fn entries_within<'a>(columns: &'a [u32], values: &'a [f64], width: usize) -> (&'a [u32], &'a [f64]) {
    match columns.last() {
        Some(&last) if last as usize >= width => {
            let count = columns.partition_point(|&column| (column as usize) < width);
            (&columns[..count], &values[..count])
        }
        _ => (columns, values),
    }
}

#[inline(always)]
fn sparse_dot(columns: &[u32], values: &[f64], dense: &[f64]) -> f64 {
    let (columns, values) = entries_within(columns, values, dense.len());
    let (columns, last_columns) = columns.as_chunks::<4>();
    let (values, last_values) = values.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (columns, values) in columns.iter().zip(values) {
        for lane in 0..4 {
            sums[lane] += dense[columns[lane] as usize] * values[lane];
        }
    }
    let mut sum = sums.iter().sum();
    for (&column, &value) in last_columns.iter().zip(last_values) {
        sum += dense[column as usize] * value;
    }
    sum
}

#[inline(always)]
fn add_sparse(sums: &mut [f64], factor: f64, columns: &[u32], values: &[f64]) {
    let (columns, values) = entries_within(columns, values, sums.len());
    for (&column, value) in columns.iter().zip(values) {
        sums[column as usize] += factor * value;
    }
}

impl<'a> Row<'a> {
    /// The same row, from its fields. Copying a whole one that a call has just returned would stall the processor.
    #[inline(always)]
    pub fn by_fields(&self) -> Self {
        match *self {
            Self::Dense(values) => Self::Dense(values),
            Self::Single(values) => Self::Single(values),
            Self::Strided(Strided::Double { values, step }) => Self::Strided(Strided::Double { values, step }),
            Self::Strided(Strided::Single { values, step }) => Self::Strided(Strided::Single { values, step }),
            Self::Strided(Strided::Nodes(nodes)) => Self::Strided(Strided::Nodes(nodes)),
            Self::Sparse { columns, values } => Self::Sparse { columns, values },
            Self::Computed(matrix, row) => Self::Computed(matrix, row),
        }
    }

    /// The number of stored entries.
    #[inline]
    pub fn stored(self) -> usize {
        match self {
            Self::Dense(values) | Self::Sparse { values, .. } => values.len(),
            Self::Single(values) => values.len(),
            Self::Strided(row) => row.width(),
            Self::Computed(matrix, _) => matrix.width(),
        }
    }

    /// The column and value of one of the stored entries.
    #[inline(always)]
    pub fn entry(self, position: usize) -> (usize, f64) {
        match self {
            Self::Dense(values) => (position, values[position]),
            Self::Single(values) => (position, values[position].into()),
            Self::Strided(row) => (position, row.get(position)),
            Self::Computed(matrix, row) => (position, computed_value(matrix, row, position)),
            Self::Sparse { columns, values } => (columns[position] as usize, values[position]),
        }
    }

    /// Calls `visit(column, value)` for each stored entry. Faster than [`Self::nonzeros`].
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(values) => {
                for (column, &value) in values.iter().enumerate() {
                    visit(column, value);
                }
            }
            Self::Sparse { columns, values } => {
                for (&column, &value) in columns.iter().zip(values) {
                    visit(column as usize, value);
                }
            }
            _ => (0..self.stored()).for_each(|column| visit(column, self.entry(column).1)),
        }
    }

    /// Asks the processor for the row's start. The rest of a longer one it fetches by itself.
    #[inline(always)]
    pub fn prefetch(self) {
        #[inline(always)]
        fn start_of<T>(items: &[T]) {
            const MOST_PREFETCHED: usize = 128;
            prefetch(&items[..items.len().min(MOST_PREFETCHED)]);
        }
        match self {
            Self::Dense(values) => start_of(values),
            Self::Single(values) => start_of(values),
            Self::Sparse { columns, values } => {
                start_of(columns);
                start_of(values);
            }
            Self::Strided(_) | Self::Computed(..) => {}
        }
    }

    /// The entries that are not zero, as (column, value).
    pub fn nonzeros(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        (0..self.stored()).map(move |position| self.entry(position)).filter(|&(_, value)| value != 0.0)
    }

    pub fn nonzero_count(self) -> usize {
        match self {
            Self::Dense(values) | Self::Sparse { values, .. } => values.iter().filter(|&&value| value != 0.0).count(),
            Self::Single(values) => values.iter().filter(|&&value| value != 0.0).count(),
            Self::Strided(_) | Self::Computed(..) => self.nonzeros().count(),
        }
    }

    /// The first stored entry that is not finite: its position among them, and its value.
    pub fn first_not_finite(self) -> Option<(usize, f64)> {
        // Without an early exit these loops become vector instructions.
        let is_finite = match self {
            Self::Dense(values) | Self::Sparse { values, .. } => values.iter().fold(true, |all, x| all & x.is_finite()),
            Self::Single(values) => values.iter().fold(true, |all, x| all & x.is_finite()),
            Self::Strided(_) | Self::Computed(..) => false,
        };
        let suspects = 0..if is_finite { 0 } else { self.stored() };
        suspects.map(|position| (position, self.entry(position).1)).find(|(_, value)| !value.is_finite())
    }

    pub fn get(self, column: usize) -> f64 {
        match self {
            Self::Dense(values) => values.get(column).copied().unwrap_or(0.0),
            Self::Single(values) => values.get(column).map_or(0.0, |&value| value.into()),
            Self::Strided(row) => row.get(column),
            Self::Computed(matrix, row) => computed_value(matrix, row, column),
            Self::Sparse { columns, values } => {
                columns.binary_search_by_key(&column, |&stored| stored as usize).map_or(0.0, |found| values[found])
            }
        }
    }

    /// The dot product with a dense vector, which is zero past its end.
    pub fn dot_dense(self, dense: &[f64]) -> f64 {
        self.dot_dense_inline(dense)
    }

    /// [`Self::dot_dense`] for a [`Routine`](crate::simd::Routine), which compiles it for its instruction set.
    #[inline(always)]
    pub fn dot_dense_inline(self, dense: &[f64]) -> f64 {
        match self {
            Self::Dense(values) => dense_dot(values, dense),
            Self::Single(values) => dense_dot(values, dense),
            Self::Strided(row) => strided_dot(row.width().min(dense.len()), row, |column| dense[column]),
            Self::Sparse { columns, values } => sparse_dot(columns, values, dense),
            Self::Computed(matrix, row) => Self::Computed(matrix, row).sum_over_union(Row::Dense(dense), |a, b| a * b),
        }
    }

    pub fn dot(self, other: Row<'_>) -> f64 {
        match (self, other) {
            (row, Row::Dense(dense)) | (Row::Dense(dense), row) => row.dot_dense(dense),
            (Row::Single(a), Row::Single(b)) => dense_dot(a, b),
            (Row::Sparse { .. }, Row::Sparse { .. }) => self.sum_over_union(other, |a, b| a * b),
            (row, dense @ (Row::Single(_) | Row::Strided(_))) | (dense, row) => {
                let mut values = vec![0.0; dense.stored()];
                dense.add_to(&mut values, 1.0);
                row.dot_dense(&values)
            }
        }
    }

    pub fn squared_norm(self) -> f64 {
        match self {
            Self::Dense(values) | Self::Sparse { values, .. } => dense_dot(values, values),
            Self::Single(values) => dense_dot(values, values),
            Self::Strided(row) => strided_dot(row.width(), row, |column| row.get(column)),
            Self::Computed(..) => self.sum_over_union(Row::Dense(&[]), |a, _| a * a),
        }
    }

    /// `|self - other|^2`, free of cancellation.
    pub fn squared_distance(self, other: Row<'_>) -> f64 {
        fn of_dense<V: Copy + Into<f64>>(a: &[V], b: &[V]) -> f64 {
            a.iter().zip(b).fold(0.0, |sum, (&a, &b)| sum + (a.into() - b.into()) * (a.into() - b.into()))
        }
        match (self, other) {
            (Row::Dense(a), Row::Dense(b)) if a.len() == b.len() => of_dense(a, b),
            (Row::Single(a), Row::Single(b)) if a.len() == b.len() => of_dense(a, b),
            _ => self.sum_over_union(other, |a, b| (a - b) * (a - b)),
        }
    }

    pub fn has_negative(self) -> bool {
        let mut has_negative = false;
        self.for_each(|_, value| has_negative |= value < 0.0);
        has_negative
    }

    /// The sum of the entries' sizes.
    pub fn size(self) -> f64 {
        let mut sum = 0.0;
        self.for_each(|_, value| sum += value.abs());
        sum
    }

    /// The sum of `term` over the columns in which either row is not zero.
    pub fn sum_over_union(self, other: Row<'_>, term: fn(f64, f64) -> f64) -> f64 {
        let mut left = self.nonzeros().peekable();
        let mut right = other.nonzeros().peekable();
        let mut sum = 0.0;
        while let Some(column) = [left.peek(), right.peek()].into_iter().flatten().map(|entry| entry.0).min() {
            let value = |entry: Option<(usize, f64)>| entry.map_or(0.0, |entry| entry.1);
            sum += term(value(left.next_if(|a| a.0 == column)), value(right.next_if(|b| b.0 == column)));
        }
        sum
    }

    /// `dense += factor * self`, ignoring columns past the end of `dense`.
    pub fn add_to(self, dense: &mut [f64], factor: f64) {
        self.add_to_inline(dense, factor);
    }

    /// [`Self::add_to`] for a [`Routine`](crate::simd::Routine), which compiles it for its instruction set.
    #[inline(always)]
    pub fn add_to_inline(self, dense: &mut [f64], factor: f64) {
        match self {
            Self::Dense(values) => add_dense(dense, factor, values),
            Self::Single(values) => add_dense(dense, factor, values),
            Self::Computed(matrix, row) => {
                let sums = dense.iter_mut().enumerate();
                sums.for_each(|(column, sum)| *sum += factor * computed_value(matrix, row, column));
            }
            Self::Strided(row) => {
                let sums = dense.iter_mut().take(row.width());
                sums.enumerate().for_each(|(column, sum)| *sum += factor * row.get(column));
            }
            Self::Sparse { columns, values } => add_sparse(dense, factor, columns, values),
        }
    }

    /// Overwrites `out` with the values of the columns from `first` on.
    #[inline(always)]
    pub fn copy_to(self, first: usize, out: &mut [f64]) {
        match self {
            Self::Dense(values) if values.len() >= first + out.len() => {
                out.copy_from_slice(&values[first..first + out.len()]);
            }
            Self::Single(values) if values.len() >= first + out.len() => {
                out.iter_mut().zip(&values[first..]).for_each(|(out, &value)| *out = value.into());
            }
            Self::Strided(row) => out.iter_mut().zip(first..).for_each(|(out, column)| *out = row.get(column)),
            Self::Sparse { columns, values } => {
                out.fill(0.0);
                let start = columns.partition_point(|&column| (column as usize) < first);
                for (&column, &value) in columns[start..].iter().zip(&values[start..]) {
                    let Some(out) = out.get_mut(column as usize - first) else { break };
                    *out = value;
                }
            }
            _ => out.iter_mut().zip(first..).for_each(|(out, column)| *out = self.get(column)),
        }
    }
}
