//! A model's decision values when one column is shuffled.
//!
//! The rows come in a random order, and stand in a ring. In each shuffle, every row takes the column from the row a
//! fixed number of places on. No row then keeps its own value, and neighbours can share work.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, aview1};

use crate::data::{Rows, RowsBuilder};
use crate::error::{Result, ensure};
use crate::kernel::{Kernel, Swaps};
use crate::model::{LinearBank, Model, Scorer};
use crate::runtime::Context;

/// The changes of decision values that are held at a time, unless one column has more: 128 MiB.
const CHANGES_AT_ONCE: usize = 1 << 24;

pub type Measure<'a> = &'a (dyn Fn(ArrayView2<f64>) -> f64 + Sync);

pub struct Shuffled<'a> {
    scorer: &'a Scorer,
    /// Scaled, which treats each column by itself, and so may come before the shuffle.
    rows: Rows,
    values: Array2<f64>,
    /// For each shuffle, how many places on a row's donor is.
    shifts: Vec<usize>,
}

impl<'a> Shuffled<'a> {
    /// `values` are those of the `rows`, of which there are at least two.
    pub fn new(model: &'a Model, rows: &Rows, values: ArrayView2<f64>, repeats: usize) -> Result<Self> {
        Ok(Self {
            scorer: &model.0.scorer,
            rows: model.0.scaling.as_ref().map_or_else(|| Ok(rows.clone()), |scaling| scaling.apply(rows))?,
            values: values.to_owned(),
            shifts: (0..repeats).map(|repeat| 1 + repeat % (rows.len() - 1)).collect(),
        })
    }

    /// For each column, given as its features, the `measure` of the decision values in each shuffle.
    pub fn measure(&self, columns: &[Range<usize>], measure: Measure, context: &Context) -> Result<Vec<Vec<f64>>> {
        let used = self.rows.used_columns()?;
        let is_used = |column: &Range<usize>| {
            let next = used.get(used.partition_point(|&feature| (feature as usize) < column.start));
            next.is_some_and(|&feature| (feature as usize) < column.end)
        };
        let in_use = Vec::from_iter(columns.iter().filter(|column| is_used(column)).cloned());
        let mut measured = self.measure_in_use(&in_use, measure, context)?.into_iter();
        let unchanged = vec![measure(self.values.view()); self.shifts.len()];
        let of_column =
            |column| is_used(column).then(|| measured.next()).flatten().unwrap_or_else(|| unchanged.clone());
        Ok(columns.iter().map(of_column).collect())
    }

    fn measure_in_use(&self, columns: &[Range<usize>], measure: Measure, context: &Context) -> Result<Vec<Vec<f64>>> {
        let measure = &|values: Array2<f64>| {
            context.check()?;
            ensure!(
                values.iter().all(|value| value.is_finite()),
                Overflow,
                "a shuffled row's decision value overflowed"
            );
            Ok(measure(values.view()))
        };
        let work = 50 * self.values.len() * self.shifts.len();
        let each_column = |count: usize, values: &(dyn Fn(usize, usize) -> Array2<f64> + Sync)| {
            let of_column = |column| (0..self.shifts.len()).map(|shuffle| measure(values(column, shuffle))).collect();
            context.map(count, work.saturating_mul(count), of_column).into_iter().collect::<Result<Vec<Vec<f64>>>>()
        };
        let linear = |bank: &LinearBank| {
            let weights = Vec::from_iter(bank.features());
            each_column(columns.len(), &|column, shuffle| {
                self.by_weights(&weights, &columns[column], self.shifts[shuffle])
            })
        };
        let swaps = match self.scorer {
            Scorer::Linear(bank) => return linear(bank),
            Scorer::Expansion(expansion) if expansion.kernel == Kernel::Linear => {
                return linear(expansion.as_linear().expect("the kernel is linear")?);
            }
            Scorer::Expansion(expansion) => {
                let width = columns.last().map_or(0, |last| last.end).max(self.rows.width());
                Swaps::new(expansion.kernel, &expansion.support_vectors, &expansion.outputs, width)?
            }
            _ => None,
        };
        let Some(swaps) = swaps else {
            let in_full = |column, shift| measure(self.scorer.scores(&self.rows_with(column, shift)?, context)?);
            return columns
                .iter()
                .map(|column| self.shifts.iter().map(|&shift| in_full(column, shift)).collect())
                .collect();
        };
        let outputs = self.values.ncols();
        let mut measured = Vec::new();
        for columns in columns.chunks((CHANGES_AT_ONCE / (self.values.len() * self.shifts.len())).max(1)) {
            let changes = swaps.changes(&self.rows, columns, &self.shifts, context)?;
            measured.extend(each_column(columns.len(), &|column, shuffle| {
                let first = (column * self.shifts.len() + shuffle) * outputs;
                self.values.clone() + changes.slice(ndarray::s![.., first..first + outputs])
            })?);
        }
        Ok(measured)
    }

    fn donor(&self, row: usize, shift: usize) -> usize {
        (row + shift) % self.rows.len()
    }

    /// From each feature's weights, by ascending feature.
    fn by_weights(&self, weights: &[(usize, &[f64])], column: &Range<usize>, shift: usize) -> Array2<f64> {
        let mut values = self.values.clone();
        let place = |feature: usize| weights.partition_point(|other| other.0 < feature);
        for &(feature, weights) in &weights[place(column.start)..place(column.end)] {
            for (row, mut values) in values.rows_mut().into_iter().enumerate() {
                let change = self.rows.row(self.donor(row, shift)).get(feature) - self.rows.row(row).get(feature);
                values.scaled_add(change, &aview1(weights));
            }
        }
        values
    }

    fn rows_with(&self, column: &Range<usize>, shift: usize) -> Result<Rows> {
        let mut builder = RowsBuilder::for_shape(self.rows.len(), self.rows.width(), self.rows.nonzero_count())?;
        for (row, own) in self.rows.iter().enumerate() {
            let before = own.nonzeros().take_while(|entry| entry.0 < column.start);
            let taken = self.rows.row(self.donor(row, shift)).nonzeros().filter(|entry| column.contains(&entry.0));
            builder.push_row(before.chain(taken).chain(own.nonzeros().skip_while(|entry| entry.0 < column.end)))?;
        }
        builder.finish()
    }
}
