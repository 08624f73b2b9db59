//! Makes matrices, and passes them between `ndarray` and `faer`.

use faer::{MatMut, MatRef};
use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use crate::error::{Result, ensure};
use crate::runtime::memory;

/// A matrix of zeros; `what` names it if memory runs out.
pub fn zeros(rows: usize, columns: usize, what: &str) -> Result<Array2<f64>> {
    let values = memory::zeroed(rows.saturating_mul(columns), what)?;
    Ok(Array2::from_shape_vec((rows, columns), values).expect("the length is the product of the shape"))
}

/// The matrix itself if it is contiguous in either order, else a copy that is.
pub(super) fn contiguous(a: ArrayView2<'_, f64>) -> CowArray<'_, f64, Ix2> {
    if a.is_standard_layout() || a.t().is_standard_layout() {
        a.into()
    } else {
        a.as_standard_layout().into_owned().into()
    }
}

pub(super) fn as_faer<'a>(a: &'a CowArray<'_, f64, Ix2>) -> MatRef<'a, f64> {
    // An empty slice of a larger matrix keeps strides that ndarray does not count as contiguous.
    let values = if a.is_empty() { &[] } else { a.as_slice_memory_order().expect("`contiguous` made it so") };
    if a.is_standard_layout() {
        MatRef::from_row_major_slice(values, a.nrows(), a.ncols())
    } else {
        MatRef::from_column_major_slice(values, a.nrows(), a.ncols())
    }
}

/// Of a row-major matrix.
pub(super) fn view(a: &Array2<f64>) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(a.as_slice().expect("it is row-major"), a.nrows(), a.ncols())
}

/// Of a row-major matrix.
pub(super) fn view_mut(a: &mut Array2<f64>) -> MatMut<'_, f64> {
    let (rows, columns) = a.dim();
    MatMut::from_row_major_slice_mut(a.as_slice_mut().expect("it is row-major"), rows, columns)
}

pub(super) fn to_array(a: MatRef<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn(a.shape(), |(row, column)| a[(row, column)])
}

/// Checks the input of a factorisation, and that there is room for `copies` matrices of its size.
pub(super) fn admit(a: ArrayView2<f64>, copies: usize) -> Result<()> {
    ensure!(a.iter().all(|value| value.is_finite()), Overflow, "a matrix overflowed; scale the data");
    memory::require(a.len().saturating_mul(copies * size_of::<f64>()), "a matrix factorisation")
}

/// A row-major copy, for a factorisation to work in.
pub(super) fn copy(a: ArrayView2<f64>) -> Result<Array2<f64>> {
    let mut copy = zeros(a.nrows(), a.ncols(), "a matrix factorisation")?;
    copy.assign(&a);
    Ok(copy)
}
