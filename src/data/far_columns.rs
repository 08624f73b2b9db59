//! Features far from the origin, such as timestamps, whose products have no digits left for what tells rows apart.

use super::rows::Rows;
use crate::error::Result;

/// A column is far if its values span less than this share of their size,
const WIDEST_SPAN: f64 = 0.01;
/// and that size is at least this. A column of ones, say, does no harm.
const LEAST_SIZE: f64 = 100.0;

/// The far columns, ascending, each with a value within its span. Those of a table are far in any part of it too.
pub struct FarColumns(Vec<(usize, f64)>);

impl FarColumns {
    /// Ordinary data is dismissed within a few rows.
    pub fn of(rows: &Rows) -> Option<Self> {
        let first = rows.iter().next()?;
        let large = first.nonzeros().filter(|(_, value)| value.abs() >= LEAST_SIZE);
        let mut spans: Vec<(usize, f64, f64)> = large.map(|(column, value)| (column, value, value)).collect();
        for row in rows.iter() {
            spans.retain_mut(|(column, least, greatest)| {
                *least = least.min(row.get(*column));
                *greatest = greatest.max(row.get(*column));
                let size = least.abs().min(greatest.abs());
                size >= LEAST_SIZE && *greatest - *least < WIDEST_SPAN * size
            });
            if spans.is_empty() {
                return None;
            }
        }
        Some(Self(spans.into_iter().map(|(column, least, greatest)| (column, least.midpoint(greatest))).collect()))
    }

    /// Each far column with its centre.
    pub fn centres(&self) -> &[(usize, f64)] {
        &self.0
    }

    /// Zero for a column that is not far.
    pub fn centre_of(&self, column: usize) -> f64 {
        self.0.binary_search_by_key(&column, |far| far.0).map_or(0.0, |found| self.0[found].1)
    }

    /// The rows less the centres. Values so close subtract exactly.
    pub fn centred(&self, rows: &Rows) -> Result<Rows> {
        rows.mapped(rows.width(), |column, value| Some((column, value - self.centre_of(column))))
    }
}
