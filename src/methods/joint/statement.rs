//! Turns a job into a problem for the block solver.

use ndarray::Array2;

use crate::data::Rows;
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::params::{Kind, Parameter};
use crate::solver::blocks::{CostMatrix, Dual, Intercept, Loss, Outcome, Stop};

pub const COST_MATRIX: Parameter = Parameter::new(
    "cost-matrix",
    Kind::Array,
    "What each confusion costs: a row for each true class, a column for each predicted one. By default 1 for all.",
);

pub const RELATIVE_GAP: Parameter =
    Parameter::real("tolerance", "Training has converged when the duality gap is within this share of the objective.")
        .above(0.0)
        .or("0.001");

pub fn cost_matrix(job: &Job) -> Result<CostMatrix> {
    let (classes, given) = (job.classes, job.settings.array("cost-matrix"));
    let (count, needed) = (given.map_or(classes * classes, <[f64]>::len), classes * classes);
    ensure!(count == needed, Parameter, "cost-matrix has {count} entries, and {classes} classes need {needed}");
    let mut matrix: Array2<f64> = linalg::zeros(classes, classes, "the cost matrix")?;
    for ((row, column), entry) in matrix.indexed_iter_mut() {
        *entry = given.map_or(f64::from(row != column), |given| given[row * classes + column]);
        ensure!(
            if row == column { *entry == 0.0 } else { *entry >= 0.0 },
            Parameter,
            "cost-matrix has {entry} in row {}, column {}; it must be 0 on the diagonal, and nowhere negative",
            row + 1,
            column + 1
        );
    }
    Ok(CostMatrix(matrix))
}

pub fn dual(job: &Job, loss: Loss, intercept: Intercept) -> Result<Dual> {
    let cost = job.settings.real("cost");
    let rows = (0..job.len()).map(|row| (job.class(row), cost * job.weights[row]));
    Dual::new(loss, intercept, job.classes, rows, job.random(0xB10C))
}

/// The job's tolerance, with a limit on visits that only a badly scaled problem reaches.
pub fn default_stop(job: &Job) -> Stop {
    Stop { tolerance: job.settings.real("tolerance"), max_visits: 10_000 * job.len().max(20) as u64 }
}

pub fn report(Outcome { ending, gap, objective, visits }: Outcome) -> Report {
    Report { ending, gap, objective, iterations: visits }
}

/// The rows, renumbered to the columns that they use if most are unused; and then those columns.
pub fn compact(rows: &Rows) -> Result<(Rows, Option<Vec<u32>>)> {
    if rows.width() <= rows.stored() {
        return Ok((rows.clone(), None));
    }
    let columns = rows.used_columns()?;
    Ok((rows.select_columns(&columns)?, Some(columns)))
}
