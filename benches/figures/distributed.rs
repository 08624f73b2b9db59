//! The methods that were made for several machines, in one process.

use rand::seq::SliceRandom;

use crate::common::random;
use crate::page::Section;
use crate::split::Split;
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Methods for several machines");
    for (name, gamma, lambda, published) in [("a9a", 0.001, 3.07e-8, "20.0"), ("ijcnn1", 1.0, 8.82e-8, "9.1")] {
        let splits = [Split::standard(name)];
        let (rows, features) = splits[0].train.x.dim();
        let trial = |method| Trial::new(method).with("cost", 10.0).with("gamma", gamma);
        let plain = trial("c-svc").run(&splits);
        section.row(name, "`qr-svc`", &trial("qr-svc").run(&splits), "", &plain);
        let mut groups: Vec<f64> = (0..features).map(|feature| (feature % 8) as f64).collect();
        groups.shuffle(&mut random(0));
        let split = trial("feature-split").with("groups", groups);
        section.row(name, "`feature-split`", &split.run(&splits), "", &plain);
        let papers = split.with("cost", 1.0 / (lambda * rows as f64));
        section.row(name, "`feature-split`, the paper's cost", &papers.run(&splits), published, &plain);
    }
    section.note(
        "Each set's own split. Cost is 10 unless stated, and gamma is that of Lee, Stolpe and Morik; nothing is tuned. \
         `feature-split` has eight random groups of features, as in their paper. The paper of `qr-svc` gives no accuracy.",
    );
    section
}
