//! Descends on the envelope's objective, as a function of any matrix `A` whose columns span the basis:
//!
//! ```text
//! log det(A'WA) + log det(A'T^-1 A) - 2 log det(A'A) + tr(A'DA (A'A)^-1),   D diagonal
//! ```

use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::error::{Error, Result};
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Ending};
use crate::solver::general::lbfgs;
use crate::solver::stop::Stopper;

/// After these the basis has turned enough to need a new preconditioner.
const STEPS_IN_A_ROUND: u64 = 40;
/// A round aims at this share of the tolerance, since the next measures the gradient under new preconditioners.
const OVERSHOOT: f64 = 0.5;
/// The most numbers that the preconditioners may hold; a larger problem does without.
const PRECONDITIONER_BUDGET: usize = 1 << 24;

#[derive(Clone)]
pub struct Basis {
    /// Features by directions, orthonormal.
    pub columns: Array2<f64>,
    pub ending: Ending,
}

impl Basis {
    /// Those that some direction uses.
    pub fn features(&self) -> Vec<usize> {
        (0..self.columns.nrows()).filter(|&row| self.columns.row(row).iter().any(|&entry| entry != 0.0)).collect()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// Of the preconditioned gradient's norm.
    pub tolerance: f64,
    pub max_rounds: u64,
}

impl Options {
    pub(super) fn stopper<'a>(self, context: &'a Context) -> Stopper<'a> {
        Stopper::new(context, self.tolerance).at_most(self.max_rounds)
    }
}

/// Descends from the best of the `starts`, of which there is at least one.
pub fn unpenalised(
    objective: &Objective,
    starts: &[ArrayView2<f64>],
    options: Options,
    context: &Context,
) -> Result<Basis> {
    let valued = starts.iter().map(|start| (objective.at(start.view()).map_or(f64::INFINITY, |found| found.0), start));
    let (_, start) = valued.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a start");
    let mut columns = start.to_owned();
    let mut stopper = options.stopper(context);
    loop {
        if let Some(ending) = objective.round(&mut columns, STEPS_IN_A_ROUND, &mut stopper, context)? {
            return Ok(Basis { columns, ending });
        }
    }
}

pub struct Objective<'a> {
    pub within: ArrayView2<'a, f64>,
    pub inverse_total: ArrayView2<'a, f64>,
    pub diagonal: Array1<f64>,
}

impl<'a> Objective<'a> {
    pub fn unpenalised(within: &'a Array2<f64>, inverse_total: &'a Array2<f64>) -> Self {
        Self { within: within.view(), inverse_total: inverse_total.view(), diagonal: Array1::zeros(within.nrows()) }
    }

    /// The value and the gradient.
    pub fn at(&self, span: ArrayView2<f64>) -> Result<(f64, Array2<f64>)> {
        // For M A: log det(A'MA) and (A'MA)^-1.
        let factorised = |image: ArrayView2<f64>| {
            let factor = Cholesky::of_small(span.t().dot(&image).view())?;
            Ok::<_, Error>((factor.log_determinant(), factor.solve(Array2::eye(span.ncols()).view())))
        };
        let (volume, inverse) = factorised(span)?;
        let dual = span.dot(&inverse);
        let priced = &span * &self.diagonal.view().insert_axis(Axis(1));
        let price = span.t().dot(&priced).dot(&inverse);
        let mut value = price.diag().sum() - 2.0 * volume;
        let mut half_gradient = priced.dot(&inverse) - dual.dot(&price) - dual * 2.0;
        for matrix in [self.within, self.inverse_total] {
            let image = matrix.dot(&span);
            let (volume, inverse) = factorised(image.view())?;
            value += volume;
            half_gradient += &image.dot(&inverse);
        }
        Ok((value, half_gradient * 2.0))
    }

