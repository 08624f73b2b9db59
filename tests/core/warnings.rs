//! A model that is of little use says why, and a sound one says nothing.

use svmo::{Data, Model, Params, cross_validate, fit};

use crate::common::{Sample, clouds, noise, public_text, wave};

/// Asserts that there is a warning with all these words, and that it survives saving.
#[track_caller]
fn assert_warns(data: &Data, params: Params, words: &[&str]) {
    let model = Model::from_bytes(&fit(data, &params).unwrap().to_bytes().unwrap()).unwrap();
    let has_words = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(model.warnings().iter().any(has_words), "{words:?} are not in {:?}", model.warnings());
}

pub fn in_units(sample: &Sample, unit: f64) -> Data {
    Sample { x: sample.x.clone(), y: sample.y.iter().map(|label| label * unit).collect() }.data()
}

#[test]
fn sound_fits_have_none() {
    let classes = clouds(200, 4, 3, 4.0, 1).data();
    let fits = [
        (&classes, Params::new("c-svc").with("probability", true)),
        (&classes, Params::new("nu-svc")),
        (&classes, Params::new("one-class").with("nu", 0.01)),
        (&wave(200, 3, 1).data(), Params::new("epsilon-svr")),
        (&in_units(&wave(200, 3, 1), 1e-7), Params::new("nu-svr").with("scale-labels", true)),
    ];
    for (data, params) in fits {
        assert_eq!(fit(data, &params).unwrap().warnings(), [""; 0], "{params:?}");
        assert_eq!(cross_validate(data, &params, 3).unwrap().warnings, [""; 0], "{params:?}");
    }
    for name in ["heart_scale", "iris", "wine", "vehicle", "sonar", "dna", "splice", "zoo", "leukemia", "reuters.t"] {
        let Some(text) = public_text(name) else { return };
        let data = Data::from_bytes(&text, &Default::default()).unwrap();
        let model = fit(&data, &Params::default().with("scale", name != "reuters.t")).unwrap();
        assert_eq!(model.warnings(), [""; 0], "{name}");
    }
}

#[test]
fn a_regression_that_does_not_suit_its_labels_names_the_parameter() {
    let sample = wave(150, 2, 2);
    let [small, large] = [1e-5, 1e5].map(|unit| in_units(&sample, unit));
    assert_warns(&small, Params::new("epsilon-svr"), &["no support vectors", "'epsilon'", "spread", "'scale-labels'"]);
    assert_warns(&small, Params::new("nu-svr"), &["'tolerance'", "'scale-labels'"]);
    for method in ["epsilon-svr", "nu-svr", "constrained-svr", "feature-split-svr"] {
        assert_warns(&large, Params::new(method), &["explains only", "'cost'", "'scale-labels'"]);
    }
    let folds = cross_validate(&large, &Params::new("epsilon-svr"), 3).unwrap();
    assert!(folds.warnings.len() == 1 && folds.warnings[0].contains("'cost'"), "{:?}", folds.warnings);
}

#[test]
fn a_classifier_of_no_use_names_the_cure() {
    let overlapping = clouds(200, 2, 2, 1.5, 3);
    let data = overlapping.data();
    assert_warns(&data, Params::new("nu-svc").with("kernel", "linear").with("nu", 0.05), &["'nu'", "margin"]);
    assert_warns(&data, Params::default().with("gamma", 1e6), &["'gamma'", "same answer"]);
    assert_warns(&data, Params::default().with("max-iterations", 3), &["did not converge", "'max-iterations'"]);
    let uneven = data.select(&Vec::from_iter((0..200).filter(|row| row % 2 == 0 || row % 20 == 1))).unwrap();
    assert_warns(&uneven, Params::default().with("cost", 0.01), &["predicts one class", "'class-weight'"]);
    assert_warns(&wave(30, 2, 1).data(), Params::default(), &["did you mean regression"]);

    let mut stretched = overlapping;
    stretched.x.column_mut(0).mapv_inplace(|value| 1000.0 * value);
    assert_warns(&stretched.data(), Params::default(), &["ranges", "'scale'"]);
}

#[test]
fn a_precomputed_matrix_must_be_symmetric_but_for_rounding() {
    let params = || Params::default().with("kernel", "precomputed");
    for rows in [7, 600] {
        let Sample { x, y } = clouds(rows, 3, 2, 5.0, 4);
        let with_errors = |size: f64| Sample { x: x.dot(&x.t()) + noise(rows, rows, 5) * size, y: y.clone() }.data();
        assert_eq!(fit(&with_errors(1e-7), &params()).unwrap().warnings(), [""; 0]);
        assert_warns(&with_errors(0.1), params().with("max-iterations", 1000), &["not symmetric"]);
    }
}

#[test]
fn probabilities_never_fall_as_the_decision_value_rises() {
    let mut without_signal = 0;
    for seed in 0..20 {
        let data = clouds(16, 3, 2, 0.0, seed).data();
        let model = fit(&data, &Params::default().with("probability", true)).unwrap();
        let values = model.decision_values(&data).unwrap();
        let mut pairs = Vec::from_iter(values.into_iter().zip(model.probabilities(&data).unwrap().column(1).to_vec()));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(pairs.is_sorted_by(|a, b| a.1 <= b.1), "seed {seed}: {pairs:?}");
        without_signal += model.warnings().iter().filter(|warning| warning.contains("no information")).count();
    }
    assert!(without_signal >= 16, "only {without_signal} of 20 models of noise say so");
}
