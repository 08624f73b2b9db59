//! The KKT gap that a model really has, from the definitions and in plain `f64`.

use ndarray::ArrayView1;
use svmo::{Model, Value};

use crate::common::Sample;

pub fn number(model: &Model, name: &str) -> f64 {
    match model.params().get(name) {
        Some(Value::Number(number)) => *number,
        other => panic!("{name} is {other:?}"),
    }
}

fn kernel(model: &Model) -> impl Fn(ArrayView1<f64>, ArrayView1<f64>) -> f64 {
    let name = model.params().get("kernel").unwrap().to_string();
    let gamma = if name == "linear" { 0.0 } else { number(model, "gamma") };
    let (coef0, degree) = (number(model, "coef0"), number(model, "degree"));
    move |a, b| match name.as_str() {
        "linear" => a.dot(&b),
        "polynomial" => (gamma * a.dot(&b) + coef0).powf(degree),
        "sigmoid" => (gamma * a.dot(&b) + coef0).tanh(),
        _ => (-gamma * a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()).exp(),
    }
}

fn finding(model: &Model, name: &str) -> f64 {
    model.array(name).unwrap()[(0, 0)]
}

/// Each row's signed coefficient in the dual problem as it was solved.
fn coefficients(model: &Model, rows: usize) -> Vec<f64> {
    // A nu-svc model is stretched so that its margins lie at +1 and -1.
    let stretch = if model.method() == "nu-svc" { finding(model, "equivalent-cost") } else { 1.0 };
    let support_rows = model.array("support-rows").unwrap();
    let mut coefficients = vec![0.0; rows];
    for (&row, value) in support_rows.iter().zip(model.array("dual-coefficients").unwrap()) {
        coefficients[row as usize] = value / stretch;
    }
    coefficients
}

/// One row's part of the dual: its bounds, its linear term, the price of its size, and the sum that it counts in.
struct Term {
    low: f64,
    high: f64,
    linear: f64,
    tube: f64,
    sum: usize,
}

fn term(model: &Model, label: f64) -> Term {
    let one_sided = |bound: f64| Term { low: bound.min(0.0), high: bound.max(0.0), linear: 0.0, tube: 0.0, sum: 0 };
    let two_sided = |cost: f64, tube: f64| Term { low: -cost, high: cost, linear: -label, tube, sum: 0 };
    match model.method() {
        "c-svc" => Term { linear: -label, ..one_sided(label * number(model, "cost")) },
        "nu-svc" => Term { sum: usize::from(label < 0.0), ..one_sided(label) },
        "one-class" => one_sided(1.0),
        "epsilon-svr" => two_sided(number(model, "cost"), number(model, "epsilon")),
        "nu-svr" => two_sided(number(model, "cost"), finding(model, "epsilon").max(0.0)),
        other => panic!("{other} is not one of the five classic methods"),
    }
}

/// What each of the two sums of coefficients must come to.
fn required_sums(model: &Model, rows: usize) -> [f64; 2] {
    let total = || number(model, "nu") * rows as f64;
    match model.method() {
        "nu-svc" => [total() / 2.0, -total() / 2.0],
        "one-class" => [total(), 0.0],
        _ => [0.0, 0.0],
    }
}

/// For the five classic methods; a classifier's labels are -1 and +1. Panics if the coefficients are not feasible.
pub fn true_gap(model: &Model, sample: &Sample) -> f64 {
    let kernel = kernel(model);
    let coefficients = coefficients(model, sample.y.len());
    let support: Vec<usize> = (0..sample.y.len()).filter(|&row| coefficients[row] != 0.0).collect();
    let mut sums = [0.0; 2];
    let mut least_that_can_rise = [f64::INFINITY; 2];
    let mut greatest_that_can_fall = [f64::NEG_INFINITY; 2];
    let mut largest_bound: f64 = 0.0;
    for (row, &value) in coefficients.iter().enumerate() {
        let Term { low, high, linear, tube, sum } = term(model, sample.y[row]);
        // Undoing nu-svc's stretch, or adding up the two sides of a row of nu-svr, can miss a bound by a rounding.
        let rounding = if model.method().starts_with("nu-") { 1e-12 } else { 0.0 };
        assert!((low - rounding..=high + rounding).contains(&value), "row {row} has the coefficient {value}");
        let pull = |&other: &usize| coefficients[other] * kernel(sample.x.row(row), sample.x.row(other));
        let gradient = support.iter().map(pull).sum::<f64>() + linear;
        if value < high * (1.0 - rounding) {
            let slope = gradient + if value >= 0.0 { tube } else { -tube };
            least_that_can_rise[sum] = least_that_can_rise[sum].min(slope);
        }
        if value > low * (1.0 - rounding) {
            let slope = gradient + if value > 0.0 { tube } else { -tube };
            greatest_that_can_fall[sum] = greatest_that_can_fall[sum].max(slope);
        }
        sums[sum] += value;
        largest_bound = largest_bound.max(high - low);
    }
    let total_size: f64 = coefficients.iter().map(|value| value.abs()).sum();
    for (sum, required) in sums.into_iter().zip(required_sums(model, sample.y.len())) {
        let allowed = 1e-9 * total_size + if model.method() == "nu-svr" { 1e-12 * largest_bound } else { 0.0 };
        assert!((sum - required).abs() <= allowed, "the coefficients sum to {sum}, not {required}");
    }
    let gap = |sum: usize| greatest_that_can_fall[sum] - least_that_can_rise[sum];
    gap(0).max(gap(1))
}
