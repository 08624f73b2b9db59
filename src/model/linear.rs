//! A bank of linear functions.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};

use super::{Scaling, Scoring};
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::kernel::linear;
use crate::linalg;
use crate::runtime::Context;
use crate::simd::{Real, Routine, Simd};

/// Output `o` is `intercepts[o] + row . weights[.., o]`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LinearBank {
    /// The feature of each row of `weights`, ascending, if they are not simply the first features.
    columns: Option<Vec<u32>>,
    /// Features by outputs, row-major.
    weights: Array2<f64>,
    pub intercepts: Vec<f64>,
    /// With `columns`: each feature's row of `weights`, or a number beyond them. Empty if there are too many features.
    #[serde(skip)]
    places: OnceLock<Vec<u32>>,
}

/// The rows that a thread scores at a time.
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

    /// One function of these `columns`, or else of the first. Of many weights that are mostly zero it keeps the others.
    pub fn single_on(columns: Option<&[u32]>, weights: Vec<f64>, intercept: f64) -> Self {
        const MANY: usize = 1024;
        let used = || weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        if weights.len() <= MANY || 2 * used().count() > weights.len() {
            return Self { columns: columns.map(<[u32]>::to_vec), ..Self::single(weights, intercept) };
        }
        let column = |place: usize| columns.map_or(place as u32, |columns| columns[place]);
        let (columns, weights) = used().map(|(place, weight)| (column(place), *weight)).unzip();
        Self { columns: Some(columns), ..Self::single(weights, intercept) }
    }

    /// With `columns`, `weights` covers only those features: for wide sparse data, see [`Rows::used_columns`].
    pub fn on_columns(columns: Option<Vec<u32>>, weights: Array2<f64>, intercepts: Vec<f64>) -> Self {
        let weights = if weights.is_standard_layout() { weights } else { weights.as_standard_layout().into_owned() };
        Self { columns, weights, intercepts, places: OnceLock::new() }
    }

    /// The outputs of all the banks, side by side.
    pub fn joined(banks: &[&Self]) -> Result<Self> {
        /// Their weights in all the outputs stay in the processor's cache while each bank writes its own.
        const FEATURES_AT_ONCE: usize = 64;
        let columns = Self::features_of_any(banks);
        let intercepts: Vec<f64> = banks.iter().flat_map(|bank| bank.intercepts.iter().copied()).collect();
        let outputs = intercepts.len();
        let mut weights = linalg::zeros(columns.len(), outputs, "linear weights")?;
        let blocks = weights.as_slice_mut().expect("a new matrix is row-major").chunks_mut(FEATURES_AT_ONCE * outputs);
        let mut cursors = Vec::from_iter(banks.iter().map(|bank| bank.features().peekable()));
        for (block, columns) in blocks.zip(columns.chunks(FEATURES_AT_ONCE)) {
            let mut first = 0;
            for (bank, features) in banks.iter().zip(&mut cursors) {
                for (out, &column) in block.chunks_exact_mut(outputs).zip(columns) {
                    if let Some((_, own)) = features.next_if(|&(feature, _)| feature == column as usize) {
                        out[first..].iter_mut().zip(own).for_each(|(out, weight)| *out = *weight);
                    }
                }
                first += bank.outputs();
            }
        }
        let has_gaps = columns.last().is_some_and(|&last| last as usize >= columns.len());
        Ok(Self::on_columns(has_gaps.then_some(columns), weights, intercepts))
    }

    /// The features that some bank stores, ascending.
    fn features_of_any(banks: &[&Self]) -> Vec<u32> {
        let leading = banks.iter().filter(|bank| bank.columns.is_none()).map(|bank| bank.weights.nrows() as u32).max();
        let mut all = Vec::from_iter(0..leading.unwrap_or(0));
        for columns in banks.iter().filter_map(|bank| bank.columns.as_ref()) {
            if *columns != all {
                all.extend(columns);
                // The stable sort finds the two runs.
                all.sort();
                all.dedup();
            }
        }
        all
    }

    fn flat(&self) -> &[f64] {
        self.weights.as_slice().expect("the weights are row-major")
    }

    /// Each stored feature, with its weight in every output.
    pub fn features(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let feature = |row: usize| self.columns.as_ref().map_or(row, |columns| columns[row] as usize);
        self.flat().chunks_exact(self.outputs()).enumerate().map(move |(row, weights)| (feature(row), weights))
    }

    fn places(&self) -> &[u32] {
        /// The table then takes 4 MiB.
        const MOST_FEATURES: u32 = 1 << 20;
        self.places.get_or_init(|| {
            let Some(columns @ [.., last @ ..=MOST_FEATURES]) = self.columns.as_deref() else { return Vec::new() };
            let mut places = vec![columns.len() as u32; *last as usize + 1];
            columns.iter().zip(0..).for_each(|(&column, place)| places[column as usize] = place);
            places
        })
    }

    /// The same functions of the features as they are before the `scaling`.
    pub fn before(&self, scaling: &Scaling) -> Self {
        let scales =
            BTreeMap::from_iter(scaling.columns().map(|scale| (scale.column as usize, (scale.centre, scale.factor))));
        let mut unscaled = self.clone();
        for ((feature, _), mut weights) in self.features().zip(unscaled.weights.rows_mut()) {
            let (centre, factor) = scales.get(&feature).copied().unwrap_or((0.0, f64::from(scaling.keeps_others)));
            weights *= factor;
            unscaled.intercepts.iter_mut().zip(&weights).for_each(|(intercept, weight)| *intercept -= weight * centre);
        }
        unscaled
    }

    pub fn score_row(&self, row: Row, out: &mut [f64]) {
        self.score_row_inline(row, out);
    }

    #[inline(always)]
    fn score_row_inline(&self, row: Row, out: &mut [f64]) {
        let flat = self.flat();
        let outputs = self.outputs();
        if outputs == 1 && self.columns.is_none() {
            return out[0] = self.intercepts[0] + row.dot_dense_inline(flat);
        }
        let places = self.places();
        out.copy_from_slice(&self.intercepts);
        for position in 0..row.stored() {
            let (column, value) = row.entry(position);
            let place = match &self.columns {
                None => column,
                Some(columns) if places.is_empty() => columns.binary_search(&(column as u32)).unwrap_or(columns.len()),
                Some(columns) => places.get(column).map_or(columns.len(), |&place| place as usize),
            };
            if let Some(weights) = flat.get(place * outputs..(place + 1) * outputs) {
                Row::Dense(weights).add_to_inline(out, value);
            }
        }
    }

    /// As [`Scoring::score`], but never as a matrix product.
    fn score_row_by_row(&self, rows: &Rows, out: &mut [f64], context: &Context) {
        let outputs = self.outputs();
        context.for_each(
            out.chunks_mut(CHUNK * outputs).enumerate(),
            rows.stored() * (outputs + 4) / 2,
            |(chunk, out)| {
                f64::dispatch(ScoreRows { bank: self, rows, first: chunk * CHUNK, out });
            },
        );
    }
}

