//! The best machine for every budget, from one eigendecomposition.

use ndarray::{Array1, Array2, aview1, s};

use super::budget::Splits;
use super::column::{Column, ColumnPath};
use super::parameters::{BUDGET, LOSS};
use crate::kernel::low_rank::leading_whitening;
use crate::linalg;
use crate::methods::frame::dense::root_weighted;
use crate::methods::frame::prelude::*;
use crate::model::first_greatest;
use crate::runtime::{Ending, add_up};

/// The rows in one parallel task. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 256;
/// A row whose leverage is this close to 1 decides its own value, and has none without itself.
const LEAST_SUPPORT: f64 = 1e-9;

/// The principal components, which use no labels, and so serve every fold.
pub struct Components {
    /// Features by components.
    basis: Array2<f64>,
    /// Rows by components, orthonormal under the shares.
    scores: Array2<f64>,
    /// Each row's share of the weight.
    pub shares: Array1<f64>,
}

impl Components {
    pub fn of(job: &Job, context: &Context) -> Result<Self> {
        let shares = &aview1(&job.weights) / job.weights.iter().sum::<f64>();
        let rows = || job.rows.to_array(job.rows.width().max(1));
        let moments = linalg::moments(root_weighted(rows()?, &shares.to_vec()).view(), context)?;
        let basis = leading_whitening(&moments, job.settings.get(BUDGET), context)?;
        let scores = linalg::product(rows()?.view(), basis.view(), context)?;
        Ok(Self { basis, scores, shares })
    }
}

pub struct Path<'a> {
    job: &'a Job,
    components: &'a Components,
    /// Classes by columns.
    codes: &'a Array2<f64>,
    columns: Vec<ColumnPath>,
    pub splits: Splits,
}

/// A column, and the dimensions that it moves from and to.
type Move = (usize, usize, usize);

impl<'a> Path<'a> {
    /// On the rows with these `weights`, which sum to 1.
    pub fn fit(
        job: &'a Job,
        components: &'a Components,
        codes: &'a Array2<f64>,
        weights: &Array1<f64>,
        context: &Context,
    ) -> Result<Self> {
        let features = components.scores.view();
        let columns = context.fit_each(&vec![features.len() as f64; codes.ncols()], |column, context| {
            let signs = (0..job.len()).map(|row| codes[(job.class(row), column)]).collect();
            Column { features, weights, signs }.path(job.settings.get(LOSS), context)
        })?;
        let risks: Vec<&[f64]> = columns.iter().map(|column| &column.risks[..]).collect();
        let splits = Splits::new(&risks, job.settings.get(BUDGET));
        Ok(Self { job, components, codes, columns, splits })
    }

    pub fn ending(&self) -> Ending {
        self.columns.iter().map(|column| column.ending).max().unwrap_or_default()
    }

    /// The weight of those of `rows` that the machine of each budget gets wrong.
    ///
    /// Under the squared loss, `leaves_each_out` judges each row by the columns that the other rows would give.
    pub fn errors(&self, rows: &[usize], leaves_each_out: bool, context: &Context) -> Result<Vec<f64>> {
        let moves = self.moves();
        let work = rows.len().saturating_mul(20 * moves.len() * self.job.classes);
        let by_chunk = context.map(rows.len().div_ceil(CHUNK), work, |chunk| {
            context.check_during(work)?;
            let mut errors = vec![0.0; moves.len()];
            for &row in rows.iter().skip(chunk * CHUNK).take(CHUNK) {
                self.add_errors(row, &moves, leaves_each_out, &mut errors);
            }
            Ok(errors)
        });
        Ok(add_up(by_chunk.into_iter().collect::<Result<Vec<_>>>()?))
    }

    /// What changes from each budget's predecessor to it.
    fn moves(&self) -> Vec<Vec<Move>> {
        let mut last = vec![0; self.columns.len()];
        let moves_to = |budget: usize| {
            let before = std::mem::replace(&mut last, self.splits.of(budget));
            let moved = (0..last.len()).filter(|&column| before[column] != last[column]);
            moved.map(|column| (column, before[column], last[column])).collect()
        };
        (0..self.splits.risks.len()).map(moves_to).collect()
    }

    fn add_errors(&self, row: usize, moves: &[Vec<Move>], leaves_out: bool, errors: &mut [f64]) {
        let class = self.job.class(row);
        let features = self.components.scores.row(row).to_slice().expect("a product is row-major");
        let share = if leaves_out { self.components.shares[row] } else { 0.0 };
        // How much the row's own sign counts in its value, with each number of dimensions.
        let mut leverages = vec![0.0; features.len() + 1];
        for (dimension, feature) in features.iter().enumerate() {
            leverages[dimension + 1] = leverages[dimension] + share * feature * feature;
        }
        let mut fitted = vec![0.0; self.columns.len()];
        let mut judged = vec![0.0; self.columns.len()];
        let mut scores = vec![0.0; self.job.classes];
        for (moves, errors) in moves.iter().zip(errors) {
            for &(column, from, to) in moves {
                fitted[column] = self.columns[column].moved_value(features, fitted[column], from, to);
                let support = 1.0 - leverages[to];
                let from_others = fitted[column] - leverages[to] * self.codes[(class, column)];
                let value = if support > LEAST_SUPPORT { from_others / support } else { 0.0 };
                let change = value - std::mem::replace(&mut judged[column], value);
                for (class, score) in scores.iter_mut().enumerate() {
                    *score += change * self.codes[(class, column)];
                }
            }
            *errors += self.job.weights[row] * f64::from(first_greatest(scores.iter().copied()) != class);
        }
    }

    /// Features by classes: a class's score is the product of its code with the columns' values.
    pub fn weights(&self, budget: usize) -> Array2<f64> {
        let basis = &self.components.basis;
        let mut weights = Array2::zeros((basis.nrows(), self.columns.len()));
        for (column, share) in self.splits.of(budget).into_iter().enumerate() {
            let coefficients = self.columns[column].coefficients(share);
            weights.column_mut(column).assign(&basis.slice(s![.., ..share]).dot(&coefficients));
        }
        weights.dot(&self.codes.t())
    }
}
