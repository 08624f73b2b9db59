//! `svmo predict` on more rows than its memory could hold.

use std::fmt::Write;
use std::process::Command;

use rand::Rng;
use serde_json::Value as Json;
use svmo::{Data, Model, ReadOptions};

use crate::{Desk, assert_says, common};

impl Desk {
    /// Runs a shell's line in which no program can have more than 200 MiB of data.
    fn json_within_limit(&self, line: &str) -> Json {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -d 204800 && {line}"), env!("CARGO_BIN_EXE_svmo")]);
        let output = shell.env("SVMO_NUM_THREADS", "2").current_dir(self.0.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn model_and_data(&self, name: &str) -> (Model, Data) {
        let model = Model::from_bytes(&self.bytes("model")).unwrap();
        let data = Data::from_bytes(&self.bytes(name), &ReadOptions::for_model(&model)).unwrap();
        (model, data)
    }
}

/// Classes that overlap along `x`, whose few digits make many ties.
fn table(rows: usize, classes: usize, seed: u64) -> String {
    let mut random = common::random(seed);
    let mut text = String::from("x,z,label\n");
    for class in (0..rows).map(|row| row % classes) {
        writeln!(text, "{:.1},{},{class}", class as f64 + random.random_range(-1.0..1.0), random.random_range(0..3))
            .unwrap();
    }
    text
}

#[track_caller]
fn assert_scored_as_whole(result: &Json, model: &Model, data: &Data) {
    for (metric, score) in model.evaluate(data).unwrap().iter() {
        let printed = result["metrics"][metric.name()].as_f64().unwrap();
        assert!((printed - score).abs() < 1e-9, "{}: {printed} is not {score}", metric.name());
    }
}

#[test]
fn three_million_rows_from_a_pipe_score_as_one_of_their_repeats() {
    let desk = Desk::new();
    desk.write("few", table(1000, 2, 1));
    desk.write("many", table(1000, 2, 1).repeat(30));
    desk.run("svmo train --probability --kernel linear few model");
    let result = desk.json_within_limit(r#"for _ in $(seq 100); do cat many; done | "$0" predict --json model -"#);
    let (model, few) = desk.model_and_data("few");
    assert_scored_as_whole(&result, &model, &few);
    let predictions = result["predictions"].as_array().unwrap();
    assert_eq!(predictions.len(), 3_000_000);
    assert!(
        predictions
            .iter()
            .zip(model.predict(&few).unwrap().iter().cycle())
            .all(|(printed, label)| printed.as_f64() == Some(*label))
    );
    let counts: Vec<Vec<usize>> = serde_json::from_value(result["confusion"]["counts"].clone()).unwrap();
    assert_eq!(counts[0][0] + counts[0][1], 1_500_000);
}

#[test]
fn scoring_many_classes_keeps_no_row_s_values_for_all_the_pairs() {
    let desk = Desk::new();
    desk.write("few", table(600, 200, 1));
    // Two of the model's classes are absent, and the last row's is new. All the values would take 480 MB.
    desk.write("test", table(3000, 198, 2) + "1,1,777\n");
    desk.run("svmo train few model");
    let result = desk.json_within_limit(r#""$0" predict --json model test"#);
    let (model, data) = desk.model_and_data("test");
    assert_scored_as_whole(&result, &model, &data);
}

#[test]
fn a_long_file_gives_each_row_its_values_and_a_late_fault_keeps_the_old_output() {
    let desk = Desk::new();
    let repeats = 60;
    let few = table(4000, 3, 1);
    desk.write("few", &few);
    desk.write("many", few.repeat(repeats));
    desk.run("svmo train --method epsilon-svr --kernel linear few model");
    let (model, data) = desk.model_and_data("few");
    let result = desk.json("svmo predict --decision-values model many");
    assert_scored_as_whole(&result, &model, &data);
    let values: Vec<[f64; 1]> = serde_json::from_value(result["decision-values"].clone()).unwrap();
    common::assert_close(values.as_flattened(), &model.predict(&data).unwrap().to_vec().repeat(repeats), 1e-12);

    desk.write("out", "old");
    desk.write("faulty", few.repeat(repeats) + "1 cm,1,1\n");
    assert_says(
        &desk.attempt("svmo predict model faulty out").err,
        &format!("line {}, column 'x'", 4001 * repeats + 1),
    );
    assert_eq!(desk.text("out"), "old");
}
