//! Folds that follow groups, the caller's own numbers, or time.

use ndarray::Axis;
use svmo::{Data, FoldRule, Metric, Params, ReadOptions, Search, cross_validate, fit, tune};

use crate::common::{assert_close, clouds, noise, wave};

/// Five equal rows for each subject, whose class is arbitrary: only a leak can predict it.
fn visits() -> (Data, Vec<f64>) {
    let subjects: Vec<usize> = (0..300).map(|row| row % 60).collect();
    let labels = subjects.iter().map(|subject| (subject % 2) as f64);
    let data = Data::dense(&noise(60, 8, 1).select(Axis(0), &subjects)).unwrap().with_labels(labels).unwrap();
    (data, subjects.iter().map(|&subject| subject as f64).collect())
}

#[test]
fn a_group_stays_in_one_fold_and_the_classes_stay_balanced() {
    let (leaky, subjects) = visits();
    let grouped = leaky.clone().with_folds(FoldRule::GroupBy, subjects).unwrap();
    let params = Params::default().with("cost", 100.0);
    let result = cross_validate(&grouped, &params, 5).unwrap();
    assert!((0..300).all(|row| result.folds[row] == result.folds[row % 60]));
    assert!((0..5).all(|fold| (0..300).step_by(2).filter(|&row| result.folds[row] == Some(fold)).count() == 30));
    assert!(result.scores.get(Metric::Accuracy) < Some(0.7));
    assert!(cross_validate(&leaky, &params, 5).unwrap().scores.get(Metric::Accuracy) > Some(0.95));
    assert!(
        tune(&grouped, &params, &Search::default()).unwrap().scores.iter().all(|score| score.is_nan() || *score < 0.75)
    );

    let surest = |data: &Data| {
        fit(data, &params.clone().with("probability", true))
            .unwrap()
            .probabilities(data)
            .unwrap()
            .fold(0.0, |a, &b| b.max(a))
    };
    assert!(surest(&leaky) > 0.95 && surest(&grouped) < 0.9);
    assert!(cross_validate(&grouped, &params, 61).unwrap_err().to_string().contains("the 60 groups"));
}

#[test]
fn given_and_ordered_folds_are_fits_on_exactly_those_rows() {
    let sample = wave(60, 2, 2);
    let params = Params::new("epsilon-svr");
    let predicted = |from: Vec<usize>, row: usize| {
        fit(&sample.select(&from).data(), &params).unwrap().predict(&sample.data()).unwrap()[row]
    };

    let given = sample.data().with_folds(FoldRule::FoldBy, (0..60).map(|row| f64::from(row % 3) * 10.0)).unwrap();
    let result = cross_validate(&given, &params, 5).unwrap();
    assert_eq!(result.fold_scores.len(), 3);
    assert_close(&[result.predictions[4]], &[predicted((0..60).filter(|row| row % 3 != 1).collect(), 4)], 1e-9);

    // Time runs against the rows, and two rows share each time.
    let timed = sample.data().with_folds(FoldRule::TimeOrdered, (0..60).map(|row| -f64::from(row / 2))).unwrap();
    let result = cross_validate(&timed, &params, 2).unwrap();
    assert_eq!(result.folds, Vec::from_iter((0..60).map(|row| [Some(1), Some(0), None][row / 20])));
    assert_close(
        &[result.predictions[25], result.predictions[0]],
        &[predicted((40..60).collect(), 25), predicted((20..60).collect(), 0)],
        1e-9,
    );
    let errors = (0..40).map(|row| (result.predictions[row] - sample.y[row]).abs());
    assert_close(&[result.scores.get(Metric::Mae).unwrap()], &[errors.sum::<f64>() / 40.0], 1e-12);
}

#[test]
fn the_column_that_makes_the_folds_is_no_feature() {
    let text = "x,y,when\n1,p,2021-01-04\n2,q,2021-01-03\n1,p,2021-01-02\n2,q,2021-01-01\n";
    for (rule, folds) in
        [("fold-by", [Some(3), Some(2), Some(1), Some(0)]), ("time-ordered", [Some(1), Some(0), None, None])]
    {
        let data = Data::from_bytes(text.as_bytes(), &ReadOptions::default().with(rule, "when").unwrap()).unwrap();
        assert_eq!(data.features(), 1);
        assert_eq!(cross_validate(&data, &Params::default(), 2).unwrap().folds, folds);
    }
}

#[test]
fn a_refit_reaches_the_cold_optimum_from_any_model_and_sooner_from_a_fitting_one() {
    for method in ["c-svc", "nu-svc", "l2-svc", "epsilon-svr", "nu-svr", "one-class"] {
        let make = |seed| if method.ends_with("svc") { clouds(400, 3, 3, 1.5, seed) } else { wave(400, 3, seed) };
        let sample = make(3);
        let params = Params::new(method).with("gamma", 0.4).with("tolerance", 1e-7);
        let cold = fit(&sample.data(), &params).unwrap();
        let refit_from = |data: Data, earlier: &Params| {
            let warm = fit(&data, earlier).unwrap().refit(&sample.data(), &params).unwrap();
            let [warm, cold] = [&warm, &cold].map(|model| model.decision_values(&sample.data()).unwrap());
            assert_close(&warm, &cold, 1e-3);
        };
        let rough = params.clone().with("tolerance", 1e-3);
        let steps = |model: svmo::Model| model.report().iterations;
        let warm_steps = steps(cold.refit(&sample.data(), &rough).unwrap());
        assert!(10 * warm_steps < steps(fit(&sample.data(), &rough).unwrap()), "{method}: {warm_steps}");
        refit_from(sample.select(&Vec::from_iter(0..396)).data(), &params);
        refit_from(make(4).data(), &params);
        refit_from(clouds(900, 2, 2, 1.0, 5).data(), &Params::default().with("cost", 50.0));
    }
}
