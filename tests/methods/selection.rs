//! The ways in which SMO picks its pairs.

use ndarray::{Array1, Array2, array};
use svmo::{Data, Ending, Model, Params, fit};

use crate::common::{Sample, assert_close, clouds, wave};
use crate::primal::{Primal, list, rbf, rbf_features, tight, values};

const RULES: [&str; 3] = ["max-violating", "platt", "random"];

fn by_row(model: &Model, rows: usize) -> Array1<f64> {
    let mut coefficients = Array1::zeros(rows);
    for (row, value) in list(model, "support-rows").into_iter().zip(list(model, "dual-coefficients")) {
        coefficients[row as usize] = value;
    }
    coefficients
}

#[test]
fn each_rule_solves_the_primal() {
    let sample = clouds(50, 2, 2, 2.0, 1);
    let mut primal = Primal::new(rbf_features(&sample.x), 0.0);
    for row in 0..50 {
        let slack = primal.programme.non_negative(3.0);
        primal.require(row, sample.y[row], &[slack], 1.0);
    }
    let (expected, _) = primal.solve();
    for rule in RULES {
        let model = fit(&sample.data(), &tight("c-svc").with("cost", 3.0).with("selection", rule)).unwrap();
        assert_close(&values(&model, &sample), &expected, 1e-4);
    }
}

#[test]
fn each_rule_agrees_with_the_default_on_every_form_of_the_dual() {
    let (classes, numbers) = (clouds(70, 3, 2, 2.0, 2), wave(70, 3, 2));
    for method in ["nu-svc", "l2-svc", "one-class", "epsilon-svr", "nu-svr"] {
        let sample = if method.ends_with("svc") { &classes } else { &numbers };
        let expected = fit(&sample.data(), &tight(method)).unwrap();
        for rule in RULES {
            let model = fit(&sample.data(), &tight(method).with("selection", rule)).unwrap();
            assert_eq!(model.report().ending, Ending::Converged, "{method}, {rule}");
            assert_ne!(model.report().iterations, expected.report().iterations, "{method}, {rule}");
            assert_close(&values(&model, sample), &values(&expected, sample), 1e-5);
        }
    }
}

#[test]
fn the_gap_is_true_on_more_rows_than_one_working_set_holds() {
    let sample = clouds(1100, 2, 2, 2.0, 3);
    let kernel = rbf(&sample.x);
    for rule in RULES {
        let model = fit(&sample.data(), &tight("c-svc").with("tolerance", 1e-3).with("selection", rule)).unwrap();
        let coefficients = by_row(&model, 1100);
        let gradient = kernel.dot(&coefficients) - Array1::from(sample.y.clone());
        let rising = (0..1100).filter(|&row| coefficients[row] < sample.y[row].max(0.0)).map(|row| gradient[row]);
        let falling = (0..1100).filter(|&row| coefficients[row] > sample.y[row].min(0.0)).map(|row| gradient[row]);
        let gap = falling.fold(f64::MIN, f64::max) - rising.fold(f64::MAX, f64::min);
        assert!(gap <= 1e-3 && coefficients.sum().abs() < 1e-9, "{rule}: the gap is {gap}");
    }
}

#[test]
fn the_seed_fixes_the_random_rule() {
    let data = clouds(60, 2, 2, 2.0, 4).data();
    let with_seed =
        |seed| by_row(&fit(&data, &Params::default().with("selection", "random").with("seed", seed)).unwrap(), 60);
    assert_eq!(with_seed(1), with_seed(1));
    assert_ne!(with_seed(1), with_seed(2));
}

#[test]
fn two_points_take_one_step() {
    let data = Data::dense(&array![[1.0], [-1.0]]).unwrap().with_labels([1.0, -1.0]).unwrap();
    for rule in RULES {
        let model = fit(&data, &Params::default().with("kernel", "linear").with("selection", rule)).unwrap();
        assert_eq!((model.report().iterations, by_row(&model, 2)), (1, array![0.5, -0.5]));
    }
}

#[test]
fn platts_rule_gives_libsvms_answer_on_the_sinc_function() {
    let x = Array2::from_shape_fn((100, 1), |(row, _)| (row as f64 - 50.0) / 5.0);
    let y = x.iter().map(|&x| if x == 0.0 { 1.0 } else { x.sin() / x }).collect();
    let params = tight("epsilon-svr").with("gamma", 1.0).with("selection", "platt");
    let model = fit(&Sample { x, y }.data(), &params).unwrap();
    assert_close(&[model.report().objective, list(&model, "intercepts")[0]], &[-0.505465, 0.196315], 1e-6);
    assert_eq!(list(&model, "support-rows").len(), 20);
}
