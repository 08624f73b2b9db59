//! Each class's weights are a sparse combination of shared atoms (Lyu, Zepeda and Pérez, "Maximum Margin Linear
//! Classifiers in Unions of Subspaces").
//!
//! ```text
//! minimise the mean over classes of
//!     mean_i hinge(y_i (z'D x_i + b)) + weight-penalty/2 |D'z|^2 + code-penalty (r |z|_1 + (1 - r) |z|^2)
//! ```
//!
//! The atoms are the rows of `D`, each of length at most 1; `r` is `l1-ratio`; and `x` is centred, and scaled by one
//! factor to a mean square length of 1.

use std::collections::{BTreeSet, HashMap};

use ndarray::{Array1, Array2};

use super::coding::{L1_RATIO, MOST_ATOMS, MOST_FEATURES, best_codes, given_matrix, keep_largest};
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::multiclass;
use crate::methods::frame::prelude::*;
use crate::model::{CodedBank, Report};
use crate::solver::sparsity::code_objective::{Codes, Penalty};
use crate::solver::sparsity::dictionary_learning::{self, Options};

const ATOMS: Declaration<Option<usize>> =
    Declaration::integer("atoms", "The atoms in the dictionary. By default, one for each class; fewer force sharing.")
        .at_least(1.0)
        .at_most(MOST_ATOMS as f64);

const NONZEROS: Declaration<usize> =
    Declaration::integer("nonzeros", "The most atoms that a class keeps.").at_least(1.0).or("5");

const CODE_PENALTY: Declaration<Option<f64>> = Declaration::real(
    "code-penalty",
    "The price of the codes, against the mean hinge loss. By default, 0.02 over the number of classes.",
)
.at_least(0.0);

const CODE_PENALTIES: Ladder = Ladder::powers(&CODE_PENALTY, 0.25, 3).times(ladders::Unit::Of(usual_code_penalty));

const WEIGHT_PENALTY: Declaration<f64> =
    Declaration::real("weight-penalty", "The price of half the weights' squared length.").at_least(0.0).or("0");

const NON_NEGATIVE: Declaration<bool> = Declaration::flag("non-negative", "Keep the codes from being negative.");

const REFIT: Declaration<bool> = Declaration::flag("refit", "Solve again for the codes that were kept.").or("true");

const DICTIONARY: Declaration<Option<Vec<f64>>> =
    Declaration::array("dictionary", "Atoms to use, one after another. By default, they are learned.");

const EXTRA_LABELS: Declaration<Option<Vec<f64>>> =
    Declaration::array("extra-labels", "Pairs of a row and another class that it is in, both counted from 0.")
        .numbering_rows();

const EPOCHS: Declaration<usize> =
    Declaration::integer("epochs", "The passes over the rows that learn the dictionary.").at_least(1.0).or("100");

const CODE_RATE: Declaration<f64> =
    Declaration::real("code-rate", "The first step size for the codes.").above(0.0).or("1");

const ATOM_RATE: Declaration<f64> =
    Declaration::real("atom-rate", "The first step size for the atoms.").above(0.0).or("0.05");

const TOLERANCE: Declaration<f64> =
    common::TOLERANCE.with_help("The codes have converged when ADMM's primal and dual residuals are within this.");

