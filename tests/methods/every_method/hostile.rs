//! Every method on data and parameters at their extremes: a usable model or an error that says why, and no hang.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use ndarray::{Array2, s};
use svmo::{Data, Error, Kind, Parameter, Params, Value, fit};

use super::{defaults, for_each_method, sample};
use crate::common::Sample;

const ROWS: usize = 16;
/// Far beyond what any case needs on a busy machine: this catches hangs, and measures nothing.
const PATIENCE: Duration = Duration::from_secs(30);

/// Trains and predicts, and returns the error if there is one.
fn attempt(case: &str, data: Data, params: Params) -> Option<Error> {
    // An abort loses captured output; with --nocapture the last line names its case.
    println!("  {case}");
    let (sender, receiver) = channel();
    std::thread::spawn(move || sender.send(fit(&data, &params).and_then(|model| model.predict(&data))));
    match receiver.recv_timeout(PATIENCE) {
        Ok(Ok(predictions)) => assert!(predictions.iter().all(|value| value.is_finite()), "{case}: {predictions}"),
        Ok(Err(error)) => {
            let is_named = !matches!(error, Error::Cancelled | Error::Format(_) | Error::Io(_));
            assert!(is_named && error.to_string().contains(' '), "{case}: {error:?}");
            return Some(error);
        }
        Err(RecvTimeoutError::Timeout) => panic!("{case}: no answer"),
        Err(RecvTimeoutError::Disconnected) => panic!("{case}: panicked"),
    }
    None
}

fn hostile_data(plain: &Sample) -> Vec<(&'static str, Data)> {
    let with_x = |x: Array2<f64>| Sample { x, y: plain.y.clone() }.data();
    let with_y = |label: &dyn Fn(f64) -> f64| plain.data().with_labels(plain.y.iter().map(|&y| label(y))).unwrap();
    let weighted = |weight: fn(usize) -> f64| plain.data().with_weights((0..ROWS).map(weight)).unwrap();
    let changed = |change: fn(&mut Array2<f64>)| {
        let mut x = plain.x.clone();
        change(&mut x);
        with_x(x)
    };
    let starts: Vec<usize> = (0..=ROWS).collect();
    let far_columns: Vec<usize> = (0..ROWS).map(|row| row % 4 * 300_000).collect();
    let wide = Data::csr((ROWS, 1_000_000), &starts, &far_columns, &[1.0; ROWS]).unwrap();
    vec![
        ("no rows", plain.select(&[]).data()),
        ("one row", plain.select(&[0]).data()),
        ("two rows", plain.select(&[0, 1]).data()),
        ("a class of one row", plain.select(&[0, 1, 2, 4, 6, 8]).data()),
        ("one label", with_y(&|_| 1.0)),
        ("no features", with_x(Array2::zeros((ROWS, 0)))),
        ("one feature", with_x(plain.x.slice(s![.., ..1]).to_owned())),
        ("a million features, four in use", wide.with_labels(plain.y.clone()).unwrap()),
        ("zero rows", changed(|x| x.fill(0.0))),
        ("constant rows", changed(|x| x.fill(3.0))),
        ("a constant feature", changed(|x| x.column_mut(0).fill(3.0))),
        ("duplicate rows", plain.select(&[0, 1, 2, 3].repeat(4)).data()),
        ("duplicate rows whose labels differ", with_x(plain.select(&[0, 0, 1, 1].repeat(4)).x)),
        ("large values", changed(|x| *x *= 1e6)),
        ("huge values", changed(|x| *x *= 1e150)),
        ("values whose squares overflow", changed(|x| *x *= 1e300)),
        ("tiny values", changed(|x| *x *= 1e-150)),
        ("values whose squares vanish", changed(|x| *x *= 1e-300)),
        ("one huge value", changed(|x| x[(0, 0)] = 1e100)),
        ("far from the origin", changed(|x| *x += 1e9)),
        ("huge labels", with_y(&|y| y * 1e300)),
        ("tiny labels", with_y(&|y| y * 1e-300)),
        ("huge weights", weighted(|_| 1e300)),
        ("tiny weights", weighted(|_| 1e-300)),
        ("uneven weights", weighted(|row| [0.0, 1e-12, 1e12][row % 3])),
    ]
}

