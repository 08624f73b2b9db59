//! Explanations, against predicting each shuffled table in full.

use svmo::testing::runtime::{random, shuffle};
use svmo::{Metric, Model, Params, Shuffling, fit};

use crate::common::{Sample, assert_close, clouds, wave};

const REPEATS: usize = 3;

fn assert_matches_full_predictions(model: &Model, sample: &Sample, metric: Metric) {
    let rows = sample.y.len();
    let mut ring = Vec::from_iter(0..rows);
    shuffle(&mut ring, &mut random(7, 0x5FF1E));
    let score = |sample: &Sample| model.evaluate(&sample.data()).unwrap().get(metric).unwrap();
    let explanation =
        model.explain(&sample.data(), &Shuffling::default().metric(metric).repeats(REPEATS).seed(7)).unwrap();
    assert_eq!(explanation.columns.len(), sample.x.ncols());
    assert!(explanation.columns.is_sorted_by(|a, b| a.importance >= b.importance));
    for found in explanation.columns {
        let column = found.name.parse::<usize>().unwrap() - 1;
        let rise = |shift: usize| {
            let mut shuffled = sample.clone();
            (0..rows).for_each(|at| shuffled.x[(ring[at], column)] = sample.x[(ring[(at + shift) % rows], column)]);
            score(&shuffled) - score(sample)
        };
        let rises = ndarray::Array1::from_iter((1..=REPEATS).map(rise));
        assert_close(&[found.importance, found.spread], &[rises.mean().unwrap(), rises.std(1.0)], 1e-8);
    }
}

#[test]
fn shared_work_gives_what_full_predictions_give() {
    let kernels = ["rbf", "linear", "polynomial", "sigmoid", "laplacian", "chi-squared", "intersection"];
    let options = kernels.map(|kernel| ("kernel", kernel)).into_iter().chain([("map", "nystrom")]);
    let prepared = |Sample { mut x, y }: Sample| {
        x.mapv_inplace(|value| value.max(0.0));
        x.column_mut(2).fill(0.0);
        Sample { x, y }
    };
    for ((name, value), scale) in options.zip([true, false].into_iter().cycle()) {
        let params = |method| Params::new(method).with(name, value).with("scale", scale).with("map-rank", 10);
        let regression = fit(&prepared(wave(200, 4, 1)).data(), &params("epsilon-svr")).unwrap();
        assert_matches_full_predictions(&regression, &prepared(wave(150, 4, 2)), Metric::Rmse);
        let train = prepared(clouds(200, 4, 3, 2.0, 1)).data();
        let classifier = fit(&train, &params("c-svc").with("probability", true)).unwrap();
        assert_matches_full_predictions(&classifier, &prepared(clouds(70, 4, 3, 2.0, 2)), Metric::LogLoss);
    }
}

#[test]
fn weights_are_the_change_for_one_unit_towards_the_positive_class() {
    let mut sample = clouds(80, 2, 2, 2.0, 1);
    sample.x.column_mut(1).mapv_inplace(|value| 1000.0 * value + 5.0);
    let params = Params::default().with("kernel", "linear").with("scale", true).with("positive", -1);
    let model = fit(&sample.data(), &params).unwrap();
    let corners = Sample { x: ndarray::array![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], y: vec![1.0; 3] };
    let values = model.decision_values(&corners.data()).unwrap();
    let weights = model.explain(&sample.data(), &Shuffling::default()).unwrap().weights.unwrap();
    assert_close(&weights, &[1, 2].map(|row| values[(0, 0)] - values[(row, 0)]), 1e-10);
}
