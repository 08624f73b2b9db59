//! What the program makes of the library's warnings, searches and exports.

use crate::common::{clouds, wave};
use crate::{Desk, assert_says};

#[test]
fn tune_says_that_it_takes_measurements_for_a_regression_and_marks_what_it_skipped() {
    let desk = Desk::new();
    desk.write_sample("waves", &wave(80, 2, 1));
    let run = desk.run("svmo tune --plot search.svg waves model");
    assert_says(&run.err, "regression");
    assert_says(&run.out, "--method epsilon-svr");
    assert_says(&desk.text("search.svg"), "skipped");
    let table = desk.json("svmo tune waves model");
    assert!(table["cells"].as_array().unwrap().iter().any(|cell| cell["skipped"] == true && cell["score"].is_null()));

    let printed = run.out.lines().next().unwrap().split_once(": ").unwrap().1;
    desk.run(&format!("svmo train --scale {printed} waves again"));
    assert!(desk.bytes("again") == desk.bytes("model"));
}

#[test]
fn a_model_keeps_its_warnings() {
    let desk = Desk::new();
    assert_says(&desk.run("svmo train --scale --gamma 1e6 train.csv model").err, "warning: --gamma = 1000000");
    assert_says(&desk.run("svmo inspect model").out, "--gamma = 1000000");
}

#[test]
fn a_scaled_model_exports_with_a_range_file_for_libsvms_programs() {
    let desk = Desk::new();
    let mut sample = clouds(300, 4, 3, 3.0, 2);
    sample.x.column_mut(0).mapv_inplace(|value| 500.0 * value + 4000.0);
    sample.x.column_mut(2).fill(7.0);
    desk.write_sample("data", &sample);
    desk.run("svmo tune data model");
    assert_says(&desk.run("svmo convert model exported").err, "svm-scale -r exported.range");
    desk.write("scaled", desk.run("svm-scale -r exported.range data").out);
    desk.run("svm-predict scaled exported theirs");
    assert_eq!(desk.text("theirs"), desk.run("svmo predict model data").out);
}

#[test]
fn one_class_says_what_it_makes_of_labels() {
    let desk = Desk::new();
    let table = |heading: &str, [normal, outlier]: [&str; 2]| {
        let line =
            |row: u32| format!("{},{}\n", f64::from(row).sin(), if row.is_multiple_of(8) { outlier } else { normal });
        format!("x,{heading}\n{}", (0..40).map(line).collect::<String>())
    };
    desk.write("text", table("state", ["fine", "broken"]));
    assert_says(
        &desk.run("svmo train --method one-class text model").err,
        "the last column, 'state', is taken as a feature",
    );
    desk.write("flags", table("label", ["0", "1"]));
    assert_says(&desk.attempt("svmo tune --method one-class flags model").err, "rarer");
    let said = "the label 0 as normal (35 of 40 rows)";
    assert_says(&desk.run("svmo tune --method one-class --normal-label 0 flags model").err, said);
    assert_says(&desk.run("svmo predict model flags").err, said);
}
