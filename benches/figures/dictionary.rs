//! The compact banks: their errors, and their scoring time beside the dense bank's.

use ndarray::{Array2, Axis};
use svmo::testing::data::Rows;
use svmo::testing::model::{CodedBank, LinearBank, Scoring};
use svmo::testing::runtime::Context;

use crate::common::{Sample, noise};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::{Trial, timed};

pub fn figures() -> Section {
    let mut section = Section::new("Compact banks");
    sparselets(&mut section);
    dictionaries(&mut section);
    for (classes, width, length, nonzeros) in [(10, 6000, 100, 8), (102, 36_000, 200, 4), (257, 36_000, 200, 4)] {
        section.note(scoring_speed(classes, width, length, nonzeros));
    }
    section
}

fn linear() -> Trial {
    Trial::new("c-svc").with("kernel", "linear")
}

fn sparselets(section: &mut Section) {
    let mut digits = load("optdigits.t");
    digits.x /= 16.0;
    let part = |rows: std::ops::Range<usize>| digits.select(&Vec::from_iter(rows));
    let splits = [Split { train: part(0..1000), test: part(1000..1797) }];
    let plain = linear().run(&splits);
    let trial = Trial::new("sparselet-svc").with("block-length", 8).with("atoms", 8);
    let mut row = |nonzeros: i32, coding: &str| {
        let outcome = trial.clone().with("nonzeros", nonzeros).with("coding", coding).run(&splits);
        section.row("digits", &format!("`sparselet-svc`, {coding}, {nonzeros} of 8 atoms"), &outcome, "", &plain);
    };
    row(8, "reconstruct");
    [1, 2].into_iter().for_each(|nonzeros| {
        ["reconstruct", "refit", "threshold"].into_iter().for_each(|coding| row(nonzeros, coding))
    });
    section.note(
        "digits: optdigits' test part over 16, of which the first 1000 rows train; blocks of 8 features, cost 1. With \
         all 8 atoms it is the dense bank. The plain SVM is linear, one against one. Both papers' figures need \
         image pipelines, and are not compared.",
    );
}

fn dictionaries(section: &mut Section) {
    let splits = Split::random(&load("orl-32x32"), 280, 1);
    let plain = linear().run(&splits);
    let trial = Trial::new("dictionary-svc").with("code-penalty", 0.001);
    for atoms in [20, 40] {
        let outcome = trial.clone().with("atoms", atoms).run(&splits);
        section.row("faces", &format!("`dictionary-svc`, 5 of {atoms} atoms"), &outcome, "", &plain);
    }

    let Split { train, test } = Split::standard("usps");
    let only = |sample: &Sample, is_new: bool| {
        let rows = (0..sample.y.len().min(2007)).filter(|&row| (sample.y[row] >= 7.0) == is_new);
        sample.select(&rows.collect::<Vec<_>>())
    };
    let known = only(&train, false);
    let new = [Split { train: only(&train, true), test: only(&test, true) }];
    let trial = Trial::new("dictionary-svc");
    let plain = linear().run(&new);
    let learned = trial.clone().with("atoms", 50).with("epochs", 20).fit(&known).0.array("dictionary").unwrap();
    let on = |atoms: &Array2<f64>| trial.clone().with("dictionary", atoms.flatten().to_vec());
    let pixels = on(&Array2::eye(train.x.len_of(Axis(1))));
    let pruned = |trial: Trial| trial.with("refit", false);
    for (method, trial) in [
        ("`dictionary-svc`, 5 of 50 atoms from other classes", on(&learned)),
        ("L1 SVM, pruned to 5 features", pruned(pixels.clone().with("code-penalty", 0.001))),
        ("L1 SVM, pruned and refitted", pixels.clone().with("code-penalty", 0.001)),
        ("L2 SVM, pruned to 5 features", pruned(pixels.with("l1-ratio", 0).with("code-penalty", 0.001))),
    ] {
        section.row("usps 7 to 9", method, &trial.run(&new), "", &plain);
    }
    section.note(
        "faces: orl-32x32, 40 classes, 280 random rows to train on, code-penalty 0.001. usps: of the first 2007 \
         training rows, the digits 0 to 6 give the dictionary and 7 to 9 are coded on it.",
    );
    section.note(
        "The paper's gain from coding new classes does not reproduce here: the borrowed atoms beat a pruned L2 SVM, \
         but not a pruned L1 SVM. The plain linear SVM errs least on every line.",
    );
}

/// Times a random bank in both forms: the best of five runs on 256 dense rows, on one thread.
fn scoring_speed(classes: usize, width: usize, length: usize, nonzeros: usize) -> String {
    const ATOMS: usize = 40;
    let atoms = noise(ATOMS, length, 1);
    let mut codes = noise(classes * width / length, ATOMS, 2);
    for mut code in codes.rows_mut() {
        let mut sizes = code.abs().to_vec();
        sizes.sort_by(f64::total_cmp);
        code.mapv_inplace(|factor| if factor.abs() >= sizes[ATOMS - nonzeros] { factor } else { 0.0 });
    }
    let weights = codes.dot(&atoms).into_shape_with_order((classes, width)).unwrap();
    let codes = codes.into_shape_with_order((classes, width / length * ATOMS)).unwrap();
    let dense = LinearBank::new(weights.reversed_axes(), vec![0.0; classes]);
    let coded = CodedBank::new(None, atoms, codes.view(), vec![0.0; classes]);
    let rows = Rows::from_array(noise(256, width, 3)).unwrap();
    let context = Context::new(1, None);
    let seconds =
        |bank: &dyn Scoring| (0..5).map(|_| timed(|| bank.scores(&rows, &context).unwrap()).1).fold(f64::MAX, f64::min);
    format!(
        "Scoring {classes} classes of {width} features, with {nonzeros} of {ATOMS} atoms in each block of {length}: \
         {:.1} times the dense bank's speed, where the count of operations gives {:.1}. A random bank, 256 rows, one \
         thread.",
        seconds(&dense) / seconds(&coded),
        (classes * width) as f64 / coded.operations() as f64
    )
}
