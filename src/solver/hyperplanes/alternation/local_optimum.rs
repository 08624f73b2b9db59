//! Alternates between fitting the planes and choosing the rows' options, down to a local optimum.

use super::choices::{Candidate, Choices, numbered};
use super::features::Features;
use super::fitter::PlaneFitter;
use super::planes::{Penalty, Planes, Term};
use crate::error::{Code, Result, unless_cancelled};
use crate::runtime::Context;
use crate::solver::stop::Stopper;

/// The choices usually settle within ten rounds.
const MOST_ROUNDS: u64 = 50;
/// One round without walls and one with them: if neither gains, no further round would.
const MOST_IDLE_ROUNDS: usize = 2;
/// Polishing ends with a round that saves less than this share of the objective.
const LEAST_POLISH_GAIN: f64 = 1e-4;
/// A plane whose norm is not the largest has a share that tends to 0, and the dual solver's time grows as it does.
const SMALLEST_SHARE: f64 = 0.02;
/// Up to these rows, and weights in all planes, the cone solver takes milliseconds.
const MOST_ROWS_TO_POLISH: usize = 100;
const MOST_WEIGHTS_TO_POLISH: usize = 150;

/// Turns the penalty on the largest norm into an SVM for each plane.
///
/// The largest squared norm is the greatest of the means `sum share |w|^2`, so plane by plane the costs are divided by
/// its share, and the shares move towards the larger norms. A plain norm is the least of `(|w|^2 / size + size) / 2`.
struct Sharing {
    shares: Vec<f64>,
    size: f64,
}

impl Sharing {
    fn new(planes: usize, near: Option<&Planes>) -> Self {
        let mut sharing = Self { shares: vec![1.0 / planes as f64; planes], size: 1.0 };
        near.inspect(|near| sharing.update(near));
        sharing
    }

    fn factor(&self, plane: usize, penalty: Penalty) -> f64 {
        let whole = if let Penalty::Plain { factor, .. } = penalty { self.size / factor } else { 1.0 };
        whole / self.shares[plane]
    }

    fn update(&mut self, planes: &Planes) {
        let total: f64 = self.shares.iter().zip(&planes.norms).map(|(share, norm)| share * norm).sum();
        if total.is_normal() {
            self.size = planes.largest_norm();
            for (share, norm) in self.shares.iter_mut().zip(&planes.norms).filter(|pair| *pair.1 > 0.0) {
                *share = (*share * norm / total).max(SMALLEST_SHARE);
            }
        }
    }
}

fn refit(
    fitter: &mut PlaneFitter,
    terms: &[Term],
    sharing: &Sharing,
    near: Option<&Planes>,
    context: &Context,
) -> Result<Planes> {
    let count = sharing.shares.len();
    if fitter.penalty.p() != 2.0 {
        let no_optimum = || Code::SolverFailed.error("the convex solver found no optimum; scale the data".into());
        return fitter.fit_jointly(count, terms, context)?.ok_or_else(no_optimum);
    }
    let mut planes = Planes::default();
    let mut by_plane = vec![Vec::new(); count];
    terms.iter().for_each(|term| by_plane[term.plane].push(*term));
    for (plane, terms) in by_plane.iter().enumerate() {
        fitter.add_plane(&mut planes, terms, sharing.factor(plane, fitter.penalty), near, context)?;
    }
    Ok(planes)
}

/// The best candidate on the way down from `options`. It stops when rounds save less than the share `least_gain`.
pub fn descend(
    problem: &impl Choices,
    fitter: &mut PlaneFitter,
    options: &[usize],
    near: Option<&Planes>,
    least_gain: f64,
    context: &Context,
) -> Result<Candidate> {
    let mut sharing = Sharing::new(problem.planes(), near);
    let mut step = |options: &[usize], near: Option<&Planes>, walled: bool| {
        let mut terms = problem.all_terms(&numbered(options));
        terms.retain(|term| !term.is_wall() || (walled && fitter.penalty.p() == 2.0));
        let planes = refit(fitter, &terms, &sharing, near, context)?;
        sharing.update(&planes);
        Candidate::reassigned(problem, planes, options)
    };
    let is_one_svm = problem.planes() == 1 && problem.penalty() == Penalty::Squared;
    let mut best = step(options, near, false)?;
    let mut idle = 0;
    let mut last = best.clone();
    let mut fitted = options.to_vec();
    let mut stopper = Stopper::without_gap(context).at_most(MOST_ROUNDS).without_progress();
    stopper.count(1);
    loop {
        let is_settled = idle == MOST_IDLE_ROUNDS || (is_one_svm && fitted == last.options);
        if let Some(ending) = stopper.check_settled(is_settled) {
            best.planes.report.ending = best.planes.report.ending.max(ending);
            return Ok(best);
        }
        // Without walls the planes move freely. When that gains nothing, a round with them keeps rows on their sides.
        let from = if idle == 0 { &last } else { &best };
        fitted.clone_from(&from.options);
        let Some(next) = unless_cancelled(step(&fitted, Some(&from.planes), idle > 0))? else { continue };
        last = next;
        idle = if best.improve(last.clone()) > least_gain { 0 } else { idle + 1 };
        stopper.count(1);
    }
}

/// On a small problem, goes on with the cone solver, which shares the margin and keeps the walls exactly.
pub fn polish(problem: &impl Choices, fitter: &mut PlaneFitter, best: &mut Candidate, context: &Context) -> Result<()> {
    let is_one_svm = problem.planes() == 1 && problem.penalty() == Penalty::Squared;
    let is_narrow = |features: &Features| features.table.ncols() * problem.planes() <= MOST_WEIGHTS_TO_POLISH;
    if is_one_svm || fitter.rows.row_count() > MOST_ROWS_TO_POLISH || !fitter.features(context).is_ok_and(is_narrow) {
        return Ok(());
    }
    let mut stopper = Stopper::new(context, LEAST_POLISH_GAIN).without_progress();
    let mut gain = f64::INFINITY;
    while stopper.check(gain).is_none() {
        // The candidate stands as it is if the cone solver fails.
        let terms = problem.all_terms(&numbered(&best.options));
        let Ok(Some(planes)) = fitter.fit_jointly(problem.planes(), &terms, context) else { break };
        gain = best.improve(Candidate::reassigned(problem, planes, &best.options)?);
        stopper.count(1);
    }
    Ok(())
}
