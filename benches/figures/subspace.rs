//! Envelopes, class subspaces and matrix inputs.

use std::cell::Cell;

use ndarray::{Array2, Axis};
use rand::seq::SliceRandom;

use crate::common::{Sample, accuracy, noise, random};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Subspaces and matrices");
    envelopes(&mut section);
    microarrays(&mut section);
    wishart(&mut section);
    faces(&mut section);
    section
}

fn envelopes(section: &mut Section) {
    let splits = Split::standardised(&load("wdbc"), 455, 10);
    let plain = Trial::new("c-svc").with("kernel", "linear").run(&splits);
    for (dimension, published) in [(3, "9"), (7, "5")] {
        let ours = Trial::new("envelope-svc").with("dimension", dimension).run(&splits);
        section.row("wdbc", &format!("`envelope-svc`, dimension {dimension}"), &ours, published, &plain);
    }
    section.row("wdbc", "`envelope-svc`, dimension chosen", &Trial::new("envelope-svc").run(&splits), "", &plain);
    let chosen = Trial::new("sparse-envelope-svc").with("dimension", 3);
    let [chosen, heavy] =
        [("chosen", chosen.clone()), ("1", chosen.with("feature-penalty", 1.0))].map(|(name, trial)| {
            let kept = Cell::new(0.0);
            let outcome = trial.measure(&splits, "error, %", |model, split| {
                kept.set(kept.get() + model.array("chosen-features").unwrap().len() as f64);
                100.0 * (1.0 - accuracy(model, &split.test))
            });
            section.row("wdbc", &format!("`sparse-envelope-svc`, dimension 3, penalty {name}"), &outcome, "", &plain);
            kept.get() / splits.len() as f64
        });
    section.note(format!(
        "wdbc: ten random splits of 455 and 114 rows, standardised; linear kernel and cost 1 throughout. \
         `envelope-svc` errs less than published, and more than `c-svc` on all features. The chosen penalty keeps \
         {chosen:.1} of the 30 features; penalty 1 keeps {heavy:.1}, and errs far more."
    ));
}

fn microarrays(section: &mut Section) {
    for (name, published) in [("colon-cancer", "9.7"), ("leukemia", "")] {
        let splits = Split::folds(&load(name), 10);
        let ours = Trial::new("subspace-classifier").over("dimension", [1, 3]).over("coupling", [0.0, -0.3, 0.3]);
        let plain = Trial::new("c-svc").with("kernel", "linear").run(&splits);
        section.row(name, "`subspace-classifier`", &ours.run(&splits), published, &plain);
    }
    section.note(
        "colon-cancer and leukemia: ten folds, against linear `c-svc` with cost 1. The published figure is \
         leave-one-out on the raw intensities, with parameters that seem chosen on that same score; our copy is \
         normalised, and the figure does not reproduce on it.",
    );
}

fn wishart(section: &mut Section) {
    const ORDER: usize = 20;
    let draw = |seed: u64| {
        let direction = noise(1, ORDER, seed);
        let mut x = Array2::zeros((200, ORDER * ORDER));
        let shape = direction.t().dot(&direction);
        for (row, mut entries) in x.rows_mut().into_iter().enumerate() {
            let size = noise(1, ORDER * (1 + row % 2), 1000 * (seed + 1) + row as u64).pow2().sum();
            entries.assign(&(shape.flatten().to_owned() * size));
        }
        let x = (x + noise(200, ORDER * ORDER, seed + 100)) / (ORDER * ORDER) as f64;
        Split::random(&Sample { x, y: (0..200).map(|row| f64::from(row % 2)).collect() }, 100, 1).remove(0)
    };
    let splits: Vec<Split> = (0..10).map(draw).collect();
    let run = |trial: Trial| trial.with("kernel", "linear").over("cost", [0.01, 1.0, 100.0]).run(&splits);
    let ours = run(Trial::new("matrix-svc").with("matrix-shape", "20,20"));
    section.row("Wishart, 20 x 20", "`matrix-svc`, linear", &ours, "8.8", &run(Trial::new("c-svc")));
    section.note(
        "Wishart: ten draws of 100 training and 100 test matrices, with 20 or 40 degrees of freedom, a scale of rank \
         one, and unit noise. No rule can err less than 9.3% in expectation, and flattening does as well.",
    );
}

fn faces(section: &mut Section) {
    for name in ["orl-32x32", "yale-32x32"] {
        let mut sample = load(name);
        sample.x /= 255.0;
        let splits = [six_of_each_class(&sample, 0), six_of_each_class(&sample, 1)];
        let gamma = 0.25 / splits[0].train.x.var_axis(Axis(0), 0.0).sum();
        let run = |trial: Trial| trial.with("cost", 100.0).with("gamma", gamma).run(&splits);
        let ours = run(Trial::new("matrix-svc").with("matrix-shape", "32,32"));
        section.row(name, "`matrix-svc`, rbf", &ours, "", &run(Trial::new("c-svc")));
    }
    section.note(
        "Faces: two random splits with six training images of each person. Both methods have cost 100 and a quarter \
         of the default gamma, untuned; so few splits show no win. The paper gives its results on faces only as a plot.",
    );
}

fn six_of_each_class(sample: &Sample, seed: u64) -> Split {
    let mut order: Vec<usize> = (0..sample.y.len()).collect();
    order.shuffle(&mut random(seed));
    order.sort_by(|&a, &b| sample.y[a].total_cmp(&sample.y[b]));
    let classes = order.chunk_by(|&a, &b| sample.y[a] == sample.y[b]);
    let (train, test): (Vec<_>, Vec<_>) = classes.map(|class| class.split_at(6)).unzip();
    Split { train: sample.select(&train.concat()), test: sample.select(&test.concat()) }
}
