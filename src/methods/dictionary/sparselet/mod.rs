//! Compresses a bank of linear classifiers (Song and others, "Generalized Sparselet Models for Real-Time Multiclass
//! Object Recognition").
//!
//! Each class's weights are cut into blocks, and every block becomes a combination of a few atoms of one dictionary.

mod blocks;
mod latent;
mod parameters;
mod parts;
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
use crate::methods::frame::parts::{ASPECTS, FEATURE_GRID, PARENTS, WINDOW};
use crate::methods::frame::prelude::*;
use crate::model::{CodedBank, Report};
use crate::solver::sparsity::code_objective::Codes;
use crate::solver::sparsity::matching_pursuit;

pub const METHOD: Method = Method {
    name: "sparselet-svc",
    summary: "Compresses a linear classifier for each class, trained here or given, to score many classes faster.",
    parameters: &[PARAMETERS],
    search: DefaultSearch::over(&[ladders::LINEAR_COSTS, ladders::FEW_GAMMAS]).sparing(&[ladders::ROUGH_TOLERANCE]),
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
    &FEATURE_GRID,
    &WINDOW,
    &PARENTS,
    &ASPECTS,
    &TOLERANCE,
    &common::CACHE,
    &common::MAX_ITERATIONS,
];

const ATOM_STREAM: u64 = 0xA70;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features", job.rows.width(), MOST_FEATURES)?;
    if [FEATURE_GRID, WINDOW, PARENTS].into_iter().any(|parameter| job.settings.get(parameter).is_some()) {
        return parts::train(job, context);
    }
    let whole = Blocks::of(job)?;
    let windows = Windows::of(job, whole.width, whole.length)?;
    let whole = Blocks { width: windows.map_or(whole.width, Windows::row_width), ..whole };
    let blocks = Blocks { width: windows.map_or(whole.width, Windows::size), ..whole.clone() };
    // A fault in the dictionary is reported before the bank is trained.
    let given_atoms = given_matrix(job, DICTIONARY, blocks.length)?;
    let bank = match given_bank(job, blocks.width)? {
        Some(bank) => bank,
        None => trained_bank(job, windows, &context.part(0.4))?,
    };
    let matched = Matched::of(blocks.cut(bank.table.view())?, given_atoms, job, &context.part(0.2))?;
    let table = blocks.join(matched.codes.clone());
    let codes = {
        let context = &context.part(0.4);
        let responses = || responses(job, &whole, windows, &matched.atoms, context);
        match job.settings.get(CODING) {
            Coding::Reconstruct => Codes {
                table,
                intercepts: bank.intercepts,
                report: Report { objective: matched.error, ..Report::default() },
            },
            Coding::Refit => refit::on_support(&responses()?, table, job, context)?,
            Coding::Lasso => refit::lasso(&responses()?, &table, job, context)?,
            Coding::Threshold => refit::thresholded(&responses()?, &table, matched.atoms.nrows(), job, context)?,
        }
    };
    let report = Report { objective: codes.report.objective, ..bank.report.and(matched.report).and(codes.report) };
    let mut coded = CodedBank::new(blocks.order, matched.atoms.clone(), codes.table.view(), codes.intercepts.to_vec());
    if let Some(in_blocks) = windows.map(|windows| windows.recoded(blocks.length, 1)) {
        coded = coded.sliding(in_blocks.across, in_blocks.stride, in_blocks.lines());
    }
    let saving = (bank.table.len() * windows.map_or(1, Windows::count)) as f64 / coded.operations() as f64;
    Ok(matched.reported(Fit::new(coded, report), saving))
}

/// Blocks of weights as short combinations of atoms.
struct Matched {
    atoms: Array2<f64>,
    /// A row for each block.
    codes: Array2<f64>,
    /// The squares of what the codes miss, and of the blocks themselves.
    error: f64,
    size: f64,
    /// Of learning the atoms.
    report: Report,
}

impl Matched {
    fn of(blocks: Array2<f64>, given_atoms: Option<Array2<f64>>, job: &Job, context: &Context) -> Result<Self> {
        let size = blocks.pow2().sum();
        ensure!(size.is_finite(), Overflow, "the squares of the bank's weights overflow");
        let nonzeros = job.settings.get(NONZEROS);
        let (atoms, report) = match given_atoms {
            Some(atoms) => (atoms, Report::default()),
            None => {
                let count = job.settings.get(ATOMS);
                matching_pursuit::learn(blocks.view(), count, nonzeros, &mut job.random(ATOM_STREAM), context)?
            }
        };
        job.limit("atoms", atoms.nrows(), MOST_ATOMS)?;
        let codes = matching_pursuit::encode(blocks.view(), &atoms, nonzeros, context)?;
        let error = (linalg::product(codes.view(), atoms.view(), context)? - &blocks).pow2().sum();
        Ok(Self { atoms, codes, error, size, report })
    }

    /// Adds the arrays that show whether compression pays.
    fn reported(&self, fit: Fit, saving: f64) -> Fit {
        fit.with_list("reconstruction-error", [(self.error / self.size.max(f64::MIN_POSITIVE)).sqrt()])
            .with_list("operation-ratio", [saving])
    }
}

/// Each class against the rest.
fn trained_bank(job: &Job, windows: Option<Windows>, context: &Context) -> Result<Codes> {
    match windows {
        Some(windows) => {
            let rows = job.rows.to_array(windows.row_width())?;
            latent::train(rows.view(), windows, latent::Start::MeanWindow, job, context)
        }
        None => refit::one_against_rest(job, |_| Ok(job.rows.clone()), context),
    }
}

fn given_bank(job: &Job, width: usize) -> Result<Option<Codes>> {
    let classes = job.classes;
    let intercepts = job.settings.get(BANK_INTERCEPTS);
    let Some(table) = given_matrix(job, BANK_WEIGHTS, width)? else {
        ensure!(intercepts.is_none(), ConflictingParameters, "bank-intercepts applies only with bank-weights");
        return Ok(None);
    };
    let intercepts = intercepts.map_or_else(|| Array1::zeros(classes), Array1::from);
    ensure!(table.nrows() == classes, DoesNotSuitData, "bank-weights has {} rows for {classes} classes", table.nrows());
    ensure!(
        intercepts.len() == classes,
        DoesNotSuitData,
        "bank-intercepts has {} entries for {classes} classes",
        intercepts.len()
    );
    Ok(Some(Codes { table, intercepts, report: Report::default() }))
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
