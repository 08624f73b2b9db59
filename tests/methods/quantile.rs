//! `quantile-svr`.

use svmo::{Ending, Metric, Params, Search, fit, tune};

use crate::common::{assert_close, wave};
use crate::primal::{Primal, rbf_features, tight, uneven_weights, values};

#[test]
fn it_solves_the_primal_of_the_pinball_loss() {
    const COST: f64 = 2.0;
    let sample = wave(50, 3, 1);
    let weights = uneven_weights(50);
    for (kernel, features) in [("rbf", rbf_features(&sample.x)), ("linear", sample.x.clone())] {
        for quantile in [0.137, 0.513, 0.905] {
            let mut primal = Primal::new(features.clone(), 0.0);
            for (row, weight) in weights.iter().enumerate() {
                for (side, price) in [(1.0, quantile), (-1.0, 1.0 - quantile)] {
                    let slack = primal.programme.non_negative(COST * price * weight);
                    primal.require(row, side, &[slack], side * sample.y[row]);
                }
            }
            let (expected, optimum) = primal.solve();
            let params = tight("quantile-svr").with("kernel", kernel).with("cost", COST).with("quantile", quantile);
            let model = fit(&sample.data().with_weights(weights.clone()).unwrap(), &params).unwrap();
            assert_eq!(model.report().ending, Ending::Converged);
            assert_close(&values(&model, &sample), &expected, 2e-4);
            assert_close(&[-model.report().objective / optimum.objective], &[1.0], 1e-6);
        }
    }
}

/// At the optimum, at most the share `quantile` of the labels lie below the function, and at most the rest above it.
#[test]
fn every_route_leaves_its_share_of_the_labels_below() {
    let sample = wave(3000, 4, 2);
    let base = Params::new("quantile-svr").with("quantile", 0.9).with("map-rank", 30);
    for params in [base.clone(), base.clone().with("kernel", "linear"), base.with("map", "nystrom")] {
        let model = fit(&sample.data(), &params).unwrap();
        assert_eq!(model.report().ending, Ending::Converged, "{params:?}");
        let errors = ndarray::aview1(&sample.y).to_owned() - values(&model, &sample);
        let count = |side: f64| errors.iter().filter(|&&error| side * error > 2e-3).count();
        assert!(count(-1.0) <= 2700 && count(1.0) <= 300, "{params:?}: {} and {}", count(-1.0), count(1.0));
    }
}

#[test]
fn a_search_goes_by_the_pinball_loss() {
    let search = Search::default().over("cost", [1.0]);
    assert_eq!(tune(&wave(40, 2, 3).data(), &Params::new("quantile-svr"), &search).unwrap().metric, Metric::Pinball);
}
