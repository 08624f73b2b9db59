//! The system in the kernel's space, by factorising its matrix.

use ndarray::{Array2, aview1};

use super::problem::{Problem, Solution};
use crate::data::dot;
use crate::error::{Error, Result};
use crate::linalg::{Cholesky, Qr};
use crate::runtime::Context;
use crate::solver::squared_loss::ridge::Intercept;
use crate::solver::stop::Report;

pub fn solve(problem: &Problem, context: &Context) -> Result<Solution> {
    let targets = problem.targets;
    let mut matrix = problem.gram.matrix(context)?;
    matrix.diag_mut().scaled_add(1.0, &aview1(&problem.shifts));
    context.advance(0.2);
    let sides = Array2::from_shape_fn((targets.len(), 2), |(row, side)| [targets[row], 1.0][side]);
    let solved = match Cholesky::new(matrix.view(), context) {
        Ok(factor) => factor.solve(sides.view()),
        // The kernel is indefinite.
        Err(Error::Numerical(_)) => Qr::new(matrix.view(), context)?.solve(sides.view(), context)?,
        Err(error) => return Err(error),
    };
    let for_targets = solved.column(0);
    let for_ones = solved.column(1);
    let intercept = for_targets.sum() / (for_ones.sum() + f64::from(problem.intercept == Intercept::Penalised));
    let coefficients = (&for_targets - &for_ones * intercept).to_vec();
    let report = Report { objective: dot(&coefficients, targets) / 2.0, iterations: 1, ..Report::default() };
    Ok(Solution { coefficients, intercept, report })
}
