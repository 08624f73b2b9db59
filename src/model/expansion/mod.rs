//! Kernel expansions: weighted sums of kernel values against support vectors.

mod estimates;

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use ndarray::aview1;
use serde::{Deserialize, Serialize};

pub use self::estimates::Sizes;
use super::{LinearBank, Scoring};
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::kernel::large_columns::{has_large_entries, large_weights};
use crate::kernel::{
    CoefficientLines, Coefficients, Gram, Kernel, PackedSupport, PreparedSupport, RoundedSupport, RowScratch, SumError,
    linear,
};
use crate::linalg;
use crate::runtime::Context;
use crate::simd::Real;

/// Fewer rows than this do not repay packing the support vectors in batches.
const FEWEST_FOR_A_BLOCK: usize = 16;

/// Weights of up to this many entries, 32 MiB, are made however few the support vectors.
const FEW_WEIGHTS: usize = 1 << 22;

thread_local! {
    static SCRATCH: RefCell<(RowScratch<f32>, RowScratch<f64>)> = RefCell::default();
}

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
    derived: Arc<Derived>,
}

/// Other forms of an expansion, each made when it is first needed. They are boxed, since each pair of classes has one.
#[derive(Debug, Default)]
struct Derived {
    collapsed: OnceLock<Result<Box<LinearBank>>>,
    scores_by_weights: OnceLock<bool>,
    /// `None` if the coefficients or the kernel do not suit single precision.
    sizes: OnceLock<Option<Box<Sizes>>>,
    single: OnceLock<Result<Box<Packed<f32>>>>,
    double: OnceLock<Result<Box<Packed<f64>>>>,
    for_batches: OnceLock<Box<ForBatches>>,
}

/// An expansion laid out for many rows at a time, in each precision that suits it.
#[derive(Debug, Default)]
struct ForBatches {
    rounded: OnceLock<Result<Option<RoundedSupport>>>,
    single: OnceLock<Result<Option<PreparedSupport<f32>>>>,
    double: OnceLock<Result<Option<PreparedSupport<f64>>>>,
}

/// An expansion laid out for one row at a time.
#[derive(Debug)]
struct Packed<T> {
    support: PackedSupport<T>,
    coefficients: CoefficientLines<T>,
}

impl<T: Real> Packed<T> {
    /// Adds the row's weighted sums to `out`, and returns how wrong they may be.
    fn add_to(&self, row: Row, scratch: &mut RowScratch<T>, out: &mut [f64]) -> Result<SumError> {
        let (values, error) = self.support.values(row, scratch)?;
        self.coefficients.add_to(values, out);
        Ok(error)
    }
}

impl Expansion {
    pub fn new(
        kernel: Kernel,
        support_vectors: Rows,
        training_rows: Vec<u32>,
        outputs: Vec<Coefficients>,
        intercepts: Vec<f64>,
    ) -> Self {
        Self { kernel, support_vectors, training_rows, outputs, intercepts, derived: Arc::default() }
    }

    /// With a linear kernel, the same function as explicit weights, which cost nothing per support vector.
    pub fn as_linear(&self) -> Option<Result<&LinearBank>> {
        (self.kernel == Kernel::Linear).then(|| self.collapsed(None))
    }

    /// Without a `context`, a first call works on this thread.
    fn collapsed(&self, context: Option<&Context>) -> Result<&LinearBank> {
        let collapse = || self.collapse(context.unwrap_or(&Context::new(1, None))).map(Box::new);
        self.derived.collapsed.get_or_init(collapse).as_deref().map_err(Clone::clone)
    }

    /// The weights, if it scores by them. Many pairs of classes on wide rows would have far more weights than data.
    fn weights_to_score_by(&self, context: Option<&Context>) -> Option<Result<&LinearBank>> {
        let suit = || {
            let stored = self.support_vectors.stored();
            let terms: usize = self.outputs.iter().map(|output| output.values.len()).sum();
            let weights = self.outputs.len().saturating_mul(self.support_vectors.width().min(stored));
            weights <= FEW_WEIGHTS.max(2 * (stored + terms))
                || has_large_entries(&self.support_vectors, context.unwrap_or(&Context::new(1, None)))
        };
        (self.kernel == Kernel::Linear && *self.derived.scores_by_weights.get_or_init(suit))
            .then(|| self.collapsed(context))
    }

    fn collapse(&self, context: &Context) -> Result<LinearBank> {
        let mostly_unused = self.support_vectors.width() > self.support_vectors.stored().max(1 << 16);
        let columns = mostly_unused.then(|| self.support_vectors.used_columns()).transpose()?;
        let support_vectors = columns
            .as_ref()
            .map_or_else(|| Ok(self.support_vectors.clone()), |used| self.support_vectors.select_columns(used))?;
        let is_large = has_large_entries(&support_vectors, context);
        let mut weights = linalg::zeros(support_vectors.width(), self.outputs.len(), "linear weights")?;
        for (Coefficients { indices, values }, mut column) in self.outputs.iter().zip(weights.columns_mut()) {
            let width = support_vectors.width();
            column.assign(&aview1(&linear::combination(&support_vectors, indices, values, width, context)?));
            if is_large {
                large_weights(&support_vectors, indices, values)
                    .into_iter()
                    .for_each(|(at, weight)| column[at] = weight);
            }
        }
        Ok(LinearBank::on_columns(columns, weights, self.intercepts.clone()))
    }

