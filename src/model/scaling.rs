//! Brings features to a common scale.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::data::{ColumnSummary, Row, Rows, RowsBuilder, summaries_across};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::Ranks;

/// One feature becomes `(x - centre) * factor`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ColumnScale {
    pub column: u32,
    pub centre: f64,
    pub factor: f64,
}

/// The columns that get mean 0 and sample standard deviation 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Centred {
    /// For a kernel that refuses negative features. Each column is divided by its largest magnitude.
    None,
    /// Those that are mostly non-zero, and are not flags. Any other is divided by the root mean square of its non-zero
    /// entries, so sparse data stays sparse, 0/1 stays 0/1, and a rare word weighs no more than a common one.
    Measurements,
    All,
}

/// Features that are not listed were constant in training, and become zero unless `keeps_others`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Scaling {
    /// The columns whose zeros do not stay zero, ascending.
    centred: Vec<ColumnScale>,
    /// The rest, ascending.
    uncentred: Vec<ColumnScale>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_others: bool,
}

impl Scaling {
    /// Scales each column by its own values alone. With `notices_departures`, as from normal rows, a constant column
    /// still counts.
    pub fn fit(
        rows: &Rows,
        weights: &[f64],
        centred: Centred,
        notices_departures: bool,
        ranks: &Ranks,
    ) -> Result<Self> {
        let total = ranks.total(weights.iter().sum())?;
        let correction = if total >= 2.0 { total / (total - 1.0) } else { 1.0 };
        let mut scaling = Self { centred: Vec::new(), uncentred: Vec::new(), keeps_others: notices_departures };
        for summary in summaries_across(rows, weights, ranks)? {
            let ColumnSummary { column, mean, variance, least, greatest, density } = summary;
            let is_constant = least == greatest;
            if is_constant && (!notices_departures || least == 0.0) {
                continue;
            }
            let largest = greatest.max(-least);
            // The variance overflows or underflows long before the values do.
            let deviation = if variance.is_normal() { variance.sqrt() } else { greatest / 2.0 - least / 2.0 };
            let (centre, spread) = match centred {
                Centred::None => (None, largest),
                _ if is_constant => (Some(mean), largest.min(1.0)),
                Centred::Measurements if !is_measurement(&summary) => {
                    (None, (deviation.hypot(mean) / density.sqrt()).min(largest))
                }
                _ => (Some(mean), deviation * correction.sqrt()),
            };
            let list = if centre.is_some() { &mut scaling.centred } else { &mut scaling.uncentred };
            list.push(ColumnScale {
                column,
                centre: centre.unwrap_or(0.0),
                factor: 1.0 / spread.max(f64::MIN_POSITIVE),
            });
        }
        Ok(scaling)
    }

    /// Each feature's centre, and below it its factor.
    pub fn table(&self, features: usize) -> Result<Array2<f64>> {
        let mut table = linalg::zeros(2, features, "the scales")?;
        table.row_mut(1).fill(f64::from(self.keeps_others));
        for scale in self.columns() {
            table[(0, scale.column as usize)] = scale.centre;
            table[(1, scale.column as usize)] = scale.factor;
        }
        Ok(table)
    }

    pub fn columns(&self) -> impl Iterator<Item = &ColumnScale> {
        self.centred.iter().chain(&self.uncentred)
    }

    /// Visits the scaled row's entries in ascending columns.
    pub fn scale_row(&self, row: Row, mut visit: impl FnMut(usize, f64)) {
        let mut centred = self.centred.iter().peekable();
        row.for_each(|column, value| {
            while let Some(scale) = centred.next_if(|scale| (scale.column as usize) < column) {
                visit(scale.column as usize, -scale.centre * scale.factor);
            }
            let uncentred = || self.uncentred.binary_search_by_key(&column, |scale| scale.column as usize).ok();
            let scale = centred.next_if(|scale| scale.column as usize == column);
            if let Some(scale) = scale.or_else(|| uncentred().map(|found| &self.uncentred[found])) {
                visit(column, (value - scale.centre) * scale.factor);
            } else if self.keeps_others {
                visit(column, value);
            }
        });
        centred.for_each(|scale| visit(scale.column as usize, -scale.centre * scale.factor));
    }

    pub fn apply(&self, rows: &Rows) -> Result<Rows> {
        let width = self.columns().map(|scale| scale.column as usize + 1).fold(rows.width(), usize::max);
        let entries = rows.stored().max(rows.len() * self.centred.len());
        let mut builder = RowsBuilder::for_shape(rows.len(), width, entries)?;
        let mut scaled = Vec::new();
        for row in rows.iter() {
            self.scale_row(row, |column, value| scaled.push((column, value)));
            builder.push_row(scaled.drain(..)).map_err(|error| error.at("after scaling"))?;
        }
        builder.finish()
    }

    pub fn check(&self, features: usize) -> Result<()> {
        let ascends = |list: &[ColumnScale]| list.is_sorted_by(|a, b| a.column < b.column);
        let valid =
            |scale: &ColumnScale| (scale.column as usize) < features && (scale.centre * scale.factor).is_finite();
        let consistent = ascends(&self.centred) && ascends(&self.uncentred) && self.columns().all(valid);
        ensure!(consistent, DamagedModel, "the scaling's columns are out of order or not finite");
        Ok(())
    }
}

/// Whether over half of a column's weight is on non-zero entries, and those differ.
fn is_measurement(&ColumnSummary { mean, least, greatest, density, .. }: &ColumnSummary) -> bool {
    /// Far above the rounding of the sums, which differs from rank to rank.
    const SLACK: f64 = 1e-9;
    // Of a flag, one of the two ends is zero and every non-zero entry is the other.
    let other_end = least + greatest;
    let is_flag = (least == 0.0 || greatest == 0.0) && (mean - density * other_end).abs() <= SLACK * other_end.abs();
    density > 0.5 + SLACK && !is_flag
}
