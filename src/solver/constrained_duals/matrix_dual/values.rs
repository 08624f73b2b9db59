//! The matrix-valued kernel between the training rows.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use super::problem::Problem;
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::MatrixKernel;
use crate::runtime::Context;

pub struct Values {
    kernel: MatrixKernel,
    columns: Rows,
    /// For as many of the first rows as the cache allows: rounds visit all in turn, so evicting would gain nothing.
    kept: Vec<OnceLock<Arc<Array2<f64>>>>,
}

impl Values {
    pub fn new(problem: &Problem, context: &Context) -> Result<Self> {
        let Problem { rows, kernel, options, .. } = *problem;
        let bytes_each = rows.len() * kernel.width * kernel.width * size_of::<f64>();
        let room = context.portion(options.cache_bytes) / bytes_each;
        Ok(Self { kernel, columns: kernel.columns(rows)?, kept: vec![OnceLock::new(); room.min(rows.len())] })
    }

    /// Row `i` of the result is `K(X_i, X_row)`, flattened.
    pub fn against(&self, row: usize, context: &Context) -> Result<Arc<Array2<f64>>> {
        let slot = self.kept.get(row);
        if let Some(values) = slot.and_then(OnceLock::get) {
            return Ok(Arc::clone(values));
        }
        let own = self.columns.select(row * self.kernel.width..(row + 1) * self.kernel.width);
        let values = Arc::new(self.kernel.against(&self.columns, &own, context)?);
        slot.inspect(|slot| _ = slot.set(Arc::clone(&values)));
        Ok(values)
    }
}
