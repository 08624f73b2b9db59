//! The generalised conjugate residual method (Eisenstat, Elman and Schultz, "Variational Iterative Methods for
//! Nonsymmetric Systems of Linear Equations"), for a matrix that is only known by its products. It need not be definite.

use ndarray::Array1;

use crate::error::{Result, ensure, unless_cancelled};
use crate::runtime::{Context, Ending, memory};
use crate::solver::stop::Stopper;

/// A cycle holds two vectors for each step, and then starts afresh.
const STEPS_IN_A_CYCLE: usize = 100;
/// A cycle aims at this share of the tolerance, since its own residual is not the true one.
const OVERSHOOT: f64 = 0.7;
/// Rough products cannot take a residual below this share of what it was.
const ROUGH_REACH: f64 = 1e-5;
/// A rough cycle that leaves more than this share of the residual is the last.
const LEAST_ROUGH_GAIN: f64 = 0.3;
/// Cycles without progress after which rounding has won.
const PATIENCE: u32 = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Rough,
    Precise,
}

pub trait System {
    fn times(&self, unknowns: &Array1<f64>, precision: Precision, context: &Context) -> Result<Array1<f64>>;

    /// The solution of a similar system that is quick to solve.
    fn precondition(&self, side: &Array1<f64>, context: &Context) -> Result<Array1<f64>>;
}

fn largest(residual: &Array1<f64>) -> f64 {
    residual.fold(0.0, |largest, entry| if entry.abs() <= largest { largest } else { entry.abs() })
}

/// Improves `solution` from zero. The stopper counts products, and its gap is the largest precise residual.
pub fn solve(
    system: &impl System,
    side: &Array1<f64>,
    solution: &mut Array1<f64>,
    stopper: &mut Stopper,
    context: &Context,
) -> Result<Ending> {
    memory::require(solution.len() * 2 * STEPS_IN_A_CYCLE * size_of::<f64>(), "the search directions")?;
    *stopper = stopper.clone().with_patience(PATIENCE);
    let mut residual = side.clone();
    let mut precision = Precision::Rough;
    loop {
        let gap = largest(&residual);
        ensure!(gap.is_finite(), Overflow, "a linear system overflowed; scale the data or lower the cost");
        if let Some(ending) = stopper.check(gap) {
            return Ok(ending);
        }
        let floor = if precision == Precision::Rough { ROUGH_REACH * gap } else { 0.0 };
        let mut steps = stopper.nested(floor.max(OVERSHOOT * stopper.tolerance())).with_patience(u32::MAX);
        let ran = cycle(system, residual.clone(), solution, precision, &mut steps, context);
        stopper.resume(&steps);
        let image = ran.and_then(|()| system.times(solution, Precision::Precise, context));
        let Some(image) = unless_cancelled(image)? else { continue };
        residual = side - image;
        if largest(&residual) > LEAST_ROUGH_GAIN * gap {
            precision = Precision::Precise;
        }
    }
}

fn cycle(
    system: &impl System,
    mut residual: Array1<f64>,
    solution: &mut Array1<f64>,
    precision: Precision,
    stopper: &mut Stopper,
    context: &Context,
) -> Result<()> {
    // Directions, with their images, which are orthonormal.
    let mut earlier: Vec<(Array1<f64>, Array1<f64>)> = Vec::new();
    while earlier.len() < STEPS_IN_A_CYCLE && stopper.check(largest(&residual)).is_none() {
        let mut direction = system.precondition(&residual, context)?;
        let mut image = system.times(&direction, precision, context)?;
        stopper.count(1);
        for (other_direction, other_image) in &earlier {
            let overlap = image.dot(other_image);
            image.scaled_add(-overlap, other_image);
            direction.scaled_add(-overlap, other_direction);
        }
        let length = image.dot(&image).sqrt();
        if !length.is_normal() {
            break;
        }
        image /= length;
        direction /= length;
        let step = residual.dot(&image);
        solution.scaled_add(step, &direction);
        residual.scaled_add(-step, &image);
        earlier.push((direction, image));
    }
    Ok(())
}
