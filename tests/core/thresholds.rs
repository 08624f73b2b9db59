//! The positive class, thresholds and held-out values.

use svmo::testing::frame::common::ThresholdMetric;
use svmo::testing::frame::threshold::best_margin;
use svmo::{FoldRule, Metric, Model, Params, Search, cross_validate, fit, tune};

use crate::common::{Sample, assert_close, clouds, noise};

/// One row in eleven has the label -1.
fn rare(rows: usize, seed: u64) -> Sample {
    clouds(rows, 3, 2, 1.5, seed).select(&Vec::from_iter((0..rows).filter(|row| row % 2 == 1 || row % 20 == 0)))
}

#[test]
fn a_given_threshold_cuts_the_probability_or_the_decision_value_on_every_way_to_a_label() {
    let (train, test) = (clouds(120, 3, 2, 1.5, 1).data(), clouds(400, 3, 2, 1.5, 2));
    for method in ["c-svc", "crammer-singer", "softmax-svc"] {
        for (class, probability) in [(0, false), (1, false), (0, true), (1, true)] {
            let (positive, sign) = [(-1.0, -1.0), (1.0, 1.0)][class];
            let params = Params::new(method).with("positive", positive).with("class-weight", "1:2");
            let model = fit(&train, &params.with("threshold", 0.3).with("probability", probability)).unwrap();
            let model = Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
            let values = model.decision_values(&test.data()).unwrap();
            let scores = match (model.has_probabilities(), model.outputs()) {
                (true, _) => model.probabilities(&test.data()).unwrap().column(class).to_owned(),
                (false, 1) => sign * &values.column(0),
                (false, _) => sign * (&values.column(1) - &values.column(0)),
            };
            let expected = scores.mapv(|score| if score >= 0.3 { positive } else { -positive });
            assert_eq!(model.predict(&test.data()).unwrap(), expected, "{method} {class} {probability}");
            assert_eq!(test.x.map_axis(ndarray::Axis(1), |row| model.predict_row(&row.to_vec()).unwrap()), expected);
            assert_eq!(model.threshold(), Some(0.3));
        }
    }
}

#[test]
fn the_best_margin_is_that_of_trying_every_cut() {
    use ThresholdMetric::{Accuracy, BalancedAccuracy, F1, Mcc, Precision, Recall};
    for seed in 0..10 {
        let row = |row: ndarray::ArrayView1<f64>| ((4.0 * row[0]).round(), row[0] + row[1] > 0.8, 1.0 + row[2].abs());
        let rows = Vec::from_iter(noise(60, 3, seed).rows().into_iter().map(row));
        for metric in [F1, Accuracy, BalancedAccuracy, Mcc, Precision, Recall] {
            let score = |cut: f64| {
                let weight =
                    |kind| rows.iter().filter(|row| (row.0 >= cut, row.1) == kind).map(|row| row.2).sum::<f64>();
                let [tp, fp, missed, tn] = [(true, true), (true, false), (false, true), (false, false)].map(weight);
                match metric {
                    F1 => 2.0 * tp / (2.0 * tp + fp + missed),
                    Accuracy => tp + tn,
                    BalancedAccuracy => tp / (tp + missed) + tn / (tn + fp),
                    Mcc => (tp * tn - fp * missed) / ((tp + fp) * (tp + missed) * (tn + fp) * (tn + missed)).sqrt(),
                    Precision => tp / (tp + fp),
                    Recall => tp,
                }
            };
            let best = (-20..20).map(|cut| score(f64::from(cut))).fold(f64::MIN, f64::max);
            assert_close(&[score(best_margin(rows.clone(), metric))], &[best], 1e-9);
        }
    }
}

