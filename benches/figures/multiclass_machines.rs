//! The joint multiclass machines on optdigits, and the choice of pixel columns on usps.

use ndarray::{Axis, concatenate};
use rand::seq::SliceRandom;
use svmo::Metric;

use crate::common::{Sample, random};
use crate::page::Section;
use crate::split::Split;
use crate::trial::{Outcome, Trial, test_score};

fn accuracy(trial: &Trial, splits: &[Split]) -> Outcome {
    trial.measure(splits, "accuracy, %", |model, split| 100.0 * test_score(model, split, Metric::Accuracy))
}

fn whole(name: &str) -> Sample {
    let Split { train, test } = Split::standard(name);
    Sample { x: concatenate![Axis(0), train.x, test.x], y: [train.y, test.y].concat() }
}

fn per_class_split(sample: &Sample, per_class: usize, seed: u64) -> Split {
    let (mut order, mut seen): (Vec<usize>, _) = ((0..sample.y.len()).collect(), [0; 10]);
    order.shuffle(&mut random(seed));
    let (train, test): (Vec<usize>, Vec<usize>) = order.into_iter().partition(|&row| {
        seen[sample.y[row] as usize] += 1;
        seen[sample.y[row] as usize] <= per_class
    });
    Split { train: sample.select(&train), test: sample.select(&test) }
}

fn optdigits(section: &mut Section) {
    let mut sample = whole("optdigits");
    sample.x /= 16.0;
    let splits = Split::random(&sample, 3823, 2);
    let linear = |method| accuracy(&Trial::new(method).with("kernel", "linear").over("cost", [0.1, 0.4, 1.6]), &splits);
    let plain = linear("c-svc");
    for (method, published) in [("adversarial-svc", "96.6"), ("crammer-singer", ""), ("weston-watkins", "")] {
        section.row("optdigits", &format!("`{method}`, linear"), &linear(method), published, &plain);
    }
    let rbf = |method| {
        accuracy(&Trial::new(method).with("kernel", "rbf").with("cost", 8.0).over("gamma", [0.125, 0.5]), &splits[..1])
    };
    section.row("optdigits", "`adversarial-svc`, RBF", &rbf("adversarial-svc"), "98.7", &rbf("c-svc"));
    section.note(
        "optdigits: 2 random splits of 3823 and 1797 rows (the paper has 20), with pixels from 0 to 1. Cross-validation on \
         the training rows chooses the linear cost and, at cost 8, gamma. RBF takes the first split alone. \
         The plain SVM has the same kernel; it is as accurate or more so, and faster.",
    );
}

fn usps(section: &mut Section) {
    let sample = whole("usps");
    let splits: Vec<Split> = (0..3).map(|seed| per_class_split(&sample, 100, seed)).collect();
    let plain = Trial::new("c-svc").with("kernel", "linear").over("cost", [0.01, 0.03, 0.1, 1.0]);
    let cost = plain.fit(&splits[0].train).0.params().get("cost").unwrap().clone();
    let columns: Vec<f64> = (0..256).map(|pixel| f64::from(pixel % 16)).collect();
    let groups = Trial::new("group-svc").with("groups", columns).with("keep", 11).with("cost", cost);
    let plain = accuracy(&plain, &splits);
    for (search, published) in [("admm", "92.7"), ("elimination", "")] {
        let ours = accuracy(&groups.clone().with("search", search), &splits);
        section.row("usps", &format!("`group-svc`, {search}: 11 of 16 columns"), &ours, published, &plain);
    }
    section.note(
        "usps: 3 random splits (the paper has 100) with 100 training rows for each digit. The plain SVM is linear and has \
         all 16 columns; `group-svc` takes the cost that cross-validation chose for it on the first split's training rows.",
    );
}

pub fn figures() -> Section {
    let mut section = Section::new("Joint multiclass machines");
    optdigits(&mut section);
    usps(&mut section);
    section
}
