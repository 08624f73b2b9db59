//! The kernel matrix between two sets of rows, computed a block at a time and never stored.

use super::Kernel;
use super::packing::Measured;
use super::plan::{Layout, Plan};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::Real;

/// Wider data is renumbered to the columns that it uses, which bounds every table indexed by column.
const WIDEST_UNCOMPACTED: usize = 1 << 18;

#[derive(Clone)]
pub(super) struct Side {
    pub rows: Rows,
    norms: Vec<f64>,
}

impl Side {
    pub fn pick<'a>(&'a self, indices: &'a [u32]) -> impl ExactSizeIterator<Item = Measured<'a>> + Clone {
        indices.iter().map(|&index| (self.rows.row(index as usize), self.norms[index as usize]))
    }
}

/// `K(row, anchor)` for all rows and anchors; what can be computed from it is in [`super::products`].
///
/// Blocks are named by lists of rows (`lanes`) and anchors (`pivots`).
pub struct Gram {
    pub(super) plan: Plan,
    pub(super) lanes: Side,
    pub(super) pivots: Side,
}

impl Gram {
    /// The square matrix of the training rows.
    pub fn new(kernel: Kernel, rows: &Rows, context: &Context) -> Result<Self> {
        let anchors = kernel.anchors(rows)?;
        let (plan, norms) = Plan::new(kernel, &anchors, context)?;
        let (lanes, pivots) = (Side { rows: rows.clone(), norms: norms.clone() }, Side { rows: anchors, norms });
        Self { plan, lanes, pivots }.specialised(true)
    }

    /// The matrix between any rows and the result of [`Kernel::anchors`].
    pub fn between(kernel: Kernel, rows: &Rows, anchors: &Rows, context: &Context) -> Result<Self> {
        let (plan, norms) = Plan::new(kernel, anchors, context)?;
        let lanes = Side { rows: rows.clone(), norms: plan.squared_norms(rows, context) };
        Self { plan, lanes, pivots: Side { rows: anchors.clone(), norms } }.specialised(false)
    }

    fn specialised(mut self, square: bool) -> Result<Self> {
        self.plan.count_if_binary(&[&self.pivots.rows, &self.lanes.rows][..if square { 1 } else { 2 }]);
        if self.plan.layout == Layout::Indexed && self.plan.width > WIDEST_UNCOMPACTED {
            let used = self.pivots.rows.used_columns()?;
            self.pivots.rows = self.pivots.rows.select_columns(&used)?;
            self.lanes.rows = if square { self.pivots.rows.clone() } else { self.lanes.rows.select_columns(&used)? };
            self.plan.width = used.len();
        }
        if self.plan.layout == Layout::Indexed {
            self.plan.slot_frequent_columns(&self.pivots.rows);
        }
        Ok(self)
    }

    pub fn kernel(&self) -> Kernel {
        self.plan.kernel
    }

    pub fn rows(&self) -> &Rows {
        &self.lanes.rows
    }

    /// The vector operations in one value's product, roughly.
    pub fn terms(&self) -> usize {
        self.plan.cost()
    }

    /// A generous estimate of the absolute error of a value of the square matrix, when computed in `T`.
    pub fn rounding_error<T: Real>(&self) -> f64 {
        self.plan.rounding_error::<T>()
    }

    /// A bound on the size of a value of the square matrix; unknown, and given as 1, for a precomputed kernel.
    pub fn largest_value(&self) -> f64 {
        self.plan.largest_value()
    }

    /// A bound on a combination's value at any row, from its coefficients' total size and its length in feature space.
    pub fn largest_change(&self, total_size: f64, length: f64) -> f64 {
        let by_size = total_size * self.largest_value();
        match self.plan.kernel {
            Kernel::Precomputed => f64::INFINITY,
            // Only a positive definite kernel has a feature space.
            Kernel::Sigmoid { .. } => by_size,
            Kernel::Polynomial { coef0, .. } if coef0 < 0.0 => by_size,
            _ => by_size.min(length * self.largest_value().sqrt()),
        }
    }

    /// Whether `f32` can carry the square matrix: far from its range limits and with most of its digits intact.
    pub fn suits_f32(&self) -> bool {
        let moderate = |size: f64| (1e-12..1e12).contains(&size);
        self.plan.layout != Layout::Lookup
            && moderate(self.largest_value())
            && moderate(self.plan.squared_radius)
            && self.rounding_error::<f32>() < 1e-4 * self.largest_value()
    }
}
