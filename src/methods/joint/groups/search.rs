//! The three ways to choose groups.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use ndarray::{Array2, Axis};

use super::admm::Admm;
use super::grouping::Grouping;
use crate::methods::frame::prelude::*;
use crate::methods::joint::statement;
use crate::model::Report;
use crate::runtime::Ending;
use crate::solver::blocks::{Dual, Intercept, Loss};

/// The iterations for which ADMM's choice must stand. Two equal choices in a row mean nothing.
const PATIENCE: usize = 200;
/// How many of the commonest recent choices are compared if none stands.
const FINALISTS: usize = 5;

pub struct Choice {
    /// Ascending.
    pub groups: Vec<usize>,
    /// The features of those groups, by classes.
    pub weights: Array2<f64>,
    pub intercepts: Vec<f64>,
    pub report: Report,
    /// All groups, the best first.
    pub ranking: Option<Vec<usize>>,
}

fn groups_to_keep(job: &Job, grouping: &Grouping) -> usize {
    job.settings.optional_count("keep").unwrap_or(grouping.count().div_ceil(2)).min(grouping.count())
}

fn weston_watkins(job: &Job) -> Result<Dual> {
    statement::dual(job, Loss::WestonWatkins(statement::cost_matrix(job)?), Intercept::Free)
}

/// The exact machine on some groups, starting from the blocks in `dual`.
fn fit_on(job: &Job, grouping: &Grouping, groups: Vec<usize>, dual: &mut Dual, context: &Context) -> Result<Choice> {
    let rows = job.rows.select_columns(&grouping.features_of(&groups))?;
    let (weights, outcome) = dual.solve_linear(&rows, statement::default_stop(job), context)?;
    Ok(Choice {
        groups,
        weights,
        intercepts: dual.intercepts.clone(),
        report: statement::report(outcome),
        ranking: None,
    })
}

/// ADMM that keeps only the groups of largest norm at each step. The problem is not convex, and this may cycle.
pub fn by_cap(job: &Job, grouping: &Grouping, context: &Context) -> Result<Choice> {
    let (keep, most) = (groups_to_keep(job, grouping), job.settings.optional_count("max-iterations").unwrap_or(2000));
    let (mut admm, searching) = (Admm::new(job, grouping, 1000.0, context)?, context.part(0.7));
    let (mut recent, mut iterations) = (VecDeque::<Vec<usize>>::new(), 0);
    let ending = loop {
        let cap = |norms: Vec<f64>| {
            let (mut groups, mut factors): (Vec<usize>, _) = ((0..norms.len()).collect(), vec![0.0; norms.len()]);
            groups.sort_by(|&a, &b| norms[b].total_cmp(&norms[a]));
            groups.truncate(keep);
            groups.sort_unstable();
            groups.iter().for_each(|&group| factors[group] = 1.0);
            recent.push_front(groups);
            factors
        };
        admm.step(cap, context)?;
        recent.truncate(PATIENCE);
        iterations += 1;
        let stands =
            keep == grouping.count() || (recent.len() == PATIENCE && recent.iter().all(|set| *set == recent[0]));
        let ending = stands.then_some(Ending::Converged).or((iterations >= most).then_some(Ending::IterationLimit));
        if let Some(ending) = searching.advance(iterations as f64 / most as f64).or(ending) {
            break ending;
        }
    };

    let mut counts = BTreeMap::new();
    recent.into_iter().for_each(|groups| *counts.entry(groups).or_insert(0) += 1);
    let mut finalists = Vec::from_iter(counts);
    finalists.sort_by_key(|&(_, count)| Reverse(count));
    finalists.truncate(FINALISTS);
    if ending >= Ending::TimeLimit {
        let report = Report { ending, gap: 1.0, objective: admm.objective(context)?, iterations: iterations as u64 };
        return Ok(present_choice(admm, grouping, report));
    }
    let (mut dual, share, mut fits) = (weston_watkins(job)?, 0.3 / finalists.len() as f64, Vec::new());
    for (groups, _) in finalists {
        fits.push(fit_on(job, grouping, groups, &mut dual, &context.part(share))?);
    }
    let ending = fits.iter().map(|fit| fit.report.ending).fold(ending, Ending::max);
    let best = fits.into_iter().min_by(|a, b| a.report.objective.total_cmp(&b.report.objective));
    let best = best.expect("every iteration makes a choice");
    Ok(Choice { report: Report { ending, iterations: iterations as u64, ..best.report }, ..best })
}

