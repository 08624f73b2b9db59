//! Checks dense features, and copies or borrows them.

use std::sync::Arc;

use ndarray::{ArcArray2, ArrayView2};

use super::builder::RowsBuilder;
use super::matrix::{Float, Matrix};
use super::row::Row;
use super::rows::Rows;
use super::storage::{Contiguous, Form, Lender, MAX_COUNT, Storage, rows_per_task, suits_dense};
use crate::error::{Code, Error, Result, ensure};
use crate::runtime::{Context, memory};
use crate::simd::{Real, Routine, Simd};
use std::ops::Range;

/// Rows whose values lie apart are slow to read again and again, so up to this many values are copied all the same.
pub const MOST_STRIDED_TO_COPY: usize = 1 << 25;

impl Rows {
    /// A copy of a matrix of any type of number.
    pub fn from_view<V: Copy + Into<f64>>(view: ArrayView2<'_, V>) -> Result<Self> {
        let (rows, width) = view.dim();
        let nonzeros = view.fold(0, |count, &value| count + usize::from(value.into() != 0.0));
        let is_single = |value: f64| value.is_finite() & (f64::from(value as f32) == value);
        let stays_single = size_of::<V>() <= size_of::<f32>()
            && suits_dense(rows, width, nonzeros)
            && rows.max(width) <= MAX_COUNT
            && view.fold(true, |all, &value| all & is_single(value.into()));
        if stays_single {
            let mut values = memory::zeroed(rows * width, "the rows")?;
            for (out, row) in values.chunks_exact_mut(width).zip(view.rows()) {
                out.iter_mut().zip(row).for_each(|(out, &value)| *out = value.into() as f32);
            }
            return Ok(Self::from_singles(rows, width, values));
        }
        let mut builder = RowsBuilder::for_shape(rows, width, nonzeros)?;
        for row in view.rows() {
            builder.push_row(row.iter().map(|&value| value.into()).enumerate())?;
        }
        builder.finish()
    }

    /// A copy of the lender's rows.
    pub fn copying(lender: &dyn Lender, context: &Context) -> Result<Self> {
        copy(lender, checked_nonzeros(lender, context)?, context)
    }

    /// The lender's rows where they are, unless a copy is the better way to hold them: because most of the values are
    /// zero, or because they lie apart and are not many.
    pub fn borrowing(lender: Arc<dyn Lender>, context: &Context) -> Result<Self> {
        let (rows, width) = lender.shape();
        let nonzeros = checked_nonzeros(&*lender, context)?;
        let is_strided = rows == 0 || matches!(lender.row(0), Row::Strided(_));
        if suits_dense(rows, width, nonzeros) && !(is_strided && rows * width <= MOST_STRIDED_TO_COPY) {
            return Ok(Self::lent(lender));
        }
        copy(&*lender, nonzeros, context)
    }
}

/// Counts the values that are not zero, and refuses the first that is not finite.
fn checked_nonzeros(lender: &dyn Lender, context: &Context) -> Result<usize> {
    let (rows, width) = lender.shape();
    ensure!(rows.max(width) <= MAX_COUNT, TooLarge, "{rows} x {width} is beyond the limit of {MAX_COUNT} each way");
    let span = rows_per_task(rows, rows * width);
    let count = |task: usize| f64::dispatch(CountNonzeros { lender, run: task * span..rows.min((task + 1) * span) });
    context.map(rows.div_ceil(span), rows * width, count).into_iter().sum()
}

struct CountNonzeros<'a> {
    lender: &'a dyn Lender,
    run: Range<usize>,
}

impl Routine<f64> for CountNonzeros<'_> {
    type Output = Result<usize>;

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) -> Result<usize> {
        let mut nonzeros = 0;
        for index in self.run {
            let row = self.lender.row(index);
            let (count, is_finite) = match row {
                Row::Dense(values) => tally_doubles(values),
                Row::Single(values) => tally_singles(values),
                _ => (row.nonzero_count(), row.first_not_finite().is_none()),
            };
            nonzeros += count;
            if !is_finite {
                return Err(not_finite(row, index));
            }
        }
        Ok(nonzeros)
    }
}

/// Defines a function that counts the values that are not zero, and says whether all are finite. Only the greatest
/// exponent carries into the sign when 1 is added. Valgrind misreads the vector comparison that `is_finite` becomes.
macro_rules! tally {
    ($name:ident, $float:ty, $bits:ty) => {
        #[inline(always)]
        fn $name(values: &[$float]) -> (usize, bool) {
            let [mut nonzeros, mut carries]: [$bits; 2] = [0; 2];
            for value in values {
                let size = value.abs().to_bits();
                nonzeros += <$bits>::from(size != 0);
                carries |= size + <$float>::MIN_POSITIVE.to_bits();
            }
            (nonzeros as usize, carries.leading_zeros() > 0)
        }
    };
}

tally!(tally_doubles, f64, u64);
tally!(tally_singles, f32, u32);

#[cold]
fn not_finite(row: Row, index: usize) -> Error {
    let (column, value) = row.first_not_finite().unwrap_or((0, f64::NAN));
    let place = format!("row {}, column {}", index + 1, column + 1);
    Code::NotFinite.error(format!("{place} (counting from 1) is {value}; features must be finite"))
}

fn copy(lender: &dyn Lender, nonzeros: usize, context: &Context) -> Result<Rows> {
    let (rows, width) = lender.shape();
    if !suits_dense(rows, width, nonzeros) {
        let mut builder = RowsBuilder::for_shape(rows, width, nonzeros)?;
        memory::require(width * size_of::<(usize, f64)>(), "a row")?;
        let mut entries = vec![(0, 0.0); width];
        for row in 0..rows {
            // Zeros are overwritten rather than skipped, since a branch on them cannot be predicted.
            let mut count = 0;
            lender.row(row).for_each(|column, value| {
                entries[count] = (column, value);
                count += usize::from(value != 0.0);
            });
            builder.push_row(entries[..count].iter().copied())?;
        }
        return builder.finish();
    }
    Storage::copy_of(&|row| lender.row(row), (rows, width), lender.form(), context).map(Rows::new)
}

/// A matrix that the caller and the library own together.
#[derive(Debug)]
pub struct SharedMatrix<V>(ArcArray2<V>);

impl<V: Float> SharedMatrix<V> {
    /// Gives the array back unless it is contiguous by rows or by columns, and not empty.
    pub fn new(array: ArcArray2<V>) -> Result<Self, ArcArray2<V>> {
        let is_contiguous = array.is_standard_layout() || array.t().is_standard_layout();
        if is_contiguous && !array.is_empty() { Ok(Self(array)) } else { Err(array) }
    }

    fn matrix(&self) -> Matrix<'_, V> {
        let (rows, width) = self.0.dim();
        let strides = if self.0.is_standard_layout() { (width, 1) } else { (1, rows) };
        let values = self.0.as_slice_memory_order().expect("`new` takes only contiguous arrays");
        Matrix::new(values, (rows, width), strides).expect("`new` takes no empty array")
    }
}

impl<V: Float> Lender for SharedMatrix<V> {
    fn shape(&self) -> (usize, usize) {
        self.0.dim()
    }

    fn row(&self, index: usize) -> Row<'_> {
        self.matrix().row_at(index)
    }

    fn contiguous(&self) -> Option<Contiguous<'_>> {
        self.matrix().as_contiguous()
    }

    fn form(&self) -> Form {
        self.matrix().form()
    }
}
