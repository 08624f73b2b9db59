//! Chooses groups of features for all classes at once, by the Weston-Watkins objective.

mod admm;
mod grouping;
mod search;
mod system;

use std::sync::Arc;

use super::statement::RELATIVE_GAP;
use crate::methods::frame::{one_against_one, prelude::*};
use crate::model::{LinearBank, Rule, Scorer};
use crate::params::{Kind, Parameter};
use grouping::Grouping;

pub const METHOD: Method = Method {
    name: "group-svc",
    summary: "A linear classifier on the best few groups of features, chosen for all classes at once.",
    parameters: &[&[
        &common::COST,
        &Parameter::new("groups", Kind::Array, "A group's number for each feature. By default each is its own group."),
        &Parameter::choice("search", &["admm", "elimination", "lasso"], "How the groups are chosen."),
        &Parameter::integer("keep", "The groups that admm and elimination keep. By default, half.").at_least(1.0),
        &Parameter::real("group-penalty", "The lasso's price for the norm of each group's weights.")
            .at_least(0.0)
            .or("1"),
        &Parameter::real("rho", "ADMM's penalty. By default 1000 for admm, and 1 for lasso.").above(0.0),
        &Parameter::flag("refit", "Train a linear c-svc on the chosen features, in place of the joint weights.")
            .or("true"),
        &RELATIVE_GAP,
        &common::MAX_ITERATIONS,
    ]],
    trainer: Trainer::Multiclass(train),
};

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let (grouping, refits) = (Grouping::new(job)?, job.settings.flag("refit"));
    let search = match job.settings.choice("search") {
        "elimination" => search::by_elimination,
        "lasso" => search::by_lasso,
        _ => search::by_cap,
    };
    let choice = search(job, &grouping, &context.part(if refits { 0.9 } else { 1.0 }))?;
    let features = grouping.features_of(&choice.groups);
    let mut fit =
        Fit::new(LinearBank::on_columns(Some(features.clone()), choice.weights, choice.intercepts), choice.report);
    // A refit that had no time would be worse than the weights at hand.
    if refits && context.interruption().is_none() {
        fit = refit(job, &features, &context.part(0.1))?;
        fit.report = crate::model::Report { ending: fit.report.ending.max(choice.report.ending), ..choice.report };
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
    let settings = crate::methods::frame::resolve(&crate::Params::new("c-svc").with("kernel", "linear"))?.1;
    let settings =
        settings.with_named("cost", job.settings.real("cost")).with_named("tolerance", job.settings.real("tolerance"));
    let settings = settings
        .with_named("probability", job.settings.flag("probability"))
        .with_named("seed", job.settings.real("seed"));
    let Trainer::Binary(train_pair) = crate::method("c-svc")?.trainer else { unreachable!("c-svc is binary") };
    let labels: Vec<f64> = (0..job.classes).map(|class| class as f64).collect();
    let pairs = Job { settings: Arc::new(settings), ..job.with_rows(rows) };
    let mut fit = one_against_one::train(&pairs, &labels, train_pair, context)?;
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
