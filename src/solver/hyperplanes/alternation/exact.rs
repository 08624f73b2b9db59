//! The exact mode: branch and bound on the rows' choices.
//!
//! A node's bound is the optimum on the rows that have chosen, with the others left out. That needs no big M, and so
//! no bound on the planes, and it works with any positive semidefinite kernel.

use super::choices::{Candidate, Choice, Choices};
use super::fitter::PlaneFitter;
use super::planes::{Penalty, Planes};
use crate::error::{Error, Result};
use crate::runtime::Context;
use crate::solver::general::branch::{Proof, Visit, branch_and_bound};
use crate::solver::stop::Stopper;

/// A node's dual problem is solved to this share of the tolerance, so that its bound is tight enough to close it.
const NODE_PRECISION: f64 = 0.01;
/// The dual solver cannot be relied on to reach a smaller KKT gap.
const FINEST_KKT_GAP: f64 = 1e-10;

/// Improves `best` until the stopper, which counts nodes, accepts its relative distance from the optimum.
pub fn prove(
    problem: &impl Choices,
    fitter: &mut PlaneFitter,
    best: &mut Candidate,
    stopper: Stopper,
    context: &Context,
) -> Result<Proof> {
    // This also refuses a kernel under which no bound would hold.
    fitter.features(context)?;
    fitter.solver.options.tolerance = (NODE_PRECISION * stopper.tolerance()).max(FINEST_KKT_GAP);
    branch_and_bound(Vec::new(), best.objective, stopper, |made: &Vec<Choice>| {
        let (bound, row) = visit(problem, fitter, made, best, context)?;
        let choices =
            row.into_iter().flat_map(|row| problem.options(row, made).into_iter().map(move |option| (row, option)));
        let children = choices.map(|choice| [made, &[choice][..]].concat());
        let children: Vec<_> = children.filter(|child| problem.price(child) < best.objective).collect();
        // A node whose children are all too dear holds nothing better than the best.
        let bound = if row.is_some() && children.is_empty() { best.objective } else { bound };
        Ok(Visit { bound, best: best.objective, children })
    })
}

/// A node's bound, and the row to branch on: the one that the node's planes serve worst.
fn visit(
    problem: &impl Choices,
    fitter: &mut PlaneFitter,
    made: &[Choice],
    best: &mut Candidate,
    context: &Context,
) -> Result<(f64, Option<usize>)> {
    let mut open = (0..fitter.rows.row_count()).filter(|&row| made.iter().all(|choice| choice.0 != row));
    let price = problem.price(made);
    let planes = match relax(problem, fitter, made, context) {
        Ok(Some(planes)) => planes,
        Ok(None) => return Ok((f64::INFINITY, None)),
        Err(Error::Numerical(_)) => return Ok((price, open.next())),
        Err(error) => return Err(error),
    };
    let bound = planes.report.objective + price;
    if made.len() == fitter.rows.row_count() {
        let mut options = vec![0; made.len()];
        made.iter().for_each(|&(row, option)| options[row] = option);
        best.improve(Candidate::new(problem, planes.clone(), options)?);
    }
    let completed = Candidate::assigned(problem, planes)?;
    let cost_of = |row: usize| {
        let choice = (row, completed.options[row]);
        (problem.hinge_loss(choice, &completed.planes.values) + problem.price(&[made, &[choice]].concat()), row)
    };
    let worst = open.map(cost_of).max_by(|a, b| a.0.total_cmp(&b.0));
    best.improve(completed);
    Ok((bound, worst.map(|worst| worst.1)))
}

fn relax(
    problem: &impl Choices,
    fitter: &mut PlaneFitter,
    made: &[Choice],
    context: &Context,
) -> Result<Option<Planes>> {
    let terms = problem.all_terms(made);
    if problem.planes() > 1 || problem.penalty() != Penalty::Squared || terms.iter().any(|term| term.is_wall()) {
        return fitter.fit_jointly(problem.planes(), &terms, context);
    }
    let mut planes = Planes::default();
    fitter.add_plane(&mut planes, &terms, 1.0, None, context)?;
    Ok(Some(planes))
}