    /// Up to `steps` of L-BFGS, or the reason to take no more. Leaves the basis in its [canonical](Self::canonical) form.
    pub fn round(
        &self,
        basis: &mut Array2<f64>,
        steps: u64,
        stopper: &mut Stopper,
        context: &Context,
    ) -> Result<Option<Ending>> {
        *basis = self.canonical(basis, context)?;
        let factors = self.preconditioners(basis, context)?;
        let moved = |shift: &[f64]| {
            let shift = ArrayView2::from_shape(basis.dim(), shift).expect("it is as long as the basis");
            solved(shift.to_owned(), &factors, Cholesky::backward) + &*basis
        };
        let pulled_back = |gradient| solved(gradient, &factors, Cholesky::forward);
        let gap = pulled_back(self.at(basis.view())?.1).pow2().sum().sqrt();
        if let Some(ending) = stopper.check(gap) {
            return Ok(Some(ending));
        }
        let function = |shift: &[f64], gradient: &mut [f64]| match self.at(moved(shift).view()) {
            Ok((value, slope)) => {
                gradient.iter_mut().zip(&pulled_back(slope)).for_each(|(entry, slope)| *entry = *slope);
                Ok(value)
            }
            // The columns have become dependent.
            Err(Error::Numerical(_)) => Ok(f64::INFINITY),
            Err(error) => Err(error),
        };
        let mut shift = vec![0.0; basis.len()];
        let tolerance = OVERSHOOT * stopper.tolerance() / gap;
        let report = lbfgs::minimise(&mut shift, function, tolerance, steps, &context.part(0.0))?;
        *basis = self.canonical(&moved(&shift), context)?;
        stopper.count(1);
        if report.iterations == 0 {
            stopper.note_stuck();
        }
        Ok(None)
    }

    /// The one orthonormal basis of the span in which `G'WG` is diagonal and falling, with each largest entry positive.
    fn canonical(&self, span: &Array2<f64>, context: &Context) -> Result<Array2<f64>> {
        let orthonormal = linalg::Qr::new(span.view(), context)?.basis(context)?;
        let rotation = linalg::symmetric_eigen(orthonormal.t().dot(&self.within).dot(&orthonormal).view(), context)?.1;
        let mut basis = orthonormal.dot(&rotation);
        for mut column in basis.columns_mut() {
            let largest = column.fold(0.0_f64, |most, &entry| if entry.abs() > most.abs() { entry } else { most });
            column *= largest.signum();
        }
        Ok(basis)
    }

    /// For each column `g`, the factor of `W / g'Wg + T^-1 / g'T^-1 g + D`, the convex part of its curvature.
    /// Collinear features, which envelopes are for, make plain L-BFGS crawl.
    fn preconditioners(&self, basis: &Array2<f64>, context: &Context) -> Result<Vec<Cholesky>> {
        if basis.len() * basis.nrows() > PRECONDITIONER_BUDGET {
            return Ok(Vec::new());
        }
        let for_column = |column: usize| {
            let column = basis.column(column).to_owned();
            let per_size = |matrix: ArrayView2<f64>| matrix.dot(&column).dot(&column).recip();
            let mut curvature = &self.within * per_size(self.within);
            curvature.scaled_add(per_size(self.inverse_total), &self.inverse_total);
            curvature.diag_mut().scaled_add(1.0, &self.diagonal);
            Cholesky::on_one_thread(curvature.view(), 0.0, Some(context))
        };
        context.map(basis.ncols(), basis.len() * basis.nrows().pow(2) / 8, for_column).into_iter().collect()
    }
}

/// Solves for each column with a triangular factor of its own, if there are any.
fn solved(mut columns: Array2<f64>, factors: &[Cholesky], solve: fn(&Cholesky, Vec<f64>) -> Vec<f64>) -> Array2<f64> {
    for (mut column, factor) in columns.columns_mut().into_iter().zip(factors) {
        column.assign(&Array1::from(solve(factor, column.to_vec())));
    }
    columns
}
