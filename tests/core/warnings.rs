//! A model that is of little use says why, and a sound one says nothing.

use ndarray::Array2;
use svmo::{Data, FoldRule, Metric, Model, Params, Search, cross_validate, fit, tune};

use crate::common::{Sample, assert_close, clouds, noise, public_text, wave};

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
        (&Data::dense(&noise(200, 4, 1)).unwrap(), Params::new("one-class").with("nu", 0.2)),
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

#[test]
fn distances_are_not_taken_for_a_kernel() {
    let Sample { x, y } = clouds(40, 2, 2, 3.0, 1);
    let distances = Array2::from_shape_fn((40, 40), |(row, other)| (&x.row(row) - &x.row(other)).pow2().sum());
    let codes = |x| {
        fit(&Sample { x, y: y.clone() }.data(), &Params::default().with("kernel", "precomputed"))
            .unwrap()
            .warning_codes()
            .to_vec()
    };
    // Negated squared distances give the linear kernel's model.
    assert_eq!(codes(-&distances), [""; 0]);
    assert_eq!(codes(distances)[0], "distances");
}

#[test]
fn one_class_says_when_nu_lets_it_flag_nothing() {
    let data = Data::dense(&noise(200, 4, 1)).unwrap();
    for nu in [0.001, 0.01, 0.05, 0.1, 0.3] {
        let model = fit(&data, &Params::new("one-class").with("nu", nu)).unwrap();
        let flags_none = model.predict(&data).unwrap().iter().all(|&label| label > 0.0);
        assert_eq!(model.warning_codes() == ["flags-no-row"], flags_none, "{nu}");
        assert!(flags_none || nu > 0.001);
    }
}

#[test]
fn a_classifier_that_predicts_few_classes_says_so_and_names_no_cure_that_is_set() {
    let mut sample = clouds(400, 3, 2, 4.0, 1);
    sample.y.iter_mut().step_by(11).zip((2..10).cycle()).for_each(|(label, rare)| *label = rare.into());
    assert_warns(&sample.data(), Params::default(), &["only 2 of 10 classes", "'scale'", "'class-weight'"]);
    let set = Params::default().with("scale", true).with("class-weight", "1:2");
    for params in [set.clone(), set.with("max-iterations", 1)] {
        let warnings = fit(&sample.data(), &params).unwrap().warnings().join(" ");
        assert!(
            warnings.contains("try") && !warnings.contains("'scale'") && !warnings.contains("'class-weight'"),
            "{warnings}"
        );
    }
}

#[test]
fn a_time_limit_that_leaves_a_constant_says_so() {
    for (method, classes) in [("c-svc", 2), ("c-svc", 4), ("ls-svc", 2), ("epsilon-svr", 2)] {
        let data = clouds(1500, 3, classes, 1.0, 1).data();
        let model = fit(&data, &Params::new(method).with("time-limit", 1e-9)).unwrap();
        let values = model.decision_values(&data).unwrap();
        let is_constant = values.rows().into_iter().all(|row| row == values.row(0));
        assert_eq!(model.warning_codes().contains(&"only-a-constant"), is_constant, "{method}");
        assert!(is_constant || classes == 2);
    }
}

#[test]
fn a_class_within_one_group_is_named() {
    let sample = clouds(90, 2, 3, 4.0, 1);
    let site = |row: usize| if row % 3 == 2 { 9.0 } else { (row % 5) as f64 };
    let data = sample.data().with_folds(FoldRule::GroupBy, (0..90).map(site)).unwrap();
    let result = cross_validate(&data, &Params::default(), 3).unwrap();
    assert_eq!(result.warning_codes, ["class-in-one-fold"]);
    assert!(result.warnings[0].starts_with("the class 2 has"));
}

