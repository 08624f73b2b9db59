//! A kernel between matrices, whose value is a matrix: entry `(p, q)` compares column `p` of one with column `q` of the
//! other.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::Kernel;
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::Context;

/// A row of data holds a `height` x `width` matrix, column by column.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MatrixKernel {
    /// Between two columns. A polynomial's constant counts only where `p = q`.
    pub kernel: Kernel,
    pub height: usize,
    pub width: usize,
}

impl MatrixKernel {
    /// A value of the widest takes 8 MiB.
    pub const MOST_COLUMNS: usize = 1024;
    pub const MOST_ENTRIES: usize = 1 << 20;

    /// The columns of all the matrices in turn, each as a row.
    pub fn columns(&self, rows: &Rows) -> Result<Rows> {
        let entries = rows.to_array(self.height * self.width)?;
        let columns = entries.into_shape_with_order((rows.len() * self.width, self.height));
        Rows::from_array(columns.expect("the entries are as many"))
    }

    /// Row `i` is `K(matrix i of many, one)`, flattened. Both come from [`Self::columns`].
    pub fn against(&self, many: &Rows, one: &Rows, context: &Context) -> Result<Array2<f64>> {
        let values = if let Kernel::Polynomial { gamma, coef0, degree } = self.kernel {
            let mut values = Kernel::Linear.matrix(many, one, context)? * gamma;
            (0..many.len()).for_each(|column| values[(column, column % self.width)] += coef0);
            values.mapv_into(|value| value.powi(degree as i32))
        } else {
            self.kernel.matrix(many, one, context)?
        };
        let flattened = values.into_shape_with_order((many.len() / self.width, self.width * self.width));
        Ok(flattened.expect("the entries are as many"))
    }
}
