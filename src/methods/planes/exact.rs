//! The exact mode: branch and bound on the rows' choices.
//!
//! A node's bound is the optimum on the rows that have chosen, with the others left out. That needs no big M, and so
//! no bound on the planes, and it works with any positive semidefinite kernel.

use super::choices::{Candidate, Choice, Choices, Penalty, Planes};
use super::features;
use super::search::Solved;
use super::space::Space;
use crate::error::{Error, Result};
use crate::kernel::Gram;
use crate::methods::frame::Job;
use crate::runtime::Context;
use crate::solver::branch::{Visit, branch_and_bound};

const MOST_ROWS: usize = 200;
const MOST_PLANES: usize = 7;

/// The local search's share of the work. Refuses an exact job that is too large.
pub fn share_of_search(job: &Job) -> Result<f64> {
    if !job.settings.flag("exact") {
        return Ok(1.0);
    }
    job.limit("rows in its exact mode", job.len(), MOST_ROWS).map(|()| 0.1)
}

/// Refuses an exact job with too many planes.
pub fn limit_planes(job: &Job, planes: usize) -> Result<()> {
    job.limit("planes in its exact mode", if job.settings.flag("exact") { planes } else { 0 }, MOST_PLANES)
}

/// Improves `solved` to the optimum, if the job asks for it.
pub fn prove<Problem: Choices>(solved: Solved<Problem>, job: &Job, context: &Context) -> Result<Solved<Problem>> {
    if !job.settings.flag("exact") {
        return Ok(solved);
    }
    let (Solved { problem, mut best, .. }, tolerance) = (solved, job.settings.real("tolerance"));
    let gram = Gram::new(features::kernel(job), &job.rows, context)?;
    let mut space = Space::new(job, &gram, problem.penalty());
    // This also refuses a kernel under which no bound would hold.
    space.features(context)?;
    space.solver.options.tolerance = (tolerance / 100.0).max(1e-10);
    let proof = branch_and_bound(Vec::new(), best.objective, tolerance, context, |made: &Vec<Choice>| {
        let (bound, row) = visit(&problem, &mut space, made, &mut best, context)?;
        let choices =
            row.into_iter().flat_map(|row| problem.options(row, made).into_iter().map(move |option| (row, option)));
        let children = choices.map(|choice| [made, &[choice][..]].concat());
        let children: Vec<_> = children.filter(|child| problem.price(child) < best.objective).collect();
        // A node whose children are all too dear holds nothing better than the best.
        let bound = if row.is_some() && children.is_empty() { best.objective } else { bound };
        Ok(Visit { bound, best: best.objective, children })
    })?;
    Ok(Solved { report: proof.report(best.objective), problem, best, bound: Some(proof.bound) })
}

/// A node's bound, and the row to branch on: the one that the node's planes serve worst.
fn visit(
    problem: &impl Choices,
    space: &mut Space,
    made: &[Choice],
    best: &mut Candidate,
    context: &Context,
) -> Result<(f64, Option<usize>)> {
    let mut open = (0..space.job.len()).filter(|&row| made.iter().all(|choice| choice.0 != row));
    let price = problem.price(made);
    let planes = match relax(problem, space, made, context) {
        Ok(Some(planes)) => planes,
        Ok(None) => return Ok((f64::INFINITY, None)),
        Err(Error::Numerical(_)) => return Ok((price, open.next())),
        Err(error) => return Err(error),
    };
    let bound = planes.report.objective + price;
    if made.len() == space.job.len() {
        let mut options = vec![0; made.len()];
        made.iter().for_each(|&(row, option)| options[row] = option);
        best.improve(Candidate::new(problem, planes.clone(), options)?);
    }
    let completed = Candidate::assigned(problem, planes)?;
    let burden = |row: usize| {
        let choice = (row, completed.options[row]);
        (problem.hinge_loss(choice, &completed.planes.values) + problem.price(&[made, &[choice]].concat()), row)
    };
    let worst = open.map(burden).max_by(|a, b| a.0.total_cmp(&b.0));
    best.improve(completed);
    Ok((bound, worst.map(|worst| worst.1)))
}

fn relax(problem: &impl Choices, space: &mut Space, made: &[Choice], context: &Context) -> Result<Option<Planes>> {
    let terms = problem.all_terms(made);
    if problem.planes() > 1 || problem.penalty() != Penalty::Squared || terms.iter().any(|term| term.is_wall()) {
        return space.fit_jointly(problem.planes(), &terms, context);
    }
    let mut planes = Planes::default();
    space.add_plane(&mut planes, &terms, 1.0, None, context)?;
    Ok(Some(planes))
}
