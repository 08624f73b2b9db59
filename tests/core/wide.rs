//! What wide rows and many classes bring: mirrored and shared kernel values, and single precision.

use ndarray::{Array2, ShapeBuilder, s};
use proptest::prelude::*;
use proptest::sample::select;
use svmo::{Data, Ending, Model, Params};

use crate::common::{Sample, assert_close, clouds, noise, seeded};
use crate::referee::true_gap;

fn bytes(data: Data, labels: &[f64], params: &Params) -> Vec<u8> {
    svmo::fit(&data.with_labels(labels.iter().copied()).unwrap(), params).unwrap().to_bytes().unwrap()
}

#[test]
fn mirrored_rows_and_a_sampled_check_leave_the_gap_true_and_the_model_the_same() {
    let sample = clouds(1500, 400, 2, 3.0, 1);
    let params = Params::default().with("cost", 10.0);
    let model = svmo::fit(&sample.data(), &params).unwrap();
    assert_eq!(model.report().ending, Ending::Converged);
    assert!(true_gap(&model, &sample) <= 1e-3);
    for (threads, cache) in [(1, 0.5), (3, 5.0)] {
        let params = params.clone().with("threads", threads).with("cache-mb", cache);
        assert!(bytes(sample.data(), &sample.y, &params) == model.to_bytes().unwrap());
    }
}

#[test]
fn pairs_that_share_their_values_are_the_models_of_each_pair_alone() {
    let sample = clouds(300, 50, 5, 4.0, 2);
    for kernel in ["rbf", "linear", "polynomial"] {
        let params = Params::default().with("kernel", kernel).with("gamma", 0.02).with("tolerance", 1e-7);
        let model = svmo::fit(&sample.data(), &params).unwrap();
        assert!(bytes(sample.data(), &sample.y, &params.clone().with("cache-mb", 0.001)) == model.to_bytes().unwrap());
        let values = model.decision_values(&sample.data()).unwrap();
        let pairs = (0..5).flat_map(|first| (first + 1..5).map(move |second| [first, second]));
        for (pair, shared) in pairs.zip(values.columns()) {
            let rows = Vec::from_iter((0..300).filter(|row| pair.contains(&(row % 5))));
            let two_classes = sample.select(&rows);
            let alone = svmo::fit(&two_classes.data(), &params).unwrap();
            let expected = alone.decision_values(&sample.data()).unwrap();
            assert_close(&expected, &shared.to_owned(), 1e-5);
        }
    }
}

#[test]
fn single_precision_and_shared_arrays_give_the_model_of_a_copy_in_every_method() {
    let Sample { x, y } = clouds(60, 9, 2, 3.0, 3);
    let singles = x.mapv(|value| value as f32);
    let doubles = singles.mapv(f64::from);
    let by_columns = Array2::from_shape_fn(singles.dim().f(), |place| singles[place]);
    for method in svmo::methods() {
        let params = Params::new(method.name());
        let Ok(expected) = svmo::fit(&Data::dense(&doubles).unwrap().with_labels(y.clone()).unwrap(), &params) else {
            assert!(["matrix-svc", "sparselet-svc"].contains(&method.name()), "{} failed", method.name());
            continue;
        };
        let forms = [
            Data::dense(&singles),
            Data::shared(singles.to_shared()),
            Data::shared(doubles.to_shared()),
            Data::shared(by_columns.to_shared()),
        ];
        for data in forms.map(|data| data.unwrap().with_labels(y.clone()).unwrap()) {
            let values = |model: &Model| model.decision_values(&data).unwrap();
            assert_close(&values(&svmo::fit(&data, &params).unwrap()), &values(&expected), 1e-9);
        }
    }
}

#[test]
fn a_model_keeps_nothing_of_a_shared_array_and_faults_are_named() {
    let Sample { x, y } = clouds(40, 3, 2, 0.1, 4);
    let mut shared = x.into_shared();
    let data = Data::shared(shared.clone()).unwrap().with_labels(y).unwrap();
    assert!(!shared.is_unique());
    let model = svmo::fit(&data, &Params::default().with("cost", 1e-3)).unwrap();
    drop(data);
    assert!(shared.is_unique() && model.array("support-rows").unwrap().len() == 40);
    shared[(7, 2)] = f64::NAN;
    assert!(Data::shared(shared).unwrap_err().to_string().starts_with("row 8, column 3"));
}

#[test]
fn no_method_keeps_borrowed_rows_whatever_its_shape() {
    let Sample { x, y } = clouds(45, 6, 3, 3.0, 5);
    let shared = x.into_shared();
    for method in svmo::methods() {
        let plain = Params::new(method.name());
        let plain = if method.name() == "matrix-svc" { plain.with("matrix-shape", "3,2") } else { plain };
        let mapped = plain.clone().with("map", "nystrom").with("map-rank", 6);
        for (params, must_train) in [(plain, true), (mapped, false)] {
            let data = Data::shared(shared.clone()).unwrap().with_labels(y.clone()).unwrap();
            let model = svmo::fit(&data, &params);
            drop(data);
            assert!(shared.is_unique() && (model.is_ok() || !must_train), "{params:?}: {:?}", model.err());
        }
    }
}

/// Rows on the way from `from` to `to`, ever closer to a point where the label changes.
fn rows_near_a_boundary(model: &Model, from: &[f64], to: &[f64]) -> Array2<f64> {
    let point = |share: f64| Vec::from_iter(from.iter().zip(to).map(|(from, to)| from + share * (to - from)));
    let (mut near, mut far) = (0.0, 1.0);
    let mut rows = Vec::new();
    for _ in 0..30 {
        let middle = f64::midpoint(near, far);
        let is_like_the_start = model.predict_row(&point(middle)).unwrap() == model.predict_row(from).unwrap();
        *(if is_like_the_start { &mut near } else { &mut far }) = middle;
        rows.extend(point(middle));
    }
    Array2::from_shape_vec((30, from.len()), rows).unwrap()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn labels_are_those_of_the_decision_values_in_double_precision(
        (method, classes) in select(&[("c-svc", 2), ("c-svc", 4), ("one-class", 2), ("crammer-singer", 3)][..]),
        kernel in select(&["rbf", "polynomial", "sigmoid"][..]),
        features in select(&[2, 70][..]),
        seed in any::<u64>(),
    ) {
        let sample = clouds(120, features, classes, 3.0, seed);
        let params = Params::new(method).with("kernel", kernel).with("max-iterations", 20_000);
        let model = svmo::fit(&sample.data(), &params).unwrap();
        let ends = noise(2, features, !seed) * ndarray::array![[0.3], [3.0]];
        let mut rows = rows_near_a_boundary(&model, &ends.row(0).to_vec(), &ends.row(1).to_vec());
        rows.append(ndarray::Axis(0), (&sample.x.slice(s![..8, ..]) * 1e9).view()).unwrap();
        let data = Data::dense(&rows).unwrap();
        let labels = model.predict(&data).unwrap();
        for (row, values) in model.decision_values(&data).unwrap().rows().into_iter().enumerate() {
            let expected = model.decide(&values.to_vec());
            prop_assert_eq!(labels[row], expected);
            prop_assert_eq!(model.predict_row(&rows.row(row).to_vec()).unwrap(), expected);
        }
    }
}
