//! The kernel matrix between two sets of rows, computed a block at a time and never stored.

use std::sync::Arc;

use super::function::Kernel;
use super::packing::Measured;
use super::plan::{Layout, Plan};
use super::table::{ExactTable, Table};
use super::whole;
use crate::data::Rows;
use crate::error::{Error, Result};
use crate::runtime::{Context, Phase, Ranks};
use crate::simd::Real;

/// Wider data is renumbered to the columns that it uses, which bounds every table indexed by column.
const WIDEST_UNCOMPACTED: usize = 1 << 18;

/// A value from the caller's function is taken to cost so much that every one is worth caching.
const TERMS_OF_A_CALLBACK: usize = 1024;

/// Rows, each with its `|x'|^2`.
#[derive(Clone)]
pub(super) struct Side {
    pub rows: Rows,
    norms: Arc<Vec<f64>>,
}

impl Side {
    pub fn pick(&self, indices: &[u32]) -> Vec<Measured<'_>> {
        indices.iter().map(|&index| (self.rows.row(index as usize), self.norms[index as usize])).collect()
    }
}

/// `K(row, support vector)` for all rows and support vectors; what can be computed from it is in [`super::products`].
///
/// In training, every row may become a support vector, so the matrix is square.
#[derive(Clone)]
pub struct Gram {
    pub(super) plan: Arc<Plan>,
    /// The rows, which are the SIMD lanes.
    pub(super) lanes: Side,
    pub(super) support: Side,
    /// The rows as they were given.
    rows: Rows,
    /// The columns that both sides were cut down to, if they were.
    used_columns: Option<Arc<Vec<u32>>>,
    /// How many rows the ranks before this one have.
    first_key: u32,
    /// The values of a square matrix, if they are at hand.
    table: Option<Arc<Table>>,
    /// The training rows of all ranks, by key, if this rank has a copy.
    pub(super) all_rows: Option<Side>,
}

impl Gram {
    /// The square matrix of the training rows.
    pub fn new(kernel: Kernel, rows: &Rows, context: &Context) -> Result<Self> {
        Self::across(kernel, rows, &Ranks::alone(), context)
    }

    /// One rank's part of the square matrix of all ranks' training rows.
    pub fn across(kernel: Kernel, rows: &Rows, ranks: &Ranks, context: &Context) -> Result<Self> {
        let _preparing = context.time(Phase::Setup);
        let support_vectors = kernel.support_vectors(rows)?;
        let (mut plan, norms) = Plan::across(kernel, &support_vectors, ranks, context)?;
        plan.count_if_binary(&[rows], ranks)?;
        if rows.computed().is_some() {
            plan.terms = TERMS_OF_A_CALLBACK;
        }
        let lanes = Side { rows: rows.clone(), norms: Arc::new(norms) };
        let support = Side { rows: support_vectors, norms: Arc::clone(&lanes.norms) };
        let (first_key, _) = ranks.count(rows.len())?;
        let gram = Self { first_key: first_key as u32, ..Self::assembled(plan, lanes, support, true)? };
        if kernel != Kernel::Precomputed || rows.computed().is_some() {
            return Ok(gram);
        }
        let columns = (0..rows.len()).map(|row| rows.own_column(row) as u32).collect();
        Ok(gram.with_table(Table::Exact(ExactTable { rows: rows.clone(), columns })))
    }

    /// As [`Self::new`], for a fit that will need much of the matrix: a few wide rows get all their values at once.
    pub fn for_training(kernel: Kernel, rows: &Rows, context: &Context) -> Result<Self> {
        let gram = Self::new(kernel, rows, context)?;
        if !whole::suits(kernel, rows) {
            return Ok(gram);
        }
        let _filling = context.time(Phase::KernelBlock);
        let matrix = match whole::matrix(kernel, rows, context) {
            // The solver will end at once, with the model that a cancelled fit promises.
            Err(Error::Cancelled) => return Ok(gram),
            matrix => Rows::from_array(matrix?)?,
        };
        Ok(gram.with_table(Table::Exact(ExactTable { rows: matrix, columns: (0..rows.len() as u32).collect() })))
    }

    /// The matrix between any rows and the result of [`Kernel::support_vectors`].
    pub fn between(kernel: Kernel, rows: &Rows, support_vectors: &Rows, context: &Context) -> Result<Self> {
        kernel.check_derived(rows)?;
        let (mut plan, norms) = Plan::new(kernel, support_vectors, context)?;
        plan.count_if_binary(&[support_vectors, rows], &Ranks::alone())?;
        let lanes = Side { rows: rows.clone(), norms: Arc::new(plan.squared_norms(rows, context)) };
        Self::assembled(plan, lanes, Side { rows: support_vectors.clone(), norms: Arc::new(norms) }, false)
    }

