//! Solves the matrix machine as kernel learning. `|S|` is the greatest `<S, V>` over `|V| <= 1`, and for a fixed `V`
//! the problem is `c-svc` with the kernel `<K, V>`. The next `V`, the cube root of `V S V`, is the best for the present
//! primal weights; `S / |S|` itself would oscillate.

use ndarray::{Array1, Array2};

use super::problem::{Problem, Solution, even_weights, norm, square, weighted_sum};
use super::values::Values;
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::{Gram, Kernel, MatrixKernel};
use crate::linalg;
use crate::runtime::{Context, Ending};
use crate::solver::dual::Solver;
use crate::solver::stop::{Report, Stopper};

/// A share of the largest eigenvalue of `V`: one that reached zero could never grow again.
const EIGENVALUE_FLOOR: f64 = 1e-8;

/// Rounds go on until the duality gap, as a share of the objective, is within the tolerance too.
pub fn solve(problem: &Problem, max_rounds: u64, context: &Context) -> Result<Solution> {
    let Problem { rows, kernel, options, .. } = *problem;
    let values = (kernel.kernel != Kernel::Linear).then(|| Values::new(problem, context)).transpose()?;
    let matrices = Matrices { rows, kernel, values };
    let mut variables = problem.variables.clone();
    let mut column_weights = even_weights(kernel.width);
    let mut stopper = Stopper::new(context, options.tolerance).at_most(max_rounds);
    let mut iterations = 0;
    loop {
        let gram = matrices.gram(&column_weights, context)?;
        let solution = Solver::new(&gram, options).solve(&variables, &context.part(0.0))?;
        let inner = solution.report;
        iterations += inner.iterations;
        stopper.count(1);

        let moments = matrices.moments(&solution.values, context)?;
        let objective = problem.objective(&solution.values, &moments);
        let shortfall = (norm(&moments) - (&moments * &column_weights).sum()) / 2.0;
        let gap = shortfall / objective.abs().max(f64::MIN_POSITIVE);
        let cut_short = (inner.ending >= Ending::IterationLimit).then_some(inner.ending);
        if let Some(ending) = stopper.check(gap).or(cut_short) {
            let report = Report { ending: ending.max(inner.ending), gap: gap.max(inner.gap), objective, iterations };
            return Ok(Solution {
                intercept: solution.intercept(),
                coefficients: solution.values,
                column_weights,
                report,
            });
        }

        variables.iter_mut().zip(solution.values).for_each(|(variable, value)| variable.value = value);
        column_weights = root(&column_weights.dot(&moments).dot(&column_weights), 3.0, context)?;
        column_weights /= norm(&column_weights);
    }
}

/// Of a positive semi-definite matrix.
fn root(matrix: &Array2<f64>, degree: f64, context: &Context) -> Result<Array2<f64>> {
    let (values, vectors) = linalg::symmetric_eigen(matrix.view(), context)?;
    let floor = values[0].abs() * EIGENVALUE_FLOOR.powf(degree);
    Ok((&vectors * &values.mapv(|value| value.max(floor).powf(1.0 / degree))).dot(&vectors.t()))
}

/// The matrix-valued kernel on the training rows.
struct Matrices<'a> {
    rows: &'a Rows,
    kernel: MatrixKernel,
    /// The linear kernel needs none.
    values: Option<Values>,
}

impl Matrices<'_> {
    /// The matrix of the scalar kernel `<K, V>`.
    fn gram(&self, column_weights: &Array2<f64>, context: &Context) -> Result<Gram> {
        let Some(values) = &self.values else {
            return Gram::new(Kernel::Linear, &self.mixed_rows(&root(column_weights, 2.0, context)?)?, context);
        };
        let mut matrix = linalg::zeros(self.rows.len(), self.rows.len(), "a kernel matrix")?;
        let flattened = column_weights.flatten();
        for (row, mut out) in matrix.rows_mut().into_iter().enumerate() {
            out.assign(&values.against(row, context)?.dot(&flattened));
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
    fn moments(&self, coefficients: &[f64], context: &Context) -> Result<Array2<f64>> {
        let Some(values) = &self.values else {
            let sum = weighted_sum(self.rows, self.kernel, coefficients);
            return Ok(sum.dot(&sum.t()));
        };
        let support: Vec<usize> = (0..self.rows.len()).filter(|&row| coefficients[row] != 0.0).collect();
        let mut moments = Array1::zeros(self.kernel.width.pow(2));
        for &second in &support {
            let values = values.against(second, context)?;
            for &first in &support {
                moments.scaled_add(coefficients[first] * coefficients[second], &values.row(first));
            }
        }
        Ok(square(moments))
    }
}
