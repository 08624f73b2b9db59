//! Weighted ridge regression that reads the rows in place, a block at a time.
//!
//! Each row `(x, y)` is centred and multiplied by the root of its weight. The intercept then drops out, and what is
//! left is least squares on those rows and on a few more that stand for the penalty.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use crate::data::Rows;
use crate::error::{Error, Result, ensure};
use crate::linalg::{self, Cholesky};
use crate::runtime::Context;

/// Rows in a block, which stays in the processor's cache if the rows are narrow.
const BLOCK: usize = 256;
/// Each part of a parallel sum holds a matrix of its own, so parts are long and few.
const BLOCKS_PER_PART: usize = 8;
const MOST_PARTS: usize = 16;
/// A difference this much smaller than its terms has lost too many digits.
const LEAST_REMAINDER: f64 = 1e-7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intercept {
    Free,
    /// Like any weight.
    Penalised,
}

/// Rows with a target and a positive weight for each.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub rows: &'a Rows,
    pub targets: &'a [f64],
    pub weights: &'a [f64],
}

pub struct Line {
    pub weights: Array1<f64>,
    pub intercept: f64,
    pub objective: f64,
}

/// Minimises `cost/2 sum w_i (y_i - x_i.w - b)^2 + 1/2 |w|^2`, plus `1/2 b^2` if the intercept is penalised.
pub fn solve(sample: Sample, cost: f64, intercept: Intercept, context: &Context) -> Result<Line> {
    let total = sample.weights.iter().sum::<f64>();
    let width = sample.rows.width();
    ensure!(cost.recip().is_normal(), BadValue, "cost is out of range");
    let mean = weighted_mean(sample, total);
    // A penalised intercept covers only a share of the mean residual, and the rest pulls on the weights.
    let (share, pull) = match intercept {
        Intercept::Free => (1.0, 0.0),
        Intercept::Penalised => (1.0 / (1.0 + 1.0 / (cost * total)), 1.0 / (cost + 1.0 / total)),
    };
    let system = System { sample, width, total, mean, ridge: 1.0 / cost, pull };
    let (weights, residual) = match system.by_normal_equations(context)? {
        Some(solution) => solution,
        None => system.by_orthogonal_factors(context)?,
    };
    let intercept = share * (system.mean[width] - system.mean.slice(s![..width]).dot(&weights));
    Ok(Line { weights, intercept, objective: cost * residual / 2.0 })
}

/// Of the features, and last of the target.
fn weighted_mean(sample: Sample, total: f64) -> Array1<f64> {
    let mut mean = vec![0.0; sample.rows.width()];
    let mut of_targets = 0.0;
    for ((row, target), weight) in sample.rows.iter().zip(sample.targets).zip(sample.weights) {
        row.add_to(&mut mean, weight / total);
        of_targets += target * weight / total;
    }
    mean.into_iter().chain([of_targets]).collect()
}

/// The target is the last column of every matrix here.
struct System<'a> {
    sample: Sample<'a>,
    width: usize,
    total: f64,
    mean: Array1<f64>,
    ridge: f64,
    /// The weight of one more row, the mean itself.
    pull: f64,
}

/// The weights, and the sum of squares that they leave.
type Solution = (Array1<f64>, f64);

