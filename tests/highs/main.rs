//! What needs HiGHS, against the searches that do not. `scripts/checks/45-highs.sh` runs it.

#[path = "../common/mod.rs"]
mod common;

use common::{Sample, assert_close, noise};
use svmo::{Ending, Params, fit, fit_with_progress};

fn scatter(rows: usize, seed: u64) -> Sample {
    Sample { x: noise(rows, 1, seed), y: noise(rows, 1, seed + 100).into_iter().collect() }
}

fn exact(search: &str) -> Params {
    Params::new("multi-plane")
        .with("exact", true)
        .with("exact-search", search)
        .with("starts", 1)
        .with("tolerance", 1e-4)
}

#[test]
fn the_compact_programme_agrees_with_branching_on_assignments() {
    let mut improved = 0;
    for (seed, loss) in (1..).zip(["sum", "centre", "k-centrum", "centdian"]) {
        for residual in ["vertical", "l1"] {
            let data = scatter(8, seed).data().with_weights((0..8).map(|row| f64::from(1 + row % 2))).unwrap();
            let on = |params: Params| fit(&data, &params.with("loss", loss).with("residual", residual)).unwrap();
            let (compact, optimum) = (on(exact("compact")), on(exact("assignment")).report().objective);
            assert_eq!(compact.report().ending, Ending::Converged, "{loss}, {residual}");
            assert_close(&[compact.report().objective, compact.array("bound").unwrap()[(0, 0)]], &[optimum; 2], 1e-3);
            improved += usize::from(on(exact("compact").with("exact", false)).report().objective > optimum + 1e-2);
        }
    }
    assert!(improved > 0, "every start was already optimal, so no solution came from HiGHS");
}

#[test]
fn stops_at_the_time_limit_and_when_cancelled() {
    let (data, params) = (scatter(60, 1).data(), exact("compact").with("planes", 5));
    let timed = fit(&data, &params.clone().with("time-limit", 2.0)).unwrap();
    let cancelled = fit_with_progress(&data, &params, |progress| progress.seconds < 2.0).unwrap();
    assert_eq!([timed.report().ending, cancelled.report().ending], [Ending::TimeLimit, Ending::Cancelled]);
    assert!(timed.array("bound").unwrap()[(0, 0)] < timed.report().objective);
}

#[test]
fn prints_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data"), "1 1:1\n3 1:2\n1 1:3\n7 1:4\n2 1:5\n12 1:6\n4 1:7\n").unwrap();
    let words = "train --method multi-plane --exact --exact-search compact data model".split(' ');
    let output =
        std::process::Command::new(env!("CARGO_BIN_EXE_svmo")).current_dir(&folder).args(words).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(text.starts_with("saved model") && text.lines().count() == 1, "{text}");
}
