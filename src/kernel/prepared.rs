//! A small model's support vectors, packed once for all the batches of rows that it will score.

use super::block::{Block, Lanes};
use super::combination::{BatchTerms, Coefficients};
use super::function::Kernel;
use super::gram::Gram;
use super::products::every;
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::Real;

/// A larger model is packed a block at a time for each call, which saves the memory and costs a few dozen rows.
const MOST_ENTRIES: usize = 1 << 18;

pub struct PreparedSupport<T> {
    /// Without rows.
    gram: Gram,
    block: Block<T>,
    terms: Vec<BatchTerms<T>>,
    outputs: usize,
}

impl<T: Real> PreparedSupport<T> {
    /// `None` if the model is large, or if its layout depends on the rows.
    pub fn new(
        kernel: Kernel,
        support_vectors: &Rows,
        outputs: &[&Coefficients],
        context: &Context,
    ) -> Result<Option<Self>> {
        let entries = || support_vectors.stored() + outputs.iter().map(|output| output.values.len()).sum::<usize>();
        if support_vectors.is_sparse() || kernel == Kernel::Precomputed || entries() > MOST_ENTRIES {
            return Ok(None);
        }
        let gram = Gram::between(kernel, &support_vectors.select([]), support_vectors, context)?;
        if !gram.scheme.is_dense() {
            return Ok(None);
        }
        let block = Block::new(&gram, &every(support_vectors), context)?;
        Ok(Some(Self { gram, block, terms: BatchTerms::split(support_vectors.len(), outputs), outputs: outputs.len() }))
    }

    /// As [`Gram::between`].
    pub fn gram(&self, rows: &Rows, context: &Context) -> Result<Gram> {
        self.gram.kernel().check_derived(rows)?;
        Ok(self.gram.with_lanes(self.gram.scheme.side_of(rows, context)?))
    }

    /// As [`Gram::add_outputs`], for a result of [`Self::gram`].
    pub fn add_outputs(&self, gram: &Gram, totals: &mut [f64], context: &Context) -> Result<()> {
        let rows = every(gram.given_rows());
        gram.add_block_to_all(&self.block, &self.terms, Lanes::unpacked(&rows), self.outputs, totals, context)
    }
}

impl<T> std::fmt::Debug for PreparedSupport<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PreparedSupport").finish_non_exhaustive()
    }
}
