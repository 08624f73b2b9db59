//! The methods that were made for several machines, in one process.

use crate::page::Section;
use crate::split::Split;
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Methods for several machines");
    for (name, gamma, published) in [("a9a", 0.001, "20.0"), ("ijcnn1", 1.0, "9.1")] {
        let whole = Split::standard(name);
        let splits = Split::random(&whole.train, 10_000, 1).into_iter();
        let splits: Vec<Split> = splits.map(|split| Split { test: whole.test.clone(), ..split }).collect();
        let run = |method| Trial::new(method).with("cost", 10.0).with("gamma", gamma).run(&splits);
        let plain = run("c-svc");
        section.row(name, "`qr-svc`", &run("qr-svc"), "", &plain);
        section.row(name, "`feature-split`", &run("feature-split"), published, &plain);
    }
    section.note(
        "10,000 random training rows, and each set's own test rows. Cost is 10, and gamma is that of Lee, Stolpe and \
         Morik; nothing is tuned. Their figures are from larger splits of their own, with random groups of features \
         and a higher cost. The paper of `qr-svc` gives no accuracy.",
    );
    section.note(
        "`feature-split` is slow here: a node whose best answer is nearly a constant has most rows on its margin, \
         which is the exact solver's worst case.",
    );
    section
}
