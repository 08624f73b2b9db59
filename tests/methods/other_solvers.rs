//! Each value of a method's `solver` reaches the optimum of its default, which other tests check independently.

use svmo::{Ending, Params, fit};

use crate::common::{Sample, assert_close, clouds, wave};
use crate::primal::uneven_weights;

/// `params` has the other solver's tolerance. The objectives may differ by the share `slack`.
#[track_caller]
fn assert_same_optimum(sample: &Sample, params: Params, solver: &str, slack: f64) {
    let data = sample.data().with_weights(uneven_weights(sample.y.len())).unwrap();
    let default = fit(&data, &params.clone().with("tolerance", 1e-8)).unwrap();
    let other = fit(&data, &params.with("solver", solver)).unwrap();
    assert_eq!(other.report().ending, Ending::Converged);
    assert_ne!(other.report().iterations, default.report().iterations);
    assert_close(&[other.report().objective / default.report().objective], &[1.0], slack);
    let [ours, theirs] = [other, default].map(|model| model.decision_values(&data).unwrap());
    let size = theirs.fold(0.0, |size, value| value.abs().max(size));
    assert_close(&ours, &theirs, 4.0 * slack.sqrt() * size);
}

#[test]
fn adversarial_constraint_generation() {
    for (kernel, intercept) in [("linear", "penalised"), ("linear", "free"), ("rbf", "none")] {
        let params = Params::new("adversarial-svc").with("kernel", kernel).with("intercept", intercept);
        assert_same_optimum(&clouds(80, 3, 5, 2.0, 1), params.with("tolerance", 1e-7), "constraint-generation", 1e-6);
    }
}

#[test]
fn adversarial_subgradients() {
    for intercept in ["penalised", "free", "none"] {
        let params = Params::new("adversarial-svc").with("intercept", intercept).with("cost", 0.1);
        assert_same_optimum(&clouds(80, 3, 4, 2.0, 2), params.with("tolerance", 1e-4), "subgradient", 2e-3);
    }
}

#[test]
fn feature_split_sgd() {
    for (method, sample) in [
        ("feature-split", clouds(100, 4, 2, 2.0, 3)),
        ("feature-split-svr", wave(100, 4, 4)),
        ("feature-split-one-class", wave(100, 4, 5)),
    ] {
        let params = Params::new(method).with("nodes", 2).with("map-rank", 20).with("max-rounds", 1);
        assert_same_optimum(&sample, params, "sgd", 0.01);
    }
}

#[test]
fn qr_reflectors() {
    for (rows, rank) in [(300, 70), (20, 20)] {
        let params = Params::new("qr-svc").with("map-rank", rank).with("tolerance", 1e-7);
        assert_same_optimum(&clouds(rows, 4, 2, 1.5, 6), params, "reflectors", 1e-6);
    }
}

#[test]
fn exclusivity_reweighting() {
    for (power, l1) in [(2, 0.0), (1, 0.0), (2, 15.0)] {
        let params = Params::new("exclusivity-svc").with("members", 3).with("loss-power", power).with("l1-penalty", l1);
        assert_same_optimum(&clouds(40, 5, 2, 2.0, 7), params.with("tolerance", 1e-5), "reweighting", 2e-5);
    }
}
