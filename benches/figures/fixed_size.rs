//! Quadrics, twin planes and the exclusivity machine, on clean labels and on flipped ones.

use ndarray::Axis;
use svmo::Task;

use crate::common::{Sample, random};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Explicit surfaces");
    // The scale that tips to neither side is left out.
    let balance = load("balance");
    let tips = |&row: &usize| balance.x[(row, 0)] * balance.x[(row, 1)] != balance.x[(row, 2)] * balance.x[(row, 3)];
    let balance = in_unit_range(balance.select(&(0..625).filter(tips).collect::<Vec<_>>()));
    let australian = in_unit_range(load("australian"));
    quadrics(&mut section, "balance", &balance, "2.39");
    quadrics(&mut section, "australian", &australian, "13.5");
    section.note(
        "Quadrics: five random splits of 70% and 30%, features in [0, 1], balance without its 49 ties. The boosted fit \
         has five members and midpoints for 20% of the rows. \
         Its cost is chosen from 3 to 100, since the paper's 1 gives a constant. The figure on balance reproduces and \
         that on australian does not; `c-svc` beats boosting on both.",
    );
    for (name, sample, published) in [("balance", &balance, "1.04"), ("australian", &australian, "14.1")] {
        let splits = Split::folds(sample, 10);
        section.row(
            name,
            "`twin-elm`",
            &twin_elm().run(&splits),
            published,
            &Trial::plain(&splits, Task::Classification),
        );
    }
    section.note(
        "Twin planes: ten folds. The published figures are the best test scores over a grid; on the set balance the \
         method falls short of that, and of `c-svc`.",
    );
    exclusivity(&mut section);
    flipped_labels(&mut section, "balance", &balance);
    flipped_labels(&mut section, "australian", &australian);
    section.note(
        "Flipped labels: the quadrics' splits, with that share of the training labels changed at random. Parameters are \
         chosen on the changed labels; the test labels are true. Neither bounded loss is consistently more \
         robust than a tuned `c-svc`.",
    );
    section
}

fn in_unit_range(mut sample: Sample) -> Sample {
    for mut column in sample.x.axis_iter_mut(Axis(1)) {
        let (least, most) = column.fold((f64::MAX, f64::MIN), |(least, most), &x| (least.min(x), most.max(x)));
        column.mapv_inplace(|x| (x - least) / (most - least));
    }
    sample
}

fn seventy_thirty(sample: &Sample) -> Vec<Split> {
    Split::random(sample, sample.y.len() * 7 / 10, 5)
}

fn quadric() -> Trial {
    Trial::new("quadric-svc").over("cost", [30.0, 100.0, 300.0])
}

fn twin_elm() -> Trial {
    Trial::new("twin-elm").over("weight-penalty", [0.001, 0.1]).over("saturation", [0.111, 1.0])
}

fn quadrics(section: &mut Section, name: &str, sample: &Sample, published: &str) {
    let splits = seventy_thirty(sample);
    let plain = Trial::plain(&splits, Task::Classification);
    let hinge = quadric().with("loss", "hinge").with("slope-power", 2);
    section.row(name, "`quadric-svc`, plain", &hinge.run(&splits), "", &plain);
    let boosted = Trial::new("quadric-svc")
        .over("cost", [3.0, 10.0, 30.0, 100.0])
        .with("members", 5)
        .with("universum-share", 0.2);
    section.row(name, "`quadric-svc`, boosted", &boosted.run(&splits), published, &plain);
}

fn exclusivity(section: &mut Section) {
    let splits = Split::random(&load("australian"), 150, 30);
    for (power, members, published) in [(1, 10, "14.6"), (2, 10, "14.1"), (1, 30, "14.2"), (2, 30, "14.0")] {
        let ours = Trial::new("exclusivity-svc").with("loss-power", power).with("members", members).run(&splits);
        let plain = Trial::new("c-svc").with("kernel", "linear").with("cost", 2.0 / f64::from(members)).run(&splits);
        section.row(
            "australian",
            &format!("`exclusivity-svc`, power {power}, {members} members"),
            &ours,
            published,
            &plain,
        );
    }
    section.note(
        "Exclusivity: thirty random splits with 150 training rows, against linear `c-svc` with cost 2 / members, which \
         at power 1 is the same problem.",
    );
}

fn flipped_labels(section: &mut Section, name: &str, sample: &Sample) {
    let both = sample.y[0] + sample.y.iter().find(|&&label| label != sample.y[0]).unwrap();
    for percent in [0, 10, 20, 30] {
        let mut splits = seventy_thirty(sample);
        let mut random = random(1);
        for labels in splits.iter_mut().map(|split| &mut split.train.y) {
            let flipped = rand::seq::index::sample(&mut random, labels.len(), labels.len() * percent / 100);
            flipped.into_iter().for_each(|row| labels[row] = both - labels[row]);
        }
        let name = format!("{name}, {percent}% flipped");
        let plain = Trial::plain(&splits, Task::Classification);
        section.row(&name, "`quadric-svc`", &quadric().run(&splits), "", &plain);
        section.row(&name, "`twin-elm`", &twin_elm().run(&splits), "", &plain);
    }
}
