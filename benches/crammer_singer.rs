//! Times `crammer-singer` against LIBLINEAR's `-s 4` on one thread, and compares the objectives that they reach.
//!
//! `SVMO_DATA=FOLDER cargo bench --bench crammer_singer -- [DATA SET]...`

#[path = "../tests/common/mod.rs"]
mod common;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use common::Sample;
use ndarray::Array2;
use svmo::Params;

/// The primal objective at cost 1, of weights that are features by classes, with the classes in the order of `labels`.
fn objective(sample: &Sample, weights: &Array2<f64>, labels: &[f64]) -> f64 {
    let loss = |(scores, label): (ndarray::ArrayView1<f64>, &f64)| {
        let own = labels.iter().position(|other| other == label).unwrap();
        scores.indexed_iter().map(|(class, score)| score + f64::from(class != own) - scores[own]).fold(0.0, f64::max)
    };
    weights.pow2().sum() / 2.0 + sample.x.dot(weights).rows().into_iter().zip(&sample.y).map(loss).sum::<f64>()
}

/// The seconds that the peer's program takes at this tolerance, and the primal and dual objectives that it reaches.
fn peer(sample: &Sample, folder: &Path, tolerance: &str) -> (f64, f64, f64) {
    let (mut command, start) = (Command::new("liblinear-train"), Instant::now());
    command.args(["-s", "4", "-e", tolerance, "rows", "model"]).current_dir(folder);
    let log = String::from_utf8(command.output().expect("liblinear-train must be installed").stdout).unwrap();
    let (seconds, model) = (start.elapsed().as_secs_f64(), std::fs::read_to_string(folder.join("model")).unwrap());
    let numbers = |text: &str| text.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    let labels = numbers(model.lines().find_map(|line| line.strip_prefix("label ")).unwrap());
    let weights =
        Array2::from_shape_vec((sample.x.ncols(), labels.len()), numbers(model.split_once("\nw\n").unwrap().1));
    let dual = -numbers(log.lines().find_map(|line| line.strip_prefix("Objective value =")).unwrap())[0];
    (seconds, objective(sample, &weights.unwrap(), &labels), dual)
}

fn main() {
    let mut names: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if names.is_empty() {
        names = vec!["letter".into(), "mnist".into()];
    }
    println!("| data | LIBLINEAR seconds | objective | svmo tolerance | seconds | objective | times as fast |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for name in names {
        let (sample, folder) = (common::public_sample(&name, 0).expect("set SVMO_DATA"), tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("rows"), common::public_text(&name).unwrap()).unwrap();
        // A tolerance this wide stops after one pass, which makes it a generous measure of the time to read the file.
        let (reading, data) = (peer(&sample, folder.path(), "1e9").0, sample.data());
        let (whole, their_objective, their_dual) = peer(&sample, folder.path(), "0.1");
        // First to the duality gap that the peer's default reached, then to our own default.
        for ours in [1.0 - their_dual / their_objective, 1e-3] {
            let start = Instant::now();
            let model =
                svmo::fit(&data, &Params::new("crammer-singer").with("tolerance", ours).with("threads", 1)).unwrap();
            let (seconds, their_seconds) = (start.elapsed().as_secs_f64(), whole - reading);
            let reached = objective(&sample, &model.array("weights").unwrap().reversed_axes(), model.classes());
            println!(
                "| {name} | {their_seconds:.2} | {their_objective:.2} | {ours:.1e} | {seconds:.2} | {reached:.2} | {:.1} |",
                their_seconds / seconds
            );
        }
    }
}
