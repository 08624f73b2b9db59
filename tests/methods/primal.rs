//! States a kernel machine's primal problem for the generic convex solver, as an independent answer.

use ndarray::{Array1, Array2};
use svmo::testing::linalg::Qr;
use svmo::testing::linalg::small::symmetric_eigen;
use svmo::testing::solver::general::convex::{Optimum, Programme};
use svmo::{Model, Params};

use crate::common::{Sample, alone, noise};

pub const GAMMA: f64 = 0.4;

/// A method with the kernel of [`rbf`], solved tightly.
pub fn tight(method: &str) -> Params {
    Params::new(method).with("gamma", GAMMA).with("tolerance", 1e-8)
}

/// The kernel matrix of the rows, from the definition.
pub fn rbf(x: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((x.nrows(), x.nrows()), |(a, b)| (-GAMMA * (&x.row(a) - &x.row(b)).pow2().sum()).exp())
}

/// Explicit features whose dot products are [`rbf`].
pub fn rbf_features(x: &Array2<f64>) -> Array2<f64> {
    let (values, vectors) = symmetric_eigen(rbf(x).view()).unwrap();
    vectors * values.mapv(|value| value.max(0.0).sqrt())
}

/// Random orthonormal columns.
pub fn orthonormal(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    Qr::new(noise(rows, columns, seed).view(), &alone()).unwrap().basis(&alone()).unwrap()
}

/// Row weights of 1, 2 and 3.
pub fn uneven_weights(rows: usize) -> Vec<f64> {
    (0..rows).map(|row| (1 + row % 3) as f64).collect()
}

/// A named array's entries.
pub fn list(model: &Model, name: &str) -> Vec<f64> {
    model.array(name).unwrap().into_iter().collect()
}

/// The first decision value of each row.
pub fn values(model: &Model, sample: &Sample) -> Array1<f64> {
    model.decision_values(&sample.data()).unwrap().column(0).to_owned()
}

/// The function `w.x + b` with `1/2 |w|^2` in the objective. The weights are the first variables, and `b` is next.
pub struct Primal {
    pub programme: Programme,
    features: Array2<f64>,
}

impl Primal {
    pub fn new(features: Array2<f64>, intercept_cost: f64) -> Self {
        let mut primal = Self { programme: Programme::default(), features };
        (0..primal.features.ncols()).for_each(|_| _ = primal.squared(1.0));
        primal.programme.variable(intercept_cost);
        primal
    }

    /// A new variable `v` with `cost/2 v^2` in the objective.
    pub fn squared(&mut self, cost: f64) -> usize {
        let variable = self.programme.variable(0.0);
        self.programme.add_product(variable, variable, cost / 2.0);
        variable
    }

    /// Requires `sign f(row) + sum of slacks >= least`.
    pub fn require(&mut self, row: usize, sign: f64, slacks: &[usize], least: f64) {
        let function = self.features.row(row).into_iter().chain(&[1.0]).map(|value| sign * value).enumerate();
        self.programme.at_least(function.chain(slacks.iter().map(|&slack| (slack, 1.0))), least);
    }

    /// Adds `1/2 b^2` to the objective.
    pub fn penalise_intercept(&mut self) {
        self.programme.add_product(self.features.ncols(), self.features.ncols(), 0.5);
    }

    /// The best function's value on each row, and the whole optimum.
    pub fn solve(&self) -> (Array1<f64>, Optimum) {
        let (optimum, width) = (self.programme.optimum(&alone()).unwrap(), self.features.ncols());
        (self.features.dot(&Array1::from(optimum.values[..width].to_vec())) + optimum.values[width], optimum)
    }
}
