//! Regression whose weights obey constraints.

use ndarray::{Array1, Array2};
use svmo::Model;

use crate::common::{Sample, noise};
use crate::page::Section;
use crate::split::Split;
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Constrained regression");
    non_negative(&mut section);
    isotonic(&mut section);
    section
}

/// Trains on `x weights` plus noise at a signal-to-noise ratio of 10 dB. The test rows read off the single weights.
fn recovery(x: Array2<f64>, weights: Array1<f64>, seed: u64) -> Split {
    let signal = x.dot(&weights);
    let y = &signal + &noise(x.nrows(), 1, seed ^ 0xE0).column(0) * (signal.var(0.0) / 10.0).sqrt();
    Split { train: Sample { x, y: y.to_vec() }, test: Sample { x: Array2::eye(weights.len()), y: weights.to_vec() } }
}

fn non_negative(section: &mut Section) {
    let draw = |seed| recovery(noise(500, 50, seed), (&noise(1, 50, seed + 100).row(0) * 2.0).exp(), seed);
    let splits: Vec<Split> = (0..10).map(draw).collect();
    let error = |model: &Model, split: &Split| {
        (model.array("weights").unwrap() - Array1::from(split.test.y.clone())).pow2().mean().unwrap().sqrt()
    };
    let run = |trial: Trial| trial.over("cost", [0.3, 1.0, 3.0, 10.0]).measure(&splits, "RMSE of weights", error);
    let ours = run(Trial::new("constrained-svr").with("constraint", "non-negative"));
    section.row(
        "500 x 50, log-normal weights",
        "`constrained-svr`, non-negative",
        &ours,
        "2.54",
        &run(Trial::new("nu-svr").with("kernel", "linear")),
    );
    section.note(
        "Log-normal weights: ten draws at 10 dB, against linear `nu-svr` (published: 2.73). The level depends on the \
         few largest weights drawn, so compare only the order.",
    );
}

fn isotonic(section: &mut Section) {
    let draw = |seed| {
        let mut values = noise(1, 50, seed).row(0).to_vec();
        values.sort_by(f64::total_cmp);
        recovery(Array2::eye(50), values.into(), seed)
    };
    let splits: Vec<Split> = (0..50).map(draw).collect();
    let ours = Trial::new("constrained-svr").with("constraint", "isotonic").with("cost", 10.0).run(&splits);
    let plain = Trial::new("nu-svr").with("kernel", "linear").with("cost", 10.0).run(&splits);
    section.row("50 sorted values", "`constrained-svr`, isotonic", &ours, "0.284", &plain);
    section.note(
        "Sorted values: fifty draws at 10 dB, cost 10, against linear `nu-svr`, which only repeats the noise. \
         The paper leaves its noise level open, and its error is higher.",
    );
}
