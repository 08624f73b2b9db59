//! Bad input gets a message that names the cause and the place.

use ndarray::array;
use svmo::{Data, Params};

use crate::common::clouds;

#[track_caller]
fn assert_says<T>(result: svmo::Result<T>, words: &str) {
    let message = result.map(drop).unwrap_err().to_string();
    assert!(message.contains(words), "'{message}' lacks '{words}'");
}

#[test]
fn bad_data() {
    let two_rows = || Data::dense(&array![[1.0, 2.0], [3.0, 4.0]]).unwrap();
    assert_says(Data::dense(&array![[1.0, 2.0], [3.0, f64::NAN]]), "row 2, column 2");
    assert_says(two_rows().with_labels([1.0]), "1 labels for 2 rows");
    assert_says(two_rows().with_labels([1.0, f64::INFINITY]), "label of row 2");
    assert_says(two_rows().with_weights([-1.0, 1.0]), "weight of row 1");
    assert_says(Data::csr((1, 3), &[0, 2], &[1, 1], &[1.0, 2.0]), "repeated");
    assert_says(Data::csr((1, 3), &[0, 1], &[3], &[1.0]), "outside the 3 columns");
    assert_says(Data::csc((3, 2), &[0, 2, 1], &[0, 1], &[1.0, 2.0]), "starts[2]");
    assert_says(svmo::fit(&two_rows(), &Params::default()), "needs labels");
    assert_says(svmo::fit(&two_rows().with_labels([3.0, 3.0]).unwrap(), &Params::default()), "two classes");
    let model = svmo::fit(&clouds(20, 3, 2, 2.0, 1).data(), &Params::default()).unwrap();
    assert_says(model.predict(&two_rows()), "2 features, but the model has 3");
    assert_says(model.predict_row(&[0.0, f64::NAN, 0.0]), "entry 2");
    assert_says(model.probabilities(&clouds(20, 3, 2, 2.0, 1).data()), "'probability'");
}

#[test]
fn bad_parameters() {
    let data = clouds(40, 3, 3, 2.0, 2).data().select(&[0, 1, 2, 3, 4, 6, 9, 12]).unwrap();
    let fit = |params: Params| svmo::fit(&data, &params);
    assert_says(fit(Params::default().with("gama", 1.0)), "did you mean 'gamma'");
    assert_says(fit(Params::new("c-svm")), "did you mean 'c-svc'");
    assert_says(fit(Params::default().with("kernel", "poly")), "did you mean 'polynomial'");
    assert_says(fit(Params::default().with("cost", f64::NAN)), "cost must be a number > 0");
    assert_says(fit(Params::default().with("degree", 2.5)), "whole number");
    assert_says(fit(Params::default().with("class-weight", "7:2")), "class '7'");
    assert_says(fit(Params::default().with("kernel", "precomputed")), "square");
    assert_says(fit(Params::new("nu-svc").with("nu", 0.5)), "classes 0 and 2: nu = 0.5 is infeasible");
}
