//! A bank of linear functions.

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayViewMut2, Axis};
use serde::{Deserialize, Serialize};

use super::Scoring;
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::Context;

/// Output `o` is `intercepts[o] + row . weights[.., o]`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LinearBank {
    /// The feature of each row of `weights`, ascending, if they are not simply the first features.
    columns: Option<Vec<u32>>,
    /// Features by outputs, row-major.
    weights: Array2<f64>,
    pub intercepts: Vec<f64>,
}

/// The rows that a thread scores at a time: enough for a matrix product to pay.
const CHUNK: usize = 128;

impl LinearBank {
    /// `weights` is features by outputs.
    pub fn new(weights: Array2<f64>, intercepts: Vec<f64>) -> Self {
        Self::on_columns(None, weights, intercepts)
    }

    /// One function.
    pub fn single(weights: Vec<f64>, intercept: f64) -> Self {
        Self::new(ndarray::Array1::from(weights).insert_axis(Axis(1)), vec![intercept])
    }

    /// With `columns`, `weights` covers only those features: for wide sparse data, see [`Rows::used_columns`].
    pub fn on_columns(columns: Option<Vec<u32>>, weights: Array2<f64>, intercepts: Vec<f64>) -> Self {
        let weights = if weights.is_standard_layout() { weights } else { weights.as_standard_layout().into_owned() };
        Self { columns, weights, intercepts }
    }

    /// The outputs of all the banks, side by side.
    pub fn joined(banks: &[&Self]) -> Result<Self> {
        let mut columns: Vec<u32> = banks.iter().flat_map(|bank| bank.features().map(|(at, _)| at as u32)).collect();
        columns.sort_unstable();
        columns.dedup();
        let intercepts: Vec<f64> = banks.iter().flat_map(|bank| bank.intercepts.iter().copied()).collect();
        let mut weights = linalg::zeros(columns.len(), intercepts.len(), "linear weights")?;
        let mut first = 0;
        for bank in banks {
            for (feature, own) in bank.features() {
                let row = columns.partition_point(|&column| (column as usize) < feature);
                own.iter().enumerate().for_each(|(output, &weight)| weights[(row, first + output)] = weight);
            }
            first += bank.outputs();
        }
        let has_gaps = columns.last().is_some_and(|&last| last as usize >= columns.len());
        Ok(Self::on_columns(has_gaps.then_some(columns), weights, intercepts))
    }

    fn flat(&self) -> &[f64] {
        self.weights.as_slice().expect("the weights are row-major")
    }

    /// Each stored feature, with its weight in every output.
    pub fn features(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let feature = |row: usize| self.columns.as_ref().map_or(row, |columns| columns[row] as usize);
        self.flat().chunks_exact(self.outputs()).enumerate().map(move |(row, weights)| (feature(row), weights))
    }

    pub fn score_row(&self, row: Row, out: &mut [f64]) {
        let flat = self.flat();
        let outputs = self.outputs();
        if outputs == 1 && self.columns.is_none() {
            return out[0] = self.intercepts[0] + row.dot_dense(flat);
        }
        out.copy_from_slice(&self.intercepts);
        row.for_each(|column, value| {
            let place = self.columns.as_ref().map_or(Ok(column), |columns| columns.binary_search(&(column as u32)));
            if let Some(weights) = place.ok().and_then(|place| flat.get(place * outputs..(place + 1) * outputs)) {
                Row::Dense(weights).add_to(out, value);
            }
        });
    }

    /// As [`Scoring::score`], but never as a matrix product.
    fn score_row_by_row(&self, rows: &Rows, out: &mut [f64], context: &Context) {
        let outputs = self.outputs();
        context.for_each(out.chunks_mut(CHUNK * outputs).enumerate(), rows.stored() * outputs / 2, |(chunk, out)| {
            for (offset, out) in out.chunks_exact_mut(outputs).enumerate() {
                self.score_row(rows.row(chunk * CHUNK + offset), out);
            }
        });
    }

    /// Scores consecutive rows of a dense table as one matrix product.
    fn score_dense(&self, rows: &Rows, first: usize, out: &mut [f64]) {
        let count = out.len() / self.outputs();
        let mut features = Array2::zeros((count, rows.width()));
        for (row, mut copy) in (first..).zip(features.rows_mut()) {
            rows.row(row).copy_to(0, copy.as_slice_mut().expect("a new matrix is row-major"));
        }
        out.chunks_exact_mut(self.outputs()).for_each(|out| out.copy_from_slice(&self.intercepts));
        let mut out = ArrayViewMut2::from_shape((count, self.outputs()), out).expect("`count` comes from its length");
        general_mat_mul(1.0, &features, &self.weights, 1.0, &mut out);
    }
}

impl Scoring for LinearBank {
    fn outputs(&self) -> usize {
        self.intercepts.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let outputs = self.outputs();
        let as_product =
            outputs > 1 && self.columns.is_none() && !rows.is_sparse() && rows.width() == self.weights.nrows();
        if !as_product {
            self.score_row_by_row(rows, out, context);
            return Ok(());
        }
        context.for_each(out.chunks_mut(CHUNK * outputs).enumerate(), rows.stored() * outputs / 2, |(chunk, out)| {
            self.score_dense(rows, chunk * CHUNK, out);
        });
        Ok(())
    }

    fn detach(&mut self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let fits = |columns: &Vec<u32>| columns.len() == self.weights.nrows() && columns.is_sorted_by(|a, b| a < b);
        ensure!(
            self.outputs() > 0
                && self.weights.ncols() == self.outputs()
                && self.columns.as_ref().is_none_or(fits)
                && self.weights.iter().chain(&self.intercepts).all(|number| number.is_finite()),
            DamagedModel,
            "a linear bank's parts do not fit together, or are not finite"
        );
        Ok(())
    }
}
