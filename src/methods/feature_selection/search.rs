//! The three ways to choose groups.

use std::collections::VecDeque;

use ndarray::{Array2, Axis};

use super::grouping::Grouping;
use super::parameters::{ADMM_PENALTY, GROUP_PENALTY, KEEP, TOLERANCE};
use crate::data::ordinal;
use crate::methods::frame::multiclass;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::Ending;
use crate::solver::intercept::Intercept;
use crate::solver::multiclass::block_descent::{Dual, Loss};
use crate::solver::sparsity::admm;
use crate::solver::sparsity::admm::group_penalty::{Admm, GroupPenalty, MarginSystem, Problem};
use crate::solver::stop::Stopper;

/// Under a cap, only a stiff tie between the weights and their copy lets the choice settle.
const CAP_ADMM_PENALTY: f64 = 1000.0;
/// The lasso converges with any, and this is on the scale of the penalty on the weights.
const LASSO_ADMM_PENALTY: f64 = 1.0;
/// A choice that still changes after these is cycling, and the tie is stiffened to end that.
const FREE_STEPS: usize = 2000;
/// ADMM closes its last digits slowly.
const LASSO_STEPS: usize = 10_000;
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
    job.settings.get(KEEP).unwrap_or(grouping.count().div_ceil(2)).min(grouping.count())
}

fn weston_watkins(job: &Job) -> Result<Dual> {
    multiclass::block_dual(job, Loss::WestonWatkins(multiclass::cost_matrix(job)?), Intercept::Free)
}

/// The exact machine on some groups, starting from the blocks in `dual`.
fn fit_on(job: &Job, grouping: &Grouping, groups: Vec<usize>, dual: &mut Dual, context: &Context) -> Result<Choice> {
    let rows = job.rows.select_columns(&grouping.features_of(&groups))?;
    let (weights, report) = dual.solve_linear(&rows, multiclass::block_stopper(job, context), context)?;
    Ok(Choice { groups, weights, intercepts: dual.intercepts.clone(), report, ranking: None })
}

fn new_admm<'a>(job: &'a Job, grouping: &'a Grouping, penalty: GroupPenalty, context: &Context) -> Result<Admm<'a>> {
    let features = grouping.features.len();
    let greatest_order = MarginSystem::greatest_order(job.classes);
    job.limit("features (or rows, if those are fewer)", features.min(job.len()), greatest_order)?;
    let admm_penalty = job.settings.get(ADMM_PENALTY).unwrap_or(match penalty {
        GroupPenalty::Cap(_) => CAP_ADMM_PENALTY,
        GroupPenalty::Lasso(_) => LASSO_ADMM_PENALTY,
    });
    let problem = Problem {
        rows: job.rows.select_columns(&grouping.features)?.to_array(features)?,
        labels: multiclass::labels(job),
        cost: job.settings.get(common::COST),
        group_of: &grouping.group_of,
        groups: grouping.count(),
        penalty,
    };
    Admm::new(problem, admm_penalty, context)
}

/// ADMM that keeps only the groups of largest norm at each step. The problem is not convex, and this may cycle.
pub fn by_cap(job: &Job, grouping: &Grouping, context: &Context) -> Result<Choice> {
    let mut admm = new_admm(job, grouping, GroupPenalty::Cap(groups_to_keep(job, grouping)), context)?;
    let steps = job.settings.get(common::MAX_ITERATIONS).unwrap_or(2 * FREE_STEPS);
    let searching = context.part(0.7);
    let mut stopper = Stopper::without_gap(&searching).at_most(steps.min(FREE_STEPS) as u64);
    let mut ending = admm::run(&mut admm, &mut stopper, context)?;
    let mut finalists = commonest(&admm.recent_choices);
    if ending == Ending::IterationLimit && steps > FREE_STEPS {
        admm.stiffen(context)?;
        stopper = stopper.at_most(steps as u64);
        ending = admm::run(&mut admm, &mut stopper, context)?;
        if !finalists.contains(&admm.recent_choices[0]) {
            finalists.push(admm.recent_choices[0].clone());
        }
    }
    let iterations = stopper.iterations();
    if ending >= Ending::TimeLimit {
        let report = Report { ending, gap: 1.0, objective: admm.objective(context)?, iterations };
        return Ok(present_choice(admm, grouping, report));
    }
    let mut dual = weston_watkins(job)?;
    let share = 0.3 / finalists.len() as f64;
    let mut fits = Vec::new();
    for groups in finalists {
        fits.push(fit_on(job, grouping, groups, &mut dual, &context.part(share))?);
    }
    let ending = fits.iter().map(|fit| fit.report.ending).fold(ending, Ending::max);
    let best = fits.into_iter().min_by(|a, b| a.report.objective.total_cmp(&b.report.objective));
    let best = best.expect("every iteration makes a choice");
    Ok(Choice { report: Report { ending, iterations, ..best.report }, ..best })
}

fn commonest(choices: &VecDeque<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut counts: Vec<(&Vec<usize>, u32)> = Vec::new();
    for groups in choices {
        match counts.iter_mut().find(|(known, _)| *known == groups) {
            Some((_, count)) => *count += 1,
            None => counts.push((groups, 1)),
        }
    }
    counts.sort_by_cached_key(|&(_, count)| std::cmp::Reverse(count));
    counts.into_iter().take(FINALISTS).map(|(groups, _)| groups.clone()).collect()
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
    let price = job.settings.get(GROUP_PENALTY);
    let mut admm = new_admm(job, grouping, GroupPenalty::Lasso(price), context)?;
    let steps = job.settings.get(common::MAX_ITERATIONS).unwrap_or(LASSO_STEPS);
    let mut stopper = Stopper::new(context, job.settings.get(TOLERANCE)).at_most(steps as u64);
    let ending = admm::run(&mut admm, &mut stopper, context)?;
    let norms = grouping.squared_norms(0..grouping.features.len(), admm.weights.view());
    let objective = admm.objective(context)? + price * norms.into_iter().map(f64::sqrt).sum::<f64>();
    Ok(present_choice(admm, grouping, stopper.report(ending, objective)))
}

/// Drops the group with the least mean squared weight and fits again, down to the last group.
pub fn by_elimination(job: &Job, grouping: &Grouping, context: &Context) -> Result<Choice> {
    let keep = groups_to_keep(job, grouping);
    let mut dual = weston_watkins(job)?;
    let mut sizes = vec![0.0; grouping.count()];
    grouping.group_of.iter().for_each(|&group| sizes[group] += 1.0);
    let mut live: Vec<usize> = (0..grouping.count()).collect();
    let mut dropped = Vec::new();
    let mut kept = None;
    let mut all = Report::default();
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
        live.sort_by_cached_key(|&index| ordinal(-(norms[index] / sizes[index])));
        dropped.extend(live.drain(next..).rev());
        live.sort_unstable();
    }
    dropped.reverse();
    let kept = kept.expect("the number of groups passes through `keep`");
    Ok(Choice { report: Report { objective: kept.report.objective, ..all }, ranking: Some(dropped), ..kept })
}
