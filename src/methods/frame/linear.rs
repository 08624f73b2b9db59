//! The way to a dual solution under the linear kernel.

use crate::data::{FarColumns, Rows};
use crate::error::Result;
use crate::kernel::Coefficients;
use crate::solver::dual::{Solution, Variable};

/// Solves on rows whose far columns are centred, if there are any and the coefficients sum to zero.
///
/// Moving every row by one vector `c` then changes no weight, and raises every gradient by `w.c`.
pub fn solve_centred(
    rows: &Rows,
    variables: &[Variable],
    solve: impl FnOnce(&Rows) -> Result<Solution>,
) -> Result<Solution> {
    let start = || variables.iter().map(|variable| variable.value);
    let Some(far) = FarColumns::of(rows).filter(|_| Coefficients::sum_to_zero(start())) else { return solve(rows) };
    let centred = far.centred(rows)?;
    let mut solution = solve(&centred)?;
    let weight = |column: usize| -> f64 {
        let terms = variables.iter().zip(&solution.values);
        terms.map(|(variable, value)| value * centred.row(variable.row as usize).get(column)).sum()
    };
    let rise: f64 = far.centres().iter().map(|&(column, centre)| weight(column) * centre).sum();
    solution.gradient.iter_mut().chain(&mut solution.multipliers).for_each(|gradient| *gradient += rise);
    Ok(solution)
}
