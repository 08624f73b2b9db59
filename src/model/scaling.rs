//! Brings features to a common scale.

use serde::{Deserialize, Serialize};

use crate::data::{ColumnSummary, Row, Rows, RowsBuilder, suits_dense, summaries_across};
use crate::error::{Result, ensure};
use crate::runtime::Ranks;

/// One feature becomes `(x - centre) * factor`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ColumnScale {
    pub column: u32,
    pub centre: f64,
    pub factor: f64,
}

/// Features that are not listed were constant in training, and become zero.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Scaling {
    /// The columns whose zeros do not stay zero, ascending.
    centred: Vec<ColumnScale>,
    /// The rest, ascending.
    uncentred: Vec<ColumnScale>,
}

impl Scaling {
    /// Mean 0 and sample standard deviation 1. Sparse data stays sparse: there a column is centred only if its mean
    /// exceeds its deviation, which takes mostly non-zero entries, and is otherwise divided by its largest magnitude.
    ///
    /// With `keeps_signs`, every column is divided so.
    pub fn fit(rows: &Rows, weights: &[f64], keeps_signs: bool, ranks: &Ranks) -> Result<Self> {
        let total = ranks.total(weights.iter().sum())?;
        let is_sparse = match ranks.size() {
            1 => rows.is_sparse(),
            _ => !suits_dense(
                ranks.count(rows.len())?.1,
                ranks.reduce(rows.width(), usize::max)?,
                ranks.count(rows.nonzero_count())?.1,
            ),
        };
        let correction = if total >= 2.0 { total / (total - 1.0) } else { 1.0 };
        let mut scaling = Self { centred: Vec::new(), uncentred: Vec::new() };
        for ColumnSummary { column, mean, variance, least, greatest } in summaries_across(rows, weights, ranks)? {
            if least == greatest {
                continue;
            }
            // The variance overflows or underflows long before the values do.
            let deviation =
                if variance.is_normal() { (variance * correction).sqrt() } else { greatest / 2.0 - least / 2.0 };
            let (list, centre, spread) = if !keeps_signs && (!is_sparse || mean.abs() > deviation) {
                (&mut scaling.centred, mean, deviation)
            } else {
                (&mut scaling.uncentred, 0.0, greatest.max(-least))
            };
            list.push(ColumnScale { column, centre, factor: 1.0 / spread.max(f64::MIN_POSITIVE) });
        }
        Ok(scaling)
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
