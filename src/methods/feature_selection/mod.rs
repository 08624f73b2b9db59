//! Chooses groups of features for all classes at once, by the Weston-Watkins objective.

mod grouping;
mod parameters;
mod search;

use std::collections::HashSet;
use std::sync::Arc;

use self::parameters::{ADMM_PENALTY, GROUP_PENALTY, GROUPS, KEEP, REFIT, SEARCH, Search, TOLERANCE};
use crate::methods::frame::Fitter;
use crate::methods::frame::train_centred;
use crate::methods::frame::{multiclass, resolve};
use crate::methods::frame::{one_against_one, prelude::*};
use crate::model::{LinearBank, Report, Rule, Scorer};
use crate::params::Params;
use grouping::Grouping;

pub const METHODS: &[&Method] = &[&METHOD];

const METHOD: Method = Method {
    name: "group-svc",
    summary: "A linear classifier on the best few groups of features, chosen for all classes at once.",
    parameters: &[&[
        &common::COST,
        &GROUPS,
        &SEARCH,
        &KEEP,
        &GROUP_PENALTY,
        &ADMM_PENALTY,
        &REFIT,
        &TOLERANCE,
        &common::MAX_ITERATIONS,
    ]],
    search: DefaultSearch::over(&[KEEPS, GROUP_PENALTIES, ladders::TWO_GAMMAS]).sparing(ECONOMIES),
    trainer: Trainer::Multiclass(|job, context| train_centred(job, |job| train(job, context))),
};

/// After a few hundred steps, ADMM only swaps groups of nearly equal merit.
const ECONOMIES: &[(&str, f64)] = &[ladders::ROUGH_TOLERANCE, (common::MAX_ITERATIONS.name(), 400.0)];

const KEEPS: Ladder = Ladder::starting_with(&KEEP, &[0.015, 0.03, 0.06, 0.125, 0.25, 0.5, 0.75], 3..6)
    .times(ladders::Unit::Of(group_count))
    .only_if(|settings| settings.get(SEARCH) != Search::Lasso);

const GROUP_PENALTIES: Ladder =
    Ladder::powers(&GROUP_PENALTY, 0.25, 3).only_if(|settings| settings.get(SEARCH) == Search::Lasso);

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let grouping = Grouping::new(job)?;
    let refits = job.settings.get(REFIT);
    let search = match job.settings.get(SEARCH) {
        Search::Elimination => search::by_elimination,
        Search::Lasso => search::by_lasso,
        Search::Admm => search::by_cap,
    };
    let choice = search(job, &grouping, &context.part(if refits { 0.9 } else { 1.0 }))?;
    let features = grouping.features_of(&choice.groups);
    let mut fit =
        Fit::new(LinearBank::on_columns(Some(features.clone()), choice.weights, choice.intercepts), choice.report);
    // A refit that had no time would be worse than the weights at hand.
    if refits && context.interruption().is_none() {
        fit = refit(job, &features, &context.part(0.1))?;
        fit.report = Report { ending: fit.report.ending.max(choice.report.ending), ..choice.report };
    } else if refits {
        fit = as_pairs(fit, job.classes)?;
        fit.report.ending = fit.report.ending.max(context.interruption().unwrap_or_default());
    }
    if let Some(ranking) = choice.ranking {
        fit = fit.with_list("ranked-groups", grouping.positions(&ranking));
    }
    let fit = fit.with_list("chosen-groups", grouping.positions(&choice.groups));
    Ok(fit.with_list("chosen-features", features.into_iter().map(f64::from)))
}

/// Linear `c-svc`, one against one, on rows whose other features are zero.
fn refit(job: &Job, features: &[u32], context: &Context) -> Result<Fit> {
    let is_chosen = |column: usize| features.binary_search(&(column as u32)).is_ok();
    let rows = job.rows.mapped(job.rows.width(), |column, value| is_chosen(column).then_some((column, value)))?;
    let settings = resolve(&Params::new("c-svc"))?
        .1
        .with(common::KERNEL_NAME, common::KernelName::Linear)
        .with(common::COST, job.settings.get(common::COST))
        .with(common::TOLERANCE, job.settings.get(TOLERANCE))
        .with(common::PROBABILITY, job.settings.get(common::PROBABILITY))
        .with(common::SEED, job.settings.get(common::SEED));
    let pairs = Job { settings: Arc::new(settings), ..job.with_rows(rows) };
    let mut fit = one_against_one::train(
        &pairs,
        &|class| job.class_by_row(class),
        &Fitter::Own(multiclass::soft_margin),
        context,
    )?;
    if let Scorer::Expansion(expansion) = &fit.scorer {
        fit.scorer = expansion.as_linear().expect("the kernel is linear")?.clone().into();
    }
    Ok(Fit { rule: Some(Rule::Vote), ..fit })
}

/// A linear fit's predictions as votes, so that its outputs are those that a refit would have had.
fn as_pairs(fit: Fit, classes: usize) -> Result<Fit> {
    let Scorer::Linear(bank) = &fit.scorer else { unreachable!("a search gives linear weights") };
    let pairs = || crate::model::class_pairs(classes);
    let differences =
        |values: &[f64]| pairs().map(|(first, second)| values[second] - values[first]).collect::<Vec<_>>();
    let mut weights = crate::linalg::zeros(bank.features().count(), pairs().count(), "linear weights")?;
    for (mut row, (_, values)) in weights.rows_mut().into_iter().zip(bank.features()) {
        row.assign(&ndarray::Array1::from(differences(values)));
    }
    let columns = bank.features().map(|(feature, _)| feature as u32).collect();
    let scorer = LinearBank::on_columns(Some(columns), weights, differences(&bank.intercepts)).into();
    Ok(Fit { scorer, rule: Some(Rule::Vote), ..fit })
}

fn group_count(job: &Job) -> f64 {
    let distinct = |groups: Vec<f64>| HashSet::<u64>::from_iter(groups.into_iter().map(f64::to_bits)).len();
    job.settings.get(GROUPS).map_or(job.rows.width(), distinct).max(1) as f64
}
