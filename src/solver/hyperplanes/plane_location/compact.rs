//! The compact mixed-integer programme: a binary for each point and plane switches that residual on.

use super::local_search::refitted;
use super::problem::{Answer, Problem, Residual};
use crate::error::Result;
use crate::runtime::Context;
use crate::solver::general::branch::Proof;
use crate::solver::general::mixed::MixedProgramme;
use crate::solver::stop::Stopper;

pub fn search(problem: &Problem, best: &mut Answer, tolerance: f64, context: &Context) -> Result<Proof> {
    let mut programme = MixedProgramme::default();
    let planes = problem.state_planes(&mut programme.linear, problem.planes);
    planes.iter().for_each(|plane| fix_scale(problem, &mut programme, plane));
    let residuals = problem.loss.state(&mut programme.linear, &problem.weights, 1.0);
    for (point, reach) in largest_residuals(problem)?.into_iter().enumerate() {
        // Planes can be numbered in the order of their first points.
        let switches: Vec<usize> = planes.iter().take(point + 1).map(|_| programme.binary()).collect();
        programme.linear.equal(switches.iter().map(|&switch| (switch, 1.0)), 1.0);
        for (plane, &switch) in planes.iter().zip(&switches) {
            for side in [-1.0, 1.0] {
                let terms = problem.signed(point, plane, side).chain([(residuals[point], -1.0), (switch, reach)]);
                programme.linear.at_most(terms, reach);
            }
        }
    }
    let outcome = programme.solve(tolerance / 2.0, context)?;
    if let Some(values) = &outcome.values {
        let found = problem.answer(problem.read_planes(&planes, values));
        best.improve(refitted(problem, &found.members, &found.planes, &context.part(0.0).without_time_limit())?);
        best.improve(found);
    }
    let mut stopper = Stopper::new(context, tolerance);
    stopper.count(outcome.nodes);
    Ok(Proof::conclude(outcome.bound, best.objective, stopper))
}

/// The label's weight is 1; or, for an l1 distance, some weight is 1 and none is larger.
fn fix_scale(problem: &Problem, programme: &mut MixedProgramme, plane: &[usize]) {
    if problem.residual != Residual::L1 {
        programme.linear.equal([(plane[problem.label()], 1.0)], 1.0);
        return;
    }
    let chosen: Vec<usize> = (0..problem.dimensions()).map(|_| programme.binary()).collect();
    programme.linear.equal(chosen.iter().map(|&choice| (choice, 1.0)), 1.0);
    for (&weight, choice) in plane.iter().zip(chosen) {
        programme.linear.at_most([(weight, 1.0)], 1.0);
        programme.linear.at_least([(weight, 1.0), (choice, -2.0)], -1.0);
    }
}

/// For each point, a residual that it exceeds on no plane of some optimum.
fn largest_residuals(problem: &Problem) -> Result<Vec<f64>> {
    let mut largest = ndarray::Array1::zeros(problem.len());
    let mut include =
        |residuals: ndarray::Array1<f64>| largest.zip_mut_with(&residuals, |most: &mut f64, it| *most = most.max(*it));
    if problem.residual == Residual::L1 {
        // Such a plane meets the points' hull.
        problem
            .points
            .rows()
            .into_iter()
            .for_each(|point| include((&problem.points - &point).abs().sum_axis(ndarray::Axis(1))));
    } else {
        // Such a plane minimises some weighted sum of residuals, and so is a mean of planes through points.
        problem.candidates()?.iter().for_each(|plane| include(problem.residuals(plane)));
    }
    Ok(largest.to_vec())
}
