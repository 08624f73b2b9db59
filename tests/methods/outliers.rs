//! The machines with a budget of free slack.

use ndarray::{Array1, Axis};
use proptest::prelude::*;
use proptest::sample::select;
use svmo::{Ending, Model, fit};

use crate::common::{Sample, assert_close, seeded, wave};
use crate::primal::{Primal, list, rbf, rbf_features, tight, uneven_weights, values};

const ROWS: usize = 40;
const OUTLIERS: [usize; 3] = [4, 17, 30];

fn with_outliers(seed: u64) -> Sample {
    let mut sample = wave(ROWS, 2, seed);
    OUTLIERS.into_iter().zip([6.0, -5.0, 8.0]).for_each(|(row, error)| sample.y[row] += error);
    sample
}

/// Adds each row's free slack under a budget of `mean` per unit of weight.
fn free_slack(primal: &mut Primal, weights: &[f64], mean: f64) -> Vec<usize> {
    let slacks: Vec<usize> = weights.iter().map(|_| primal.programme.non_negative(0.0)).collect();
    primal.programme.at_most(slacks.iter().copied().zip(weights.iter().copied()), mean * weights.iter().sum::<f64>());
    slacks
}

fn slack_by_row(model: &Model) -> Array1<f64> {
    let mut slack = Array1::zeros(ROWS);
    list(model, "slack-rows").into_iter().zip(list(model, "slack")).for_each(|(row, size)| slack[row as usize] = size);
    slack
}

/// Returns the bound on the coefficients, in costs.
fn assert_regression_solves_its_primal(seed: u64, loss: &str, cost: f64, mean: f64) -> f64 {
    let sample = with_outliers(seed);
    let weights = uneven_weights(ROWS);
    let mut primal = Primal::new(rbf_features(&sample.x), 0.0);
    let free = free_slack(&mut primal, &weights, mean);
    for side in [1.0, -1.0] {
        let largest = primal.programme.non_negative(cost);
        for (row, weight) in weights.iter().enumerate() {
            let error = if loss == "linear" {
                primal.programme.non_negative(cost * weight)
            } else {
                primal.squared(cost * weight)
            };
            if loss == "linear" {
                primal.programme.at_most([(error, 1.0), (largest, -1.0)], 0.0);
            }
            primal.require(row, side, &[error, free[row]], side * sample.y[row] - 0.1);
        }
    }
    let (expected, optimum) = primal.solve();
    let params = tight("relaxed-svr").with("loss", loss).with("cost", cost).with("free-slack", mean);
    let model = fit(&sample.data().with_weights(weights.clone()).unwrap(), &params).unwrap();
    println!("{loss}, cost {cost}, free slack {mean}: {:?}", model.report());
    assert_eq!(model.report().ending, Ending::Converged);
    assert_close(&[-model.report().objective / optimum.objective], &[1.0], 1e-5);
    assert_close(&values(&model, &sample), &expected, 1e-3);
    assert_close(
        &[slack_by_row(&model).dot(&Array1::from(weights.clone())) / weights.iter().sum::<f64>()],
        &[mean],
        1e-5,
    );
    list(&model, "coefficient-bound")[0] / cost
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_quadratic_loss_solves_its_primal(
        seed in 1..1000u64,
        cost in select(vec![0.3, 10.0, 100.0]),
        mean in select(vec![0.0, 0.05, 0.4]),
    ) {
        assert_regression_solves_its_primal(seed, "quadratic", cost, mean);
    }
}

#[test]
fn the_quadratic_loss_solves_its_primal_with_a_budget_that_covers_most_errors() {
    assert_regression_solves_its_primal(4, "quadratic", 100.0, 0.8);
}

#[test]
fn the_linear_loss_solves_its_primal_on_both_sides_of_the_cost() {
    for (seed, cost, mean) in [(1, 1.0, 0.0), (2, 1.0, 0.02), (3, 0.1, 0.1), (4, 5.0, 0.2), (5, 1.0, 0.3)] {
        assert!(assert_regression_solves_its_primal(seed, "linear", cost, mean) > 1.0);
    }
    assert!(assert_regression_solves_its_primal(6, "linear", 5.0, 0.7) < 1.0);
}

#[test]
fn the_slack_goes_to_the_outliers() {
    let model =
        fit(&with_outliers(1).data(), &tight("relaxed-svr").with("cost", 1.0).with("free-slack", 0.25)).unwrap();
    assert_eq!(list(&model, "slack-rows"), OUTLIERS.map(|row| row as f64));
}

#[test]
fn slack_enough_for_a_constant_gives_the_median() {
    let sample = with_outliers(1).select(&Vec::from_iter(0..39));
    let model = fit(&sample.data(), &tight("relaxed-svr").with("epsilon", 0.0).with("free-slack-share", 1.0)).unwrap();
    let mut sorted = sample.y.clone();
    sorted.sort_by(f64::total_cmp);
    assert_close(&values(&model, &sample), &[sorted[19]; 39], 0.0);
}

#[test]
fn one_class_solves_its_primal() {
    let sample = wave(ROWS, 2, 1);
    let weights = uneven_weights(ROWS);
    for (cost, mean) in [(100.0, 0.0), (40.0, 0.002), (1.0, 0.005), (0.01, 0.02), (10.0, 0.5)] {
        let mut primal = Primal::new(rbf_features(&sample.x), 1.0);
        let free = free_slack(&mut primal, &weights, mean);
        for (row, weight) in weights.iter().enumerate() {
            let error = primal.squared(cost * weight);
            primal.require(row, 1.0, &[error, free[row]], 0.0);
        }
        let (expected, optimum) = primal.solve();
        let data = sample.data().with_weights(weights.clone()).unwrap();
        let params = tight("relaxed-one-class").with("cost", cost);
        let model = fit(&data, &params.clone().with("free-slack", mean)).unwrap();
        assert_close(&values(&model, &sample), &expected, 1e-4);
        assert_close(&[-model.report().objective], &[optimum.objective], 1e-6);
        assert_close(&slack_by_row(&model), free.iter().map(|&slack| &optimum.values[slack]), 1e-4);

        let by_nu = fit(&data, &params.with("nu", list(&model, "equivalent-nu")[0])).unwrap();
        let without_rho = |model: &Model| values(model, &sample) - list(model, "intercepts")[0];
        assert_close(&without_rho(&by_nu), &without_rho(&model), 1e-6);
    }
}

#[test]
fn much_slack_gives_a_parzen_window() {
    let sample = wave(ROWS, 2, 2);
    let model = fit(&sample.data(), &tight("relaxed-one-class").with("free-slack", 1.0)).unwrap();
    let density = rbf(&sample.x).mean_axis(Axis(0)).unwrap();
    assert_close(&(values(&model, &sample) - list(&model, "intercepts")[0]), &density, 1e-12);
}

#[test]
fn the_slack_threshold_rejects_the_rows_that_took_slack() {
    let sample = wave(ROWS, 2, 3);
    let params = tight("relaxed-one-class").with("cost", 1.0).with("free-slack", 0.005).with("threshold", "slack");
    let model = fit(&sample.data(), &params).unwrap();
    let rejected = values(&model, &sample).into_iter().enumerate().filter(|&(_, value)| value < 0.0);
    let rejected: Vec<f64> = rejected.map(|(row, _)| row as f64).collect();
    assert!(!rejected.is_empty() && rejected.len() as f64 <= list(&model, "equivalent-nu")[0] * ROWS as f64);
    assert_eq!(rejected, list(&model, "slack-rows"));
}