pub const METHOD: Method = Method {
    name: "dictionary-svc",
    summary: "A linear classifier for each class, stored as a few coefficients on a learned or given dictionary.",
    parameters: &[PARAMETERS],
    search: DefaultSearch::over(&[CODE_PENALTIES, ladders::FEW_GAMMAS]),
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[
    &ATOMS,
    &NONZEROS,
    &CODE_PENALTY,
    &WEIGHT_PENALTY,
    &L1_RATIO,
    &NON_NEGATIVE,
    &REFIT,
    &DICTIONARY,
    &EXTRA_LABELS,
    &EPOCHS,
    &CODE_RATE,
    &ATOM_RATE,
    &TOLERANCE,
    &common::MAX_ITERATIONS,
];

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("features", job.rows.width(), MOST_FEATURES)?;
    let settings = &job.settings;
    let (rows, centre, radius) = normalised(job)?;
    let price = settings.get(CODE_PENALTY).unwrap_or_else(|| usual_code_penalty(job));
    let ratio = settings.get(L1_RATIO);
    let is_non_negative = settings.get(NON_NEGATIVE);
    let extra_labels = extra_labels(job)?;
    let mut penalty = Penalty {
        sizes: price * ratio,
        squares: price * (1.0 - ratio),
        is_non_negative,
        extra_labels,
        ..Penalty::default()
    };

    let (atoms, learned) = match given_matrix(job, DICTIONARY, rows.ncols())? {
        Some(atoms) => (atoms, None),
        None => learn(&rows, &penalty, job, &context.part(0.7)).map(|(atoms, codes)| (atoms, Some(codes)))?,
    };
    job.limit("atoms", atoms.nrows(), MOST_ATOMS)?;
    let responses = linalg::product(rows.view(), atoms.t(), context)?;
    let weight_penalty = settings.get(WEIGHT_PENALTY);
    penalty.quadratic = (weight_penalty > 0.0).then(|| atoms.dot(&atoms.t()) * weight_penalty);
    let solve = |penalty: &Penalty, share| best_codes(responses.view(), penalty, job, &context.part(share));
    let is_learned = learned.is_some();
    let mut codes = learned.map_or_else(|| solve(&penalty, 0.7), Ok)?;

    let unpruned = codes.table.clone();
    codes.table.rows_mut().into_iter().for_each(|code| keep_largest(code, settings.get(NONZEROS)));
    if settings.get(REFIT) && (is_learned || codes.table != unpruned) && context.interruption().is_none() {
        // The epochs are a schedule, not a limit that cut something short; the refit says how near its optimum it is.
        let before =
            if is_learned { Report { iterations: codes.report.iterations, ..Report::default() } } else { codes.report };
        codes = solve(&Penalty { support: Some(codes.table), ..penalty.clone() }, 0.3)?;
        codes.report = before.and(codes.report);
    }
    let Codes { table, intercepts, mut report } = codes;
    report.ending = report.ending.max(context.interruption().unwrap_or_default());
    let scores = responses.dot(&table.t()) + &intercepts;
    report.objective = penalty.objective(scores, &table, multiclass::labels(job)) / job.classes as f64;
    let table = table / radius;
    let intercepts = intercepts - table.dot(&atoms.dot(&centre));
    Ok(Fit::new(CodedBank::new(None, atoms, table.view(), intercepts.to_vec()), report))
}

/// A class can save no more loss than its share of the rows, so a fixed price would silence each of many classes.
fn usual_code_penalty(job: &Job) -> f64 {
    0.02 / job.classes as f64
}

/// Learns the atoms and their codes together.
fn learn(rows: &Array2<f64>, penalty: &Penalty, job: &Job, context: &Context) -> Result<(Array2<f64>, Codes)> {
    const LEARNING_STREAM: u64 = 0xD1C;
    let settings = &job.settings;
    let options = Options {
        atoms: settings.get(ATOMS).unwrap_or(job.classes),
        weight_penalty: settings.get(WEIGHT_PENALTY),
        epochs: settings.get(EPOCHS),
        code_rate: settings.get(CODE_RATE),
        atom_rate: settings.get(ATOM_RATE),
    };
    let mut random = job.random(LEARNING_STREAM);
    dictionary_learning::learn(rows, penalty, multiclass::labels(job), options, &mut random, context)
}

/// Pairs of one of the job's rows and a class. Rows that the job lacks, such as those of weight 0, are passed over.
fn extra_labels(job: &Job) -> Result<BTreeSet<(usize, usize)>> {
    let numbers = job.settings.get(EXTRA_LABELS).unwrap_or_default();
    let (pairs, rest) = numbers.as_chunks();
    let is_valid = |&[row, class]: &[f64; 2]| {
        row >= 0.0 && row.fract() == 0.0 && class.fract() == 0.0 && (0.0..job.classes as f64).contains(&class)
    };
    let last = job.classes - 1;
    ensure!(
        rest.is_empty() && pairs.iter().all(is_valid),
        BadValue,
        "extra-labels must be pairs of whole numbers: a row from 0, and a class from 0 to {last}"
    );
    let places: HashMap<u32, usize> = job.numbers.iter().copied().zip(0..).collect();
    Ok(pairs.iter().filter_map(|&[row, class]| Some((*places.get(&(row as u32))?, class as usize))).collect())
}

/// The rows less their centre and over their root mean square distance from it; and those two.
fn normalised(job: &Job) -> Result<(Array2<f64>, Array1<f64>, f64)> {
    let shares = Array1::from(job.weights.clone()) / job.weights.iter().sum::<f64>();
    let mut rows = job.rows.to_array(job.rows.width().max(1))?;
    let centre = shares.dot(&rows);
    rows -= &centre;
    let variance: f64 = rows.rows().into_iter().zip(&shares).map(|(row, share)| share * row.dot(&row)).sum();
    ensure!(variance.is_finite(), Overflow, "the features' variance overflows; set scale");
    let radius = if variance.is_normal() { variance.sqrt() } else { 1.0 };
    Ok((rows / radius, centre, radius))
}
