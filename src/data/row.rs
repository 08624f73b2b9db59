//! One row of features, borrowed.

/// A row's stored entries. Columns count from 0 and ascend; columns that are not stored hold zero.
#[derive(Debug, Clone, Copy)]
pub enum Row<'a> {
    Dense(&'a [f64]),
    Sparse { columns: &'a [u32], values: &'a [f64] },
}

/// The dot product over the shorter length, with enough partial sums to keep the pipeline full.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold(sums.iter().sum(), |sum, (a, b)| sum + a * b)
}

impl<'a> Row<'a> {
    /// The stored values, without their columns.
    #[inline]
    pub fn values(self) -> &'a [f64] {
        match self {
            Self::Dense(values) | Self::Sparse { values, .. } => values,
        }
    }

    /// Calls `visit(column, value)` for each stored entry. Faster than [`Self::nonzeros`].
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(values) => values.iter().enumerate().for_each(|(column, &value)| visit(column, value)),
            Self::Sparse { columns, values } => {
                columns.iter().zip(values).for_each(|(&column, &value)| visit(column as usize, value));
            }
        }
    }

    /// The entries that are not zero, as (column, value).
    pub fn nonzeros(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        let column = move |position: usize| match self {
            Self::Dense(_) => position,
            Self::Sparse { columns, .. } => columns[position] as usize,
        };
        let entries = self.values().iter().enumerate();
        entries.filter(|&(_, &value)| value != 0.0).map(move |(position, &value)| (column(position), value))
    }

    pub fn get(self, column: usize) -> f64 {
        match self {
            Self::Dense(values) => values.get(column).copied().unwrap_or(0.0),
            Self::Sparse { columns, values } => {
                columns.binary_search_by_key(&column, |&stored| stored as usize).map_or(0.0, |found| values[found])
            }
        }
    }

    /// The dot product with a dense vector, which is zero past its end.
    #[inline]
    pub fn dot_dense(self, dense: &[f64]) -> f64 {
        match self {
            Self::Dense(values) => dot(values, dense),
            Self::Sparse { columns, values } => {
                let term = |column: u32, value: f64| dense.get(column as usize).map_or(0.0, |weight| weight * value);
                let ((columns, last_columns), (values, last_values)) =
                    (columns.as_chunks::<4>(), values.as_chunks::<4>());
                let mut sums = [0.0; 4];
                for (columns, values) in columns.iter().zip(values) {
                    (0..4).for_each(|lane| sums[lane] += term(columns[lane], values[lane]));
                }
                let rest = last_columns.iter().zip(last_values);
                rest.fold(sums.iter().sum(), |sum, (&column, &value)| sum + term(column, value))
            }
        }
    }

    pub fn dot(self, other: Row<'_>) -> f64 {
        match (self, other) {
            (row, Row::Dense(dense)) | (Row::Dense(dense), row) => row.dot_dense(dense),
            _ => self.sum_over_union(other, |a, b| a * b),
        }
    }

    pub fn squared_norm(self) -> f64 {
        dot(self.values(), self.values())
    }

    /// `|self - other|^2`, free of cancellation.
    pub fn squared_distance(self, other: Row<'_>) -> f64 {
        self.sum_over_union(other, |a, b| (a - b) * (a - b))
    }

    fn sum_over_union(self, other: Row<'_>, term: impl Fn(f64, f64) -> f64) -> f64 {
        let (mut left, mut right) = (self.nonzeros().peekable(), other.nonzeros().peekable());
        let mut sum = 0.0;
        while let Some(column) = [left.peek(), right.peek()].into_iter().flatten().map(|entry| entry.0).min() {
            let value = |entry: Option<(usize, f64)>| entry.map_or(0.0, |entry| entry.1);
            sum += term(value(left.next_if(|a| a.0 == column)), value(right.next_if(|b| b.0 == column)));
        }
        sum
    }

    /// `dense += factor * self`, ignoring columns past the end of `dense`.
    #[inline]
    pub fn add_to(self, dense: &mut [f64], factor: f64) {
        match self {
            Self::Dense(values) => dense.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value),
            Self::Sparse { .. } => self.for_each(|column, value| {
                if let Some(sum) = dense.get_mut(column) {
                    *sum += factor * value;
                }
            }),
        }
    }
}