/// The groups in which ADMM's weights are not zero, with those weights.
fn present_choice(admm: Admm, grouping: &Grouping, report: Report) -> Choice {
    let norms = grouping.squared_norms(0..grouping.features.len(), admm.weights.view());
    let groups: Vec<usize> = (0..grouping.count()).filter(|&group| norms[group] > 0.0).collect();
    let weights = admm.weights.select(Axis(0), &grouping.members(&groups));
    Choice { groups, weights, intercepts: admm.intercepts, report, ranking: None }
}

/// The convex problem with `group-penalty` times each group's norm added.
pub fn by_lasso(job: &Job, grouping: &Grouping, context: &Context) -> Result<Choice> {
    let (price, tolerance) = (job.settings.real("group-penalty"), job.settings.real("tolerance"));
    let most = job.settings.optional_count("max-iterations").unwrap_or(10_000) as u64;
    let (mut admm, mut iterations) = (Admm::new(job, grouping, 1.0, context)?, 0);
    let threshold = price / admm.rho;
    let shrink = |norms: Vec<f64>| norms.into_iter().map(|norm| (1.0 - threshold / norm.sqrt()).max(0.0)).collect();
    let (ending, gap) = loop {
        let residual = admm.step(shrink, context)?;
        iterations += 1;
        let ending = (context.advance(iterations as f64 / most as f64))
            .or((residual <= tolerance).then_some(Ending::Converged))
            .or((iterations >= most).then_some(Ending::IterationLimit));
        if let Some(ending) = ending {
            break (ending, residual);
        }
    };
    let norms = grouping.squared_norms(0..grouping.features.len(), admm.weights.view());
    let objective = admm.objective(context)? + price * norms.into_iter().map(f64::sqrt).sum::<f64>();
    Ok(present_choice(admm, grouping, Report { ending, gap, objective, iterations }))
}

/// Drops the group with the least mean squared weight and fits again, down to the last group.
pub fn by_elimination(job: &Job, grouping: &Grouping, context: &Context) -> Result<Choice> {
    let (keep, mut dual) = (groups_to_keep(job, grouping), weston_watkins(job)?);
    let mut sizes = vec![0.0; grouping.count()];
    grouping.group_of.iter().for_each(|&group| sizes[group] += 1.0);
    let mut live: Vec<usize> = (0..grouping.count()).collect();
    let (mut dropped, mut kept, mut all) = (Vec::new(), None, Report::default());
    while !live.is_empty() {
        let fit = fit_on(job, grouping, live.clone(), &mut dual, &context.part(1.0 / sizes.len() as f64))?;
        let norms = grouping.squared_norms(grouping.members(&live), fit.weights.view());
        all = all.and(fit.report);
        // Out of time, the last weights rank all the groups that are left.
        let next = match (all.ending >= Ending::TimeLimit, live.len() > keep) {
            (false, _) => live.len() - 1,
            (true, true) => keep,
            (true, false) => 0,
        };
        kept = if live.len() == keep { Some(fit) } else { kept };
        live.sort_by(|&a, &b| (norms[b] / sizes[b]).total_cmp(&(norms[a] / sizes[a])));
        dropped.extend(live.drain(next..).rev());
        live.sort_unstable();
    }
    dropped.reverse();
    let kept = kept.expect("the number of groups passes through `keep`");
    Ok(Choice { report: Report { objective: kept.report.objective, ..all }, ranking: Some(dropped), ..kept })
}
