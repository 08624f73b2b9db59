//! The default solver: interchange among planes through random points, then refit and reassign in turn.

use rand::seq::index::sample;

use super::problem::{Answer, Plane, Problem};
use crate::data::ordinal;
use crate::error::{Result, unless_cancelled};
use crate::linalg::Cholesky;
use crate::runtime::{Context, Random};
use crate::solver::stop::{Report, Stopper};

/// Beyond this, and so many rows for each weight, starts are compared on a sample.
const SAMPLE_ROWS: usize = 300;
const SAMPLE_ROWS_PER_WEIGHT: usize = 10;
/// The planes that a start may swap in, for each that it holds.
const SWAPS: usize = 15;
/// Reweighted least squares costs a sliver of a linear programme, and goes first while it saves this share.
const LEAST_CHEAP_GAIN: f64 = 2e-5;
/// The members usually settle within ten rounds.
const MOST_ROUNDS: u64 = 100;
/// Starts are only compared, so they stop at this multiple of the tolerance.
const ROUGHNESS: f64 = 10.0;
/// The starts' share of the progress.
const SHARE_OF_STARTS: f64 = 0.7;
/// No residual counts as less than this share of the mean, so that a point on a plane does not pin it.
const LEAST_RESIDUAL: f64 = 1e-3;
/// Added to the moments' diagonal, as a share of it, so that members which lie exactly on a plane can be factored.
const DAMPING: f64 = 1e-12;

pub fn search(
    problem: &Problem,
    starts: usize,
    tolerance: f64,
    random: &mut Random,
    context: &Context,
) -> Result<(Answer, Report)> {
    let part = sampled(problem, random);
    let mut best = interchange(&part, random);
    let mut rounds = 0;
    for start in 0..starts {
        if context.advance(SHARE_OF_STARTS * start as f64 / starts as f64).is_some() {
            break;
        }
        let mut answer = if start == 0 { best.clone() } else { interchange(&part, random) };
        rounds += descend(&part, &mut answer, ROUGHNESS * tolerance, context)?.iterations;
        best.improve(answer);
    }
    let mut best = problem.answer(best.planes);
    let report = descend(problem, &mut best, tolerance, context)?;
    Ok((best, Report { iterations: rounds + report.iterations, ..report }))
}

fn sampled(problem: &Problem, random: &mut Random) -> Problem {
    let count = SAMPLE_ROWS.max(SAMPLE_ROWS_PER_WEIGHT * problem.planes * problem.dimensions());
    if count >= problem.len() {
        return problem.clone();
    }
    let rows = sample(random, problem.len(), count).into_vec();
    let factor = problem.len() as f64 / count as f64;
    let weights = rows.iter().map(|&row| factor * problem.weights[row]).collect();
    Problem { points: problem.points.select(ndarray::Axis(0), &rows), weights, ..problem.clone() }
}

/// As many points as fix a plane, or a plane's fair share if that is fewer.
fn points_for_a_plane(problem: &Problem) -> usize {
    problem.dimensions().min(problem.len().div_ceil(problem.planes))
}

fn interchange(problem: &Problem, random: &mut Random) -> Answer {
    let mut draw = || problem.through(&sample(random, problem.len(), points_for_a_plane(problem)).into_vec());
    let mut best = problem.answer((0..problem.planes).map(|_| draw()).collect());
    for turn in 0..SWAPS * problem.planes {
        let mut planes = best.planes.clone();
        planes[turn % problem.planes] = draw();
        best.improve(problem.answer(planes));
    }
    best
}

/// Refits and reassigns until a round saves less than the share `tolerance`, which is then the report's gap.
fn descend(problem: &Problem, best: &mut Answer, tolerance: f64, context: &Context) -> Result<Report> {
    let mut cheap = Stopper::new(context, LEAST_CHEAP_GAIN).without_progress();
    let mut gain = f64::INFINITY;
    while cheap.check(gain).is_none() {
        let before = best.objective;
        reweighted(problem, best).into_iter().for_each(|answer| best.improve(answer));
        gain = saved_share(before, best.objective);
    }

    let mut stopper = Stopper::new(context, tolerance).at_most(MOST_ROUNDS).without_progress();
    if let Some(ending) = context.interruption() {
        return Ok(stopper.report(ending, best.objective));
    }
    loop {
        let before = best.objective;
        if let Some(refitted) = unless_cancelled(refitted(problem, &best.members, &best.planes, context))? {
            best.improve(refitted);
        } else {
            return Ok(stopper.report(context.interruption().unwrap_or_default(), best.objective));
        }
        reseed(problem, best);
        stopper.count(1);
        if let Some(ending) = stopper.check(saved_share(before, best.objective)) {
            return Ok(stopper.report(ending, best.objective));
        }
    }
}

fn saved_share(before: f64, after: f64) -> f64 {
    (1.0 - after / before).max(0.0)
}

/// A step of least squares with weights over residuals, which tends to each plane's least sum of residuals.
fn reweighted(problem: &Problem, answer: &Answer) -> Option<Answer> {
    let floor = LEAST_RESIDUAL * answer.residuals.iter().sum::<f64>() / problem.len() as f64;
    let step = |(index, plane): (usize, &Plane)| {
        let members: Vec<usize> = (0..problem.len()).filter(|&point| answer.members[point] == index).collect();
        let mut points = problem.points.select(ndarray::Axis(0), &members);
        for (mut point, &member) in points.rows_mut().into_iter().zip(&members) {
            point *= (problem.weights[member] / point.dot(plane).abs().max(floor)).sqrt();
        }
        let mut moments = points.t().dot(&points);
        moments.diag_mut().mapv_inplace(|square| if square > 0.0 { square * (1.0 + DAMPING) } else { 1.0 });
        let factor = Cholesky::of_small(moments.view()).ok().filter(|_| members.len() > problem.dimensions());
        factor.map_or_else(|| plane.clone(), |it| problem.scaled(&it.solve_vector(problem.gauge(plane).view())))
    };
    floor.is_normal().then(|| problem.answer(answer.planes.iter().enumerate().map(step).collect()))
}

/// The answer from the best planes, near the given ones, for these members.
pub fn refitted(problem: &Problem, members: &[usize], near: &[Plane], context: &Context) -> Result<Answer> {
    let gauges: Vec<Plane> = near.iter().map(|plane| problem.gauge(plane)).collect();
    let members: Vec<_> = members.iter().copied().enumerate().collect();
    Ok(problem.answer(problem.refit(&members, &gauges, context)?.0))
}

/// Moves a plane that has no members to the worst points.
fn reseed(problem: &Problem, best: &mut Answer) {
    if let Some(idle) = (0..best.planes.len()).find(|plane| !best.members.contains(plane)) {
        let mut worst = (0..problem.len()).collect::<Vec<_>>();
        let mut planes = best.planes.clone();
        worst.sort_by_cached_key(|&index| ordinal(-best.residuals[index]));
        planes[idle] = problem.through(&worst[..points_for_a_plane(problem)]);
        best.improve(problem.answer(planes));
    }
}
