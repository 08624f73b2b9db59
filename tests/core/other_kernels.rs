//! The kernels laplacian, chi-squared and intersection, against matrices made from their definitions.

use ndarray::Array2;
use svmo::{Data, Model, Params, Task, fit};

use crate::common::{Sample, assert_close, clouds, wave};

const NAMES: [&str; 3] = ["laplacian", "chi-squared", "intersection"];
const GAMMA: f64 = 0.3;

fn matrix(name: &str, x: &Array2<f64>) -> Array2<f64> {
    let sum = |row: usize, other: usize, term: fn(f64, f64) -> f64| {
        x.row(row).iter().zip(x.row(other)).map(|(&a, &b)| term(a, b)).sum::<f64>()
    };
    Array2::from_shape_fn((x.nrows(), x.nrows()), |(row, other)| match name {
        "laplacian" => (-GAMMA * sum(row, other, |a, b| (a - b).abs())).exp(),
        "chi-squared" => {
            (-GAMMA * sum(row, other, |a, b| if a + b > 0.0 { (a - b).powi(2) / (a + b) } else { 0.0 })).exp()
        }
        _ => sum(row, other, f64::min),
    })
}

/// With the values below `least` as zeros.
fn counts(sample: Sample, least: f64) -> Sample {
    Sample { x: sample.x.mapv(|value| if value < least { 0.0 } else { value.abs() }), ..sample }
}

#[test]
fn dense_and_sparse_rows_give_the_model_of_the_matrix() {
    for (name, least) in NAMES.into_iter().flat_map(|name| [(name, -9.0), (name, 0.8)]) {
        let sample = counts(clouds(300, 12, 3, 2.0, 1), least);
        let params = Params::default().with("tolerance", 1e-7);
        let model = fit(&sample.data(), &params.clone().with("kernel", name).with("gamma", GAMMA)).unwrap();
        let model = Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
        let whole = Data::dense(&matrix(name, &sample.x)).unwrap().with_labels(sample.y.clone()).unwrap();
        let expected = fit(&whole, &params.with("kernel", "precomputed")).unwrap();
        assert_close(&model.decision_values(&sample.data()).unwrap(), &expected.decision_values(&whole).unwrap(), 1e-4);
        assert_eq!(model.predict(&sample.data()).unwrap(), expected.predict(&whole).unwrap());
        assert!(model.to_libsvm_text().is_err());
    }
}

#[test]
fn the_default_gamma_is_one_over_the_mean_distance_from_the_mean() {
    let data = Data::dense(&ndarray::array![[0.0, 1.0], [2.0, 1.0]]).unwrap().with_labels([0.0, 1.0]).unwrap();
    for (name, gamma) in [("laplacian", 1.0), ("chi-squared", 1.5)] {
        let model = fit(&data, &Params::default().with("kernel", name)).unwrap();
        assert_close(&[model.params().get("gamma").unwrap().to_string().parse().unwrap()], &[gamma], 1e-12);
    }
}

#[test]
fn negative_features_are_refused_by_row_and_column_and_scaling_makes_none() {
    let sample = counts(clouds(40, 3, 2, 2.0, 2), -9.0);
    let mut faulty = sample.clone();
    faulty.x[(6, 1)] = -0.5;
    for name in &NAMES[1..] {
        let params = Params::default().with("kernel", *name).with("scale", true);
        let model = fit(&sample.data(), &params).unwrap();
        for error in [fit(&faulty.data(), &params).unwrap_err(), model.predict(&faulty.data()).unwrap_err()] {
            assert!(error.to_string().starts_with("row 7, column 2 (counting from 1) is -0.5"), "{error}");
        }
        assert!(model.predict_row(&[1.0, -1.0, 1.0]).is_err());
    }
}

#[test]
fn every_method_with_a_kernel_takes_them() {
    let has_kernel = |method: &&svmo::Method| method.parameters().iter().any(|parameter| parameter.name() == "kernel");
    let mut refusals = Vec::new();
    for (method, name) in svmo::methods().filter(has_kernel).flat_map(|method| NAMES.map(|name| (method, name))) {
        let sample =
            counts(if method.task() == Task::Classification { clouds(40, 4, 2, 3.0, 3) } else { wave(40, 4, 3) }, -9.0);
        let on = |kernel: &str| {
            fit(&sample.data(), &Params::new(method.name()).with("kernel", kernel))
                .and_then(|model| model.predict(&sample.data()))
        };
        if let (Ok(_), Err(error)) = (on("polynomial"), on(name)) {
            refusals.push(format!("{} {name}: {error}", method.name()));
        }
    }
    // An envelope gives its kernel projections, which may be negative.
    let is_expected = |refusal: &String| refusal.contains("envelope-svc") && refusal.contains("may be negative");
    assert!(refusals.iter().all(is_expected), "{refusals:#?}");
}
