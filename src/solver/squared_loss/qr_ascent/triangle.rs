//! The ascent without `Q`.
//!
//! Let `R'R = I + 2 sum of c_i a_i' a_i`. A step of the length that the multipliers' curvature allows moves `w` by
//! `-(R'R)^-1 grad P`, so the multipliers need not be held.

use ndarray::{Array1, Array2};

use super::problem::{BLOCK, Momentum, Problem, factorise_stack};
use crate::error::Result;
use crate::linalg::Cholesky;
use crate::runtime::Context;
use crate::solver::stop::{Report, Stopper};

pub fn solve(problem: &Problem, mut stopper: Stopper, context: &Context) -> Result<(Array1<f64>, Report)> {
    let factor = Cholesky::from_upper(triangle(problem, context)?);
    let mut point = Array1::zeros(problem.features.ncols() + 1);
    let mut momentum = Momentum::new(point.len());
    loop {
        let (gradient, report) = problem.check(&point, &mut stopper, context)?;
        if let Some(report) = report {
            return Ok((point, report));
        }
        let next = point - factor.solve_vector(gradient.view());
        point = momentum.carry(next, |stride| Ok(gradient.dot(stride)))?;
        stopper.count(1);
    }
}

/// `R`. Each rank reduces its rows to a triangle, and one factors the stack of those.
fn triangle(problem: &Problem, context: &Context) -> Result<Array2<f64>> {
    let rows = problem.signs.len();
    let order = problem.features.ncols() + 1;
    let mut own = Array2::zeros((0, order));
    for first in (0..rows).step_by(BLOCK) {
        context.check_during(rows.saturating_mul(order * order))?;
        let block = problem.scaled_rows(first..rows.min(first + BLOCK))?;
        own = factorise_stack(&[own.view(), block.view()], context)?.triangle;
    }
    let triangles = problem.ranks.gather(own)?;
    let identity = Array2::eye(order);
    let stack: Vec<_> = triangles.iter().chain([&identity]).map(Array2::view).collect();
    problem.ranks.broadcast(|| Ok(factorise_stack(&stack, context)?.triangle))
}
