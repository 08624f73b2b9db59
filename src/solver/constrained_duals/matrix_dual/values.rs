//! The matrix-valued kernel between the training rows.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use super::problem::Problem;
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::MatrixKernel;
use crate::runtime::Context;

/// The other rows that a row's values are with.
#[derive(Clone, Copy)]
pub enum Part {
    Whole,
    /// Itself, and those before it.
    LowerTriangle,
}

impl Part {
    fn len_of(self, row: usize, rows: usize) -> usize {
        match self {
            Self::Whole => rows,
            Self::LowerTriangle => row + 1,
        }
    }
}

pub struct Values {
    kernel: MatrixKernel,
    columns: Rows,
    part: Part,
    /// For as many of the first rows as the cache allows: rounds visit all in turn, so evicting would gain nothing.
    kept: Vec<OnceLock<Arc<Array2<f64>>>>,
}

impl Values {
    /// Among some of the problem's `rows`.
    pub fn new(problem: &Problem, rows: &Rows, part: Part, context: &Context) -> Result<Self> {
        let Problem { kernel, options, .. } = *problem;
        let mut room = context.portion(options.cache_bytes) / (kernel.width * kernel.width * size_of::<f64>());
        let slot = |row: usize| {
            room = room.checked_sub(part.len_of(row, rows.len()))?;
            Some(OnceLock::new())
        };
        Ok(Self { kernel, columns: kernel.columns(rows)?, part, kept: (0..rows.len()).map_while(slot).collect() })
    }

    /// Row `i` of the result is `K(X_i, X_row)`, flattened.
    pub fn against(&self, row: usize, context: &Context) -> Result<Arc<Array2<f64>>> {
        let slot = self.kept.get(row);
        if let Some(values) = slot.and_then(OnceLock::get) {
            return Ok(Arc::clone(values));
        }
        let width = self.kernel.width;
        let own = self.columns.select(row * width..(row + 1) * width);
        let others = self.columns.select(0..self.part.len_of(row, self.columns.len() / width) * width);
        let values = Arc::new(self.kernel.against(&others, &own, context)?);
        slot.inspect(|slot| _ = slot.set(Arc::clone(&values)));
        Ok(values)
    }
}
