//! Solves the matrix machine as kernel learning. `|S|` is the greatest `<S, V>` over `|V| <= 1`, and for a fixed `V`
//! the problem is `c-svc` with the kernel `<K, V>`. The next `V`, the cube root of `V S V`, is the best for the present
//! primal weights; `S / |S|` itself would oscillate.

use ndarray::{Array1, Array2};

use super::values::Values;
use super::{Machine, even_weights, norm, square, weighted_sum};
use crate::data::{Rows, dot};
use crate::kernel::{Gram, Kernel, MatrixKernel};
use crate::linalg;
use crate::methods::classic::c_svc;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::Ending;

/// A share of the largest eigenvalue of `V`: one that reached zero could never grow again.
const EIGENVALUE_FLOOR: f64 = 1e-8;

pub fn solve(job: &Job, kernel: MatrixKernel, context: &Context) -> Result<Machine> {
    let values = (kernel.kernel != Kernel::Linear).then(|| Values::new(job, kernel, context)).transpose()?;
    let problem = Problem { job, kernel, values };
    let (tolerance, mut variables) = (job.settings.real("tolerance"), c_svc::variables(job, job.settings.real("cost")));
    let (mut column_weights, mut rounds, mut iterations) = (even_weights(kernel.width), 0, 0);
    loop {
        let solution = job.solver(&problem.gram(&column_weights, context)?).solve(&variables, &context.part(0.0))?;
        let moments = problem.moments(&solution.values, context)?;
        let objective = norm(&moments) / 2.0 - dot(&solution.values, &job.targets);
        let shortfall = (norm(&moments) - (&moments * &column_weights).sum()) / 2.0;
        let gap = shortfall / objective.abs().max(f64::MIN_POSITIVE);
        (rounds, iterations) = (rounds + 1, iterations + solution.report.iterations);
        let settled = (gap <= tolerance || solution.report.ending > Ending::Stalled).then_some(solution.report.ending);
        let limit = (rounds >= job.settings.count("max-rounds")).then_some(Ending::IterationLimit);
        if let Some(ending) = settled.or(context.advance(gap.ln() / tolerance.ln())).or(limit) {
            let report = Report { ending, gap: gap.max(solution.report.gap), objective, iterations };
            return Ok(Machine {
                intercept: solution.intercept(),
                coefficients: solution.values,
                column_weights,
                report,
            });
        }
        variables.iter_mut().zip(solution.values).for_each(|(variable, value)| variable.value = value);
        column_weights = root(&column_weights.dot(&moments).dot(&column_weights), 3.0)?;
        column_weights /= norm(&column_weights);
    }
}

/// Of a positive semi-definite matrix.
fn root(matrix: &Array2<f64>, degree: f64) -> Result<Array2<f64>> {
    let (values, vectors) = linalg::symmetric_eigen(matrix.view())?;
    let floor = values[0].abs() * EIGENVALUE_FLOOR.powf(degree);
    Ok((&vectors * &values.mapv(|value| value.max(floor).powf(1.0 / degree))).dot(&vectors.t()))
}

struct Problem<'a> {
    job: &'a Job,
    kernel: MatrixKernel,
    /// The linear kernel needs none.
    values: Option<Values>,
}

impl Problem<'_> {
    /// The matrix of the scalar kernel `<K, V>`.
    fn gram(&self, column_weights: &Array2<f64>, context: &Context) -> Result<Gram> {
        let Some(values) = &self.values else {
            return Gram::new(Kernel::Linear, &self.mixed_rows(&root(column_weights, 2.0)?)?, context);
        };
        let mut matrix = linalg::zeros(self.job.len(), self.job.len(), "a kernel matrix")?;
        let flattened = column_weights.flatten();
        for (row, mut out) in matrix.rows_mut().into_iter().enumerate() {
            out.assign(&values.against(row, context)?.dot(&flattened));
        }
        Gram::new(Kernel::Precomputed, &Rows::from_array(matrix)?, context)
    }

    /// Each matrix times the symmetric `mixture`.
    fn mixed_rows(&self, mixture: &Array2<f64>) -> Result<Rows> {
        let MatrixKernel { height, width, .. } = self.kernel;
        let mut rows = self.job.rows.to_array(height * width)?;
        for row in rows.rows_mut() {
            let mut transposed = row.into_shape_with_order((width, height)).expect("it holds a matrix");
            transposed.assign(&mixture.dot(&transposed));
        }
        Rows::from_array(rows)
    }

    /// `S`.
    fn moments(&self, coefficients: &[f64], context: &Context) -> Result<Array2<f64>> {
        let Some(values) = &self.values else {
            let sum = weighted_sum(self.job, self.kernel, coefficients);
            return Ok(sum.dot(&sum.t()));
        };
        let support: Vec<usize> = (0..self.job.len()).filter(|&row| coefficients[row] != 0.0).collect();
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
