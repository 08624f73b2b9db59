//! Metrics, cross-validation and search, against plain loops.

use svmo::{Metric, Params, Search};

use crate::common::{assert_close, clouds, wave};

#[test]
fn metrics_match_their_definitions() {
    let model = svmo::fit(&clouds(60, 3, 2, 1.5, 1).data(), &Params::default()).unwrap();
    let test = clouds(200, 3, 2, 1.5, 2).select(&(0..200).filter(|row| row % 4 != 1).collect::<Vec<_>>());
    let values = model.decision_values(&test.data()).unwrap();
    let of_class = |class: f64| values.iter().zip(&test.y).filter(|row| *row.1 == class).map(|row| *row.0).collect();
    let (positives, negatives): (Vec<f64>, Vec<f64>) = (of_class(1.0), of_class(-1.0));
    let found = positives.iter().filter(|&&value| value >= 0.0).count() as f64;
    let alarms = negatives.iter().filter(|&&value| value >= 0.0).count() as f64;
    let ordered: usize = positives.iter().map(|high| negatives.iter().filter(|&low| low < high).count()).sum();
    let expected = [
        (found + 100.0 - alarms) / 150.0,
        (found / 50.0 + 1.0 - alarms / 100.0) / 2.0,
        2.0 * found / (found + alarms + 50.0),
        ordered as f64 / 5000.0,
    ];
    assert_close(
        &model.evaluate(&test.data()).unwrap().iter().take(4).map(|score| score.1).collect::<Vec<_>>(),
        &expected,
        1e-12,
    );
}

#[test]
fn leaving_one_out_equals_a_loop_that_scales_each_part_alone() {
    let (sample, params) = (wave(25, 2, 3), Params::new("epsilon-svr").with("scale", true));
    let validation = svmo::cross_validate(&sample.data(), &params, 25).unwrap();
    let predict_without = |row: usize| {
        let rest = sample.select(&(0..25).filter(|&other| other != row).collect::<Vec<_>>());
        svmo::fit(&rest.data(), &params).unwrap().predict_row(&sample.x.row(row).to_vec()).unwrap()
    };
    let expected: Vec<f64> = (0..25).map(predict_without).collect();
    assert_close(&validation.predictions, &expected, 1e-9);
    let squared_error = expected.iter().zip(&sample.y).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / 25.0;
    let scores = [Metric::Rmse, Metric::R2].map(|metric| validation.scores.get(metric).unwrap());
    assert_close(&scores, &[squared_error.sqrt(), 1.0 - squared_error / ndarray::arr1(&sample.y).var(0.0)], 1e-9);
}

#[test]
fn folds_are_stratified() {
    // Unless its two rows fall in different folds, one training part has a single class, and gets both wrong.
    let data = clouds(40, 2, 2, 30.0, 4).data().select(&[1, 3, 0, 2, 4, 6, 8, 10, 12, 14]).unwrap();
    assert!((0..20).all(|seed| {
        let params = Params::default().with("seed", seed).with("class-weight", "balanced");
        svmo::cross_validate(&data, &params, 2).unwrap().predictions.contains(&1.0)
    }));
}

#[test]
fn a_warm_started_search_scores_each_cell_as_cross_validation_does() {
    let cases = [(wave(300, 40, 5), "epsilon-svr", Metric::Rmse), (clouds(300, 3, 3, 2.0, 6), "c-svc", Metric::Auc)];
    for (sample, method, metric) in cases {
        let (data, params) = (sample.data(), Params::new(method).with("tolerance", 1e-8));
        let search =
            Search::default().over("cost", [0.1, 1.0, 30.0]).over("gamma", [0.01, 0.3]).folds(3).metric(metric);
        let tuning = svmo::tune(&data, &params, &search).unwrap();
        let alone = |cell| {
            let params =
                tuning.cell(cell).iter().fold(params.clone(), |params, (name, value)| params.with(name, value.clone()));
            svmo::cross_validate(&data, &params, 3).unwrap().scores.get(metric).unwrap()
        };
        assert_close(&tuning.scores, &(0..6).map(alone).collect::<Vec<_>>(), 1e-6);
        let best = tuning.scores[tuning.best];
        assert!(tuning.scores.iter().all(|&score| if metric == Metric::Rmse { best <= score } else { best >= score }));
        assert_eq!(tuning.model.params().get("cost"), tuning.cell(tuning.best).get("cost"));
    }
}

#[test]
fn a_cell_that_cannot_be_trained_loses_and_a_grid_of_them_says_why() {
    let data = clouds(200, 2, 2, 3.0, 7)
        .data()
        .select(&(0..200).filter(|row| row % 2 == 0 || row % 10 == 1).collect::<Vec<_>>());
    let tune = |values: &[f64]| {
        svmo::tune(data.as_ref().unwrap(), &Params::new("nu-svc"), &Search::default().over("nu", values.to_vec()))
    };
    let tuning = tune(&[0.9, 0.2]).unwrap();
    assert!(tuning.scores[0].is_nan() && tuning.best == 1);
    assert!(tune(&[0.9, 0.8]).unwrap_err().to_string().contains("infeasible"));
}
