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

/// For a binary `c-svc` on labels -1 and +1, or an `epsilon-svr`. Panics if the coefficients are not feasible.
pub fn true_gap(model: &Model, sample: &Sample) -> f64 {
    let (cost, kernel) = (number(model, "cost"), kernel(model));
    let support = model.array("support-rows").unwrap().mapv(|row| row as usize);
    let mut beta = vec![0.0; sample.y.len()];
    support.iter().zip(model.array("dual-coefficients").unwrap()).for_each(|(&row, value)| beta[row] = value);
    assert!(beta.iter().sum::<f64>().abs() <= 1e-9 * beta.iter().map(|value| value.abs()).sum::<f64>());

    let (mut rising, mut falling) = (f64::INFINITY, f64::NEG_INFINITY);
    for (row, (&value, &target)) in beta.iter().zip(&sample.y).enumerate() {
        let term = |&other: &usize| beta[other] * kernel(sample.x.row(row), sample.x.row(other));
        let gradient = support.iter().map(term).sum::<f64>() - target;
        let (low, high, tube) = match model.method() {
            "c-svc" => ((target * cost).min(0.0), (target * cost).max(0.0), 0.0),
            _ => (-cost, cost, number(model, "epsilon")),
        };
        assert!((low..=high).contains(&value), "row {row} has the coefficient {value}");
        if value < high {
            rising = rising.min(gradient + if value >= 0.0 { tube } else { -tube });
        }
        if value > low {
            falling = falling.max(gradient + if value > 0.0 { tube } else { -tube });
        }
    }
    falling - rising
}
