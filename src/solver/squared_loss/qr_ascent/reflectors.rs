//! The paper's form of the ascent, which keeps `Q` as reflectors and a multiplier for each row.
//!
//! With the [scaled rows](Problem::scaled_rows) `B = Q R` and `s_i` the root of `2 c_i`, the dual is
//!
//! ```text
//! minimise 1/2 v'(B B' + I) v - s'v,   v >= 0,   w = B'v
//! ```
//!
//! For the bounds' multipliers `m`, `v = (B B' + I)^-1 (m + s)`. Rotated by `Q'`, that matrix is the identity but for
//! its leading block `R R' + I`.

use std::ops::Range;

use ndarray::{Array1, Array2, Axis, aview1, s};

use super::problem::{Momentum, Problem, factorise_stack};
use crate::error::Result;
use crate::linalg::{self, Cholesky, Qr};
use crate::runtime::{Context, Ranks};
use crate::solver::stop::{Report, Stopper};

pub fn solve(problem: &Problem, mut stopper: Stopper, context: &Context) -> Result<(Array1<f64>, Report)> {
    let factors = Factors::new(problem, context)?;
    let roots = (&aview1(&problem.costs) * 2.0).sqrt();
    let mut multipliers = Array1::zeros(roots.len());
    let mut momentum = Momentum::new(roots.len());
    loop {
        let (variables, weights) = factors.solve(&multipliers + &roots, context)?;
        if let (_, Some(report)) = problem.check(&weights, &mut stopper, context)? {
            return Ok((weights, report));
        }
        let next = (&multipliers - &variables).mapv_into(|multiplier| multiplier.max(0.0));
        let projected_gradient = &multipliers - &next;
        multipliers = momentum.carry(next, |stride| problem.ranks.total(projected_gradient.dot(stride)))?;
        stopper.count(1);
    }
}

/// `Q` in two levels: that of this rank's rows, and that of the stack of all ranks' triangles.
struct Factors<'a> {
    own: Qr,
    stack: Qr,
    /// The rows of the stack that are this rank's triangle.
    place: Range<usize>,
    /// Of `R R' + I`.
    leading: Cholesky,
    ranks: &'a Ranks<'a>,
}

impl<'a> Factors<'a> {
    fn new(problem: &Problem<'a>, context: &Context) -> Result<Self> {
        let ranks = problem.ranks;
        let own = Qr::new(problem.scaled_rows(0..problem.signs.len())?.view(), context)?;
        let triangles = ranks.gather(own.triangle.clone())?;
        let stack = factorise_stack(&Vec::from_iter(triangles.iter().map(Array2::view)), context)?;
        let first: usize = triangles[..ranks.rank()].iter().map(Array2::nrows).sum();
        let block = linalg::moments(stack.triangle.t(), context)? + Array2::<f64>::eye(stack.triangle.nrows());
        let leading = Cholesky::new(block.view(), context).map_err(|error| error.at("the cost is too large"))?;
        Ok(Self { place: first..first + own.triangle.nrows(), own, stack, leading, ranks })
    }

    /// This rank's part of `v = (B B' + I)^-1 side`, and `B'v`.
    fn solve(&self, side: Array1<f64>, context: &Context) -> Result<(Array1<f64>, Array1<f64>)> {
        let mut local = side.insert_axis(Axis(0));
        self.own.rotate(&mut local, context)?;
        let shipped = s![0, ..self.place.len()];
        let mut stacked = Array1::from(self.ranks.concatenate(local.slice(shipped).to_vec())?).insert_axis(Axis(0));
        self.stack.rotate(&mut stacked, context)?;

        let leading = s![0, ..self.stack.triangle.nrows()];
        let solved = self.leading.solve_vector(stacked.slice(leading));
        stacked.slice_mut(leading).assign(&solved);

        self.stack.rotate_back(&mut stacked, context)?;
        local.slice_mut(shipped).assign(&stacked.slice(s![0, self.place.clone()]));
        self.own.rotate_back(&mut local, context)?;
        Ok((local.remove_axis(Axis(0)), solved.dot(&self.stack.triangle)))
    }
}