#[test]
fn an_automatic_threshold_finds_a_rare_class_in_a_fit_and_in_each_cell() {
    let (train, test) = (rare(1200, 1).data(), rare(4000, 2).data());
    let plain = Params::default().with("positive", -1).with("cost", 0.1);
    let auto = plain.clone().with("threshold", "auto");
    let f1 = |params: &Params| fit(&train, params).unwrap().evaluate(&test).unwrap().get(Metric::F1).unwrap();
    // No cut through this model's values does better on the test rows than the best of these.
    let values = fit(&train, &plain).unwrap().decision_values(&test).unwrap();
    let is_rare = Vec::from_iter(test.labels().unwrap().iter().map(|&label| label < 0.0));
    let f1_at = |cut: &f64| {
        let found = values.iter().zip(&is_rare).filter(|&(value, &is_rare)| is_rare && value <= cut).count();
        let called = values.iter().filter(|&value| value <= cut).count();
        2.0 * found as f64 / (called + is_rare.iter().filter(|&&is_rare| is_rare).count()) as f64
    };
    let best = values.iter().map(f1_at).fold(0.0, f64::max);
    assert!(f1(&plain) < 0.05 && f1(&auto) > 0.8 * best, "{} and {}, of {best}", f1(&plain), f1(&auto));
    assert!(fit(&train, &auto).unwrap().warnings().is_empty());

    let tuning = tune(&train, &auto, &Search::default().over("gamma", [0.05, 0.5]).metric(Metric::Mcc)).unwrap();
    for (cell, gamma) in [0.05, 0.5].into_iter().enumerate() {
        let alone = cross_validate(&train, &auto.clone().with("gamma", gamma).with("metric", "mcc"), 5).unwrap();
        assert_close(&[tuning.scores[cell]], &alone.scores.get(Metric::Mcc), 1e-9);
    }
    assert_eq!(tuning.model.params().get("metric"), Some(&"mcc".into()));
}

#[test]
fn a_common_positive_class_is_doubted_only_if_nobody_chose_it_and_it_matters() {
    let data = rare(400, 1).data();
    let doubts = |params: &Params, metric| {
        let model = tune(&data, params, &Search::default().over("cost", [10.0]).metric(metric)).unwrap().model;
        model.warning_codes().iter().filter(|&&code| code == "common-positive").count()
    };
    let plain = Params::default();
    assert_eq!([Metric::F1, Metric::AveragePrecision, Metric::Auc].map(|metric| doubts(&plain, metric)), [1, 1, 0]);
    assert_eq!(doubts(&plain.clone().with("threshold", "auto"), Metric::F1), 1);
    assert_eq!(doubts(&plain.with("positive", 1), Metric::F1), 0);
}

#[test]
fn slips_and_exports_that_would_lose_the_threshold_are_refused() {
    let data = clouds(40, 2, 2, 2.0, 1).data();
    let with = |name, value| Params::default().with("kernel", "linear").with(name, value);
    for (params, words) in [
        (with("positive", "2"), "not among the classes: -1, 1"),
        (with("threshold", "high"), "a finite number or auto"),
        (with("threshold", "nan"), "a finite number or auto"),
        (with("threshold", "1.5").with("probability", true), "between 0 and 1"),
    ] {
        assert!(fit(&data, &params).unwrap_err().to_string().contains(words), "{words}");
    }
    let three = clouds(40, 2, 3, 2.0, 1).data();
    assert!(fit(&three, &with("threshold", "0")).unwrap_err().to_string().contains("needs two classes"));
    let model = fit(&data, &with("threshold", "0.5")).unwrap();
    #[cfg(feature = "opencv")]
    assert!(model.to_opencv_xml().unwrap_err().to_string().contains("it has a threshold"));
    for refusal in [model.to_libsvm_text().err(), model.to_liblinear_text().err()] {
        assert!(refusal.unwrap().to_string().contains("it has a threshold"));
    }
}

#[test]
fn held_out_values_keep_their_columns_when_a_fold_lacks_a_class() {
    let sample = clouds(90, 2, 3, 3.0, 1);
    // The class 1 lies in the first fold alone.
    let fold_of = |row: usize| if row % 3 == 1 { 0 } else { row % 2 };
    let data = sample.data().with_folds(FoldRule::FoldBy, (0..90).map(|row| fold_of(row) as f64)).unwrap();
    let params = Params::default().with("probability", true);
    let result = cross_validate(&data, &params, 2).unwrap();
    let (first, second): (Vec<usize>, Vec<usize>) = (0..90).partition(|&row| fold_of(row) == 0);
    let part = |rows: &[usize]| sample.select(rows).data();
    let [values, probabilities] = [result.decision_values, result.probabilities].map(Option::unwrap);
    let of = |table: &ndarray::Array2<f64>, rows: &[usize]| table.select(ndarray::Axis(0), rows);

    let whole = fit(&part(&first), &params).unwrap();
    assert_close(&of(&values, &second), &whole.decision_values(&part(&second)).unwrap(), 1e-9);
    let lacking = fit(&part(&second), &params).unwrap();
    assert_close(of(&values, &first).column(1), &lacking.decision_values(&part(&first)).unwrap(), 1e-9);
    assert!(of(&values, &first).column(0).iter().all(|value| value.is_nan()));
    assert_close(of(&probabilities, &first).column(2), lacking.probabilities(&part(&first)).unwrap().column(1), 1e-9);
    assert_eq!(of(&probabilities, &first).column(1).sum(), 0.0);
}
