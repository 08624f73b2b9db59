//! Kernel expansions: weighted sums of kernel values against support vectors.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{LinearBank, Scoring};
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::kernel::{Coefficients, Gram, Kernel, Octets, PackedSupport};
use crate::linalg;
use crate::runtime::Context;

/// Output `o` is `intercepts[o] + outputs[o] . K(row, support vectors)`. All outputs share one set of support vectors.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Expansion {
    pub kernel: Kernel,
    /// See [`Kernel::support_vectors`].
    #[serde(rename = "anchors")]
    pub support_vectors: Rows,
    /// Each support vector's row in the training data; empty if that is not known.
    pub training_rows: Vec<u32>,
    pub outputs: Vec<Coefficients>,
    pub intercepts: Vec<f64>,
    #[serde(skip)]
    packed: Arc<OnceLock<Result<(PackedSupport, Octets)>>>,
    #[serde(skip)]
    collapsed: Arc<OnceLock<Result<LinearBank>>>,
}

impl Expansion {
    pub fn new(
        kernel: Kernel,
        support_vectors: Rows,
        training_rows: Vec<u32>,
        outputs: Vec<Coefficients>,
        intercepts: Vec<f64>,
    ) -> Self {
        Self {
            kernel,
            support_vectors,
            training_rows,
            outputs,
            intercepts,
            packed: Arc::default(),
            collapsed: Arc::default(),
        }
    }

    /// With a linear kernel, the same function as explicit weights, which cost nothing per support vector.
    pub fn as_linear(&self) -> Option<Result<&LinearBank>> {
        let bank = || self.collapsed.get_or_init(|| self.collapse()).as_ref().map_err(Clone::clone);
        (self.kernel == Kernel::Linear).then(bank)
    }

    fn collapse(&self) -> Result<LinearBank> {
        let mostly_unused = self.support_vectors.width() > self.support_vectors.stored().max(1 << 16);
        let columns = mostly_unused.then(|| self.support_vectors.used_columns()).transpose()?;
        let support_vectors = columns
            .as_ref()
            .map_or_else(|| Ok(self.support_vectors.clone()), |used| self.support_vectors.select_columns(used))?;
        let mut weights = linalg::zeros(support_vectors.width(), self.outputs.len(), "linear weights")?;
        for (output, coefficients) in self.outputs.iter().enumerate() {
            for (&vector, factor) in coefficients.indices.iter().zip(&coefficients.values) {
                support_vectors
                    .row(vector as usize)
                    .for_each(|column, value| weights[(column, output)] += factor * value);
            }
        }
        Ok(LinearBank::on_columns(columns, weights, self.intercepts.clone()))
    }

    /// Each output times its scale, plus its offset.
    pub fn rescaled(&self, scales: &[f64], offsets: &[f64]) -> Self {
        let (mut outputs, mut intercepts) = (self.outputs.clone(), self.intercepts.clone());
        for (output, (scale, offset)) in scales.iter().zip(offsets).enumerate() {
            outputs[output].values.iter_mut().for_each(|value| *value *= scale);
            intercepts[output] = scale * intercepts[output] + offset;
        }
        Self::new(self.kernel, self.support_vectors.clone(), self.training_rows.clone(), outputs, intercepts)
    }

    /// Scores one row. After the first call on a thread, this allocates nothing.
    pub fn score_row(&self, row: Row, out: &mut [f64]) -> Result<()> {
        if let Some(bank) = self.as_linear() {
            return bank.map(|bank| bank.score_row(row, out));
        }
        let pack = || Ok((PackedSupport::new(self.kernel, &self.support_vectors)?, Octets::new(&self.outputs)?));
        let (support_vectors, octets) = self.packed.get_or_init(pack).as_ref().map_err(Clone::clone)?;
        out.copy_from_slice(&self.intercepts);
        support_vectors.with_values(row, |values| octets.add_to(values, out))
    }

    /// As [`Scoring::scores`], for a program that must stay small: this links no code for matrix products.
    pub fn scores_without_products(&self, rows: &Rows, context: &Context) -> Result<ndarray::Array2<f64>> {
        let mut scores = linalg::zeros(rows.len(), self.outputs(), "decision values")?;
        let out = scores.as_slice_mut().expect("a new matrix is row-major");
        match self.as_linear() {
            Some(bank) => bank?.score_row_by_row(rows, out, context),
            None => self.score_by_kernel(rows, out, context)?,
        }
        Ok(scores)
    }

    fn score_by_kernel(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        /// Fewer rows than this do not repay packing the support vectors in batches.
        const FEWEST_FOR_A_BLOCK: usize = 16;
        let by_row = out.chunks_exact_mut(self.outputs.len());
        if rows.len() < FEWEST_FOR_A_BLOCK {
            return rows.iter().zip(by_row).try_for_each(|(row, out)| self.score_row(row, out));
        }
        by_row.for_each(|out| out.copy_from_slice(&self.intercepts));
        Gram::between(self.kernel, rows, &self.support_vectors, context)?.add_outputs(&self.outputs, out, context)
    }
}

impl Scoring for Expansion {
    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        if let Some(bank) = self.as_linear() {
            return bank?.score(rows, out, context);
        }
        self.score_by_kernel(rows, out, context)
    }

    fn check(&self) -> Result<()> {
        let count = self.support_vectors.len();
        let fits = |output: &Coefficients| {
            output.indices.len() == output.values.len()
                && output.indices.is_sorted_by(|a, b| a < b)
                && output.indices.last().is_none_or(|&last| (last as usize) < count)
                && output.values.iter().all(|value| value.is_finite())
        };
        ensure!(
            !self.outputs.is_empty()
                && self.outputs.len() == self.intercepts.len()
                && [0, count].contains(&self.training_rows.len())
                && (self.support_vectors.is_sparse() || self.support_vectors.width() > 0 || count == 0)
                && self.outputs.iter().all(fits)
                && self.intercepts.iter().all(|intercept| intercept.is_finite())
                && self.kernel.gamma().is_none_or(|gamma| (0.0..=f64::MAX).contains(&gamma)),
            Format,
            "a kernel expansion's parts do not fit together, or are not finite"
        );
        Ok(())
    }

    fn detach(&mut self) -> Result<()> {
        self.support_vectors = self.support_vectors.detached()?;
        Ok(())
    }
}
