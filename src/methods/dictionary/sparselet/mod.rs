//! Compresses a bank of linear classifiers (Song and others, "Generalized Sparselet Models for Real-Time Multiclass
//! Object Recognition").
//!
//! Each class's weights are cut into blocks, and every block becomes a combination of a few atoms of one dictionary.

mod blocks;
mod latent;
mod parameters;
mod refit;
mod windows;

use ndarray::{Array1, Array2};

use self::blocks::Blocks;
use self::parameters::{
    ATOMS, BANK_INTERCEPTS, BANK_WEIGHTS, BLOCK_LENGTH, CODING, Coding, DICTIONARY, LINE_LENGTH, LOSS, NONZEROS,
    ORDERED_FEATURES, TOLERANCE, WINDOW_LENGTH, WINDOW_LINES, WINDOW_STRIDE,
};
use self::refit::Responses;
use self::windows::Windows;
use super::coding::{L1_RATIO, MOST_ATOMS, MOST_FEATURES, given_matrix};
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::{CodedBank, Report};
use crate::solver::sparsity::code_objective::Codes;
use crate::solver::sparsity::matching_pursuit;

pub const METHOD: Method = Method {
    name: "sparselet-svc",
    summary: "Compresses a linear classifier for each class, trained here or given, to score many classes faster.",
    parameters: &[PARAMETERS],
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[
    &common::COST,
    &BLOCK_LENGTH,
    &ATOMS,
    &NONZEROS,
    &CODING,
    &LOSS,
    &L1_RATIO,
    &BANK_WEIGHTS,
    &BANK_INTERCEPTS,
    &DICTIONARY,
    &ORDERED_FEATURES,
    &WINDOW_LENGTH,
    &WINDOW_STRIDE,
    &LINE_LENGTH,
    &WINDOW_LINES,
    &TOLERANCE,
    &common::CACHE,
    &common::MAX_ITERATIONS,
];

const ATOM_STREAM: u64 = 0xA70;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features", job.rows.width(), MOST_FEATURES)?;
    let whole = Blocks::of(job)?;
    let nonzeros = job.settings.get(NONZEROS);
    let windows = Windows::of(job, whole.width, whole.length)?;
    let whole = Blocks { width: windows.map_or(whole.width, Windows::row_width), ..whole };
    let blocks = Blocks { width: windows.map_or(whole.width, Windows::size), ..whole.clone() };
    let given_atoms = given_matrix(job, DICTIONARY, blocks.length)?;
    let bank = dense_bank(job, blocks.width, windows, &context.part(0.4))?;
    let pieces = blocks.cut(bank.table.view())?;
    let size = pieces.pow2().sum();
    ensure!(size.is_finite(), Overflow, "the squares of the bank's weights overflow");
    let (atoms, learning) = match given_atoms {
        Some(atoms) => (atoms, Report::default()),
        None => {
            let count = job.settings.get(ATOMS);
            matching_pursuit::learn(pieces.view(), count, nonzeros, &mut job.random(ATOM_STREAM), &context.part(0.2))?
        }
    };
    job.limit("atoms", atoms.nrows(), MOST_ATOMS)?;
    let matched = matching_pursuit::encode(pieces.view(), &atoms, nonzeros, context)?;
    let error = (linalg::product(matched.view(), atoms.view(), context)? - &pieces).pow2().sum();
    let matched = blocks.join(matched);
    let codes = {
        let context = &context.part(0.4);
        let responses = || responses(job, &whole, windows, &atoms, context);
        match job.settings.get(CODING) {
            Coding::Reconstruct => Codes {
                table: matched,
                intercepts: bank.intercepts,
                report: Report { objective: error, ..Report::default() },
            },
            Coding::Refit => refit::on_support(&responses()?, matched, job, context)?,
            Coding::Lasso => refit::lasso(&responses()?, job, context)?,
            Coding::Threshold => refit::thresholded(&responses()?, atoms.nrows(), job, context)?,
        }
    };
    let report = Report { objective: codes.report.objective, ..bank.report.and(learning).and(codes.report) };
    let mut coded = CodedBank::new(blocks.order, atoms, codes.table.view(), codes.intercepts.to_vec());
    if let Some(in_blocks) = windows.map(|windows| windows.recoded(blocks.length, 1)) {
        coded = coded.sliding(in_blocks.across, in_blocks.stride, in_blocks.lines());
    }
    let saving = (bank.table.len() * windows.map_or(1, Windows::count)) as f64 / coded.operations() as f64;
    Ok(Fit::new(coded, report)
        .with_list("reconstruction-error", [(error / size.max(f64::MIN_POSITIVE)).sqrt()])
        .with_list("operation-ratio", [saving]))
}

/// The given bank, or else each class against the rest.
fn dense_bank(job: &Job, width: usize, windows: Option<Windows>, context: &Context) -> Result<Codes> {
    let classes = job.classes;
    let intercepts = job.settings.get(BANK_INTERCEPTS);
    let Some(table) = given_matrix(job, BANK_WEIGHTS, width)? else {
        ensure!(intercepts.is_none(), ConflictingParameters, "bank-intercepts applies only with bank-weights");
        return match windows {
            Some(windows) => {
                latent::train(job.rows.to_array(windows.row_width())?.view(), windows, None, 0.0, job, context)
            }
            None => refit::one_against_rest(job, |_| Ok(job.rows.clone()), context),
        };
    };
    let intercepts = intercepts.map_or_else(|| Array1::zeros(classes), Array1::from);
    ensure!(table.nrows() == classes, DoesNotSuitData, "bank-weights has {} rows for {classes} classes", table.nrows());
    ensure!(
        intercepts.len() == classes,
        DoesNotSuitData,
        "bank-intercepts has {} entries for {classes} classes",
        intercepts.len()
    );
    Ok(Codes { table, intercepts, report: Report::default() })
}

/// For each row, each block's product with each atom.
fn responses(
    job: &Job,
    blocks: &Blocks,
    windows: Option<Windows>,
    atoms: &Array2<f64>,
    context: &Context,
) -> Result<Responses> {
    let pieces = blocks.cut(job.rows.to_array(blocks.width)?.view())?;
    let table = blocks.join(linalg::product(pieces.view(), atoms.t(), context)?);
    Ok(Responses { table, windows: windows.map(|windows| windows.recoded(blocks.length, atoms.nrows())) })
}
