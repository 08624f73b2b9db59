//! The adaptive group lasso on the rows of the basis, by majorisation: each round replaces `price |g_i|` by the
//! quadratic that touches it from above.

use ndarray::{Array1, Array2, Axis};

use super::covariance::Covariances;
use super::descent::{Basis, Objective};
use crate::error::Result;
use crate::params::Settings;
use crate::runtime::{Context, Ending};

/// A quadratic only ever shrinks a row, so one shorter than this is set to zero.
const NEGLIGIBLE: f64 = 1e-4;
const STEPS_IN_A_ROUND: u64 = 8;

/// Descends from `start`. A feature's price rises as its row in the `dense` basis shrinks.
pub fn penalised(
    covariances: &Covariances,
    dense: &Basis,
    start: &Basis,
    penalty: f64,
    settings: &Settings,
    context: &Context,
) -> Result<Basis> {
    if penalty == 0.0 {
        return Ok(dense.clone());
    }
    let prices = row_lengths(&dense.columns).powf(-settings.real("adaptivity")) * penalty;
    let (mut columns, mut revived) = (start.columns.clone(), vec![false; prices.len()]);
    for _ in 0..settings.count("max-rounds") {
        match round(covariances, &prices, &mut columns, settings, context)? {
            Some(Ending::Converged) if revive(covariances, &prices, &mut columns, &mut revived)? => {}
            Some(ending) => return Ok(Basis { columns, ending }),
            None => {}
        }
    }
    Ok(Basis { columns, ending: Ending::IterationLimit })
}

fn row_lengths(matrix: &Array2<f64>) -> Array1<f64> {
    matrix.pow2().sum_axis(Axis(1)).sqrt()
}

/// [`Objective::round`] on the rows that are not negligible.
fn round(
    covariances: &Covariances,
    prices: &Array1<f64>,
    columns: &mut Array2<f64>,
    settings: &Settings,
    context: &Context,
) -> Result<Option<Ending>> {
    let lengths = row_lengths(columns);
    let active: Vec<usize> = (0..lengths.len()).filter(|&row| lengths[row] >= NEGLIGIBLE).collect();
    let part = |matrix: &Array2<f64>| Array2::from_shape_fn([active.len(); 2], |(a, b)| matrix[(active[a], active[b])]);
    let (within, inverse_total) = (part(&covariances.within), part(&covariances.inverse_total));
    let diagonal = active.iter().map(|&row| prices[row] / (2.0 * lengths[row])).collect();
    let objective = Objective { within: within.view(), inverse_total: inverse_total.view(), diagonal };
    let mut rows = columns.select(Axis(0), &active);
    let ending = objective.round(&mut rows, STEPS_IN_A_ROUND, settings, context)?;
    columns.fill(0.0);
    active.iter().zip(rows.rows()).for_each(|(&row, values)| columns.row_mut(row).assign(&values));
    Ok(ending)
}

/// Puts back the zero rows whose gradient outweighs their price, and says whether there were any.
/// A row gets one such chance, since its best length may itself be negligible.
fn revive(
    covariances: &Covariances,
    prices: &Array1<f64>,
    columns: &mut Array2<f64>,
    revived: &mut [bool],
) -> Result<bool> {
    let gradient = Objective::unpenalised(covariances).at(columns.view())?.1;
    let (pulls, lengths) = (row_lengths(&gradient), row_lengths(columns));
    let is_due = |&row: &usize| lengths[row] == 0.0 && pulls[row] > prices[row] && !revived[row];
    let due: Vec<usize> = (0..revived.len()).filter(is_due).collect();
    for &row in &due {
        columns.row_mut(row).scaled_add(-10.0 * NEGLIGIBLE / pulls[row], &gradient.row(row));
        revived[row] = true;
    }
    Ok(!due.is_empty())
}
