//! The methods with one score for each class, on the Statlog data of their papers.

use svmo::{Model, Task};

use crate::page::Section;
use crate::split::Split;
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("One score for each class");
    softmax(&mut section);
    let dna = [Split::standard("dna")];
    let satimage = [Split::standard("satimage")];
    let plain = [&dna, &satimage].map(|splits| Trial::plain(splits, Task::Classification));
    for (data, splits, gamma, published, plain) in
        [("dna", &dna, 1.0 / 64.0, "4.3", &plain[0]), ("satimage", &satimage, 1.0, "9.3", &plain[1])]
    {
        let machine = Trial::new("projection-machine").with("gamma", gamma).with("choose-by", "training-error");
        section.row(data, "`projection-machine`", &machine.run(splits), published, plain);
    }
    section.note(
        "`projection-machine`: each data set's own split, the paper's gamma, and its choice of the budget by training \
         error. The 2000 landmarks are all of dna's rows, and 45% of satimage's.",
    );

    let mdm = Trial::new("mdm-svc").over("nu", [0.1, 0.3, 0.5]).over("gamma", (-7..=-3).map(|power| 2f64.powi(power)));
    section.row("dna", "one-class scores as they are", &mdm.measure(&dna, "error, %", raw_error), "30.69", &plain[0]);
    section.row("dna", "`mdm-svc`, one-class", &mdm.run(&dna), "7.08", &plain[0]);
    let rest = Trial::new("mdm-svc").with("scores", "one-against-rest").with("cost", 10.0);
    section.row("dna", "`mdm-svc`, one-against-rest", &rest.run(&dna), "4.97", &plain[0]);
    section.note(
        "`mdm-svc`: dna's own split. With one-class scores, nu and gamma are chosen by cross-validation; against the \
         rest, cost is 10 and gamma its default.",
    );
    section.note("A tuned `c-svc` is within a point of the best of these, or better, on every line.");
    section
}

fn softmax(section: &mut Section) {
    for (data, rows, published) in
        [("dna", 300, "9.70 ± 0.57"), ("dna", 1000, "5.59 ± 0.47"), ("satimage", 1000, "11.12")]
    {
        let Split { mut train, test } = Split::standard(data);
        train.x.append(ndarray::Axis(0), test.x.view()).unwrap();
        train.y.extend(test.y);
        let splits = Split::random(&train, rows, 3);
        let gamma = 1.0 / splits[0].train.x.var_axis(ndarray::Axis(0), 0.0).sum();
        let trial = Trial::new("softmax-svc").over("cost", [10.0, 100.0]).over("gamma", [gamma / 2.0, gamma * 4.0]);
        let name = format!("{data}, {rows} rows");
        let plain = Trial::plain(&splits, Task::Classification);
        section.row(&name, "`softmax-svc`", &trial.run(&splits), published, &plain);
        if rows == 1000 {
            section.row(&name, "`softmax-svc`, 100 landmarks", &trial.with("landmarks", 100).run(&splits), "", &plain);
        }
    }
    section.note(
        "`softmax-svc`: the mean of three random splits of all rows. The paper omits its training sizes; its figures \
         here are those for small and large dna, and small satimage.",
    );
}

/// The error of the scores before their scales and offsets.
fn raw_error(model: &Model, split: &Split) -> f64 {
    let scores = model.decision_values(&split.test.data()).unwrap() - model.array("score-offsets").unwrap();
    let raw = scores / model.array("score-scales").unwrap();
    let winner = |row: usize| model.classes()[svmo::testing::model::first_greatest(raw.row(row).iter().copied())];
    100.0 * (0..raw.nrows()).filter(|&row| winner(row) != split.test.y[row]).count() as f64 / raw.nrows() as f64
}