impl System<'_> {
    fn square(&self) -> Result<Array2<f64>> {
        linalg::zeros(self.width + 1, self.width + 1, "the normal equations")
    }

    /// Hands `visit` the centred and weighted `rows`, at most `size` at a time.
    fn for_each_block(
        &self,
        rows: Range<usize>,
        size: usize,
        context: &Context,
        mut visit: impl FnMut(ArrayView2<f64>) -> Result<()>,
    ) -> Result<()> {
        let sample = self.sample;
        let mut block = linalg::zeros(size.min(rows.len()), self.width + 1, "a block of rows")?;
        let origin = (-&self.mean).to_vec();
        for first in rows.clone().step_by(size) {
            context.advance((first - rows.start) as f64 / rows.len() as f64);
            context.check()?;
            context.check_during(sample.rows.len().saturating_mul(self.width.pow(2)) / 4)?;
            let lines = block.as_slice_mut().expect("a new matrix is row-major").chunks_exact_mut(self.width + 1);
            for (line, row) in lines.zip(first..rows.end) {
                line.copy_from_slice(&origin);
                sample.rows.row(row).add_to(line, 1.0);
                line[self.width] += sample.targets[row];
                if sample.weights[row] != 1.0 {
                    line.iter_mut().for_each(|value| *value *= sample.weights[row].sqrt());
                }
            }
            visit(block.slice(s![..size.min(rows.end - first), ..]))?;
        }
        Ok(())
    }

    /// The lower triangle of the sum of the centred rows' outer products. It does not depend on the threads.
    fn dense_scatter(&self, context: &Context) -> Result<Array2<f64>> {
        let rows = self.sample.rows.len();
        let parts = (rows / (BLOCKS_PER_PART * self.width.max(BLOCK))).clamp(1, MOST_PARTS);
        let sums = context.map(parts, rows.saturating_mul(self.width.pow(2)) / 4, |part| -> Result<_> {
            let mut sum = self.square()?;
            let range = part * rows / parts..(part + 1) * rows / parts;
            self.for_each_block(range, BLOCK, &context.part(0.9 / parts as f64), |block| {
                linalg::add_moments(&mut sum, block, context)
            })?;
            Ok(sum)
        });
        sums.into_iter().reduce(|total, sum| Ok(total? + sum?)).expect("there is at least one part")
    }

    /// The same sum from the stored entries alone, centred afterwards; `None` if that cancels too many digits.
    fn sparse_scatter(&self, context: &Context) -> Result<Option<Array2<f64>>> {
        let sample = self.sample;
        let mut sum = self.square()?;
        let mut entries = Vec::new();
        for (index, row) in sample.rows.iter().enumerate() {
            if index % BLOCK == 0 {
                context.advance(0.9 * index as f64 / sample.rows.len() as f64);
                context.check()?;
                context.check_during(sample.rows.stored().saturating_mul(entries.len()))?;
            }
            entries.clear();
            entries.extend(row.nonzeros().chain([(self.width, sample.targets[index])]));
            for &(a, left) in &entries {
                entries.iter().for_each(|&(b, right)| sum[(a, b)] += sample.weights[index] * left * right);
            }
        }
        let before = sum.diag().to_owned();
        self.add_mean_product(&mut sum, -self.total);
        let is_accurate = |(after, before): (&f64, f64)| after + self.ridge >= LEAST_REMAINDER * before;
        Ok(sum.diag().iter().zip(before).all(is_accurate).then_some(sum))
    }

    fn add_mean_product(&self, sum: &mut Array2<f64>, factor: f64) {
        let mean = self.mean.view().insert_axis(Axis(0));
        linalg::add_product(sum.view_mut(), factor, mean.t(), mean);
    }

    /// The quick way, which squares the condition number; `None` if that shows.
    fn by_normal_equations(&self, context: &Context) -> Result<Option<Solution>> {
        let sparse = if self.sample.rows.is_sparse() { self.sparse_scatter(context)? } else { None };
        let mut sum = sparse.map_or_else(|| self.dense_scatter(context), Ok)?;
        let width = self.width;
        self.add_mean_product(&mut sum, self.pull);
        sum.diag_mut().iter_mut().take(width).for_each(|entry| *entry += self.ridge);
        let matrix = sum.slice(s![..width, ..width]);
        let side = sum.slice(s![width, ..width]);
        let factor = match Cholesky::new(matrix, context) {
            Err(Error::Numerical(_)) => return Ok(None),
            factor => factor?,
        };
        let keeps_digits = |(pivot, entry): (&f64, &f64)| pivot * pivot >= LEAST_REMAINDER * entry;
        Ok(factor.lower().diag().iter().zip(matrix.diag()).all(keeps_digits).then(|| {
            let weights = factor.solve_vector(side);
            let residual = sum[(width, width)] - side.dot(&weights);
            (weights, residual)
        }))
    }

    /// The careful way: folds block after block into the triangle of a QR factorisation.
    fn by_orthogonal_factors(&self, context: &Context) -> Result<Solution> {
        let mut triangle = self.square()?;
        let width = self.width;
        triangle.diag_mut().fill(self.ridge.sqrt());
        triangle.row_mut(width).assign(&(&self.mean * self.pull.sqrt()));
        self.for_each_block(0..self.sample.rows.len(), BLOCK.max(width), context, |block| {
            let mut both = linalg::zeros(width + 1 + block.nrows(), width + 1, "a block of rows")?;
            both.slice_mut(s![..=width, ..]).assign(&triangle);
            both.slice_mut(s![width + 1.., ..]).assign(&block);
            triangle = linalg::Qr::new(both.view(), context)?.triangle;
            Ok(())
        })?;
        let weights = linalg::solve_upper(triangle.slice(s![..width, ..width]), triangle.slice(s![..width, width..]))?;
        Ok((weights.remove_axis(Axis(1)), triangle[(width, width)].powi(2)))
    }
}
