//! Compresses a bank of linear classifiers (Song and others, "Generalized Sparselet Models for Real-Time Multiclass
//! Object Recognition").
//!
//! Each class's weights are cut into blocks, and every block becomes a combination of a few atoms of one dictionary.

mod blocks;
pub mod pursuit;
mod refit;
mod windows;

use ndarray::{Array1, Array2};

use self::blocks::Blocks;
use self::windows::Windows;
use super::sparse_hinge::Codes;
use super::{L1_RATIO, MOST_FEATURES, given_matrix};
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::{CodedBank, Report};
use crate::params::{Kind, Parameter};

pub const METHOD: Method = Method {
    name: "sparselet-svc",
    summary: "Compresses a linear classifier for each class, trained here or given, to score many classes faster.",
    parameters: &[PARAMETERS],
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[
    &common::COST,
    &Parameter::integer("block-length", "The features in a block, and so in an atom.").at_least(1.0).or("100"),
    &Parameter::integer("atoms", "The most atoms in the dictionary.").at_least(1.0).at_most(5000.0).or("40"),
    &Parameter::integer("nonzeros", "The most atoms that a class uses in each block.").at_least(1.0).or("8"),
    &Parameter::choice(
        "coding",
        &["refit", "reconstruct", "threshold", "lasso"],
        "Reconstruct: match the weights. Refit: then retrain on the same atoms. Lasso: retrain on all, without \
         regard to nonzeros. Threshold: refit on the lasso's largest.",
    ),
    &Parameter::choice("loss", &["hinge", "structural"], "Retrain each class against the rest, or all together."),
    &L1_RATIO,
    &Parameter::new(
        "bank-weights",
        Kind::Array,
        "The bank to compress, a row for each class. By default, it is trained.",
    ),
    &Parameter::new("bank-intercepts", Kind::Array, "Those of the given bank. By default, zeros."),
    &Parameter::new("dictionary", Kind::Array, "Atoms to use, one after another. By default, they are learned."),
    &Parameter::new("ordered-features", Kind::Array, "The order in which features fill the blocks, counting from 0."),
    &Parameter::integer("window-length", "Classifiers see this many features, and score a row by its best window.")
        .at_least(1.0),
    &Parameter::integer("window-stride", "The features from one window to the next. By default, block-length.")
        .at_least(1.0),
    &common::TOLERANCE,
    &common::CACHE,
    &common::MAX_ITERATIONS,
];

const ATOM_STREAM: u64 = 0xA70;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features", job.rows.width(), MOST_FEATURES)?;
    let (whole, nonzeros) = (Blocks::of(job)?, job.settings.count("nonzeros"));
    let windows = Windows::of(job, whole.width, whole.length)?;
    let blocks = Blocks { width: windows.map_or(whole.width, |windows| windows.length), ..whole.clone() };
    let given_atoms = given_matrix(job, "dictionary", blocks.length)?;
    let bank = dense_bank(job, blocks.width, windows, &context.part(0.4))?;
    let pieces = blocks.cut(bank.table.view())?;
    let size = pieces.pow2().sum();
    ensure!(size.is_finite(), Numerical, "the squares of the bank's weights overflow");
    let (atoms, learning) = match given_atoms {
        Some(atoms) => (atoms, Report::default()),
        None => {
            let counts = (job.settings.count("atoms"), nonzeros);
            pursuit::learn(pieces.view(), counts, &mut job.random(ATOM_STREAM), &context.part(0.2))?
        }
    };
    job.limit("atoms", atoms.nrows(), 5000)?;
    let matched = pursuit::encode(pieces.view(), &atoms, nonzeros, context)?;
    let error = (linalg::product(matched.view(), atoms.view(), context)? - &pieces).pow2().sum();
    let codes = match job.settings.choice("coding") {
        "reconstruct" => Codes {
            table: blocks.join(matched),
            intercepts: bank.intercepts,
            report: Report { objective: error, ..Report::default() },
        },
        _ => {
            let (responses, matched) = (responses(job, &whole, &atoms, context)?, blocks.join(matched));
            match windows.map(|windows| windows.recoded(blocks.length, atoms.nrows())) {
                Some(windows) => windows::train(responses.view(), windows, Some(&matched), job, &context.part(0.4))?,
                None => refit::refit(&responses, matched, atoms.nrows(), job, &context.part(0.4))?,
            }
        }
    };
    let report = Report { objective: codes.report.objective, ..bank.report.and(learning).and(codes.report) };
    let (count, stride) = windows.map_or((1, 1), |windows| (windows.count, windows.stride / blocks.length));
    let coded = CodedBank::new(blocks.order, atoms, codes.table.view(), codes.intercepts.to_vec());
    let coded = coded.sliding(count, stride);
    let saving = (bank.table.len() * count) as f64 / coded.operations() as f64;
    Ok(Fit::new(coded, report)
        .with_list("reconstruction-error", [(error / size.max(f64::MIN_POSITIVE)).sqrt()])
        .with_list("operation-ratio", [saving]))
}

/// The given bank, or else each class against the rest.
fn dense_bank(job: &Job, width: usize, windows: Option<Windows>, context: &Context) -> Result<Codes> {
    let (classes, intercepts) = (job.classes, job.settings.array("bank-intercepts"));
    let Some(table) = given_matrix(job, "bank-weights", width)? else {
        ensure!(intercepts.is_none(), Parameter, "bank-intercepts applies only with bank-weights");
        return match windows {
            Some(windows) => {
                windows::train(job.rows.to_array(job.rows.width().max(1))?.view(), windows, None, job, context)
            }
            None => refit::one_against_rest(job, |_| Ok(job.rows.clone()), context),
        };
    };
    let intercepts = intercepts.map_or_else(|| Array1::zeros(classes), |given| Array1::from(given.to_vec()));
    ensure!(table.nrows() == classes, Parameter, "bank-weights has {} rows for {classes} classes", table.nrows());
    ensure!(
        intercepts.len() == classes,
        Parameter,
        "bank-intercepts has {} entries for {classes} classes",
        intercepts.len()
    );
    Ok(Codes { table, intercepts, report: Report::default() })
}

/// For each row, each block's product with each atom.
fn responses(job: &Job, blocks: &Blocks, atoms: &Array2<f64>, context: &Context) -> Result<Array2<f64>> {
    let pieces = blocks.cut(job.rows.to_array(blocks.width)?.view())?;
    Ok(blocks.join(linalg::product(pieces.view(), atoms.t(), context)?))
}
