//! An expansion's outputs in a cheaper precision, with what bounds their errors.

use super::{Expansion, FEWEST_FOR_A_BLOCK, SCRATCH};
use crate::data::{Row, Rows};
use crate::error::Result;
use crate::kernel::{Coefficients, Kernel, RoundedSupport, SumError};
use crate::runtime::Context;

/// Rounded rows go a whole tile at a time.
const FEWEST_TO_ROUND: usize = 48;
/// Sums of coefficients whose products with kernel values stay far inside the range of `f32`.
const MODERATE_SIZES: std::ops::Range<f64> = 1e-9..1e20;

/// What bounds the errors of decision values in single precision.
#[derive(Debug)]
pub struct Sizes {
    /// Each output's sum of the sizes of its coefficients.
    pub of_output: Vec<f64>,
    /// Each support vector's largest coefficient in size. It is estimated as one more output.
    envelope: Coefficients,
}

impl Expansion {
    /// `None` if estimates are of no use.
    pub fn sizes(&self) -> Option<&Sizes> {
        let measure = || {
            if matches!(self.kernel, Kernel::Linear | Kernel::Precomputed) {
                return None;
            }
            let size = |output: &Coefficients| output.values.iter().map(|value| value.abs()).sum::<f64>();
            let of_output: Vec<f64> = self.outputs.iter().map(size).collect();
            let mut largest = vec![0.0; self.support_vectors.len()];
            for (&vector, value) in self.outputs.iter().flat_map(|output| output.indices.iter().zip(&output.values)) {
                largest[vector as usize] = value.abs().max(largest[vector as usize]);
            }
            let envelope = Coefficients { indices: (0..largest.len() as u32).collect(), values: largest };
            of_output.iter().all(|size| MODERATE_SIZES.contains(size)).then(|| Box::new(Sizes { of_output, envelope }))
        };
        self.derived.sizes.get_or_init(measure).as_deref()
    }

    fn start_estimate(&self, out: &mut [f64]) {
        let (values, envelope) = out.split_at_mut(self.intercepts.len());
        values.copy_from_slice(&self.intercepts);
        envelope.fill(0.0);
    }

    /// As [`Self::estimate`], for one row.
    pub fn estimate_row(&self, sizes: &Sizes, row: Row, out: &mut [f64]) -> Result<SumError> {
        let packed = self.packed(&self.derived.single, Some(&sizes.envelope))?;
        if !packed.support.suits_f32() {
            return Ok(SumError::UNKNOWN);
        }
        self.start_estimate(out);
        SCRATCH.with_borrow_mut(|(scratch, _)| packed.add_to(row, scratch, out))
    }

    /// Writes each row's outputs and then its envelope, in `f32` or from `rounded` rows, and returns how wrong they may be.
    pub fn estimate(
        &self,
        sizes: &Sizes,
        rounded: Option<&RoundedSupport>,
        rows: &Rows,
        out: &mut [f64],
        context: &Context,
    ) -> Result<Vec<SumError>> {
        let by_row = out.chunks_exact_mut(self.outputs.len() + 1);
        if rows.len() < FEWEST_FOR_A_BLOCK {
            return rows.iter().zip(by_row).map(|(row, out)| self.estimate_row(sizes, row, out)).collect();
        }
        by_row.for_each(|out| self.start_estimate(out));
        if let Some(rounded) = rounded {
            return rounded.add_outputs(rows, out, context);
        }
        let gram = self.add_outputs(&self.for_batches().single, Some(&sizes.envelope), rows, out, context)?;
        Ok((0..rows.len())
            .map(|row| if gram.suits_f32() { gram.sum_error::<f32>(row) } else { SumError::UNKNOWN })
            .collect())
    }

    /// The support vectors in integers, unless those gain nothing for so many `rows`.
    pub fn rounded(&self, sizes: &Sizes, rows: usize, context: &Context) -> Result<Option<&RoundedSupport>> {
        if rows < FEWEST_TO_ROUND {
            return Ok(None);
        }
        let outputs = || self.outputs_and(Some(&sizes.envelope));
        let round = || RoundedSupport::new(self.kernel, &self.support_vectors, &outputs(), context);
        self.for_batches().rounded.get_or_init(round).as_ref().map(Option::as_ref).map_err(Clone::clone)
    }
}
