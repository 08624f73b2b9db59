//! The classifiers with a squared loss.

use svmo::Task;

use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Squared losses");
    for (name, train_rows) in [("diabetes", 384), ("breast-cancer", 341)] {
        let splits = Split::standardised(&load(name), train_rows, 5);
        let ours = Trial::new("l2-svc").over_cost_and_gamma(&splits).run(&splits);
        section.row(name, "`l2-svc`", &ours, "", &Trial::plain(&splits, Task::Classification));
    }
    let splits = [Split::standard("svmguide1")];
    let linear = |method| Trial::new(method).with("kernel", "linear").run(&splits);
    section.row("svmguide1", "`l2-svc`, linear", &linear("l2-svc"), "", &linear("c-svc"));
    section.note("diabetes and breast-cancer: five random halves, standardised. svmguide1: its own split.");
    section
}
