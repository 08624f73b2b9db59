//! The graphical lasso, on the correlations `S` and with a free diagonal:
//!
//! ```text
//! minimise tr(PS) - log det P + penalty sum over j != k of |P_jk|
//! ```
//!
//! Block coordinate descent on `P^-1` makes each of its columns a lasso problem.

use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut1, Axis};

use crate::error::Result;
use crate::linalg;
use crate::runtime::Context;
use crate::solver::stop::Stopper;

/// In units of correlation.
const SETTLED: f64 = 1e-6;
/// A column's own error must not pass for a change between sweeps.
const COLUMN_SETTLED: f64 = SETTLED / 10.0;
/// The estimate is positive definite after every sweep, so one that is cut short still serves.
const MOST_SWEEPS: u64 = 200;

/// The covariance whose inverse is the sparse estimate `P`, in the units of `covariance`.
pub fn sparse_precision_covariance(covariance: &Array2<f64>, penalty: f64, context: &Context) -> Result<Array2<f64>> {
    let count = covariance.nrows();
    let deviations = covariance.diag().sqrt();
    let units = &deviations.view().insert_axis(Axis(1)) * &deviations;
    let correlations = covariance / &units;
    // This start is positive definite and within the penalty of `S`, and each column's update keeps it so.
    let mut estimate = &correlations * (1.0 - penalty).max(0.0);
    estimate.diag_mut().fill(1.0);
    let mut regressions = linalg::zeros(count, count, "the graphical lasso")?;
    let mut stopper = Stopper::new(context, SETTLED).at_most(MOST_SWEEPS).without_progress();
    loop {
        let mut largest_change = 0.0_f64;
        for own in (0..count).take_while(|_| context.interruption().is_none()) {
            let mut column = lasso(&estimate, correlations.row(own), own, penalty, regressions.row_mut(own));
            column[own] = 1.0;
            largest_change = (&column - &estimate.row(own)).fold(largest_change, |most, step| most.max(step.abs()));
            estimate.row_mut(own).assign(&column);
            estimate.column_mut(own).assign(&column);
        }
        stopper.count(1);
        if stopper.check(largest_change).is_some() {
            break;
        }
    }
    Ok(estimate * units)
}

/// Minimises `1/2 b'Mb - target'b + penalty |b|_1` with `b[own] = 0`, where `M` has a unit diagonal. Returns `Mb`.
fn lasso(
    matrix: &Array2<f64>,
    target: ArrayView1<f64>,
    own: usize,
    penalty: f64,
    mut b: ArrayViewMut1<f64>,
) -> Array1<f64> {
    let mut fitted = Array1::zeros(b.len());
    b.indexed_iter().filter(|entry| *entry.1 != 0.0).for_each(|(at, &size)| fitted.scaled_add(size, &matrix.row(at)));
    for _ in 0..MOST_SWEEPS {
        let mut largest_step = 0.0_f64;
        for at in (0..b.len()).filter(|&at| at != own) {
            let free = b[at] + target[at] - fitted[at];
            let shrunk = free - free.clamp(-penalty, penalty);
            let step = shrunk - std::mem::replace(&mut b[at], shrunk);
            if step != 0.0 {
                fitted.scaled_add(step, &matrix.row(at));
                largest_step = largest_step.max(step.abs());
            }
        }
        if largest_step < COLUMN_SETTLED {
            break;
        }
    }
    fitted
}