#[test]
fn folds_of_one_class_are_ranked_together() {
    let sample = clouds(60, 2, 2, 1.5, 1);
    let data = sample.data().with_folds(FoldRule::FoldBy, (0..60).map(|row| f64::from(row % 6))).unwrap();
    let mut values = [0.0; 60];
    for fold in 0..6 {
        let model =
            fit(&sample.select(&Vec::from_iter((0..60).filter(|row| row % 6 != fold))).data(), &Params::default())
                .unwrap();
        let all = model.decision_values(&sample.data()).unwrap();
        (fold..60).step_by(6).for_each(|row| values[row] = all[(row, 0)]);
    }
    let is_right = |positive: usize| (0..60).step_by(2).filter(|&negative| values[negative] < values[positive]).count();
    let expected = (1..60).step_by(2).map(is_right).sum::<usize>() as f64 / 900.0;
    let by_folds = cross_validate(&data, &Params::default(), 5).unwrap().scores.get(Metric::Auc).unwrap();
    let search = Search::default().over("cost", [1]).metric(Metric::Auc);
    assert_close(&[by_folds, tune(&data, &Params::default(), &search).unwrap().scores[0]], &[expected; 2], 1e-12);
}

#[test]
fn one_class_scoring_says_which_label_is_normal_and_refuses_to_guess_the_rarer() {
    let mut x = noise(100, 2, 1);
    x.rows_mut().into_iter().step_by(10).for_each(|mut row| row *= 20.0);
    let labelled = |normal, outlier| {
        Sample { x: x.clone(), y: (0..100).map(|row| if row % 10 == 0 { outlier } else { normal }).collect() }.data()
    };
    let params = Params::new("one-class").with("nu", 0.2);
    let plain = cross_validate(&labelled(1.0, -1.0), &params, 3).unwrap();
    let guessed = cross_validate(&labelled(1.0, 0.0), &params, 3).unwrap();
    assert!(plain.warnings.is_empty() && guessed.warnings[0].contains("the label 1 as normal (90 of 100 rows)"));

    let refusal = tune(&labelled(0.0, 1.0), &params, &Search::default()).unwrap_err().to_string();
    assert!(refusal.contains("rarer") && refusal.contains("normal-label"), "{refusal}");
    let told = cross_validate(&labelled(0.0, 1.0), &params.with("normal-label", 0), 3).unwrap();
    assert!(told.warnings.is_empty() && told.scores.iter().eq(plain.scores.iter()));
}

#[test]
fn a_model_that_a_linear_svm_would_beat_says_so() {
    // A subspace cannot tell x from -x, and these classes lie on opposite sides of the origin.
    let data = crate::common::planted::few_useful(400, 6, 1).data();
    let blind = Params::new("subspace-classifier").with("shift", false);
    assert_warns(&data, blind, &["of its own training rows", "a linear SVM on"]);
    assert_eq!(fit(&data, &Params::new("ls-svc")).unwrap().warnings(), [""; 0]);
}

#[test]
fn a_model_that_fits_its_own_rows_closely_is_judged_on_those_that_it_held_out() {
    // Wide noise makes the two classes' regions nearly the same, so one-class scores cannot tell them apart.
    let mut sample = crate::common::planted::few_useful(800, 20, 1);
    sample.x.slice_mut(ndarray::s![.., 3..]).mapv_inplace(|noise| 6.0 * noise);
    let data = sample.data();
    assert_warns(&data, Params::new("mdm-svc"), &["of the rows that it held out", "a linear SVM on"]);
    assert_eq!(fit(&clouds(800, 4, 2, 6.0, 1).data(), &Params::new("mdm-svc")).unwrap().warnings(), [""; 0]);
}

#[test]
fn a_flexible_model_on_few_rows_says_so() {
    for (method, classes) in [("quadric-svc", 2), ("arrangement-svc", 3)] {
        assert_warns(&clouds(120, 14, classes, 6.0, 1).data(), Params::new(method), &["under 3 rows for each"]);
        assert_eq!(fit(&clouds(120, 3, classes, 6.0, 1).data(), &Params::new(method)).unwrap().warnings(), [""; 0]);
    }
}
