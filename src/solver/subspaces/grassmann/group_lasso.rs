//! The adaptive group lasso on the rows of the basis, by majorisation: each round replaces `price |g_i|` by the
//! quadratic that touches it from above.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::descent::{Basis, Objective, Options};
use crate::error::Result;
use crate::runtime::{Context, Ending};
use crate::solver::stop::Stopper;

/// A quadratic only ever shrinks a row, so one shorter than this is set to zero.
const NEGLIGIBLE: f64 = 1e-4;
/// Long enough to survive a few rounds, and too short to disturb the other rows.
const REVIVED_LENGTH: f64 = 10.0 * NEGLIGIBLE;
/// The quadratics go stale as the rows move, so a round is short.
const STEPS_IN_A_ROUND: u64 = 8;

/// Descends from `start`. A feature's price rises as its row in the `dense` basis shrinks.
pub fn penalised(
    unpenalised: &Objective,
    dense: &Basis,
    start: &Basis,
    penalty: f64,
    adaptivity: f64,
    options: Options,
    context: &Context,
) -> Result<Basis> {
    let prices = row_lengths(&dense.columns).powf(-adaptivity) * penalty;
    let mut columns = start.columns.clone();
    let mut revived = vec![false; prices.len()];
    let mut stopper = options.stopper(context);
    loop {
        match round(unpenalised, &prices, &mut columns, &mut stopper, context)? {
            Some(Ending::Converged) if revive(unpenalised, &prices, &mut columns, &mut revived)? => {}
            Some(ending) => return Ok(Basis { columns, ending }),
            None => {}
        }
    }
}

fn row_lengths(matrix: &Array2<f64>) -> Array1<f64> {
    matrix.pow2().sum_axis(Axis(1)).sqrt()
}

/// [`Objective::round`] on the rows that are not negligible.
fn round(
    unpenalised: &Objective,
    prices: &Array1<f64>,
    columns: &mut Array2<f64>,
    stopper: &mut Stopper,
    context: &Context,
) -> Result<Option<Ending>> {
    let lengths = row_lengths(columns);
    let active: Vec<usize> = (0..lengths.len()).filter(|&row| lengths[row] >= NEGLIGIBLE).collect();
    let part =
        |matrix: ArrayView2<f64>| Array2::from_shape_fn([active.len(); 2], |(a, b)| matrix[(active[a], active[b])]);
    let within = part(unpenalised.within);
    let inverse_total = part(unpenalised.inverse_total);
    let diagonal = active.iter().map(|&row| prices[row] / (2.0 * lengths[row])).collect();
    let objective = Objective { within: within.view(), inverse_total: inverse_total.view(), diagonal };
    let mut rows = columns.select(Axis(0), &active);
    let ending = objective.round(&mut rows, STEPS_IN_A_ROUND, stopper, context)?;
    columns.fill(0.0);
    active.iter().zip(rows.rows()).for_each(|(&row, values)| columns.row_mut(row).assign(&values));
    Ok(ending)
}

/// Puts back the zero rows whose gradient outweighs their price, and says whether there were any.
/// A row gets one such chance, since its best length may itself be negligible.
fn revive(
    unpenalised: &Objective,
    prices: &Array1<f64>,
    columns: &mut Array2<f64>,
    revived: &mut [bool],
) -> Result<bool> {
    let gradient = unpenalised.at(columns.view())?.1;
    let pulls = row_lengths(&gradient);
    let lengths = row_lengths(columns);
    let is_due = |&row: &usize| lengths[row] == 0.0 && pulls[row] > prices[row] && !revived[row];
    let due: Vec<usize> = (0..revived.len()).filter(is_due).collect();
    for &row in &due {
        columns.row_mut(row).scaled_add(-REVIVED_LENGTH / pulls[row], &gradient.row(row));
        revived[row] = true;
    }
    Ok(!due.is_empty())
}
