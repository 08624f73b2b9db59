//! What the methods that score all classes at once share.

use ndarray::Array2;

use super::fit::Fit;
use super::job::Job;
use super::{common, duals};
use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::linalg;
use crate::params::Declaration;
use crate::runtime::Context;
use crate::solver::intercept::Intercept;
use crate::solver::multiclass::block_descent::{CostMatrix, Dual, Loss};
use crate::solver::multiclass::labels::Labels;
use crate::solver::stop::Stopper;

pub const COST_MATRIX: Declaration<Option<Vec<f64>>> = Declaration::array(
    "cost-matrix",
    "What each confusion costs: a row for each true class, a column for each predicted one. By default 1 for all.",
);

pub const RELATIVE_GAP: Declaration<f64> =
    common::TOLERANCE.with_help("Training has converged when the duality gap is within this share of the objective.");

const VISIT_ORDER_STREAM: u64 = 0xB10C;

pub fn labels(job: &Job) -> Labels<'_> {
    Labels { positions: &job.targets, weights: &job.weights, classes: job.classes }
}

/// The binary job of one class, as +1, against all the others.
pub fn against_rest(job: &Job, class: usize) -> Job {
    let targets = (0..job.len()).map(|row| if job.class(row) == class { 1.0 } else { -1.0 }).collect();
    Job { targets, classes: 2, ..job.clone() }
}

/// The standard classifier, on one of the binary jobs that the classes are split into.
pub fn soft_margin(job: &Job, context: &Context) -> Result<Fit> {
    Fit::of_dual(job, &duals::classifier(job, job.settings.get(common::COST)), context)
}

pub fn cost_matrix(job: &Job) -> Result<CostMatrix> {
    let classes = job.classes;
    let given = job.settings.get(COST_MATRIX);
    let needed = classes * classes;
    let count = given.as_ref().map_or(needed, Vec::len);
    ensure!(count == needed, DoesNotSuitData, "cost-matrix has {count} entries, and {classes} classes need {needed}");
    let mut matrix: Array2<f64> = linalg::zeros(classes, classes, "the cost matrix")?;
    for ((row, column), entry) in matrix.indexed_iter_mut() {
        *entry = given.as_ref().map_or(f64::from(row != column), |given| given[row * classes + column]);
        ensure!(
            if row == column { *entry == 0.0 } else { *entry >= 0.0 },
            BadValue,
            "cost-matrix has {entry} in row {}, column {}; it must be 0 on the diagonal, and nowhere negative",
            row + 1,
            column + 1
        );
    }
    Ok(CostMatrix(matrix))
}

pub fn block_dual(job: &Job, loss: Loss, intercept: Intercept) -> Result<Dual> {
    let cost = job.settings.get(common::COST);
    let rows = (0..job.len()).map(|row| (job.class(row), cost * job.weights[row]));
    Dual::new(loss, intercept, job.classes, rows, job.random(VISIT_ORDER_STREAM))
}

/// The job's tolerance, with the block solver's usual limit on visits.
pub fn block_stopper<'a>(job: &Job, context: &'a Context) -> Stopper<'a> {
    // Only a badly scaled problem needs as many as either.
    const VISITS_PER_ROW: u64 = 10_000;
    const FEWEST_VISITS: u64 = 200_000;
    let visits = (VISITS_PER_ROW * job.len() as u64).max(FEWEST_VISITS);
    Stopper::new(context, job.settings.get(RELATIVE_GAP)).at_most(visits)
}

/// The rows, renumbered to the columns that they use if most are unused; and then those columns.
pub fn without_unused_columns(rows: &Rows) -> Result<(Rows, Option<Vec<u32>>)> {
    if rows.width() <= rows.stored() {
        return Ok((rows.clone(), None));
    }
    let columns = rows.used_columns()?;
    Ok((rows.select_columns(&columns)?, Some(columns)))
}
