//! Dense linear algebra on `ndarray` matrices. This is the only file that names `faer`.

use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut2, Axis, CowArray, Ix2};

use crate::error::{Error, Result, ensure};
use crate::runtime::{Context, memory};

/// A matrix of zeros; `what` names it if memory runs out.
pub fn zeros(rows: usize, columns: usize, what: &str) -> Result<Array2<f64>> {
    let values = memory::filled(0.0, rows.saturating_mul(columns), what)?;
    Ok(Array2::from_shape_vec((rows, columns), values).expect("the length is the product of the shape"))
}

/// The matrix itself if it is contiguous in either order, else a copy that is.
fn contiguous(a: ArrayView2<'_, f64>) -> CowArray<'_, f64, Ix2> {
    if a.is_standard_layout() || a.t().is_standard_layout() {
        a.into()
    } else {
        a.as_standard_layout().into_owned().into()
    }
}

fn as_faer<'a>(a: &'a CowArray<'_, f64, Ix2>) -> MatRef<'a, f64> {
    // An empty slice of a larger matrix keeps strides that ndarray does not count as contiguous.
    let values = if a.is_empty() { &[] } else { a.as_slice_memory_order().expect("`contiguous` made it so") };
    if a.is_standard_layout() {
        MatRef::from_row_major_slice(values, a.nrows(), a.ncols())
    } else {
        MatRef::from_column_major_slice(values, a.nrows(), a.ncols())
    }
}

fn to_array(a: MatRef<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn(a.shape(), |(row, column)| a[(row, column)])
}

/// Checks the input of a factorisation, and that there is room for `copies` matrices of its size.
fn admit(a: ArrayView2<f64>, copies: usize) -> Result<()> {
    ensure!(a.iter().all(|value| value.is_finite()), Numerical, "a matrix overflowed; scale the data");
    memory::require(a.len().saturating_mul(copies * size_of::<f64>()), "a matrix factorisation")
}

/// `out += factor a b` on this thread. `out` must be in row-major order.
pub fn add_product(mut out: ArrayViewMut2<f64>, factor: f64, a: ArrayView2<f64>, b: ArrayView2<f64>) {
    let (rows, columns) = out.dim();
    let a = contiguous(a);
    let b = contiguous(b);
    let out = MatMut::from_row_major_slice_mut(out.as_slice_mut().expect("`out` is row-major"), rows, columns);
    faer::linalg::matmul::matmul(out, Accum::Add, as_faer(&a), as_faer(&b), factor, Par::Seq);
}

/// `a b`, on all threads. The cuts are fixed, so the result does not depend on their number.
pub fn product(a: ArrayView2<f64>, b: ArrayView2<f64>, context: &Context) -> Result<Array2<f64>> {
    const ROWS: usize = 256;
    let mut out = zeros(a.nrows(), b.ncols(), "a matrix product")?;
    let work = a.len().saturating_mul(b.ncols()) / 4;
    let b = contiguous(b);
    let tasks = out.axis_chunks_iter_mut(Axis(0), ROWS).zip(a.axis_chunks_iter(Axis(0), ROWS));
    context.for_each(tasks, work, |(out, a)| add_product(out, 1.0, a, b.view()));
    Ok(out)
}

/// `a' b` for tall matrices, on all threads, with a result that does not depend on their number.
pub fn transposed_product(a: ArrayView2<f64>, b: ArrayView2<f64>, context: &Context) -> Result<Array2<f64>> {
    let parts = (a.nrows() / (4 * a.ncols().max(b.ncols()).max(256))).clamp(1, 16);
    let rows = a.nrows().div_ceil(parts).max(1);
    let tasks: Vec<_> = a.axis_chunks_iter(Axis(0), rows).zip(b.axis_chunks_iter(Axis(0), rows)).collect();
    let mut total = zeros(a.ncols(), b.ncols(), "a matrix product")?;
    let partial = |part: usize| {
        let mut out = zeros(a.ncols(), b.ncols(), "a matrix product")?;
        add_product(out.view_mut(), 1.0, tasks[part].0.t(), tasks[part].1);
        Ok::<_, Error>(out)
    };
    for part in context.map(tasks.len(), a.len().saturating_mul(b.ncols()) / 4, partial) {
        total += &part?;
    }
    Ok(total)
}

/// The factorisation `L L'` of a symmetric positive definite matrix.
pub struct Cholesky(faer::linalg::solvers::Llt<f64>);

impl Cholesky {
    /// Reads the lower triangle.
    pub fn new(a: ArrayView2<f64>) -> Result<Self> {
        admit(a, 2)?;
        let factor = as_faer(&contiguous(a)).llt(Side::Lower);
        factor.map(Self).map_err(|_| Error::Numerical("a matrix that should be positive definite is not".into()))
    }

    pub fn lower(&self) -> Array2<f64> {
        to_array(self.0.L())
    }

    /// The inverse `A` of `L'`, for which `A' L L' A` is the identity.
    pub fn whitening(&self) -> Array2<f64> {
        let mut inverse = Mat::zeros(self.0.L().nrows(), self.0.L().nrows());
        faer::linalg::triangular_inverse::invert_lower_triangular(inverse.as_mut(), self.0.L(), Par::Seq);
        to_array(inverse.transpose())
    }

    pub fn log_determinant(&self) -> f64 {
        2.0 * self.0.L().diagonal().column_vector().iter().map(|entry| entry.ln()).sum::<f64>()
    }

    /// Solves for each column of `b`.
    pub fn solve(&self, b: ArrayView2<f64>) -> Array2<f64> {
        let solution: Mat<f64> = self.0.solve(as_faer(&contiguous(b)));
        to_array(solution.as_ref())
    }

    pub fn solve_vector(&self, b: ArrayView1<f64>) -> Array1<f64> {
        self.solve(b.insert_axis(Axis(1))).remove_axis(Axis(1))
    }
}

/// Solves a square system of any kind for each column of `b`, by LU with partial pivoting.
pub fn solve(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    admit(a, 3)?;
    let solution: Mat<f64> = as_faer(&contiguous(a)).partial_piv_lu().solve(as_faer(&contiguous(b)));
    let solution = to_array(solution.as_ref());
    ensure!(solution.iter().all(|value| value.is_finite()), Numerical, "a linear system is singular");
    Ok(solution)
}

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as columns.
pub fn symmetric_eigen(a: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    admit(a, 6)?;
    if a.is_empty() {
        return Ok((Array1::zeros(0), Array2::zeros((0, 0))));
    }
    let eigen = as_faer(&contiguous(a)).self_adjoint_eigen(Side::Lower);
    let eigen = eigen.map_err(|_| Error::Numerical("an eigendecomposition did not converge".into()))?;
    Ok((eigen.S().column_vector().iter().rev().copied().collect(), to_array(eigen.U().reverse_cols())))
}

/// The triangle of [`qr`] alone.
pub fn qr_triangle(a: ArrayView2<f64>) -> Result<Array2<f64>> {
    admit(a, 3)?;
    Ok(to_array(as_faer(&contiguous(a)).qr().thin_R()))
}

/// The thin factorisation `Q R`: orthonormal columns, and an upper triangle.
pub fn qr(a: ArrayView2<f64>) -> Result<(Array2<f64>, Array2<f64>)> {
    admit(a, 4)?;
    let factors = as_faer(&contiguous(a)).qr();
    Ok((to_array(factors.compute_thin_Q().as_ref()), to_array(factors.thin_R())))
}
