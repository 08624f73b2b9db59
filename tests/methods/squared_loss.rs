//! The classifiers with a squared loss.

use ndarray::{Array1, Array2, array};
use svmo::{Data, Ending, Error, Params, fit};

use crate::common::{Sample, accuracy, assert_close, clouds};
use crate::primal::{GAMMA, Primal, list, rbf, rbf_features, tight, uneven_weights, values};

#[test]
fn l2_svc_solves_its_primal() {
    let sample = clouds(40, 3, 2, 2.0, 1);
    let weights = uneven_weights(40);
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

/// Classes of unequal size, away from the origin: where the two intercepts differ.
fn lopsided(rows: usize, features: usize) -> Sample {
    let kept: Vec<usize> = (0..2 * rows).filter(|row| row % 2 == 0 || row % 6 == 1).take(rows).collect();
    let Sample { x, y } = clouds(2 * rows, features, 2, 3.0, 2).select(&kept);
    Sample { x: x + 2.0, y }
}

/// Checks a fit with uneven weights against least squares on `features`, as the generic solver finds it.
fn assert_least_squares(sample: &Sample, features: Array2<f64>, params: Params) {
    let weights = uneven_weights(sample.y.len());
    let cost = 0.3;
    let mut primal = Primal::new(features, 0.0);
    if params.get("method") == Some(&"proximal-svc".into()) {
        primal.penalise_intercept();
    }
    for (row, weight) in weights.iter().enumerate() {
        let error = primal.squared(cost * weight);
        [1.0, -1.0].into_iter().for_each(|side| primal.require(row, side, &[error], side * sample.y[row]));
    }
    let (expected, optimum) = primal.solve();
    let model = fit(&sample.data().with_weights(weights).unwrap(), &params.with("cost", cost)).unwrap();
    assert_close(&values(&model, sample), &expected, 1e-4);
    assert_close(&[model.report().objective / optimum.objective], &[1.0], 1e-6);
}

#[test]
fn the_linear_forms_are_least_squares_on_tall_wide_and_sparse_rows() {
    let mut sparse = lopsided(90, 40);
    sparse.x.indexed_iter_mut().for_each(|((row, column), x)| *x *= f64::from((row + column) % 19 == 0 && column != 7));
    for sample in [lopsided(300, 4), lopsided(12, 30), sparse] {
        for method in ["ls-svc", "proximal-svc"] {
            assert_least_squares(&sample, sample.x.clone(), Params::new(method).with("kernel", "linear"));
        }
    }
}

#[test]
fn the_kernel_forms_are_least_squares() {
    let sample = lopsided(40, 3);
    assert_least_squares(&sample, rbf_features(&sample.x), Params::new("ls-svc").with("gamma", GAMMA));
    let proximal = Params::new("proximal-svc").with("gamma", GAMMA);
    assert_least_squares(&sample, rbf(&sample.x), proximal.clone());

    let reduced = proximal.with("landmarks", 7);
    let landmarks = list(&fit(&sample.data(), &reduced).unwrap(), "support-rows");
    let landmarks: Vec<usize> = landmarks.into_iter().map(|row| row as usize).collect();
    assert_eq!(landmarks.len(), 7);
    assert_least_squares(&sample, rbf(&sample.x).select(ndarray::Axis(1), &landmarks), reduced);
}

#[test]
fn ls_svc_meets_its_equations_with_an_indefinite_kernel() {
    let sample = lopsided(40, 3);
    let params = Params::new("ls-svc").with("kernel", "sigmoid").with("coef0", -2.0).with("cost", 100.0);
    let model = fit(&sample.data(), &params).unwrap();
    let coefficients = Array1::from(list(&model, "dual-coefficients"));
    assert_close(&(values(&model, &sample) + &coefficients / 100.0), &sample.y, 1e-7);
    assert_close(&[coefficients.sum()], &[0.0], 1e-7);
}

#[test]
fn many_rows_far_away_leave_a_gradient_of_zero_on_any_threads() {
    let near = lopsided(9000, 12);
    let far = Sample { x: &near.x + 1e6, y: near.y.clone() };
    let params = Params::new("ls-svc").with("kernel", "linear");
    let model = fit(&far.data(), &params.clone().with("threads", 1)).unwrap();
    let errors = Array1::from(near.y.clone()) - values(&model, &far);
    assert_close(&near.x.t().dot(&errors), &list(&model, "weights"), 1e-4);
    assert_eq!(list(&fit(&far.data(), &params.with("threads", 2)).unwrap(), "weights"), list(&model, "weights"));
}

#[test]
fn nearly_equal_features_keep_their_difference() {
    // The label is 1e7 times the difference of two features, of which the normal equations would keep two digits.
    let Sample { mut x, y } = clouds(600, 2, 2, 0.0, 3);
    x.rows_mut().into_iter().zip(&y).for_each(|(mut row, label)| row[1] = row[0] + 1e-7 * label);
    let sample = Sample { x, y };
    for method in ["ls-svc", "proximal-svc"] {
        let model = fit(&sample.data(), &Params::new(method).with("kernel", "linear").with("cost", 1e20)).unwrap();
        assert_close(&values(&model, &sample), &sample.y, 1e-6);
    }
}

#[test]
fn thousands_of_rows_meet_their_equations_by_steps() {
    let sample = lopsided(3400, 3);
    let weights = Array1::from(uneven_weights(3400));
    let data = sample.data().with_weights(weights.clone()).unwrap();
    let kernel = rbf(&sample.x);
    for method in ["ls-svc", "proximal-svc"] {
        let model = fit(&data, &tight(method)).unwrap();
        assert!(model.report().iterations > 1 && model.report().ending == Ending::Converged, "{:?}", model.report());
        let pulls = (Array1::from(sample.y.clone()) - values(&model, &sample)) * &weights;
        let (expected, sum) = match method {
            "ls-svc" => (pulls.clone(), 0.0),
            _ => (kernel.dot(&pulls), list(&model, "intercepts")[0]),
        };
        assert_close(&list(&model, "dual-coefficients"), &expected, 1e-4);
        assert_close(&[pulls.sum()], &[sum], 1e-4);
    }
}

#[test]
fn too_many_landmarks_are_refused() {
    let params = Params::new("proximal-svc").with("landmarks", 10_001);
    let refusal = fit(&clouds(10_002, 1, 2, 1.0, 1).data(), &params).unwrap_err();
    assert!(refusal.to_string().contains("at most 10000"), "{refusal}");
}

#[test]
fn kozinec_encloses_the_best_margin_at_every_step_and_reaches_it() {
    let sample = clouds(40, 2, 2, 3.0, 4);
    for cost in [Some(2.0), None] {
        let mut primal = Primal::new(rbf_features(&sample.x), 0.0);
        for row in 0..40 {
            let slack = Vec::from_iter(cost.map(|cost| primal.squared(cost)));
            primal.require(row, sample.y[row], &slack, 1.0);
        }
        let (expected, optimum) = primal.solve();
        let margin = (2.0 * optimum.objective).sqrt().recip();
        let params = tight("kozinec-svc").with("cost", cost.unwrap_or(1.0)).with("hard-margin", cost.is_none());
        if cost.is_some() {
            let by_smo = fit(&sample.data(), &params).unwrap();
            assert_close(&values(&by_smo, &sample), &expected, 1e-4);
            assert_close(&list(&by_smo, "margin-bounds"), &[margin, margin], 1e-6);
            for (stop, allowed) in [("relative", 0.05 * margin), ("absolute", 1e-4)] {
                let tolerance = if stop == "relative" { 0.04 } else { allowed };
                let loose = fit(&sample.data(), &params.clone().with("stop", stop).with("tolerance", tolerance));
                let bounds = list(&loose.unwrap(), "margin-bounds");
                assert!(bounds[0] <= margin && margin <= bounds[1] && bounds[1] - bounds[0] <= allowed, "{bounds:?}");
            }
        }
        let params = params.with("solver", "kozinec");
        let mut last_upper = f64::INFINITY;
        for steps in [1, 2, 3, 10, 100, 1000] {
            let bounds =
                list(&fit(&sample.data(), &params.clone().with("max-iterations", steps)).unwrap(), "margin-bounds");
            assert!(bounds[0] <= margin && margin <= bounds[1] && bounds[1] < last_upper, "{bounds:?} for {margin}");
            last_upper = bounds[1];
        }
        let absolute = fit(&sample.data(), &params.clone().with("stop", "absolute").with("tolerance", 0.01)).unwrap();
        let bounds = list(&absolute, "margin-bounds");
        assert!(margin - bounds[0] <= 0.01 && bounds[1] - bounds[0] > 0.01 * margin, "{bounds:?} for {margin}");
        if cost.is_some() {
            let model = fit(&sample.data(), &params.with("tolerance", 1e-4)).unwrap();
            assert_eq!(model.report().ending, Ending::Converged);
            assert_close(&values(&model, &sample), &expected, 1e-3);
        }
    }
}

fn hard_linear() -> Params {
    Params::new("kozinec-svc").with("kernel", "linear").with("hard-margin", true)
}

#[test]
fn kozinec_bisects_two_points() {
    let data = Data::dense(&array![[1.0, 1.0], [4.0, 5.0]]).unwrap().with_labels([-1.0, 1.0]).unwrap();
    let model = fit(&data, &hard_linear()).unwrap();
    assert_close(&model.decision_values(&data).unwrap(), &[-1.0, 1.0], 1e-12);
    assert_close(&list(&model, "margin-bounds"), &[2.5, 2.5], 1e-12);
}

#[test]
fn kozinec_separates_what_is_separable_and_says_what_is_not() {
    let mut apart = clouds(60, 3, 2, 0.0, 5);
    let mixed = clouds(60, 3, 2, 0.0, 5);
    apart.x.column_mut(0).iter_mut().zip(&apart.y).for_each(|(x, label)| *x = 2.0 + label * (0.2 + x.abs()));
    for stop in ["relative", "separated"] {
        let model = fit(&apart.data(), &hard_linear().with("stop", stop)).unwrap();
        assert_eq!((model.report().ending, accuracy(&model, &apart)), (Ending::Converged, 1.0));
        let refusal = fit(&mixed.data(), &hard_linear().with("stop", stop)).unwrap_err();
        assert!(matches!(&refusal, Error::Data(message) if message.contains("not separable")), "{refusal}");
    }
}
