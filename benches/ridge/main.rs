//! Times the linear `ls-svc` and `proximal-svc` against scikit-learn's `RidgeClassifier`, on a million rows.
//!
//! `PYTHON=PYTHON_WITH_SKLEARN cargo bench --bench ridge`

#[path = "../../tests/common/mod.rs"]
mod common;

use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use common::Sample;
use svmo::{Params, fit};

const FEATURES: usize = 50;
const RUNS: usize = 3;

fn best_seconds<R>(work: impl Fn() -> R) -> f64 {
    let once = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..RUNS).map(once).fold(f64::INFINITY, f64::min)
}

/// The peer's best time, and its weights.
fn peer(sample: &Sample) -> (f64, Vec<f64>) {
    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/ridge/peer.py"));
    python.args([FEATURES, RUNS].map(|count| count.to_string())).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = python.spawn().expect("PYTHON must name a Python that has scikit-learn");
    let mut input = BufWriter::new(child.stdin.take().unwrap());
    sample.x.iter().chain(&sample.y).for_each(|value| input.write_all(&value.to_ne_bytes()).unwrap());
    drop(input);
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let mut numbers = output.split_whitespace().map(|word| word.parse().unwrap());
    (numbers.next().expect("the peer failed"), numbers.collect())
}

fn main() {
    let sample = common::clouds(1_000_000, FEATURES, 2, 2.0, 1);
    let ((theirs, weights), data) = (peer(&sample), sample.data());
    println!("RidgeClassifier: {theirs:.2} s");
    for method in ["ls-svc", "proximal-svc"] {
        let params = Params::new(method).with("kernel", "linear");
        common::assert_close(&fit(&data, &params).unwrap().array("weights").unwrap(), &weights, 1e-6);
        let (alone, whole) = (best_seconds(|| fit(&data, &params)), best_seconds(|| fit(&sample.data(), &params)));
        println!(
            "{method}: {alone:.2} s, {:.1} times as fast; with making the Data, {whole:.2} s, {:.1} times",
            theirs / alone,
            theirs / whole
        );
    }
}
