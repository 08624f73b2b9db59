//! From an imbalanced table to decisions about its rows.

use svmo::{Data, Model, ReadOptions};

use crate::common::assert_close;
use crate::{Desk, assert_says};

/// `churn.csv` has a rare class that comes first in the alphabet, and a column of weights.
fn desk() -> Desk {
    let desk = Desk::new();
    let line = |row: usize| {
        let (calls, luck) = ((row as f64).sin(), (7.0 * row as f64).cos());
        let fate = if calls + 0.3 * luck > 0.95 { "churn" } else { "stay" };
        format!("{row:04},{calls},{},{},{fate}\n", ["a", "b", "c"][row % 3], (row % 4) as f64 * 0.7)
    };
    desk.write("churn.csv", "id,calls,plan,weight,fate\n".to_owned() + &(0..300).map(line).collect::<String>());
    desk
}

const READ: &str = "--ignore id --weight-by weight churn.csv";

#[test]
fn scores_name_the_positive_class_and_doubt_a_common_one() {
    let desk = desk();
    for command in [format!("svmo tune --grid cost=1 --metric f1 {READ} m"), format!("svmo cv {READ}")] {
        let assumed = desk.run(&command);
        assert_says(&assumed.err, "name the class that you seek with --positive");
        assert_says(&assumed.out, "positive class: stay");
        let named = desk.run(&format!("{command} --positive churn"));
        assert_says(&named.out, "positive class: churn");
        assert!(!named.err.contains("--positive"), "{}", named.err);
    }
    assert_eq!(desk.json("svmo predict --positive stay m churn.csv")["positive"], "stay");
    assert_says(&desk.run("svmo plot --curve roc m churn.csv").out, " churn");
}

#[test]
fn weights_from_a_column_count_in_training_and_in_every_score() {
    let desk = desk();
    desk.run(&format!("svmo train --positive churn {READ} m"));
    let model = Model::from_bytes(&desk.bytes("m")).unwrap();
    let data = Data::from_bytes(&desk.bytes("churn.csv"), &ReadOptions::for_model(&model)).unwrap();
    let data = data.with_weights((0..300).map(|row| f64::from(row % 4) * 0.7)).unwrap();
    let again = svmo::fit(&data, &svmo::Params::default()).unwrap();
    assert_close(&[model.report().objective], &[again.report().objective], 1e-9);
    let shown = desk.json("svmo predict --weight-by weight m churn.csv");
    for (metric, score) in model.evaluate(&data).unwrap().iter() {
        assert_close(&shown["metrics"][metric.name()].as_f64(), &[score], 1e-7);
    }
    assert_says(&desk.attempt("svmo cv --weight-by plan churn.csv").err, "line 2, column 'plan': a weight must be");
}

#[test]
fn kept_columns_stay_text_and_a_threshold_decides_beside_probabilities() {
    let desk = desk();
    let trained = desk.run(&format!("svmo train --positive churn --threshold auto --probability {READ} m"));
    assert_says(&trained.err, "threshold: churn from a probability of");
    desk.write("new.csv", "calls,plan,id,note\n1,a,007,\"a, b\"\n-1,b,12345678901234567890,=1+1\n");
    let written = desk.run("svmo predict --keep id,note m new.csv").out;
    assert_eq!(written, "id,note,prediction\n007,\"a, b\",churn\n12345678901234567890,'=1+1,stay\n");
    for line in desk.run("svmo predict --probabilities --threshold 0.05 m churn.csv").out.lines().skip(1) {
        let cells = Vec::from_iter(line.split(','));
        assert_eq!(cells[0] == "churn", cells[1].parse::<f64>().unwrap() >= 0.05);
    }
}

#[test]
fn cross_validation_writes_held_out_values_and_can_hold_a_search() {
    let desk = desk();
    let options = "--positive churn --metric f1 --probability --folds 3 --predictions out.csv";
    let result = desk.json(&format!("svmo cv --tune --grid cost=0.001,10 {options} {READ}"));
    assert_eq!(result["cells"], serde_json::json!([{"cost": 10}, {"cost": 10}, {"cost": 10}]));
    assert!(desk.text("out.csv").starts_with("fold,label,prediction,value-1,probability-churn,probability-stay\n"));
    assert_says(&desk.attempt(&format!("svmo cv --grid cost=1 {READ}")).err, "--grid needs --tune");
}

#[test]
fn an_explanation_has_a_line_for_each_column_and_a_weight_for_each_feature() {
    let desk = desk();
    desk.run(&format!("svmo train --kernel linear --scale --positive churn --threshold auto {READ} m"));
    let found = desk.json("svmo explain --plot bars.svg m churn.csv");
    let names = Vec::from_iter(found["columns"].as_array().unwrap().iter().map(|column| &column["name"]));
    assert_eq!((names, &found["metric"]), (vec![&"calls".into(), &"plan".into()], &"f1".into()));
    assert_eq!(found["weights"]["features"], serde_json::json!(["calls", "plan=a", "plan=b", "plan=c"]));
    assert_says(&desk.text("bars.svg"), "calls");
    assert_says(&desk.run("svmo explain m churn.csv").out, "weight for churn");
}

#[test]
fn intervals_are_the_librarys() {
    let desk = desk();
    desk.run("svmo train --method epsilon-svr --probability --label calls --ignore id churn.csv m");
    let model = Model::from_bytes(&desk.bytes("m")).unwrap();
    let data = Data::from_bytes(&desk.bytes("churn.csv"), &ReadOptions::for_model(&model)).unwrap();
    assert_says(&desk.run("svmo convert m m.onnx").err, "this format has no intervals");
    let written = desk.run("svmo predict --interval 0.9 m churn.csv").out;
    let cells = written.strip_prefix("prediction,lower,upper\n").unwrap().split_terminator([',', '\n']);
    assert_close(
        &Vec::from_iter(cells.map(|cell| cell.parse().unwrap())),
        &model.intervals(&data, 0.9).unwrap(),
        1e-12,
    );
}
