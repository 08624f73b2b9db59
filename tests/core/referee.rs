//! The KKT gap that a model really has, from the definitions and in plain `f64`.

use ndarray::{Array2, ArrayView1};
use svmo::{Model, Task, Value};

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
        "laplacian" => (-gamma * a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>()).exp(),
        "chi-squared" => {
            let term = |(a, b): (&f64, &f64)| if a == b { 0.0 } else { (a - b) * (a - b) / (a + b) };
            (-gamma * a.iter().zip(b).map(term).sum::<f64>()).exp()
        }
        "sigmoid" => (gamma * a.dot(&b) + coef0).tanh(),
        _ => (-gamma * a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()).exp(),
    }
}

fn finding(model: &Model, name: &str, output: usize) -> f64 {
    model.array(name).unwrap()[(output, 0)]
}

/// A nu-svc model is stretched so that its margins lie at +1 and -1.
fn stretch(model: &Model, output: usize) -> f64 {
    if model.method() == "nu-svc" { finding(model, "equivalent-cost", output) } else { 1.0 }
}

/// For each output, each row's signed coefficient in the dual problem as it was solved.
fn coefficients(model: &Model, rows: usize) -> Vec<Vec<f64>> {
    let support_rows = model.array("support-rows").unwrap();
    let of_output = |(output, values): (usize, ArrayView1<f64>)| {
        let stretch = stretch(model, output);
        let mut coefficients = vec![0.0; rows];
        support_rows.iter().zip(values).for_each(|(&row, value)| coefficients[row as usize] = value / stretch);
        coefficients
    };
    model.array("dual-coefficients").unwrap().rows().into_iter().enumerate().map(of_output).collect()
}

/// For each output, its rows with their labels, which are -1 and +1 for a pair of classes.
fn problems(model: &Model, sample: &Sample) -> Vec<Vec<(usize, f64)>> {
    let rows = || sample.y.iter().copied().enumerate();
    if model.task() != Task::Classification {
        return vec![rows().collect()];
    }
    let of_pair = |first: f64, second: f64| {
        let members = rows().filter(|&(_, label)| label == first || label == second);
        members.map(|(row, label)| (row, if label == second { 1.0 } else { -1.0 })).collect()
    };
    let classes = model.classes();
    let pairs = classes
        .iter()
        .enumerate()
        .flat_map(|(at, &first)| classes[at + 1..].iter().map(move |&second| (first, second)));
    pairs.map(|(first, second)| of_pair(first, second)).collect()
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
        "l2-svc" => Term { linear: -label, ..one_sided(label * f64::INFINITY) },
        "nu-svc" => Term { sum: usize::from(label < 0.0), ..one_sided(label) },
        "one-class" => one_sided(1.0),
        "epsilon-svr" => two_sided(number(model, "cost"), number(model, "epsilon")),
        "nu-svr" => two_sided(number(model, "cost"), finding(model, "epsilon", 0).max(0.0)),
        other => panic!("{other} is neither one of the five classic methods nor l2-svc"),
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

/// For the five classic methods and l2-svc: that of the worst pair of classes. Panics if the coefficients are not feasible.
pub fn true_gap(model: &Model, sample: &Sample) -> f64 {
    let kernel = kernel(model);
    worst_gap(model, sample, |_, coefficients, row| {
        let support = coefficients.iter().enumerate().filter(|term| *term.1 != 0.0);
        support.map(|(other, coefficient)| coefficient * kernel(sample.x.row(row), sample.x.row(other))).sum()
    })
}

/// As [`true_gap`], from the decision `values` that the model gives its own rows.
pub fn gap_of_predictions(model: &Model, sample: &Sample, values: &Array2<f64>) -> f64 {
    let stretches = Vec::from_iter((0..model.outputs()).map(|output| stretch(model, output)));
    worst_gap(model, sample, |output, _, row| values[(row, output)] / stretches[output])
}

/// `function(output, coefficients, row)` is a decision value, but for a constant.
fn worst_gap(model: &Model, sample: &Sample, function: impl Fn(usize, &[f64], usize) -> f64) -> f64 {
    let outputs = coefficients(model, sample.y.len()).into_iter().zip(problems(model, sample)).enumerate();
    let gaps = outputs.map(|(output, (values, rows))| gap(model, &values, &rows, |row| function(output, &values, row)));
    gaps.fold(f64::NEG_INFINITY, f64::max)
}

fn gap(model: &Model, coefficients: &[f64], rows: &[(usize, f64)], function: impl Fn(usize) -> f64) -> f64 {
    let shift = if model.method() == "l2-svc" { 1.0 / number(model, "cost") } else { 0.0 };
    let mut sums = [0.0; 2];
    let mut least_that_can_rise = [f64::INFINITY; 2];
    let mut greatest_that_can_fall = [f64::NEG_INFINITY; 2];
    let mut largest_bound: f64 = 0.0;
    for &(row, label) in rows {
        let value = coefficients[row];
        let Term { low, high, linear, tube, sum } = term(model, label);
        // Undoing nu-svc's stretch, or adding up the two sides of a row of nu-svr, can miss a bound by a rounding.
        let rounding = if model.method().starts_with("nu-") { 1e-12 } else { 0.0 };
        assert!((low - rounding..=high + rounding).contains(&value), "row {row} has the coefficient {value}");
        let gradient = function(row) + shift * value + linear;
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
    for (sum, required) in sums.into_iter().zip(required_sums(model, rows.len())) {
        let allowed = 1e-9 * total_size + if model.method() == "nu-svr" { 1e-12 * largest_bound } else { 0.0 };
        assert!((sum - required).abs() <= allowed, "the coefficients sum to {sum}, not {required}");
    }
    let gap = |sum: usize| greatest_that_can_fall[sum] - least_that_can_rise[sum];
    gap(0).max(gap(1))
}
