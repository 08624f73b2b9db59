//! The scalar kernel `<K, V>` of some rows, and their `S`.

use ndarray::{Array2, s};

use super::problem::{Problem, square, weighted_sum};
use super::values::{Part, Values};
use crate::data::{Row, Rows, dot};
use crate::error::Result;
use crate::kernel::{Gram, Kernel, MatrixKernel};
use crate::linalg;
use crate::runtime::Context;

/// A share of the largest eigenvalue of `V`: one that reached zero could never grow again.
const EIGENVALUE_FLOOR: f64 = 1e-8;

/// `K(X_j, X_i)` is the transpose of `K(X_i, X_j)` and `V` is symmetric, so half of the values serve.
pub struct WeightedKernel {
    rows: Rows,
    kernel: MatrixKernel,
    /// The linear kernel needs none.
    values: Option<Values>,
}

impl WeightedKernel {
    pub fn among(problem: &Problem, members: &[usize], context: &Context) -> Result<Self> {
        let rows = problem.rows.select(members.iter().copied());
        let values = match problem.kernel.kernel {
            Kernel::Linear => None,
            _ => Some(Values::new(problem, &rows, Part::LowerTriangle, context)?),
        };
        Ok(Self { rows, kernel: problem.kernel, values })
    }

    pub fn gram(&self, column_weights: &Array2<f64>, context: &Context) -> Result<Gram> {
        let Some(values) = &self.values else {
            return Gram::new(Kernel::Linear, &self.mixed_rows(&root(column_weights, 2.0, context)?)?, context);
        };
        let mut matrix = linalg::zeros(self.rows.len(), self.rows.len(), "a kernel matrix")?;
        let weights = column_weights.flatten().to_vec();
        for row in 0..self.rows.len() {
            for (other, value) in flattened(&*values.against(row, context)?).enumerate() {
                matrix[(row, other)] = dot(value, &weights);
                matrix[(other, row)] = matrix[(row, other)];
            }
        }
        Gram::new(Kernel::Precomputed, &Rows::from_array(matrix)?, context)
    }

    /// Each matrix times the symmetric `mixture`.
    fn mixed_rows(&self, mixture: &Array2<f64>) -> Result<Rows> {
        let MatrixKernel { height, width, .. } = self.kernel;
        let mut rows = self.rows.to_array(height * width)?;
        for row in rows.rows_mut() {
            let mut transposed = row.into_shape_with_order((width, height)).expect("it holds a matrix");
            transposed.assign(&mixture.dot(&transposed));
        }
        Rows::from_array(rows)
    }

    /// `S`.
    pub fn moments(&self, coefficients: &[f64], context: &Context) -> Result<Array2<f64>> {
        let Some(values) = &self.values else {
            let sum = weighted_sum(&self.rows, self.kernel, coefficients);
            return Ok(sum.dot(&sum.t()));
        };
        let mut half = vec![0.0; self.kernel.width.pow(2)];
        for second in (0..self.rows.len()).filter(|&row| coefficients[row] != 0.0) {
            for (first, value) in flattened(&*values.against(second, context)?).enumerate() {
                let factor = coefficients[first] * coefficients[second];
                if factor != 0.0 {
                    Row::Dense(value).add_to(&mut half, if first == second { factor / 2.0 } else { factor });
                }
            }
        }
        let half = square(half.into());
        Ok(&half + &half.t())
    }
}

/// The matrix of all the rows under [even weights](super::problem::even_weights), which need one value for each column.
pub fn even_gram(Problem { rows, kernel, .. }: &Problem, context: &Context) -> Result<Gram> {
    let MatrixKernel { kernel, height, width } = *kernel;
    let entries = rows.to_array(height * width)?;
    let mut matrix = linalg::zeros(rows.len(), rows.len(), "a kernel matrix")?;
    for column in 0..width {
        let columns = Rows::from_array(entries.slice(s![.., column * height..(column + 1) * height]).to_owned())?;
        matrix.scaled_add((width as f64).sqrt().recip(), &kernel.matrix(&columns, &columns, context)?);
    }
    Gram::new(Kernel::Precomputed, &Rows::from_array(matrix)?, context)
}

/// The rows of a result of [`MatrixKernel::against`].
pub fn flattened(values: &Array2<f64>) -> impl Iterator<Item = &[f64]> {
    values.as_slice().expect("it is row-major").chunks_exact(values.ncols())
}

/// Of a positive semi-definite matrix.
pub fn root(matrix: &Array2<f64>, degree: f64, context: &Context) -> Result<Array2<f64>> {
    let (values, vectors) = linalg::symmetric_eigen(matrix.view(), context)?;
    let floor = values[0].abs() * EIGENVALUE_FLOOR.powf(degree);
    Ok((&vectors * &values.mapv(|value| value.max(floor).powf(1.0 / degree))).dot(&vectors.t()))
}
