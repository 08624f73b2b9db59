//! Two subspaces that each hold most of one class, and are drawn to or from each other, by alternating eigenproblems.
//!
//! ```text
//! maximise tr(U1'A1 U1) + tr(U2'A2 U2) + coupling |U1'U2|^2   over orthonormal U1 and U2
//! ```

use ndarray::{Array1, Array2, s};

use crate::error::{Error, Result};
use crate::linalg;
use crate::runtime::Context;
use crate::solver::stop::{Report, Stopper};

/// An eigenvalue within this share of the largest is rounding.
const LEAST_EIGENVALUE_SHARE: f64 = 1e-12;

pub struct Subspace {
    /// `A`.
    moments: Array2<f64>,
    /// Of `A`, descending.
    pub eigenvalues: Array1<f64>,
    /// `U`.
    pub basis: Array2<f64>,
}

/// Makes each basis the best for the other in turn. The gap is a step's gain, as a share of what the bases first held.
pub fn alternate(
    [first, second]: &mut [Subspace; 2],
    coupling: f64,
    mut stopper: Stopper,
    context: &Context,
) -> Result<Report> {
    let objective_of = |first: &Subspace, second: &Subspace| {
        let overlap = first.basis.t().dot(&second.basis).pow2().sum();
        -first.captured() - second.captured() - coupling * overlap
    };
    let size = first.captured() + second.captured();
    let mut objective = objective_of(first, second);
    let mut gap = if coupling == 0.0 { 0.0 } else { 1.0 };
    loop {
        if let Some(ending) = stopper.check(gap) {
            // Finding the first bases counts as a step.
            return Ok(Report { iterations: stopper.iterations() + 1, ..stopper.report(ending, objective) });
        }
        match first.respond_to(second, coupling, context).and_then(|()| second.respond_to(first, coupling, context)) {
            // The stopper will say why.
            Err(Error::Cancelled) => continue,
            outcome => outcome?,
        }
        let before = objective;
        objective = objective_of(first, second);
        gap = ((before - objective) / size).max(0.0);
        stopper.count(1);
    }
}

impl Subspace {
    /// Its basis starts as all the eigenvectors.
    pub fn new(moments: Array2<f64>, context: &Context) -> Result<Self> {
        let (eigenvalues, basis) = linalg::symmetric_eigen(moments.view(), context)?;
        Ok(Self { moments, eigenvalues, basis })
    }

    pub fn rank(&self) -> usize {
        self.eigenvalues.iter().filter(|&&value| value > LEAST_EIGENVALUE_SHARE * self.eigenvalues[0]).count()
    }

    fn captured(&self) -> f64 {
        (self.moments.dot(&self.basis) * &self.basis).sum()
    }

    fn respond_to(&mut self, other: &Self, coupling: f64, context: &Context) -> Result<()> {
        let pulled = other.basis.dot(&other.basis.t()) * coupling + &self.moments;
        self.basis = linalg::symmetric_eigen(pulled.view(), context)?.1.slice_move(s![.., ..self.basis.ncols()]);
        Ok(())
    }
}
