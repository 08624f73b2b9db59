//! What both solvers take and give.

use crate::kernel::Gram;
use crate::solver::squared_loss::ridge::Intercept;
use crate::solver::stop::Report;

#[derive(Clone, Copy, PartialEq)]
pub enum Features {
    KernelSpace,
    KernelValues,
}

pub struct Problem<'a> {
    pub gram: &'a Gram,
    pub targets: &'a [f64],
    pub shifts: Vec<f64>,
    pub intercept: Intercept,
}

pub struct Solution {
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    pub report: Report,
}