/// Settings that lead to other code than a method's defaults do: (method, parameter, value).
const VARIANTS: &[(&str, &str, &str)] = &[
    ("c-svc", "selection", "platt"),
    ("c-svc", "map", "nystrom"),
    ("c-svc", "map", "kernel-pca"),
    ("c-svc", "map", "incomplete-cholesky"),
    ("c-svc", "map", "random-features"),
    ("nu-svr", "selection", "random"),
    ("ls-svc", "kernel", "linear"),
    ("proximal-svc", "kernel", "linear"),
    ("kozinec-svc", "hard-margin", "true"),
    ("kozinec-svc", "solver", "kozinec"),
    ("qr-svc", "solver", "reflectors"),
    ("feature-split", "solver", "sgd"),
    ("feature-split-one-class", "solver", "sgd"),
    ("adversarial-svc", "solver", "constraint-generation"),
    ("adversarial-svc", "solver", "subgradient"),
    ("exclusivity-svc", "solver", "reweighting"),
    ("arrangement-svc", "anchors", "true"),
    ("arrangement-svc", "solver", "math-heuristic"),
    ("envelope-svc", "weight-covariance", "true"),
    ("kozinec-svc", "stop", "separated"),
    ("subset-svc", "neighbour-search", "hashed"),
    ("subset-svc", "boundary", "true"),
    ("constrained-svr", "constraint", "simplex"),
    ("relaxed-svr", "loss", "linear"),
    ("weston-watkins", "kernel", "rbf"),
    ("group-svc", "search", "elimination"),
    ("group-svc", "search", "lasso"),
    ("structured", "online", "true"),
    ("structured", "update", "one-pass"),
    ("softmax-svc", "kernel", "linear"),
    ("projection-machine", "kernel", "linear"),
    ("projection-machine", "loss", "logistic"),
    ("mdm-svc", "scores", "one-against-rest"),
    ("sparselet-svc", "coding", "threshold"),
    ("sparselet-svc", "window-length", "2"),
    ("dictionary-svc", "weight-penalty", "0.1"),
    ("cluster-svc", "norm", "1"),
    ("arrangement-svc", "norm", "1"),
    ("arrangement-svc", "loss", "ramp"),
    ("relabel-svc", "exact", "true"),
    ("svm-tree", "exact", "true"),
    ("multi-plane", "residual", "l2"),
    ("multi-plane", "aggregate", "3"),
    ("multi-plane", "exact", "true"),
    ("envelope-svc", "kernel", "rbf"),
    ("subspace-classifier", "coupling", "-1"),
    ("matrix-svc", "kernel", "linear"),
    ("matrix-svc", "kernel", "polynomial"),
    ("matrix-svc", "solver", "pairs"),
    ("quadric-svc", "loss-power", "2"),
    ("quadric-svc", "members", "3"),
    ("quadric-svc", "universum-share", "0.5"),
    ("twin-elm", "activation", "relu"),
    ("exclusivity-svc", "loss-power", "1.5"),
    ("exclusivity-svc", "l1-penalty", "1"),
];

#[test]
fn answers_hostile_data() {
    for_each_method(|method| {
        for (case, data) in hostile_data(&sample(method, ROWS, 1)) {
            attempt(case, data.clone(), defaults(method));
            for &(_, name, value) in VARIANTS.iter().filter(|variant| variant.0 == method.name()) {
                // A million constraints, say, are honest work.
                let params = defaults(method).with(name, value).with("time-limit", 0.2);
                attempt(&format!("{case}, {name} = {value}"), data.clone(), params);
            }
        }
    });
}

/// Values at and beyond the ends of the parameter's range, or all of its choices.
fn extremes(parameter: &Parameter) -> Vec<Value> {
    let numbers = |usual: &[f64]| {
        let stated: Vec<f64> = parameter.range().split(' ').filter_map(|word| word.parse().ok()).collect();
        usual.iter().copied().chain(stated.into_iter().filter(|end| !usual.contains(end))).map(Value::from).collect()
    };
    match parameter.kind() {
        Kind::Real => numbers(&[-1e300, 0.0, 1e-300, 1e300]),
        Kind::Integer => numbers(&[0.0, 1.0, 2f64.powi(53)]),
        Kind::Flag => vec![true.into(), false.into()],
        Kind::Choice => parameter.choices().iter().map(|&choice| choice.into()).collect(),
        Kind::Array => [vec![], vec![0.0], vec![-1.0; 2], vec![1e300; 2], vec![1e300; 6]].map(Value::from).into(),
        _ => vec!["".into(), "?".into()],
    }
}

#[test]
fn answers_each_parameters_extremes() {
    for_each_method(|method| {
        let data = sample(method, ROWS, 1).data();
        // To ask for 2^53 rounds, or for a gap of 1e-300, is to ask for a long fit; it must still be possible to end it.
        let limited = defaults(method).with("time-limit", 0.05);
        for parameter in method.parameters().into_iter().filter(|parameter| parameter.name() != "threads") {
            let name = parameter.name();
            for value in extremes(parameter) {
                attempt(&format!("{name} = {value}"), data.clone(), limited.clone().with(name, value));
            }
            if parameter.kind() != Kind::Text {
                let refusal = attempt(&format!("{name} = NaN"), data.clone(), limited.clone().with(name, f64::NAN));
                assert!(matches!(&refusal, Some(Error::Parameter(message)) if message.contains(name)), "{refusal:?}");
            }
        }
    });
}
