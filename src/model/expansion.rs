//! Kernel expansions: weighted sums of kernel values against support vectors.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use ndarray::aview1;
use serde::{Deserialize, Serialize};

use super::{LinearBank, Scoring};
use crate::data::{FarColumns, Row, Rows};
use crate::error::{Result, ensure};
use crate::kernel::{CoefficientLines, Coefficients, Gram, Kernel, PackedSupport, RowScratch, linear};
use crate::linalg;
use crate::runtime::Context;
use crate::simd::Real;

/// Fewer rows than this do not repay packing the support vectors in batches.
const FEWEST_FOR_A_BLOCK: usize = 16;
/// Sums of coefficients whose products with kernel values stay far inside the range of `f32`.
const MODERATE_SIZES: std::ops::Range<f64> = 1e-9..1e20;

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

/// Other forms of an expansion, each made when it is first needed.
#[derive(Debug, Default)]
struct Derived {
    collapsed: OnceLock<Result<LinearBank>>,
    /// Each output's sum of the sizes of its coefficients; `None` if some are extreme.
    sizes: OnceLock<Option<Vec<f64>>>,
    single: OnceLock<Result<Packed<f32>>>,
    double: OnceLock<Result<Packed<f64>>>,
}

/// An expansion laid out for one row at a time.
#[derive(Debug)]
struct Packed<T> {
    support: PackedSupport<T>,
    coefficients: CoefficientLines<T>,
}

impl<T: Real> Packed<T> {
    /// Adds the row's weighted sums to `out`, and returns how wrong they may be for each unit of coefficient.
    fn add_to(&self, row: Row, scratch: &mut RowScratch<T>, out: &mut [f64]) -> Result<f64> {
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
        let bank = || self.derived.collapsed.get_or_init(|| self.collapse()).as_ref().map_err(Clone::clone);
        (self.kernel == Kernel::Linear).then(bank)
    }

    fn collapse(&self) -> Result<LinearBank> {
        let mostly_unused = self.support_vectors.width() > self.support_vectors.stored().max(1 << 16);
        let columns = mostly_unused.then(|| self.support_vectors.used_columns()).transpose()?;
        let support_vectors = columns
            .as_ref()
            .map_or_else(|| Ok(self.support_vectors.clone()), |used| self.support_vectors.select_columns(used))?;
        let far = FarColumns::of(&support_vectors);
        let centred = far.map(|far| far.centred(&support_vectors)).transpose()?;
        let mut weights = linalg::zeros(support_vectors.width(), self.outputs.len(), "linear weights")?;
        for (Coefficients { indices, values }, mut column) in self.outputs.iter().zip(weights.columns_mut()) {
            // Where the coefficients sum to zero the centre drops out, and would only bring its rounding errors.
            let rows = centred.as_ref().filter(|_| Coefficients::sum_to_zero(values.iter().copied()));
            let rows = rows.unwrap_or(&support_vectors);
            column.assign(&aview1(&linear::combination(rows, indices, values, rows.width(), &Context::new(1, None))?));
        }
        Ok(LinearBank::on_columns(columns, weights, self.intercepts.clone()))
    }

    /// Each output times its scale, plus its offset.
    pub fn rescaled(&self, scales: &[f64], offsets: &[f64]) -> Self {
        let mut outputs = self.outputs.clone();
        let mut intercepts = self.intercepts.clone();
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
        let packed = self.packed(&self.derived.double)?;
        out.copy_from_slice(&self.intercepts);
        SCRATCH.with_borrow_mut(|(_, scratch)| packed.add_to(row, scratch, out)).map(drop)
    }

    fn packed<'a, T: Real>(&self, cell: &'a OnceLock<Result<Packed<T>>>) -> Result<&'a Packed<T>> {
        let pack = || {
            let support = PackedSupport::new(self.kernel, &self.support_vectors)?;
            Ok(Packed { support, coefficients: CoefficientLines::new(&self.outputs)? })
        };
        cell.get_or_init(pack).as_ref().map_err(Clone::clone)
    }

    /// What the errors of [`Self::estimate`] are multiplied by for each output; `None` if estimates are of no use.
    pub fn sizes(&self) -> Option<&[f64]> {
        let measure = || {
            let size = |output: &Coefficients| output.values.iter().map(|value| value.abs()).sum::<f64>();
            let sizes: Vec<f64> = self.outputs.iter().map(size).collect();
            let is_computed = !matches!(self.kernel, Kernel::Linear | Kernel::Precomputed);
            (is_computed && sizes.iter().all(|size| MODERATE_SIZES.contains(size))).then_some(sizes)
        };
        self.derived.sizes.get_or_init(measure).as_deref()
    }

    /// As [`Self::estimate`], for one row. Its error is infinite if single precision is of no use.
    pub fn estimate_row(&self, row: Row, out: &mut [f64]) -> Result<f64> {
        let packed = self.packed(&self.derived.single)?;
        if !packed.support.suits_f32() {
            return Ok(f64::INFINITY);
        }
        out.copy_from_slice(&self.intercepts);
        SCRATCH.with_borrow_mut(|(scratch, _)| packed.add_to(row, scratch, out))
    }

    /// Scores in single precision, and returns each row's error for each unit of [`Self::sizes`].
    pub fn estimate(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<Vec<f64>> {
        let by_row = out.chunks_exact_mut(self.outputs.len());
        if rows.len() < FEWEST_FOR_A_BLOCK {
            return rows.iter().zip(by_row).map(|(row, out)| self.estimate_row(row, out)).collect();
        }
        let gram = Gram::between(self.kernel, rows, &self.support_vectors, context)?;
        if !gram.suits_f32() {
            return Ok(vec![f64::INFINITY; rows.len()]);
        }
        by_row.for_each(|out| out.copy_from_slice(&self.intercepts));
        gram.add_outputs::<f32>(&self.outputs, out, context)?;
        Ok((0..rows.len()).map(|row| gram.error_of_term::<f32>(row)).collect())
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
        let by_row = out.chunks_exact_mut(self.outputs.len());
        if rows.len() < FEWEST_FOR_A_BLOCK && rows.computed().is_none() {
            self.kernel.check_derived(rows)?;
            return rows.iter().zip(by_row).try_for_each(|(row, out)| self.score_row(row, out));
        }
        by_row.for_each(|out| out.copy_from_slice(&self.intercepts));
        Gram::between(self.kernel, rows, &self.support_vectors, context)?.add_outputs::<f64>(
            &self.outputs,
            out,
            context,
        )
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
        self.derived = Arc::default();
        Ok(())
    }
}