    /// Each output times its scale, plus its offset.
    pub fn rescaled(&self, scales: &[f64], offsets: &[f64]) -> Self {
        let mut outputs = self.outputs.clone();
        let mut intercepts = self.intercepts.clone();
        let is_large =
            self.kernel == Kernel::Linear && has_large_entries(&self.support_vectors, &Context::new(1, None));
        for (output, (scale, offset)) in scales.iter().zip(offsets).enumerate() {
            outputs[output].values.iter_mut().for_each(|value| *value *= scale);
            intercepts[output] = scale * intercepts[output] + offset;
            if is_large {
                // Rounding the coefficients turns the weights a little, which must happen about the data and not the origin.
                let [before, after] = [&self.outputs[output], &outputs[output]].map(|terms| self.large_part(terms));
                intercepts[output] += scale * before - after;
            }
        }
        Self::new(self.kernel, self.support_vectors.clone(), self.training_rows.clone(), outputs, intercepts)
    }

    /// What the large columns add to a linear output at its first support vector.
    fn large_part(&self, Coefficients { indices, values }: &Coefficients) -> f64 {
        let at_first = |column: usize| self.support_vectors.row(indices[0] as usize).get(column);
        large_weights(&self.support_vectors, indices, values)
            .into_iter()
            .map(|(at, weight)| weight * at_first(at))
            .sum()
    }

    /// Scores one row. After the first call on a thread, this allocates nothing.
    pub fn score_row(&self, row: Row, out: &mut [f64]) -> Result<()> {
        if let Some(bank) = self.weights_to_score_by(None) {
            return bank.map(|bank| bank.score_row(row, out));
        }
        let packed = self.packed(&self.derived.double, None)?;
        out.copy_from_slice(&self.intercepts);
        SCRATCH.with_borrow_mut(|(_, scratch)| packed.add_to(row, scratch, out)).map(drop)
    }

    fn packed<'a, T: Real>(
        &self,
        cell: &'a OnceLock<Result<Box<Packed<T>>>>,
        extra: Option<&Coefficients>,
    ) -> Result<&'a Packed<T>> {
        let pack = || {
            let support = PackedSupport::new(self.kernel, &self.support_vectors)?;
            Ok(Box::new(Packed { support, coefficients: CoefficientLines::new(&self.outputs_and(extra))? }))
        };
        cell.get_or_init(pack).as_deref().map_err(Clone::clone)
    }

    fn for_batches(&self) -> &ForBatches {
        self.derived.for_batches.get_or_init(Box::default)
    }

    fn outputs_and<'a>(&'a self, extra: Option<&'a Coefficients>) -> Vec<&'a Coefficients> {
        self.outputs.iter().chain(extra).collect()
    }

    /// Adds each row's outputs, and any `extra` one, to `out`; but nothing in `f32` if that does not suit their matrix.
    fn add_outputs<T: Real>(
        &self,
        cell: &OnceLock<Result<Option<PreparedSupport<T>>>>,
        extra: Option<&Coefficients>,
        rows: &Rows,
        out: &mut [f64],
        context: &Context,
    ) -> Result<Gram> {
        let prepare = || PreparedSupport::new(self.kernel, &self.support_vectors, &self.outputs_and(extra), context);
        let prepared = cell.get_or_init(prepare).as_ref().map_err(Clone::clone)?;
        let gram = match prepared {
            Some(prepared) => prepared.gram(rows, context)?,
            None => Gram::between(self.kernel, rows, &self.support_vectors, context)?,
        };
        match prepared {
            _ if T::ROUNDOFF >= f32::ROUNDOFF && !gram.suits_f32() => {}
            Some(prepared) => prepared.add_outputs(&gram, out, context)?,
            None => gram.add_outputs::<T>(&self.outputs_and(extra), out, context)?,
        }
        Ok(gram)
    }
}

impl Scoring for Expansion {
    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        if let Some(bank) = self.weights_to_score_by(Some(context)) {
            return bank?.score(rows, out, context);
        }
        let by_row = out.chunks_exact_mut(self.outputs.len());
        if rows.len() < FEWEST_FOR_A_BLOCK && rows.computed().is_none() {
            self.kernel.check_derived(rows)?;
            return rows.iter().zip(by_row).try_for_each(|(row, out)| self.score_row(row, out));
        }
        by_row.for_each(|out| out.copy_from_slice(&self.intercepts));
        self.add_outputs(&self.for_batches().double, None, rows, out, context).map(drop)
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
            DamagedModel,
            "a kernel expansion's parts do not fit together, or are not finite"
        );
        Ok(())
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.support_vectors = self.support_vectors.detached(context)?;
        self.derived = Arc::default();
        Ok(())
    }
}
