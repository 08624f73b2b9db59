//! A plane `b` that is near 0 on one class and near 1 on the other, under a bounded loss.
//!
//! ```text
//! minimise 1/2 sum_own w (h'b)^2 + penalty/2 |b|^2 + cost/2 sum_other w u^2 / (1 + saturation u^2),   u = 1 - h'b
//! ```
//!
//! The concave-convex procedure keeps `u^2` and linearises the rest, so that every step solves with the same matrix.

use ndarray::{Array1, Array2};

use crate::error::{Result, ensure};
use crate::linalg::Cholesky;
use crate::runtime::Context;
use crate::solver::stop::{Report, Stopper};

/// The rows `h` of one class, each multiplied by the root of its weight.
pub struct Class {
    pub rows: Array2<f64>,
    pub root_weights: Vec<f64>,
    /// `rows' rows`.
    pub moments: Array2<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Prices {
    pub cost: f64,
    pub penalty: f64,
    pub saturation: f64,
}

/// The stopper's gap is the last step's length, as a share of the plane's.
pub fn plane(
    own: &Class,
    other: &Class,
    prices: Prices,
    mut stopper: Stopper,
    context: &Context,
) -> Result<(Array1<f64>, Report)> {
    let Prices { cost, penalty, saturation } = prices;
    let fixed = Array2::eye(own.moments.nrows()) * penalty + &own.moments;
    let factor = Cholesky::new((&other.moments * cost + &fixed).view(), context)
        .map_err(|error| error.at("twin-elm needs scaled data, or a larger weight-penalty"))?;
    let mut plane = Array1::zeros(fixed.nrows());
    let (_, mut pull) = other.loss_and_pull(&plane, saturation);
    loop {
        let next = factor.solve_vector((pull * cost).view());
        let gap = ((&next - &plane).pow2().sum() / next.dot(&next).max(f64::MIN_POSITIVE)).sqrt();
        ensure!(gap.is_finite(), Overflow, "a plane overflowed; scale the data or lower the cost");
        plane = next;
        stopper.count(1);

        let (loss, next_pull) = other.loss_and_pull(&plane, saturation);
        if let Some(ending) = stopper.check(gap) {
            let objective = fixed.dot(&plane).dot(&plane) / 2.0 + cost * loss;
            return Ok((plane, stopper.report(ending, objective)));
        }
        pull = next_pull;
    }
}

impl Class {
    /// Half the bounded loss of a plane that should be 1 on these rows, and what the next step regresses on.
    fn loss_and_pull(&self, plane: &Array1<f64>, saturation: f64) -> (f64, Array1<f64>) {
        let mut loss = 0.0;
        let mut pull = Array1::zeros(plane.len());
        for (row, &root) in self.rows.rows().into_iter().zip(&self.root_weights) {
            let error = 1.0 - row.dot(plane) / root;
            let damping = 1.0 / (1.0 + saturation * error * error);
            loss += (root * error).powi(2) * damping / 2.0;
            pull.scaled_add(root * (1.0 + (damping * damping - 1.0) * error), &row);
        }
        (loss, pull)
    }
}
