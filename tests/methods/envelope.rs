//! The envelope classifiers, against known subspaces and their optimality conditions.

use ndarray::{Array1, Array2, Axis, s};
use svmo::testing::linalg::Cholesky;
use svmo::testing::runtime::Context;
use svmo::testing::solver::subspaces::graphical_lasso::sparse_precision_covariance;
use svmo::{Ending, Model, Params, fit};

use crate::common::{Sample, accuracy, assert_close, clouds, noise};
use crate::primal::{list, orthonormal, uneven_weights};

fn inverse(matrix: &Array2<f64>) -> Array2<f64> {
    Cholesky::of_small(matrix.view()).unwrap().solve(Array2::eye(matrix.nrows()).view())
}

fn covariance(x: &Array2<f64>) -> Array2<f64> {
    let centred = x - x.mean_axis(Axis(0)).unwrap();
    centred.t().dot(&centred) / x.nrows() as f64
}

/// All features by directions.
fn basis(model: &Model) -> Array2<f64> {
    let directions = model.array("basis").unwrap();
    let mut basis = Array2::zeros((model.features(), directions.nrows()));
    for (feature, row) in list(model, "chosen-features").into_iter().zip(directions.columns()) {
        basis.row_mut(feature as usize).assign(&row);
    }
    basis
}

fn projector(basis: &Array2<f64>) -> Array2<f64> {
    basis.dot(&basis.t())
}

/// The gradient of the unpenalised objective by central differences, for classes that take turns and are equally large.
fn numerical_gradient(x: &Array2<f64>, classes: usize, basis: &Array2<f64>) -> Array2<f64> {
    let of_class = |class: usize| covariance(&x.slice(s![class..;classes, ..]).to_owned());
    let within = (1..classes).fold(of_class(0), |sum, class| sum + of_class(class)) / classes as f64;
    let matrices = [within, inverse(&covariance(x))];
    Array2::from_shape_fn(basis.dim(), |place| {
        let at = |step: f64| {
            let mut moved = basis.clone();
            moved[place] += step;
            let volume = |matrix: &Array2<f64>| {
                Cholesky::of_small(moved.t().dot(matrix).dot(&moved).view()).unwrap().log_determinant()
            };
            matrices.iter().map(volume).sum::<f64>()
        };
        (at(1e-6) - at(-1e-6)) / 2e-6
    })
}

/// Four classes that differ in three directions within the first 8 of 30 features.
fn eight_useful_features(seed: u64) -> Sample {
    let directions = orthonormal(8, 3, seed + 10);
    let centres = noise(4, 3, seed + 20).dot(&directions.t()) * 2.0;
    let mut x = noise(300, 30, seed);
    let shape = projector(&directions) * (2.0 - 0.55) + Array2::<f64>::eye(8) * 0.55;
    for (row, mut useful) in x.slice_mut(s![.., ..8]).rows_mut().into_iter().enumerate() {
        useful.assign(&(useful.dot(&shape) + centres.row(row % 4)));
    }
    Sample { x, y: (0..300).map(|row| f64::from(row % 4)).collect() }
}

#[test]
fn finds_the_envelope_of_exact_covariances() {
    // Each class is its mean plus and minus every axis, so W is exactly Q diag(0.5, 1, ..., 9) Q'.
    let rotation = orthonormal(10, 10, 1);
    let x = Array2::from_shape_fn((40, 10), |(row, column)| {
        let class = [-1.0, 1.0][row % 2];
        let side = [-1.0, 1.0][row / 2 % 2];
        let axis = row / 4;
        class * f64::from(column < 3) + side * f64::from(column == axis) * (10.0 * (axis as f64).max(0.5)).sqrt()
    });
    let sample = Sample { x: x.dot(&rotation.t()), y: (0..40).map(|row| f64::from(row % 2)).collect() };
    let model = fit(&sample.data(), &Params::new("envelope-svc").with("dimension", 3)).unwrap();
    assert_close(&projector(&basis(&model)), &projector(&rotation.slice(s![.., ..3]).to_owned()), 1e-6);
}

#[test]
fn with_every_direction_it_is_c_svc() {
    let data = clouds(60, 4, 3, 3.0, 1).data();
    for kernel in ["linear", "rbf"] {
        let values = |params: Params| {
            fit(&data, &params.with("kernel", kernel).with("tolerance", 1e-8)).unwrap().decision_values(&data).unwrap()
        };
        assert_close(&values(Params::new("envelope-svc").with("dimension", 4)), &values(Params::new("c-svc")), 1e-5);
    }
}

#[test]
fn the_basis_is_stationary_with_and_without_a_penalty() {
    let sample = eight_useful_features(1);
    let trained = |penalty: f64| {
        let params = Params::new("sparse-envelope-svc").with("dimension", 3).with("feature-penalty", penalty);
        let model = fit(&sample.data(), &params.with("basis-tolerance", 1e-5)).unwrap();
        assert_eq!(model.report().ending, Ending::Converged);
        basis(&model)
    };
    let length = |row: ndarray::ArrayView1<f64>| row.dot(&row).sqrt();
    let dense = trained(0.0);
    for penalty in [0.0, 0.005, 0.1] {
        let basis = trained(penalty);
        assert_close(&basis.t().dot(&basis), &Array2::eye(3), 1e-12);
        let mut gradient = numerical_gradient(&sample.x, 4, &basis);
        for ((mut pull, row), dense) in gradient.rows_mut().into_iter().zip(basis.rows()).zip(dense.rows()) {
            let price = penalty / length(dense);
            if length(row) > 0.0 {
                pull.scaled_add(price / length(row), &row);
            } else {
                assert!(length(pull.view()) <= 1.01 * price, "a feature was wrongly dropped at {penalty}");
                pull.fill(0.0);
            }
        }
        assert_close(&gradient, &projector(&basis).dot(&gradient), 1e-3);
    }
}

