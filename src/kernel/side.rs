//! One side of a kernel matrix: its rows, or its support vectors.

use std::sync::Arc;

use crate::data::{Row, Rows};

/// A row with its `|x'|^2`.
pub type Measured<'a> = (Row<'a>, f64);

#[derive(Debug, Clone)]
pub struct Side {
    pub given: Rows,
    /// As they are packed: perhaps with far columns centred, or cut down to the columns in use.
    pub rows: Rows,
    /// Each one's `|x'|^2`.
    pub norms: Arc<Vec<f64>>,
}

impl Side {
    pub fn new(given: Rows, norms: Vec<f64>, rows: Rows) -> Self {
        Self { given, rows, norms: Arc::new(norms) }
    }

    /// These rows, and then the origin.
    pub fn with_origin(&self) -> Self {
        let given = self.given.with_origin();
        let rows = if self.rows.is_clone_of(&self.given) { given.clone() } else { self.rows.with_origin() };
        Self::new(given, [&self.norms[..], &[0.0]].concat(), rows)
    }

    pub fn largest_norm(&self) -> f64 {
        self.norms.iter().copied().fold(0.0, f64::max)
    }

    pub fn pick(&self, indices: &[u32]) -> Vec<Measured<'_>> {
        let rows = self.rows.reader();
        indices.iter().map(|&index| (rows.row(index as usize), self.norms[index as usize])).collect()
    }

    /// One row as it was given.
    pub fn given(&self, index: u32) -> Measured<'_> {
        (self.given.row(index as usize), self.norms[index as usize])
    }

    /// The positions among `indices`, and the indices, of the rows whose norm is above `limit`.
    pub fn beyond(&self, limit: f64, indices: &[u32]) -> Vec<(usize, u32)> {
        indices.iter().copied().enumerate().filter(|&(_, index)| self.norms[index as usize] > limit).collect()
    }

    pub fn select(&self, indices: &[u32]) -> Self {
        let select = |rows: &Rows| rows.select(indices.iter().map(|&index| index as usize));
        let given = select(&self.given);
        let rows = if self.rows.is_clone_of(&self.given) { given.clone() } else { select(&self.rows) };
        Self::new(given, indices.iter().map(|&index| self.norms[index as usize]).collect(), rows)
    }
}
