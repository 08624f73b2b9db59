//! Features far from the origin, such as timestamps, whose products have no digits left for what tells rows apart.

use super::builder::RowsBuilder;
use super::duplicates::distinct;
use super::row::Row;
use super::rows::Rows;
use crate::error::Result;

/// A column is far if its median is this many times its values' median distance from it,
const FAR_IN_SPREADS: f64 = 30.0;
/// and at least this in the kernel's units. A column of ones, say, does no harm.
pub const LEAST_FAR: f64 = 100.0;

/// The far columns, ascending, each with its median. A few outlying cells change neither.
#[derive(Debug, Clone, Default)]
pub struct FarColumns(Vec<(usize, f64)>);

/// The middle one of the values, which must not be empty. It does not depend on their order.
pub fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

impl FarColumns {
    /// Judged from a `sample` of the rows, for a kernel that multiplies the features by `scale`.
    pub fn of(sample: &Rows, scale: f64) -> Self {
        let is_large = |value: f64| scale * value.abs() >= LEAST_FAR;
        let mut large = Vec::new();
        let has_large = |row: &Row| {
            let mut has_large = false;
            row.for_each(|_, value| has_large |= is_large(value));
            has_large
        };
        for row in sample.iter().filter(has_large) {
            row.for_each(|column, value| large.extend(is_large(value).then_some(column as u32)));
        }
        let far = |column: u32| {
            let mut values = Vec::from_iter(sample.iter().map(|row| row.get(column as usize)));
            let centre = median(&mut values);
            values.iter_mut().for_each(|value| *value = (*value - centre).abs());
            let is_far = is_large(centre) && centre.abs() >= FAR_IN_SPREADS * median(&mut values);
            is_far.then_some((column as usize, centre))
        };
        Self(distinct(large).into_iter().filter_map(far).collect())
    }

    /// Each far column with its centre.
    pub fn centres(&self) -> &[(usize, f64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Visits the entries of the row less the centres, in ascending columns. Values near a centre subtract exactly.
    pub fn centre_row(&self, row: Row, mut visit: impl FnMut(usize, f64)) {
        let mut far = self.0.iter().peekable();
        row.for_each(|column, value| {
            while let Some(&(absent, centre)) = far.next_if(|far| far.0 < column) {
                visit(absent, -centre);
            }
            let centre = far.next_if(|far| far.0 == column).map_or(0.0, |far| far.1);
            visit(column, (value - centre).clamp(f64::MIN, f64::MAX));
        });
        far.for_each(|&(absent, centre)| visit(absent, -centre));
    }

    /// The rows less the centres; the same rows if no column is far.
    pub fn centred(&self, rows: &Rows) -> Result<Rows> {
        let Some(&(last, _)) = self.0.last() else { return Ok(rows.clone()) };
        let mut builder = RowsBuilder::for_shape(rows.len(), rows.width().max(last + 1), rows.stored())?;
        let mut entries = Vec::new();
        for row in rows.iter() {
            self.centre_row(row, |column, value| entries.push((column, value)));
            builder.push_row(entries.drain(..))?;
        }
        builder.finish()
    }
}
