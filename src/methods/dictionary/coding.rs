//! What the two dictionary methods share.

use ndarray::{Array2, ArrayView2, ArrayViewMut1};

use crate::data::ordinal;
use crate::error::ensure;
use crate::methods::frame::multiclass;
use crate::methods::frame::prelude::*;
use crate::solver::sparsity::admm::sparse_hinge;
use crate::solver::sparsity::code_objective::{Codes, Penalty};
use crate::solver::stop::Stopper;

pub const L1_RATIO: Declaration<f64> = Declaration::real(
    "l1-ratio",
    "The share of the penalty on codes that is on their sizes; the rest is on their squares.",
)
.at_least(0.0)
.at_most(1.0)
.or("1");

/// These methods keep their rows dense.
pub const MOST_FEATURES: usize = 200_000;

/// The atoms' products with each other are held as a square matrix.
pub const MOST_ATOMS: usize = 5000;

/// The array `parameter` as a matrix with `width` columns, if it is set.
pub fn given_matrix(job: &Job, parameter: Declaration<Option<Vec<f64>>>, width: usize) -> Result<Option<Array2<f64>>> {
    let Some(entries) = job.settings.get(parameter) else { return Ok(None) };
    let name = parameter.name();
    let count = entries.len();
    ensure!(count > 0 && count % width == 0, BadValue, "{name} has {count} entries, which are not rows of {width}");
    Ok(Some(Array2::from_shape_vec((count / width, width), entries).expect("the length was checked")))
}

/// Sets all but the `count` entries of greatest size to zero.
pub fn keep_largest(mut code: ArrayViewMut1<f64>, count: usize) {
    let mut order: Vec<usize> = (0..code.len()).collect();
    order.sort_by_cached_key(|&index| ordinal(-code[index].abs()));
    order.into_iter().skip(count).for_each(|entry| code[entry] = 0.0);
}

/// The codes that minimise the hinge loss and the penalty. `responses` has a row for each of the job's rows.
pub fn best_codes(responses: ArrayView2<f64>, penalty: &Penalty, job: &Job, context: &Context) -> Result<Codes> {
    /// The order of ADMM's matrix, which takes 200 MB.
    const MOST_RESPONSES: usize = 5000;
    /// ADMM closes its last digits slowly.
    const USUAL_STEPS: usize = 20_000;
    job.limit("responses with this kind of coding", responses.ncols(), MOST_RESPONSES)?;
    let steps = job.settings.get(common::MAX_ITERATIONS).unwrap_or(USUAL_STEPS);
    let stopper = Stopper::new(context, job.settings.get(common::TOLERANCE)).at_most(steps as u64);
    sparse_hinge::solve(responses, penalty, multiclass::labels(job), stopper, context)
}
