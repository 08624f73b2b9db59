//! All five machines and all five kernels against LIBSVM's programs, as a black box.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use ndarray::Array2;
use svmo::{Params, Task};

use crate::common::{Sample, accuracy, assert_close, clouds, public_sample, wave};

const METHODS: [&str; 5] = ["c-svc", "nu-svc", "one-class", "epsilon-svr", "nu-svr"];
const KERNELS: [&str; 5] = ["linear", "polynomial", "rbf", "sigmoid", "precomputed"];

fn write(sample: &Sample, precomputed: bool, path: &Path) {
    let mut text = String::new();
    for (number, (row, label)) in sample.x.rows().into_iter().zip(&sample.y).enumerate() {
        write!(text, "{label}{}", if precomputed { format!(" 0:{}", number + 1) } else { String::new() }).unwrap();
        row.iter().enumerate().for_each(|(column, value)| write!(text, " {}:{value}", column + 1).unwrap());
        text.push('\n');
    }
    std::fs::write(path, text).unwrap();
}

fn run(program: &str, flags: &str, files: &[&Path]) -> String {
    let output = Command::new(program).args(flags.split_whitespace()).args(files).output();
    let output = output.unwrap_or_else(|error| panic!("{program} (Debian's libsvm-tools) is needed: {error}"));
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// LIBSVM's total objective, and its predictions.
fn libsvm(flags: &str, train: &Sample, test: &Sample, precomputed: bool) -> (f64, Vec<f64>) {
    let folder = tempfile::tempdir().unwrap();
    let [train_file, test_file, model, out] = ["train", "test", "model", "out"].map(|name| folder.path().join(name));
    write(train, precomputed, &train_file);
    write(test, precomputed, &test_file);
    let log = run("svm-train", flags, &[&train_file, &model]);
    run("svm-predict", "", &[&test_file, &model, &out]);
    let objectives = log.lines().filter_map(|line| line.strip_prefix("obj = ")?.split(',').next()?.parse::<f64>().ok());
    (objectives.sum(), std::fs::read_to_string(out).unwrap().lines().map(|line| line.parse().unwrap()).collect())
}

/// Replaces the features by a Laplacian kernel against the training rows.
fn precompute(sample: &Sample, train: &Sample) -> Sample {
    let value = |(row, other)| (-0.2 * (&sample.x.row(row) - &train.x.row(other)).mapv(f64::abs).sum()).exp();
    Sample { x: Array2::from_shape_fn((sample.y.len(), train.y.len()), value), y: sample.y.clone() }
}

#[test]
fn objectives_and_predictions_agree() {
    for (method, kernel) in (0..5).flat_map(|method| (0..5).map(move |kernel| (method, kernel))) {
        let task = svmo::method(METHODS[method]).unwrap().task();
        let make = |rows, seed| match task {
            Task::Regression => wave(rows, 5, seed),
            // Away from the origin, or a linear one-class machine has nothing to separate.
            Task::OneClass => Sample { x: clouds(rows, 5, 2, 2.0, seed).x + 1.0, y: vec![1.0; rows] },
            _ => clouds(rows, 5, 3, 3.0, seed),
        };
        let (mut train, mut test) = (make(420, 1), make(100, 2));
        if KERNELS[kernel] == "precomputed" {
            (test, train) = (precompute(&test, &train), precompute(&train, &train));
        }
        // A sigmoid this flat is close enough to linear to have one optimum.
        let (gamma, coef0) = if KERNELS[kernel] == "sigmoid" { (0.004, 0.0) } else { (0.15, 1.0) };
        let mut params = Params::new(METHODS[method]).with("kernel", KERNELS[kernel]).with("tolerance", 1e-7);
        for (name, value) in [("gamma", gamma), ("coef0", coef0), ("cost", 2.0), ("nu", 0.61)] {
            if svmo::method(METHODS[method]).unwrap().parameters().iter().any(|known| known.name() == name) {
                params.set(name, value);
            }
        }
        let flags = format!("-s {method} -t {kernel} -g {gamma} -r {coef0} -c 2 -n 0.61 -e 1e-7");
        let (objective, predictions) = libsvm(&flags, &train, &test, KERNELS[kernel] == "precomputed");

        let model = svmo::fit(&train.data(), &params).unwrap();
        let report = model.report();
        println!("{flags}: {report:?}");
        assert_eq!(report.ending, svmo::Ending::Converged);
        assert!((report.objective - objective).abs() <= 1e-5 * objective.abs(), "LIBSVM has {objective}");
        assert_close(&model.predict(&test.data()).unwrap(), &predictions, 1e-3);
    }
}

#[test]
fn a9a_gives_the_known_accuracy() {
    let (Some(train), Some(test)) = (public_sample("a9a", 123), public_sample("a9a.t", 123)) else { return };
    let model = svmo::fit(&train.data(), &Params::default().with("gamma", 0.05)).unwrap();
    assert!((accuracy(&model, &test) - 0.8509).abs() < 1e-4);
}
