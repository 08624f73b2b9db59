//! The classifiers with a squared loss.

use ndarray::array;
use svmo::{Model, Task};

use crate::common::{Sample, noise};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Squared losses");
    for (name, train_rows, of_kozinec) in [("diabetes", 384, "21.1"), ("breast-cancer", 341, "1.5")] {
        let splits = Split::standardised(&load(name), train_rows, 5);
        let plain = Trial::plain(&splits, Task::Classification);
        for (method, published) in [("l2-svc", ""), ("ls-svc", ""), ("proximal-svc", ""), ("kozinec-svc", of_kozinec)] {
            let ours = Trial::new(method).over_cost_and_gamma(&splits).run(&splits);
            section.row(name, &format!("`{method}`"), &ours, published, &plain);
        }
    }
    section.note(
        "diabetes and breast-cancer: five random halves, standardised. The published errors do not reproduce: they \
         come from one unstated split, with parameters chosen on its test rows. `c-svc` does as well as any of these.",
    );
    ripley(&mut section);
    let splits = [Split::standard("a9a")];
    let linear = |method| Trial::new(method).with("kernel", "linear").run(&splits);
    let plain = linear("c-svc");
    for method in ["ls-svc", "proximal-svc"] {
        section.row("a9a", &format!("`{method}`, linear"), &linear(method), "", &plain);
    }
    section.note("a9a: its own split, cost 1, against linear `c-svc`. The least-squares paper has no experiments.");
    section
}

/// Ripley's mixture: each class is two normal clouds of variance 0.03.
fn ripley(section: &mut Section) {
    let centres = array![[-0.7, 0.3], [-0.3, 0.7], [0.3, 0.3], [0.4, 0.7]];
    let draw = |rows: usize, seed| Sample {
        x: noise(rows, 2, seed) * 0.03f64.sqrt()
            + centres.select(ndarray::Axis(0), &Vec::from_iter((0..rows).map(|row| row % 4))),
        y: (0..rows).map(|row| (row % 2) as f64).collect(),
    };
    let splits: Vec<Split> =
        (0..10).map(|seed| Split { train: draw(250, seed), test: draw(1000, seed + 100) }).collect();
    let with_papers = |method| Trial::new(method).with("gamma", 2.0).with("cost", 20.0);
    let kozinec = with_papers("kozinec-svc").with("stop", "absolute").with("tolerance", 0.001);
    section.row("Ripley's mixture", "`kozinec-svc`", &kozinec.run(&splits), "9.4", &with_papers("c-svc").run(&splits));
    let lower_bound = |model: &Model, _: &Split| model.array("margin-bounds").unwrap()[(0, 0)];
    section.note(format!(
        "Ripley's mixture: ten fresh draws of 250 and 1000 rows, not the paper's own rows; its gamma 2, cost 20 and \
         absolute tolerance 0.001. The margin's lower bound is {:.3}, against a published margin of 0.024.",
        kozinec.measure(&splits, "margin", lower_bound).value
    ));
}
