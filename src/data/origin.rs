//! A table with one more row, of zeros.

use std::sync::Arc;

use super::row::Row;
use super::rows::Rows;
use super::storage::{Form, Lender};

#[derive(Debug)]
struct WithOrigin {
    rows: Rows,
    /// As many as a dense row has.
    zeros: Vec<f64>,
}

impl Rows {
    /// These rows, and then the origin. Nothing is copied.
    pub fn with_origin(&self) -> Self {
        let zeros = vec![0.0; if self.is_sparse() { 0 } else { self.width() }];
        Self::lent(Arc::new(WithOrigin { rows: self.clone(), zeros }))
    }
}

impl Lender for WithOrigin {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len() + 1, self.rows.width())
    }

    fn row(&self, index: usize) -> Row<'_> {
        if index < self.rows.len() {
            self.rows.row_inline(index)
        } else if self.rows.is_sparse() {
            Row::Sparse { columns: &[], values: &[] }
        } else {
            Row::Dense(&self.zeros)
        }
    }

    fn form(&self) -> Form {
        self.rows.form()
    }
}
