//! Newton steps on all the free variables at once, for when pair steps zigzag among them.
//!
//! They do on features of unlike sizes, and `scale` is no cure here: it changes what the constraints mean.

use ndarray::{Array1, Array2, ArrayViewMut1, Axis};

use crate::linalg::{self, Cholesky};
use crate::solver::dual::Variable;

/// The group of a variable that belongs to no sum.
pub const NO_SUM: u8 = 2;
/// Added to the Hessian's diagonal, as a share of it. A flat direction then gets a long step, which a bound ends.
const DAMPING: f64 = 1e-12;

/// Lowers `1/2 |weights|^2 + linear'values`, where a unit of each variable adds its row of `effects` to the weights.
/// The sums of groups 0 and 1 stay as they are.
pub fn descend(variables: &mut [Variable], effects: &Array2<f64>, mut weights: ArrayViewMut1<f64>) {
    // Each step but the last brings a variable to a bound.
    for _ in 0..variables.len() {
        let free: Vec<usize> = (0..variables.len()).filter(|&index| variables[index].is_free()).collect();
        let members = Vec::from_iter(free.iter().map(|&index| variables[index]));
        let effects = effects.select(Axis(0), &free);
        let gradient = effects.dot(&weights) + Array1::from_iter(members.iter().map(|variable| variable.linear));
        let Some(direction) = newton_direction(&members, effects.clone(), gradient.clone()) else { return };
        let change = direction.dot(&effects);
        let best = -gradient.dot(&direction) / change.dot(&change);
        let room = |variable: &Variable, rate: f64| (bound_ahead(variable, rate) - variable.value).abs() / rate.abs();
        let size = members.iter().zip(&direction).map(|(variable, &rate)| room(variable, rate)).fold(best, f64::min);
        if !(best > 0.0 && size.is_finite()) {
            return;
        }
        for ((&index, variable), &rate) in free.iter().zip(&members).zip(&direction) {
            let moved = (variable.value + size * rate).clamp(variable.low, variable.high);
            variables[index].value = if size >= room(variable, rate) { bound_ahead(variable, rate) } else { moved };
        }
        weights.scaled_add(size, &change);
        if size == best {
            return;
        }
    }
}

fn bound_ahead(variable: &Variable, rate: f64) -> f64 {
    if rate > 0.0 { variable.high } else { variable.low }
}

fn newton_direction(members: &[Variable], mut effects: Array2<f64>, mut gradient: Array1<f64>) -> Option<Array1<f64>> {
    effects.columns_mut().into_iter().for_each(|column| centre(members, column));
    centre(members, gradient.view_mut());
    let mut hessian = Array2::zeros((members.len(), members.len()));
    linalg::add_product(hessian.view_mut(), 1.0, effects.view(), effects.t());
    hessian.diag_mut().mapv_inplace(|entry| if entry > 0.0 { entry * (1.0 + DAMPING) } else { 1.0 });
    let mut direction = -Cholesky::of_small(hessian.view()).ok()?.solve_vector(gradient.view());
    centre(members, direction.view_mut());
    Some(direction)
}

/// Takes each group's mean from its entries, which is the projection onto the moves that keep the sums.
fn centre(members: &[Variable], mut entries: ArrayViewMut1<f64>) {
    for group in 0..NO_SUM {
        let own = || (0..members.len()).filter(|&index| members[index].group == group);
        let mean = own().map(|index| entries[index]).sum::<f64>() / own().count() as f64;
        own().for_each(|index| entries[index] -= mean);
    }
}
