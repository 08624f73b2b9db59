//! The kernel functions.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::data::{Row, Rows};
use crate::error::{Result, ensure};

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
    /// `exp(-gamma sum |x - y|)`
    Laplacian { gamma: f64 },
    /// `exp(-gamma sum (x - y)^2 / (x + y))`, for features that are not negative.
    ChiSquared { gamma: f64 },
    /// `sum min(x, y)`, for features that are not negative.
    Intersection,
}

pub fn chi_squared_term(x: f64, y: f64) -> f64 {
    if x == y { 0.0 } else { (x - y) / (x + y) * (x - y) }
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
            Self::Laplacian { .. } => row.sum_over_union(vector, |x, y| (x - y).abs()),
            Self::ChiSquared { .. } => row.sum_over_union(vector, chi_squared_term),
            Self::Intersection => row.sum_over_union(vector, f64::min),
            _ => row.dot(vector),
        })
    }

    /// The value of two rows from their `sum` over the columns: a distance for the kernels that have one.
    pub(super) fn of_sum(self, sum: f64) -> f64 {
        match self {
            Self::Linear | Self::Precomputed | Self::Intersection => sum,
            Self::Polynomial { gamma, coef0, degree } => (gamma * sum + coef0).powf(f64::from(degree)),
            Self::Rbf { gamma } | Self::Laplacian { gamma } | Self::ChiSquared { gamma } => (-gamma * sum).exp(),
            Self::Sigmoid { gamma, coef0 } => (gamma * sum + coef0).tanh(),
        }
    }

    pub fn gamma(self) -> Option<f64> {
        match self {
            Self::Polynomial { gamma, .. } | Self::Rbf { gamma } | Self::Sigmoid { gamma, .. } => Some(gamma),
            Self::Laplacian { gamma } | Self::ChiSquared { gamma } => Some(gamma),
            Self::Linear | Self::Precomputed | Self::Intersection => None,
        }
    }

    pub fn refuses_negatives(self) -> bool {
        matches!(self, Self::ChiSquared { .. } | Self::Intersection)
    }

    /// For rows that a method may have made. The caller's own have been checked, with their numbers.
    pub fn check_derived(self, rows: &Rows) -> Result<()> {
        let is_negative = self.refuses_negatives() && rows.iter().any(Row::has_negative);
        ensure!(
            !is_negative,
            ConflictingParameters,
            "this method makes features that may be negative, so it needs another kernel"
        );
        Ok(())
    }
}
