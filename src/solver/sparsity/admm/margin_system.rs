//! ADMM's linear system `(A'A + ridge) t = r`, where `A t` lists every row's margins over its rival classes.
//!
//! With `S_k` the sum of `x x'` over class `k` (each `x` ending in a 1) and `S` their total, block `(k, l)` of `A'A` is
//! `[k = l] (S + K S_k) - S_k - S_l`. The classes' weights sum to zero, and there the last two terms vanish from the
//! quadratic form. So `t_k = M_k^-1 (r_k - m)` with `M_k = S + K S_k + ridge` and the `m` that keeps that sum: `K + 1`
//! small inverses in place of one factor `K` times as wide.

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use crate::error::Result;
use crate::linalg::{self, Cholesky, Qr};
use crate::runtime::Context;
use crate::solver::multiclass::labels::Labels;

/// The inverses may take 4 GiB.
const MOST_ENTRIES: usize = 1 << 29;

pub struct MarginSystem {
    /// With more features than rows: an orthonormal basis of the rows, outside which only the ridge acts.
    basis: Option<Array2<f64>>,
    ridge: f64,
    inverses: Vec<Array2<f64>>,
    inverse_of_sum: Array2<f64>,
}

fn inverse(matrix: &Array2<f64>, context: &Context) -> Result<Array2<f64>> {
    let factor = Cholesky::new(matrix.view(), context).map_err(|error| error.at("group-svc needs scaled features"))?;
    factor.inverse(context)
}

impl MarginSystem {
    /// The most features, or rows if those are fewer, whose inverses can be held.
    pub fn greatest_order(classes: usize) -> usize {
        /// The matrices that are needed beside the one of each class.
        const SCRATCH_MATRICES: usize = 4;
        (MOST_ENTRIES / (classes + SCRATCH_MATRICES)).isqrt()
    }

    pub fn new(labels: Labels, x: ArrayView2<f64>, ridge: f64, context: &Context) -> Result<Self> {
        let factors = (x.ncols() > x.nrows()).then(|| Qr::new(x.t(), context)).transpose()?;
        let x = factors.as_ref().map_or(x.view(), |factors| factors.triangle.t());
        let width = x.ncols();
        let mut moments = Vec::new();
        let mut total = linalg::zeros(width + 1, width + 1, "ADMM's matrices")?;
        for class in 0..labels.classes {
            let members: Vec<usize> = (0..labels.rows()).filter(|&row| labels.class(row) == class).collect();
            let rows = concatenate![Axis(1), x.select(Axis(0), &members), Array2::ones((members.len(), 1))];
            moments.push(linalg::moments(rows.view(), context)?);
            total += &moments[class];
        }
        total.diag_mut().slice_mut(s![..width]).mapv_inplace(|entry| entry + ridge);
        let mut sum = linalg::zeros(width + 1, width + 1, "ADMM's matrices")?;
        for moment in &mut moments {
            *moment = inverse(&(&*moment * labels.classes as f64 + &total), context)?;
            sum += &*moment;
        }
        let basis = factors.map(|factors| factors.basis(context)).transpose()?;
        Ok(Self { inverse_of_sum: inverse(&sum, context)?, inverses: moments, ridge, basis })
    }

    /// Both sides have a column for each class, and the intercepts in the last row.
    pub fn solve(&self, right: Array2<f64>, context: &Context) -> Result<Array2<f64>> {
        let Some(basis) = &self.basis else { return Ok(self.solve_reduced(right)) };
        let (weights, intercepts) = right.view().split_at(Axis(0), basis.nrows());
        let inside = linalg::transposed_product(basis.view(), weights, context)?;
        let solution = self.solve_reduced(concatenate![Axis(0), inside, intercepts]);
        let (solved, intercepts) = solution.view().split_at(Axis(0), basis.ncols());
        let correction = linalg::product(basis.view(), (&solved - inside / self.ridge).view(), context)?;
        Ok(concatenate![Axis(0), correction + &weights / self.ridge, intercepts])
    }

    fn solve_reduced(&self, mut right: Array2<f64>) -> Array2<f64> {
        let mut sum = Array1::zeros(right.nrows());
        self.inverses
            .iter()
            .zip(right.columns())
            .for_each(|(inverse, column)| sum += &times(inverse, &column.to_owned()));
        let multiplier = times(&self.inverse_of_sum, &sum);
        for (inverse, mut column) in self.inverses.iter().zip(right.columns_mut()) {
            column.assign(&times(inverse, &(&column - &multiplier)));
        }
        right
    }
}

fn times(matrix: &Array2<f64>, vector: &Array1<f64>) -> Array1<f64> {
    let vector = vector.as_slice().expect("a new vector is contiguous");
    let entries = matrix.as_slice().expect("an inverse is row-major");
    entries.chunks_exact(vector.len()).map(|row| crate::data::dot(row, vector)).collect()
}
