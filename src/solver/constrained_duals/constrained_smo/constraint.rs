//! A linear constraint on the weights.

use crate::data::Row;

/// `normal . w <= limit`, or `=`. The normal has length 1.
pub struct Constraint {
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
    pub limit: f64,
    pub is_equality: bool,
}

impl Constraint {
    pub fn normal(&self) -> Row<'_> {
        Row::Sparse { columns: &self.columns, values: &self.values }
    }
}
