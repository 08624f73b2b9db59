//! Limited-memory BFGS for smooth unconstrained problems.

use std::collections::VecDeque;

use crate::data::dot;
use crate::error::{Result, ensure, unless_cancelled};
use crate::runtime::{Context, memory};
use crate::solver::stop::{Report, Stopper};

/// The past steps that shape a direction. More seldom repay their cost.
const REMEMBERED: usize = 10;
/// Armijo's condition: the share of the fall that the slope promises which a step must deliver.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// After these a step is lost in the rounding of the point.
const MOST_HALVINGS: usize = 50;
/// A step that is this near to orthogonal to its change of gradient says nothing reliable about the curvature.
const LEAST_COSINE: f64 = 1e-10;

/// A past step, the change of the gradient over it, and their dot product.
type Secant = (Vec<f64>, Vec<f64>, f64);

/// Minimises from `point` until the gradient's norm is `tolerance` times its first value.
///
/// `function(point, gradient)` returns the value and overwrites the gradient; an infinite value rejects the point.
pub fn minimise(
    point: &mut [f64],
    function: impl FnMut(&[f64], &mut [f64]) -> Result<f64>,
    tolerance: f64,
    max_iterations: u64,
    context: &Context,
) -> Result<Report> {
    minimise_preconditioned(point, function, &|_| {}, tolerance, max_iterations, context)
}

/// As [`minimise`], in fewer steps if `precondition` multiplies a vector by something like the inverse Hessian.
pub fn minimise_preconditioned(
    point: &mut [f64],
    mut function: impl FnMut(&[f64], &mut [f64]) -> Result<f64>,
    precondition: &dyn Fn(&mut [f64]),
    tolerance: f64,
    max_iterations: u64,
    context: &Context,
) -> Result<Report> {
    memory::require(size_of_val(point).saturating_mul(2 * REMEMBERED + 6), "the L-BFGS history")?;
    let mut gradient = vec![0.0; point.len()];
    let mut objective = function(point, &mut gradient)?;
    let first_norm = dot(&gradient, &gradient).sqrt().max(f64::MIN_POSITIVE);
    ensure!(objective.is_finite() && first_norm.is_finite(), Overflow, "the objective overflowed; scale the data");
    let mut trial = point.to_vec();
    let mut trial_gradient = gradient.clone();
    let mut history = VecDeque::new();
    let mut stopper = Stopper::new(context, tolerance).at_most(max_iterations);
    loop {
        let gap = dot(&gradient, &gradient).sqrt() / first_norm;
        if let Some(ending) = stopper.check(gap) {
            return Ok(stopper.report(ending, objective));
        }
        let uphill = newton_direction(&gradient, &history, precondition);
        let slope = dot(&gradient, &uphill);
        let mut accepted = None;
        for length in (0..MOST_HALVINGS).map(|halvings| 0.5_f64.powi(halvings as i32)) {
            trial.iter_mut().zip(&*point).zip(&uphill).for_each(|((trial, at), up)| *trial = at - length * up);
            let Some(value) = unless_cancelled(function(&trial, &mut trial_gradient))? else { break };
            if value < objective && value <= objective - SUFFICIENT_DECREASE * length * slope {
                accepted = Some(value);
                break;
            }
        }
        match accepted {
            Some(value) => objective = value,
            None => {
                if history.is_empty() {
                    stopper.note_stuck();
                }
                history.clear();
                continue;
            }
        }
        let difference = |new: &[f64], old: &[f64]| new.iter().zip(old).map(|(new, old)| new - old).collect::<Vec<_>>();
        let step = difference(&trial, point);
        let change = difference(&trial_gradient, &gradient);
        let curvature = dot(&step, &change);
        if curvature > LEAST_COSINE * (dot(&step, &step) * dot(&change, &change)).sqrt() {
            history.truncate(REMEMBERED - 1);
            history.push_front((step, change, curvature));
        } else {
            history.clear();
        }
        point.copy_from_slice(&trial);
        gradient.copy_from_slice(&trial_gradient);
        stopper.count(1);
    }
}

/// The two-loop recursion, over a history that is newest first. With none, a step of unit length.
fn newton_direction(gradient: &[f64], history: &VecDeque<Secant>, precondition: &dyn Fn(&mut [f64])) -> Vec<f64> {
    let add = |to: &mut [f64], factor: f64, other: &[f64]| to.iter_mut().zip(other).for_each(|(a, b)| *a += factor * b);
    let mut direction = gradient.to_vec();
    let mut shares = Vec::new();
    for (step, change, curvature) in history {
        shares.push(dot(step, &direction) / curvature);
        add(&mut direction, -shares[shares.len() - 1], change);
    }
    precondition(&mut direction);
    let scale = match history.front() {
        Some((_, change, curvature)) => {
            let mut image = change.clone();
            precondition(&mut image);
            curvature / dot(change, &image)
        }
        None => 1.0 / dot(&direction, &direction).sqrt(),
    };
    direction.iter_mut().for_each(|entry| *entry *= scale);
    for ((step, change, curvature), share) in history.iter().zip(shares).rev() {
        let back = dot(change, &direction) / curvature;
        add(&mut direction, share - back, step);
    }
    direction
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Ending;

    #[test]
    fn finds_the_bottom_of_the_rosenbrock_valley() {
        let rosenbrock = |p: &[f64], gradient: &mut [f64]| {
            let across = p[1] - p[0] * p[0];
            gradient.copy_from_slice(&[2.0 * (p[0] - 1.0) - 400.0 * p[0] * across, 200.0 * across]);
            Ok((p[0] - 1.0).powi(2) + 100.0 * across * across)
        };
        let mut point = [-1.2, 1.0];
        let outcome = minimise(&mut point, rosenbrock, 1e-9, 500, &Context::new(1, None)).unwrap();
        assert_eq!(outcome.ending, Ending::Converged);
        assert!(point.iter().all(|coordinate| (coordinate - 1.0).abs() < 1e-6), "{point:?}");
    }
}
