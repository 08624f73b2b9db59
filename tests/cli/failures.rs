use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{Desk, assert_says};

#[test]
fn a_failure_names_its_cause_and_loses_nothing() {
    let desk = Desk::new();
    desk.write("model", "old");
    desk.write("bad", "1 1:1\n-1 1:x\n");
    desk.write("many", (0..30_000).map(|row| format!("{row} 1:{row}\n")).collect::<String>());
    for (line, code, expected) in [
        ("train bad model", 1, "bad: line 2: in '1:x'"),
        ("train many model", 1, "did you mean regression"),
        (
            "train --method kozinec-svc --hard-margin --kernel linear --scale train.csv model",
            1,
            "classes burnt and good: ",
        ),
        ("train absent model", 1, "cannot read absent"),
        ("train --gama 1 train.csv model", 2, "did you mean 'gamma'?"),
        ("train --cost -1 train.csv model", 2, "cost must be a number > 0"),
        ("train train.csv model --cost", 2, "--cost needs a value"),
        ("train train.csv test.csv", 2, "test.csv is a table"),
        ("train bad bad", 1, "cannot write bad"),
        ("train train.csv nowhere/model", 1, "its folder does not exist"),
        ("tune --grid cost=2^1..8 train.csv model", 2, "--grid cost=2^1..8"),
        ("predict model test.csv out", 1, "model: this is not an svmo model"),
    ] {
        let run = desk.attempt(&format!("svmo {line}"));
        assert_says(&run.err, expected);
        assert_eq!((run.code, run.out.as_str(), desk.text("model").as_str()), (Some(code), "", "old"), "{line}");
    }
    assert_eq!(desk.0.path().read_dir().unwrap().count(), 5);
}

#[test]
fn warnings_come_only_when_they_apply() {
    let desk = Desk::new();
    assert_says(&desk.run("svmo train train.csv model").err, "try --scale");
    assert!(!desk.run("svmo train --scale train.csv model").err.contains("warning"));
    assert_says(&desk.run("svmo train --scale --max-iterations 2 train.csv model").err, "did not converge");
    assert_says(&desk.run("svmo train --label minutes test.csv model").err, "did you mean regression");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = desk.command("svmo methods").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn an_interrupt_keeps_the_old_model() {
    let desk = Desk::new();
    desk.write("model", "old");
    let endless = "svmo tune --threads 1 --folds 400 --grid seed=1..2000 train.csv model";
    let mut child = desk.command(endless).stderr(Stdio::piped()).spawn().unwrap();
    // The note on the label column shows that the program is under way.
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_says(&messages.next().unwrap().unwrap(), "note");
    let signal = desk.command("sh -c").arg(format!("kill -INT {}", child.id())).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), signal.success()), (Some(130), true));
    assert_eq!((desk.text("model").as_str(), desk.0.path().read_dir().unwrap().count()), ("old", 3));
}