#[test]
fn keeps_the_useful_features_and_ignores_the_rest() {
    let mut sample = eight_useful_features(2);
    let params = Params::new("sparse-envelope-svc").with("dimension", 3).with("feature-penalty", 0.1);
    let model = fit(&sample.data(), &params).unwrap();
    let chosen = list(&model, "chosen-features");
    let useful = chosen.iter().filter(|&&feature| feature < 8.0).count();
    assert!(useful >= 7 && chosen.len() - useful <= 2, "{chosen:?}");

    let before = model.decision_values(&sample.data()).unwrap();
    (0..30).filter(|&at| !chosen.contains(&(at as f64))).for_each(|at| sample.x.column_mut(at).fill(1e6));
    assert_eq!(model.decision_values(&sample.data()).unwrap(), before);
}

#[test]
fn cross_validation_takes_enough_directions_and_no_more() {
    // Two directions part three classes at the corners of a triangle, and a third gains nothing.
    let Sample { mut x, y } = clouds(90, 6, 3, 0.0, 1);
    x.indexed_iter_mut().for_each(|((row, feature), x)| *x += 12.0 * f64::from(feature == row % 3));
    let sample = Sample { x, y };
    let model = fit(&sample.data(), &Params::new("envelope-svc")).unwrap();
    assert_eq!(accuracy(&model, &sample), 1.0);
    assert!(model.array("basis").unwrap().nrows() <= 2);
    assert_eq!(model.report().ending, Ending::Converged);
}

#[test]
fn takes_more_features_than_rows() {
    let train = clouds(30, 45, 2, 7.0, 1);
    let test = clouds(200, 45, 2, 7.0, 2);
    for method in ["envelope-svc", "sparse-envelope-svc"] {
        let model = fit(&train.data(), &Params::new(method).with("dimension", 2)).unwrap();
        assert!(accuracy(&model, &test) > 0.85, "{method}: {}", accuracy(&model, &test));
    }
}

#[test]
fn a_weight_is_a_repeated_row() {
    let sample = clouds(40, 5, 2, 3.0, 1);
    let weights = uneven_weights(40);
    let repeated: Vec<usize> = (0..40).flat_map(|row| vec![row; weights[row] as usize]).collect();
    let params = Params::new("envelope-svc").with("dimension", 2).with("tolerance", 1e-8);
    let values = |data| fit(&data, &params).unwrap().decision_values(&sample.data()).unwrap();
    assert_close(&values(sample.data().with_weights(weights).unwrap()), &values(sample.select(&repeated).data()), 1e-3);
}

#[test]
fn the_graphical_lasso_meets_its_optimality_conditions() {
    let observed = covariance(&(noise(8, 12, 1) * Array1::linspace(1.0, 5.0, 12)));
    for penalty in [0.05, 0.3, 1.0] {
        let estimate = sparse_precision_covariance(&observed, penalty, &Context::new(1, None)).unwrap();
        assert_close(estimate.diag(), observed.diag(), 1e-12);
        for ((a, b), precision) in inverse(&estimate).indexed_iter().filter(|((a, b), _)| a != b) {
            let unit = (observed[(a, a)] * observed[(b, b)]).sqrt();
            let excess = (estimate[(a, b)] - observed[(a, b)]) / unit;
            let is_zero = (precision * unit).abs() < 1e-3 && excess.abs() <= penalty + 1e-5;
            assert!(
                is_zero || (excess - penalty.copysign(*precision)).abs() < 1e-5,
                "{penalty}: {excess}, {precision}"
            );
        }
    }
}

#[test]
fn the_covariance_of_the_weights_is_that_of_repeated_samples() {
    const DRAWS: usize = 300;
    let params = Params::new("envelope-svc").with("dimension", 2).with("cost", 0.1).with("weight-covariance", true);
    let mut lines = Array2::zeros((DRAWS, 3));
    let mut estimate = Array2::<f64>::zeros((3, 3));
    for (seed, mut line) in (100..).zip(lines.rows_mut()) {
        let Sample { x, y } = clouds(600, 2, 2, 2.0, seed);
        let model = fit(&Sample { x: x + 1.5, y }.data(), &params).unwrap();
        line.assign(&ndarray::aview1(&[list(&model, "weights"), list(&model, "intercepts")].concat()));
        estimate += &(model.array("weight-covariance").unwrap() / DRAWS as f64);
    }
    lines -= &lines.mean_axis(ndarray::Axis(0)).unwrap();
    let observed = lines.t().dot(&lines) / DRAWS as f64;
    for ((row, column), estimate) in estimate.indexed_iter() {
        let unit = (observed[(row, row)] * observed[(column, column)]).sqrt();
        assert_close(&[estimate / unit], &[observed[(row, column)] / unit], 0.25);
    }
    let refusal = fit(&clouds(30, 2, 3, 2.0, 1).data(), &params).unwrap_err();
    assert!(refusal.to_string().contains("two classes"), "{refusal}");
}
