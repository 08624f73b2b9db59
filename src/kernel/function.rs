//! The kernel functions.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::data::{Row, Rows};
use crate::error::Result;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kernel {
    /// `x.y`
    Linear,
    /// `(gamma x.y + coef0)^degree`
    Polynomial { gamma: f64, coef0: f64, degree: u32 },
    /// `exp(-gamma |x - y|^2)`
    Rbf { gamma: f64 },
    /// `tanh(gamma x.y + coef0)`
    Sigmoid { gamma: f64, coef0: f64 },
    /// Column `j` of a row is its kernel value with training row `j`.
    Precomputed,
}

impl Kernel {
    /// What a model must keep of the training `rows` to evaluate the kernel against them later.
    ///
    /// That is the rows themselves, except for a precomputed kernel: there it is each row's number.
    pub fn support_vectors(self, rows: &Rows) -> Result<Rows> {
        if self != Self::Precomputed {
            return Ok(rows.clone());
        }
        Rows::from_array(Array2::from_shape_fn((rows.len(), 1), |(row, _)| rows.own_column(row) as f64))
    }

    /// One value, from the definition. Use a [`Gram`](super::Gram) for many.
    pub fn value(self, row: Row, vector: Row) -> f64 {
        self.of_sum(match self {
            Self::Rbf { .. } => row.squared_distance(vector),
            Self::Precomputed => row.get(vector.get(0) as usize),
            _ => row.dot(vector),
        })
    }

    /// The value of two rows from their `sum` over the columns: for RBF the squared distance, else the dot product.
    pub(super) fn of_sum(self, sum: f64) -> f64 {
        match self {
            Self::Linear | Self::Precomputed => sum,
            Self::Polynomial { gamma, coef0, degree } => (gamma * sum + coef0).powf(f64::from(degree)),
            Self::Rbf { gamma } => (-gamma * sum).exp(),
            Self::Sigmoid { gamma, coef0 } => (gamma * sum + coef0).tanh(),
        }
    }

    pub fn gamma(self) -> Option<f64> {
        match self {
            Self::Polynomial { gamma, .. } | Self::Rbf { gamma } | Self::Sigmoid { gamma, .. } => Some(gamma),
            Self::Linear | Self::Precomputed => None,
        }
    }
}
