//! Under the linear kernel, `S` is `M M'` for the weighted sum `M` of the matrices, and has the norm of `M'M`. So the
//! transposed matrices have the same dual problem.
//!
//! With more columns than rows `S` is singular, and [alternation] can then never turn `V` out of its first range.

use ndarray::Array2;

use super::alternation;
use super::problem::{Problem, Solution, even_weights, norm, weighted_sum};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::kernel::MatrixKernel;
use crate::runtime::Context;

/// Whether the matrices use more columns than rows.
pub fn are_wide(Problem { rows, kernel, .. }: &Problem) -> bool {
    let mut is_used = [vec![false; kernel.height], vec![false; kernel.width]];
    for (entry, _) in rows.iter().flat_map(Row::nonzeros) {
        is_used[0][entry % kernel.height] = true;
        is_used[1][entry / kernel.height] = true;
    }
    let [height, width] = is_used.map(|flags| flags.into_iter().filter(|&is_used| is_used).count());
    height < width
}

/// The solution, and the weight of each entry in the form of a [`weighted_sum`].
pub fn solve(problem: &Problem, max_rounds: u64, context: &Context) -> Result<(Solution, Array2<f64>)> {
    let MatrixKernel { kernel, height, width } = problem.kernel;
    let mut entries = problem.rows.to_array(height * width)?;
    for mut row in entries.rows_mut() {
        let matrix = row.to_owned().into_shape_with_order((width, height)).expect("it holds a matrix");
        row.assign(&matrix.t().flatten());
    }
    let transposed = Problem {
        rows: &Rows::from_array(entries)?,
        kernel: MatrixKernel { kernel, height: width, width: height },
        variables: problem.variables.clone(),
        options: problem.options,
    };
    let solution = alternation::solve(&transposed, max_rounds, context)?;
    let sum = weighted_sum(problem.rows, problem.kernel, &solution.coefficients);
    let weights = sum.dot(&solution.column_weights);
    let moments = sum.dot(&sum.t());
    let column_weights = if norm(&moments).is_normal() { &moments / norm(&moments) } else { even_weights(width) };
    Ok((Solution { column_weights, ..solution }, weights))
}
