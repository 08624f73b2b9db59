//! Expansions in a matrix-valued kernel.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Scorer, Scoring};
use crate::data::{MAX_COUNT, Rows, dot};
use crate::error::{Result, ensure};
use crate::kernel::{Kernel, MatrixKernel};
use crate::runtime::Context;

/// `intercept + sum over the terms of coefficient <K(support vector, row), column_weights>`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MatrixFunction {
    /// Support vectors with their coefficients.
    pub terms: Vec<(usize, f64)>,
    /// A square matrix, flattened.
    pub column_weights: Vec<f64>,
    pub intercept: f64,
}

/// Functions that share one set of support vectors, and so the kernel values.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MatrixExpansion {
    pub kernel: MatrixKernel,
    #[serde(rename = "anchors")]
    pub support_vectors: Rows,
    pub outputs: Vec<MatrixFunction>,
}

impl MatrixExpansion {
    /// The outputs of all the scorers, if they are expansions in one kernel on rows of one table.
    pub fn joined(scorers: &[Scorer]) -> Option<Self> {
        let parts = scorers.iter().map(|scorer| if let Scorer::Matrix(part) = scorer { Some(&**part) } else { None });
        let parts: Vec<&Self> = parts.collect::<Option<_>>()?;
        let Self { kernel, support_vectors, .. } = parts.first()?;
        if parts.iter().any(|part| part.kernel != *kernel || !part.support_vectors.shares_source_with(support_vectors))
        {
            return None;
        }
        let mut outputs = Vec::new();
        for part in parts {
            for mut output in part.outputs.iter().cloned() {
                output.terms.iter_mut().for_each(|term| term.0 = part.support_vectors.origin(term.0));
                outputs.push(output);
            }
        }
        Some(Self::new(*kernel, &support_vectors.source(), outputs))
    }

    /// Keeps those of the `rows` that some term stands on.
    pub fn new(kernel: MatrixKernel, rows: &Rows, mut outputs: Vec<MatrixFunction>) -> Self {
        let mut support: Vec<usize> = outputs.iter().flat_map(|output| &output.terms).map(|term| term.0).collect();
        support.sort_unstable();
        support.dedup();
        for term in outputs.iter_mut().flat_map(|output| &mut output.terms) {
            term.0 = support.partition_point(|&row| row < term.0);
        }
        Self { kernel, support_vectors: rows.select(support), outputs }
    }
}

impl MatrixFunction {
    fn value(&self, kernel_values: &Array2<f64>) -> f64 {
        let term = |&(vector, coefficient): &(usize, f64)| {
            coefficient * dot(kernel_values.row(vector).to_slice().expect("it is row-major"), &self.column_weights)
        };
        self.intercept + self.terms.iter().map(term).sum::<f64>()
    }
}

impl Scoring for MatrixExpansion {
    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let support_vectors = self.kernel.columns(&self.support_vectors)?;
        for (row, out) in out.chunks_exact_mut(self.outputs()).enumerate() {
            let values = self.kernel.against(&support_vectors, &self.kernel.columns(&rows.select([row]))?, context)?;
            out.iter_mut().zip(&self.outputs).for_each(|(out, output)| *out = output.value(&values));
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let MatrixKernel { kernel, height, width } = self.kernel;
        let fits = |output: &MatrixFunction| {
            output.column_weights.len() == width * width
                && output.terms.iter().all(|term| term.0 < self.support_vectors.len() && term.1.is_finite())
                && output.column_weights.iter().chain([&output.intercept]).all(|number| number.is_finite())
        };
        ensure!(
            (1..=MatrixKernel::MOST_COLUMNS).contains(&width)
                && (1..=MatrixKernel::MOST_ENTRIES / width).contains(&height)
                && self.support_vectors.width() > 0
                && self.support_vectors.len() <= MAX_COUNT / width
                && matches!(kernel, Kernel::Rbf { gamma: 0.0..=f64::MAX } | Kernel::Polynomial { .. })
                && !self.outputs.is_empty()
                && self.outputs.iter().all(fits),
            DamagedModel,
            "a matrix expansion's parts do not fit together, or are not finite"
        );
        Ok(())
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.support_vectors = self.support_vectors.detached(context)?;
        Ok(())
    }
}
