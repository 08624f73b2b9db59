//! The twin extreme learning machine, against reweighted least squares.

use ndarray::{Array1, Array2, Axis, s};
use svmo::testing::linalg::Cholesky;
use svmo::{Params, fit};

use crate::common::{assert_close, clouds};
use crate::primal::{uneven_weights, values};

/// Minimises the same objective, with a new matrix at every step.
fn reweighted(hidden: &Array2<f64>, weights: &[f64], own: usize, cost: f64, saturation: f64) -> Array1<f64> {
    let mut plane = Array1::zeros(hidden.ncols());
    for _ in 0..200 {
        let damping = (1.0 + saturation * (1.0 - hidden.dot(&plane)).pow2()).powi(-2);
        let factor = |row: usize| weights[row] * if row % 2 == own { 1.0 } else { cost * damping[row] };
        let weighted = hidden * &Array1::from_shape_fn(weights.len(), factor).insert_axis(Axis(1));
        let matrix = weighted.t().dot(hidden) + Array2::<f64>::eye(hidden.ncols()) * 0.01;
        let side = weighted.slice(s![1 - own..;2, ..]).sum_axis(Axis(0));
        plane = Cholesky::of_small(matrix.view()).unwrap().solve_vector(side.view());
    }
    plane
}

#[test]
fn matches_reweighted_least_squares() {
    let sample = clouds(80, 4, 2, 3.0, 1);
    let weights = uneven_weights(80);
    let data = sample.data().with_weights(weights.clone()).unwrap();
    for (activation, saturation) in [("sigmoid", 0.0), ("sigmoid", 0.2), ("relu", 0.2)] {
        let params = Params::new("twin-elm").with("activation", activation).with("saturation", saturation);
        let params =
            params.with("hidden-nodes", 12).with("cost", 2.0).with("second-cost", 0.5).with("tolerance", 1e-10);
        let model = fit(&data, &params).unwrap();
        let layer = model.array("hidden-layer").unwrap();
        let inputs: Array2<f64> = sample.x.dot(&layer.slice(s![.., ..-1]).t()) + layer.slice(s![.., -1]);
        let hidden = inputs.mapv(|t| if activation == "relu" { t.max(0.0) } else { 1.0 / (1.0 + (-t).exp()) });
        let distance = |own, cost| hidden.dot(&reweighted(&hidden, &weights, own, cost, saturation)).abs();
        assert_close(&values(&model, &sample), &(distance(0, 2.0) - distance(1, 0.5)), 1e-6);
    }
}
