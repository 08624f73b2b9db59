//! The same system with the Nyström approximation `Z Z'` in place of `K`. That is a ridge regression on `Z`.

use ndarray::{Array1, Array2, ArrayView1, Axis, aview1, s};

use super::problem::{Features, Problem};
use crate::error::Result;
use crate::kernel::low_rank::LandmarkMap;
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Random};
use crate::solver::squared_loss::ridge::Intercept;

/// With this many landmarks for each root of the rows, making the map costs about as much as three products with `K`.
const LANDMARKS_PER_ROOT: usize = 5;
const MOST_LANDMARKS: usize = 1000;
/// Added to a diagonal, as a share of its sum, so that landmarks which repeat each other can be factorised.
const DAMPING: f64 = 1e-12;

pub struct Preconditioner {
    /// `Z`, and then a column of ones.
    features: Array2<f64>,
    inverse_shifts: Array1<f64>,
    /// Of the regression's normal equations.
    factor: Cholesky,
}

impl Preconditioner {
    pub fn new(problem: &Problem, kind: Features, random: &mut Random, context: &Context) -> Result<Self> {
        let rows = problem.gram.given_rows();
        let count = (LANDMARKS_PER_ROOT * rows.len().isqrt()).min(MOST_LANDMARKS).min(rows.len());
        let landmarks = rows.select(rand::seq::index::sample(random, rows.len(), count));
        let map = LandmarkMap::nystrom(problem.gram.kernel(), &landmarks, context)?;
        let rank = map.rank();
        let mut features = linalg::zeros(rows.len(), rank + 1, "the mapped rows")?;
        features.slice_mut(s![.., ..rank]).assign(&map.features(rows, context)?);
        features.column_mut(rank).fill(1.0);

        // `(Z Z')^2` is the kernel of the features `Z` under the penalty `(Z'Z)^-1`.
        let penalty = match kind {
            Features::KernelSpace => Array2::eye(rank),
            Features::KernelValues => {
                let moments = linalg::moments(features.view(), context)?;
                damped(moments.slice(s![..rank, ..rank]).to_owned(), context)?.inverse(context)?
            }
        };
        let inverse_shifts = aview1(&problem.shifts).recip();
        let roots = inverse_shifts.sqrt().insert_axis(Axis(1));
        features *= &roots;
        let mut matrix = linalg::moments(features.view(), context)?;
        features /= &roots;
        matrix.slice_mut(s![..rank, ..rank]).scaled_add(1.0, &penalty);
        matrix[(rank, rank)] += f64::from(problem.intercept == Intercept::Penalised);
        let factor = Cholesky::new(matrix.view(), context).or_else(|_| damped(matrix, context))?;
        Ok(Self { features, inverse_shifts, factor })
    }

    /// `a` and `b` for these targets.
    pub fn solve(&self, targets: ArrayView1<f64>, context: &Context) -> Result<(Array1<f64>, f64)> {
        let line =
            self.factor.solve_vector(self.combination((&targets * &self.inverse_shifts).view(), context)?.view());
        let errors = &targets - self.values(&line, context)?;
        Ok((errors * &self.inverse_shifts, line[line.len() - 1]))
    }

    /// `Z Z' vector`.
    pub fn kernel_times(&self, vector: ArrayView1<f64>, context: &Context) -> Result<Array1<f64>> {
        let mut line = self.combination(vector, context)?;
        line[self.features.ncols() - 1] = 0.0;
        self.values(&line, context)
    }

    fn combination(&self, factors: ArrayView1<f64>, context: &Context) -> Result<Array1<f64>> {
        Ok(linalg::transposed_product(self.features.view(), factors.insert_axis(Axis(1)), context)?
            .remove_axis(Axis(1)))
    }

    fn values(&self, line: &Array1<f64>, context: &Context) -> Result<Array1<f64>> {
        Ok(linalg::product(self.features.view(), line.view().insert_axis(Axis(1)), context)?.remove_axis(Axis(1)))
    }
}

fn damped(mut matrix: Array2<f64>, context: &Context) -> Result<Cholesky> {
    let damping = (DAMPING * matrix.diag().sum()).max(f64::MIN_POSITIVE.sqrt());
    matrix.diag_mut().mapv_inplace(|entry| entry + damping);
    Cholesky::new(matrix.view(), context).map_err(|error| error.at("scale the data or lower the cost"))
}
