//! Planes, and the terms of the objective that they are fitted to.

use crate::solver::stop::Report;

/// Each plane's value on each row.
pub type Values = [Vec<f64>];

/// `cost * max(0, 1 - side * f(row))` for one plane `f`. With infinite cost, the row must only lie on that side.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub plane: usize,
    pub row: usize,
    pub side: f64,
    pub cost: f64,
}

impl Term {
    pub fn is_wall(&self) -> bool {
        self.cost == f64::INFINITY
    }

    pub fn wall(self) -> Self {
        Self { cost: f64::INFINITY, ..self }
    }
}

pub fn hinge(margin: f64) -> f64 {
    (1.0 - margin).max(0.0)
}

/// +1 or -1.
pub fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

/// What the largest of the planes' norms costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Penalty {
    /// Half its square, in the Euclidean norm.
    Squared,
    /// `factor` times the `p`-norm.
    Plain { factor: f64, p: f64 },
}

impl Penalty {
    pub fn p(self) -> f64 {
        if let Self::Plain { p, .. } = self { p } else { 2.0 }
    }

    pub fn of(self, norm: f64) -> f64 {
        if let Self::Plain { factor, .. } = self { factor * norm } else { norm * norm / 2.0 }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Planes {
    /// Coefficients on the rows under the Euclidean norm; under any other, weights on the features in use.
    pub normals: Vec<Vec<f64>>,
    pub intercepts: Vec<f64>,
    pub norms: Vec<f64>,
    pub values: Vec<Vec<f64>>,
    /// What multiplied each plane's terms, if the dual solver made it.
    pub factors: Vec<f64>,
    /// Of the solves that made them.
    pub report: Report,
}

impl Planes {
    pub fn largest_norm(&self) -> f64 {
        self.norms.iter().copied().fold(0.0, f64::max)
    }
}
