//! The search that the caller gives no grid.

use svmo::{Data, Metric, Params, Search, Task, Tuning, Value, cross_validate, fit, tune};

use crate::common::{Sample, clouds, public_text, wave};
use crate::warnings::in_units;

fn with_best(params: &Params, tuning: &Tuning) -> Params {
    tuning.cell(tuning.best).iter().fold(params.clone(), |params, (name, value)| params.with(name, value.clone()))
}

#[test]
fn measurements_mean_a_regression_that_is_the_same_in_any_units() {
    let sample = wave(100, 2, 1);
    let search = Search::default().metric(Metric::R2);
    let usual = tune(&sample.data(), &Params::default(), &search).unwrap();
    assert!(usual.scores[usual.best] > 0.95);
    for unit in [1e-8, 3e7] {
        let data = in_units(&sample, unit);
        let tuning = tune(&data, &Params::default(), &Search::default()).unwrap();
        assert_eq!(tuning.model.task(), Task::Regression);
        let r2 = cross_validate(&data, &with_best(&Params::default(), &tuning), 5).unwrap().scores.get(Metric::R2);
        assert!((r2.unwrap() - usual.scores[usual.best]).abs() < 1e-3);
    }
    let own = tune(&sample.data(), &Params::new("epsilon-svr").with("epsilon", 0.25), &search).unwrap();
    assert_eq!(own.model.params().get("epsilon"), Some(&0.25.into()));
}

#[test]
fn the_best_cell_has_few_digits_and_gives_the_very_model() {
    let data = wave(60, 2, 2).data();
    let tuning = tune(&data, &Params::default(), &Search::default()).unwrap();
    for (name, value) in tuning.cell(tuning.best).iter() {
        let &Value::Number(number) = value else { continue };
        assert_eq!(format!("{number:.3e}").parse(), Ok(number), "{name}");
    }
    assert!(fit(&data, &with_best(&Params::default(), &tuning)).unwrap().to_bytes() == tuning.model.to_bytes());
}

#[test]
fn it_goes_past_an_edge() {
    // Stripes this narrow need a gamma far beyond the usual ones.
    let x = ndarray::Array2::from_shape_fn((600, 1), |(row, _)| row as f64);
    let data = Sample { x, y: (0..600).map(|row| (row / 30 % 2) as f64).collect() }.data();
    let tuning = tune(&data, &Params::default(), &Search::default()).unwrap();
    let Some(&Value::Number(gamma)) = tuning.axes[1].1.last() else { panic!("gamma is a number") };
    assert!(gamma > 16.0 / 30_000.0 && tuning.scores[tuning.best] > 0.9, "{:?}", tuning.axes);
}

#[test]
fn its_values_of_nu_are_feasible() {
    let rows = Vec::from_iter((0..800).filter(|row| row % 2 == 0 || row % 200 == 1));
    let data = clouds(800, 2, 2, 5.0, 3).data().select(&rows).unwrap();
    let tuning = tune(&data, &Params::new("nu-svc"), &Search::default()).unwrap();
    assert!(tuning.scores.iter().all(|score| !score.is_nan()));
}

#[test]
fn a_class_of_one_row_is_named_and_stops_nothing() {
    let mut sample = clouds(30, 2, 2, 3.0, 4);
    sample.y = (0..30).map(|row| if row == 5 { 8.0 } else { 3.0 }).collect();
    let folds = cross_validate(&sample.data(), &Params::default(), 5).unwrap();
    assert_eq!(folds.predictions[5], 3.0);
    let tuning = tune(&sample.data(), &Params::default(), &Search::default()).unwrap();
    for warnings in [&folds.warnings[..], tuning.model.warnings()] {
        assert!(warnings.iter().any(|warning| warning.contains("the class 8 has only one row")), "{warnings:?}");
    }
}

#[test]
fn its_choice_is_within_a_hundredth_of_the_full_grids() {
    let classes = ["heart_scale", "iris", "sonar", "diabetes", "australian", "ionosphere", "glass", "wdbc", "balance"];
    let sets = classes
        .map(|name| (name, "c-svc"))
        .into_iter()
        .chain(["housing", "auto-mpg"].map(|name| (name, "epsilon-svr")));
    let mut shortened = 0;
    for (name, method) in sets {
        let Some(text) = public_text(name) else { return };
        let data = Data::from_bytes(&text, &Default::default()).unwrap();
        let params = Params::new(method).with("scale", true);
        let quick = tune(&data, &params, &Search::default()).unwrap();
        let grid = quick.axes.iter().fold(Search::default(), |grid, (name, values)| grid.over(name, values.clone()));
        let full = tune(&data, &params, &grid).unwrap();
        assert!(!full.skipped.contains(&true), "{name}");
        shortened += usize::from(quick.skipped.contains(&true));
        let [ours, best] = [quick, full].map(|tuning| tuning.scores[tuning.best]);
        assert!((ours / best - 1.0).abs() <= 0.01, "{name}: {ours} against {best}");
    }
    // On very few rows any cell may win by chance, and none is skipped.
    assert!(shortened >= 8, "cells were skipped on {shortened} sets");
}
