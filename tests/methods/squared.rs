//! The classifiers with a squared loss.

use svmo::fit;

use crate::common::{assert_close, clouds};
use crate::primal::{Primal, rbf_features, tight, values};

#[test]
fn l2_svc_solves_its_primal() {
    let sample = clouds(40, 3, 2, 2.0, 1);
    let weights: Vec<f64> = (0..40).map(|row| 1.0 + f64::from(row % 3)).collect();
    for cost in [0.05, 20.0] {
        let mut primal = Primal::new(rbf_features(&sample.x), 0.0);
        for (row, weight) in weights.iter().enumerate() {
            let slack = primal.squared(cost * weight);
            primal.require(row, sample.y[row], &[slack], 1.0);
        }
        let (expected, optimum) = primal.solve();
        let data = sample.data().with_weights(weights.clone()).unwrap();
        let model = fit(&data, &tight("l2-svc").with("cost", cost)).unwrap();
        assert_close(&values(&model, &sample), &expected, 1e-4);
        assert_close(&[-model.report().objective / optimum.objective], &[1.0], 1e-6);
    }
}