struct ScoreRows<'a> {
    bank: &'a LinearBank,
    rows: &'a Rows,
    first: usize,
    out: &'a mut [f64],
}

impl Routine<f64> for ScoreRows<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        for (out, row) in self.out.chunks_exact_mut(self.bank.outputs()).zip(self.first..) {
            self.bank.score_row_inline(self.rows.row_inline(row), out);
        }
    }
}

impl Scoring for LinearBank {
    fn outputs(&self) -> usize {
        self.intercepts.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let outputs = self.outputs();
        let as_product = outputs > 1
            && self.columns.is_none()
            && !rows.is_sparse()
            && rows.width() == self.weights.nrows()
            && rows.width() > 0;
        if !as_product {
            self.score_row_by_row(rows, out, context);
            return Ok(());
        }
        context.for_each(out.chunks_mut(CHUNK * outputs).enumerate(), rows.stored() * outputs / 2, |(chunk, out)| {
            out.chunks_exact_mut(outputs).for_each(|out| out.copy_from_slice(&self.intercepts));
            linear::add_outputs(rows, chunk * CHUNK, self.flat(), out);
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
                && self.weights.is_standard_layout()
                && self.weights.ncols() == self.outputs()
                && self.columns.as_ref().is_none_or(fits)
                && [self.flat(), &self.intercepts]
                    .iter()
                    .all(|numbers| Row::Dense(numbers).first_not_finite().is_none()),
            DamagedModel,
            "a linear bank's parts do not fit together, or are not finite"
        );
        Ok(())
    }
}