    fn assembled(mut plan: Plan, mut lanes: Side, mut support: Side, is_square: bool) -> Result<Self> {
        let rows = lanes.rows.clone();
        let mut used_columns = None;
        if plan.layout == Layout::Indexed && plan.width > WIDEST_UNCOMPACTED {
            let used = support.rows.used_columns()?;
            support.rows = support.rows.select_columns(&used)?;
            lanes.rows = if is_square { support.rows.clone() } else { lanes.rows.select_columns(&used)? };
            plan.width = used.len().max(1);
            used_columns = Some(Arc::new(used));
        }
        if plan.layout == Layout::Indexed {
            plan.slot_frequent_columns(&support.rows);
        }
        Ok(Self { plan: Arc::new(plan), lanes, support, rows, used_columns, first_key: 0, table: None, all_rows: None })
    }

    /// The same matrix with a copy of all ranks' rows, so that they need not travel again.
    pub fn with_all_rows(self, ranks: &Ranks) -> Result<Self> {
        Ok(Self { all_rows: Some(self.side_of(&self.rows.gathered(ranks)?)?), ..self })
    }

    /// Training rows of any rank, as this matrix's plan needs them.
    pub(super) fn side_of(&self, rows: &Rows) -> Result<Side> {
        let norms = Arc::new(rows.iter().map(|row| self.plan.squared_norm(row)).collect());
        let rows = self.used_columns.as_ref().map_or_else(|| Ok(rows.clone()), |used| rows.select_columns(used))?;
        Ok(Side { rows, norms })
    }

    /// The matrix between this one's rows and those.
    pub(super) fn with_support(&self, support: Side) -> Self {
        Self { support, ..self.clone() }
    }

    /// Whether the plan knows only the columns that this rank's rows use.
    pub(super) fn is_compacted(&self) -> bool {
        self.used_columns.is_some()
    }

    /// The square matrix of those rows.
    pub(super) fn among(&self, rows: Side) -> Self {
        debug_assert!(!self.is_compacted());
        Self { lanes: rows.clone(), support: rows, ..self.clone() }
    }

    /// The square matrix among some of this one's rows, whose values are the same to the bit.
    pub(super) fn subset(&self, rows: &[u32]) -> Self {
        let given = self.select(rows);
        let compacted =
            self.used_columns.as_ref().map(|_| self.lanes.rows.select(rows.iter().map(|&row| row as usize)));
        let side = Side {
            rows: compacted.unwrap_or_else(|| given.clone()),
            norms: Arc::new(rows.iter().map(|&row| self.lanes.norms[row as usize]).collect()),
        };
        Self {
            plan: Arc::clone(&self.plan),
            lanes: side.clone(),
            support: side,
            rows: given,
            used_columns: self.used_columns.clone(),
            first_key: 0,
            all_rows: None,
            table: self.exact_table().map(|table| Arc::new(Table::Exact(table.subset(rows)))),
        }
    }

    pub(super) fn with_table(self, table: Table) -> Self {
        Self { table: Some(Arc::new(table)), ..self }
    }

    /// The values, if they are at hand and precise enough for work in `T`.
    pub(super) fn table<T: Real>(&self) -> Option<&Table> {
        self.table.as_deref().filter(|_| self.exact_table().is_some() || T::ROUNDOFF >= f32::ROUNDOFF)
    }

    pub(super) fn exact_table(&self) -> Option<&ExactTable> {
        match self.table.as_deref()? {
            Table::Exact(table) => Some(table),
            Table::Pair(_) => None,
        }
    }

    pub fn has_table(&self) -> bool {
        self.table.is_some()
    }

    /// How wrong a term of a row's weighted sum may be, for each unit of its coefficient, when computed in `T`.
    pub fn error_of_term<T: Real>(&self, row: usize) -> f64 {
        self.plan.error_of_term::<T>(self.lanes.norms[row])
    }

    pub fn kernel(&self) -> Kernel {
        self.plan.kernel
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    pub(super) fn select(&self, rows: &[u32]) -> Rows {
        self.rows.select(rows.iter().map(|&row| row as usize))
    }

    /// A row's number among the rows of all ranks.
    pub fn key(&self, row: u32) -> u32 {
        self.first_key + row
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
        self.plan.suits_f32()
    }
}
