//! The proximal map of the exclusivity penalty on one feature's weights, by iterative reweighting.

use ndarray::Array1;

/// Convergence is linear, and slow only for a weight that is about to vanish.
const MOST_STEPS: usize = 200;
/// As a share of the goals' size: far below any duality gap that ADMM can reach.
const ACCURACY: f64 = 1e-11;

/// The `K` members' weights that minimise `(K l1 + |w|_1)^2 / (2 K) + tie/2 |w - goals|^2`.
///
/// Each step replaces the penalty by a sum of squares with the same slope. A weight at zero would stay there, so it
/// starts from the goals.
pub fn reweighted(goals: Array1<f64>, l1: f64, tie: f64) -> Array1<f64> {
    let enough = ACCURACY * goals.abs().sum();
    let mut weights = goals.clone();
    for _ in 0..MOST_STEPS {
        let slope = l1 + weights.iter().map(|weight| weight.abs()).sum::<f64>() / goals.len() as f64;
        let mut moved = 0.0;
        weights.zip_mut_with(&goals, |weight, goal| {
            let held = tie * weight.abs();
            let next = goal * held / (held + slope).max(f64::MIN_POSITIVE);
            moved += (next - *weight).abs();
            *weight = next;
        });
        if moved <= enough {
            break;
        }
    }
    weights
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    #[test]
    fn it_reaches_the_soft_threshold_of_the_closed_form() {
        // With the two largest in use, the threshold t solves tie t = l1 + (3 - t + 2 - t) / 3.
        let threshold = (0.1 + 5.0 / 3.0) / (2.0 + 2.0 / 3.0);
        let weights = super::reweighted(array![3.0, -2.0, 0.3], 0.1, 2.0);
        assert!((weights - array![3.0 - threshold, threshold - 2.0, 0.0]).abs().sum() < 1e-8);
    }
}
