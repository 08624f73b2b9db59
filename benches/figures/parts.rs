//! Sparselets for a detector with parts: speed against average precision.

use svmo::{Metric, Model, Params};

use crate::common::planted::Objects;
use crate::page::{Section, digits};
use crate::trial::timed;

const CLASSES: usize = 50;
const CONTRAST: f64 = 0.15;

pub fn figures() -> Section {
    let mut section =
        Section::with_columns("Sparselets for parts", &["templates"], &["speed", "mean average precision"]);
    let (train, test) = (Objects::new(CLASSES, 60, CONTRAST, 1), Objects::new(CLASSES, 10, CONTRAST, 2).grids.data());
    let banks = Vec::from_iter(train.detectors(CLASSES).iter().map(|detector| detector.array("weights").unwrap()));
    let bank = Vec::from_iter(banks.iter().flatten().copied());
    let params = Objects::params("sparselet-svc").with("bank-weights", bank).with("coding", "reconstruct");
    let fit = |params: &Params| svmo::fit(&train.grids.data(), params).unwrap();
    let seconds =
        |model: &Model| (0..3).map(|_| timed(|| model.decision_values(&test).unwrap()).1).fold(f64::MAX, f64::min);

    // With an atom for each line of each template, nothing is lost, and scoring is one dense product.
    let template = Objects::WINDOW * Objects::WINDOW * Objects::CHANNELS;
    let lines = banks
        .iter()
        .flat_map(|bank| bank.as_slice().unwrap().chunks_exact(template + 1).flat_map(|it| &it[..template]));
    let dense = params.clone().with("dictionary", Vec::from_iter(lines.copied())).with("nonzeros", 1);
    let dense_seconds = seconds(&fit(&dense));
    let mut row = |name: &str, params: &Params| {
        let model = fit(params);
        let precision = model.evaluate(&test).unwrap().get(Metric::AveragePrecision).unwrap();
        section.cells(&[name, &digits(dense_seconds / seconds(&model), 2), &digits(precision, 3)]);
    };
    row("dense", &dense);
    for (atoms, nonzeros) in [(64, 8), (32, 4), (32, 2), (16, 2)] {
        row(&format!("{nonzeros} of {atoms} atoms"), &params.clone().with("atoms", atoms).with("nonzeros", nonzeros));
    }
    section.note(format!(
        "Made maps of 14 x 14 cells and 16 channels. Each shows one of {CLASSES} classes, as three parts of 4 x 4 cells whose \
         lines come from 24 shared patterns. A class has 60 maps to train on and 10 to test on. The speed is of the whole \
         search, springs included, with {}. Few atoms raise the precision here, because they strip noise from templates \
         that truly share their patterns.",
        svmo::instruction_set()
    ));
    section
}
