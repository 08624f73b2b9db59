//! What every classifier does when it is told nothing: how long its search takes, and where its defaults fall short.

use svmo::{Method, Model, Params, Search, Task};

use crate::common::accuracy;
use crate::page::{Section, digits};
use crate::split::{Split, load};
use crate::trial::timed;

/// Points of error beyond the linear SVM's that count as far.
const FAR: f64 = 10.0;
/// Each with the rows to train on, and a shape for `matrix-svc`.
const SETS: [(&str, usize, &str); 6] = [
    ("wdbc", 400, "10,3"),
    ("german", 600, "6,4"),
    ("vehicle", 600, "6,3"),
    ("spambase", 600, "19,3"),
    ("optdigits", 600, "8,8"),
    ("segment", 600, "19,1"),
];

fn classifiers() -> impl Iterator<Item = &'static Method> {
    svmo::methods().filter(|method| method.task() == Task::Classification)
}

fn scaled(method: &Method, shape: &str) -> Params {
    let params = Params::new(method.name()).with("scale", true);
    if method.name() == "matrix-svc" { params.with("matrix-shape", shape) } else { params }
}

fn error(model: &Model, split: &Split) -> f64 {
    100.0 * (1.0 - accuracy(model, &split.test))
}

fn split_of(name: &str, rows: usize) -> Split {
    let mut split = Split::random(&load(name), rows, 1).remove(0);
    split.test = split.test.select(&Vec::from_iter(0..split.test.y.len().min(2000)));
    split
}

pub fn searches() -> Section {
    const SHOWN: usize = 3;
    let mut section = Section::with_columns("Searches", &["data", "method"], &["seconds", "times `c-svc`'s"]);
    for (data, shape) in [("optdigits", "8,8"), ("usps", "16,16")] {
        let split = split_of(data, 1500);
        let mut times = Vec::new();
        for method in classifiers().filter(|method| (data, method.name()) != ("usps", "quadric-svc")) {
            let (tuning, seconds) =
                timed(|| svmo::tune(&split.train.data(), &scaled(method, shape), &Search::default()).unwrap());
            eprintln!("{data}, {}: {seconds:.2} s, error {:.1}%", method.name(), error(&tuning.model, &split));
            times.push((method.name(), seconds));
        }
        let plain = times[0];
        times.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (name, seconds) in [plain].iter().chain(&times[..SHOWN]) {
            section.cells(&[data, &format!("`{name}`"), &digits(*seconds, 2), &digits(seconds / plain.1, 2)]);
        }
    }
    section.note(format!(
        "The default search of `c-svc`, and the {SHOWN} slowest of any classifier, on 1500 rows of ten classes. usps has too \
         many features for `quadric-svc`. Two cores, {}.",
        svmo::instruction_set()
    ));
    section
}

pub fn errors() -> Section {
    let mut section =
        Section::with_columns("Weak defaults", &["data", "methods that err far more"], &["linear SVM's error, %"]);
    for (name, rows, shape) in SETS {
        let split = split_of(name, rows);
        let fit = |params: &Params| svmo::fit(&split.train.data(), params).unwrap();
        let linear = error(&fit(&Params::new("c-svc").with("kernel", "linear").with("scale", true)), &split);
        let mut weak = Vec::new();
        for method in classifiers() {
            let model = fit(&scaled(method, shape));
            eprintln!("{name}: {}", method.name());
            let own = error(&model, &split);
            if own > linear + FAR {
                let mark = if model.warnings().is_empty() { "*" } else { "" };
                weak.push(format!("`{}` {own:.0}{mark}", method.name()));
            }
        }
        section.cells(&[name, &weak.join(", "), &format!("{linear:.0}")]);
    }
    section.note(format!(
        "Every classifier with its defaults and `scale`, on 400 to 600 random rows. Those that err {FAR} points more than \
         linear `c-svc` are listed, with their errors. Each gave [a warning](warnings.md), unless it has a star."
    ));
    section
}
