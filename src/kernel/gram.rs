//! The kernel matrix between two sets of rows, computed a block at a time and never stored.

use std::any::Any;
use std::sync::Arc;

use super::function::Kernel;
use super::rounding::SumError;
use super::scheme::{Layout, RUNS_OF_COLUMNS, Scheme};
use super::side::Side;
use super::table::{ExactTable, Table};
use super::whole;
use crate::data::{FarColumns, Rows};
use crate::error::{Error, Result};
use crate::plan::{self, KernelKind, MatrixShape};
use crate::runtime::{Context, Phase, Ranks};
use crate::simd::Real;

/// Wider data is renumbered to the columns that it uses, which bounds every table indexed by column.
const WIDEST_UNCOMPACTED: usize = 1 << 18;

/// The estimate of a value's error is generous, and a typical error is this much smaller.
pub const TYPICAL_ERROR: f64 = 1.0 / 8.0;
/// A value from the caller's function is taken to cost so much that every one is worth caching.
const TERMS_OF_A_CALLBACK: usize = 1024;

/// `K(row, support vector)` for all rows and support vectors; what can be computed from it is in [`super::products`].
///
/// In training, every row may become a support vector, so the matrix is square.
#[derive(Clone)]
pub struct Gram {
    pub(super) scheme: Arc<Scheme>,
    /// The rows, which are the SIMD lanes.
    pub(super) lanes: Side,
    pub(super) support: Side,

    /// The columns that both sides were cut down to, if they were.
    pub(super) used_columns: Option<Arc<Vec<u32>>>,
    /// How many rows the ranks before this one have.
    first_key: u32,
    /// The values of a square matrix, if they are at hand.
    table: Option<Arc<Table>>,
    /// For a large pair of classes, its [`PairRows`](super::class_rows::PairRows).
    pub(super) pair_rows: Option<Arc<dyn Any + Send + Sync>>,
    /// The training rows of all ranks, by key, if this rank has a copy.
    pub(super) all_rows: Option<Side>,
    /// See [`MatrixShape::is_small_pair`].
    pub(super) is_small_pair: bool,
    /// Under the linear kernel: the columns whose centres the packed rows have lost.
    pub(super) centred: FarColumns,
    /// If the last row is the origin: the packed rows before it.
    before_origin: Option<Rows>,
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
        let (mut scheme, support) = Scheme::across(kernel, &support_vectors, ranks, context)?;
        scheme.count_if_binary(&[rows], ranks)?;
        if rows.computed().is_some() {
            scheme.terms = TERMS_OF_A_CALLBACK;
        }
        let is_precomputed = kernel == Kernel::Precomputed;
        let lanes = if is_precomputed {
            Side { given: rows.clone(), rows: rows.clone(), ..support.clone() }
        } else {
            support.clone()
        };
        let (first_key, _) = ranks.count(rows.len())?;
        let gram = Self { first_key: first_key as u32, ..Self::assembled(scheme, lanes, support, true)? };
        if !is_precomputed || rows.computed().is_some() {
            return Ok(gram);
        }
        let columns = (0..rows.len()).map(|row| rows.own_column(row) as u32).collect();
        Ok(gram.with_table(Table::Exact(ExactTable { rows: rows.clone(), columns })))
    }

    /// The same square matrix with all its values at hand; as it is if the call is cancelled meanwhile.
    pub fn with_whole_matrix(&self, context: &Context) -> Result<Self> {
        let _filling = context.time(Phase::KernelBlock);
        // Its differences need no centre, and are exact without one.
        let rows = if self.kernel() == Kernel::Linear { &self.lanes.rows } else { self.given_rows() };
        let matrix = match whole::matrix(self.kernel(), rows, context) {
            // The solver will end at once, with the model that a cancelled fit promises.
            Err(Error::Cancelled) => return Ok(self.clone()),
            matrix => Rows::from_array(matrix?)?,
        };
        let columns = (0..rows.len() as u32).collect();
        Ok(self.clone().with_table(Table::Exact(ExactTable { rows: matrix, columns })))
    }

    /// Under the linear kernel, the matrix of the rows less their far columns' centres, if there are any.
    ///
    /// Where coefficients sum to zero that changes no weight, and every product with it by the same amount.
    pub fn with_far_columns_centred(&self, ranks: &Ranks, context: &Context) -> Result<Option<Self>> {
        let far = &self.scheme.far;
        if self.kernel() != Kernel::Linear || far.is_empty() {
            return Ok(None);
        }
        let mut gram = Self::across(Kernel::Linear, &far.centred(self.given_rows())?, ranks, context)?;
        gram.lanes.given = self.given_rows().clone();
        gram.support.given = self.given_rows().clone();
        Ok(Some(Self { centred: far.clone(), ..gram }))
    }

    /// Under the linear kernel, in one process: the square matrix of these rows and then the origin.
    pub fn with_origin(&self) -> Self {
        let side = self.lanes.with_origin();
        let before_origin = Some(self.lanes.rows.clone());
        Self { lanes: side.clone(), support: side, table: None, is_small_pair: false, before_origin, ..self.clone() }
    }

    /// The packed rows without the last, if that is the origin.
    pub fn rows_before_origin(&self) -> Option<&Rows> {
        self.before_origin.as_ref()
    }

    /// Whether the linear kernel's solver would centre some columns.
    pub fn has_far_columns(&self) -> bool {
        !self.scheme.far.is_empty()
    }

    /// The column of the given rows that each packed column is, if they differ.
    pub fn used_columns(&self) -> Option<&[u32]> {
        self.used_columns.as_deref().map(Vec::as_slice)
    }

    /// The matrix between any rows and the result of [`Kernel::support_vectors`].
    pub fn between(kernel: Kernel, rows: &Rows, support_vectors: &Rows, context: &Context) -> Result<Self> {
        kernel.check_derived(rows)?;
        let (mut scheme, support) = Scheme::new(kernel, support_vectors, context)?;
        scheme.count_if_binary(&[support_vectors, rows], &Ranks::alone())?;
        let lanes = scheme.side_of(rows, context)?;
        Self::assembled(scheme, lanes, support, false)
    }

    fn assembled(mut scheme: Scheme, mut lanes: Side, mut support: Side, is_square: bool) -> Result<Self> {
        // The linear kernel seldom needs an index, so it copies its rows only if they are emptier than they are wide.
        let widest = || if scheme.kernel == Kernel::Linear { support.rows.stored() } else { 0 };
        let mut used_columns = None;
        if scheme.layout == Layout::Indexed && scheme.width > WIDEST_UNCOMPACTED && scheme.width > widest() {
            let used = support.rows.used_columns()?;
            support.rows = support.rows.select_columns(&used)?;
            lanes.rows = if is_square { support.rows.clone() } else { lanes.rows.select_columns(&used)? };
            scheme.width = used.len().max(1);
            used_columns = Some(Arc::new(used));
        }
        if scheme.layout == Layout::Indexed {
            scheme.slot_frequent_columns(&support.rows);
        }
        Ok(Self {
            scheme: Arc::new(scheme),
            lanes,
            support,
            used_columns,
            first_key: 0,
            table: None,
            pair_rows: None,
            all_rows: None,
            is_small_pair: false,
            centred: FarColumns::default(),
            before_origin: None,
        })
    }

    /// The same matrix with a copy of all ranks' rows, so that they need not travel again.
    pub fn with_all_rows(self, ranks: &Ranks) -> Result<Self> {
        Ok(Self { all_rows: Some(self.side_of(&self.given_rows().gathered(ranks)?)?), ..self })
    }

    /// Training rows of any rank, as this matrix needs them.
    pub(super) fn side_of(&self, given: &Rows) -> Result<Side> {
        let mut side = self.scheme.side_of(&self.centred.centred(given)?, &Context::new(1, None))?;
        side.given = given.clone();
        if let Some(used) = &self.used_columns {
            side.rows = side.rows.select_columns(used)?;
        }
        Ok(side)
    }

    /// The matrix between this one's rows and those.
    pub(super) fn with_support(&self, support: Side) -> Self {
        Self { support, ..self.clone() }
    }

    /// The matrix between those rows and this one's support vectors.
    pub(super) fn with_lanes(&self, lanes: Side) -> Self {
        Self { lanes, ..self.clone() }
    }

    /// Whether the scheme knows only the columns that this rank's rows use.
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
        let side = self.lanes.select(rows);
        Self {
            scheme: Arc::clone(&self.scheme),
            lanes: side.clone(),
            support: side,
            is_small_pair: false,
            centred: self.centred.clone(),
            before_origin: None,
            used_columns: self.used_columns.clone(),
            first_key: 0,
            pair_rows: None,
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

    /// What the plan needs to know of the square matrix of all ranks.
    pub fn shape(&self, ranks: &Ranks) -> Result<MatrixShape> {
        let scheme = &*self.scheme;
        let rows = ranks.count(self.given_rows().len())?.1;
        Ok(MatrixShape {
            kind: match scheme.kernel {
                Kernel::Linear => KernelKind::Linear,
                Kernel::Precomputed => KernelKind::Precomputed,
                _ if scheme.overlap.is_some() => KernelKind::OfOverlap,
                _ => KernelKind::OfProduct,
            },
            rows,
            width: ranks.reduce(scheme.width, usize::max)?,
            entries: rows * scheme.terms,
            is_sparse: ranks.reduce(self.lanes.rows.is_sparse(), |a, b| a || b)?,
            has_common_columns: ranks.reduce(!self.is_compacted(), |a, b| a && b)?,
            terms: scheme.cost(),
            error_in_f32: scheme.suits_f32().then(|| TYPICAL_ERROR * scheme.rounding_error::<f32>()),
            has_large_entries: self.has_large_entries(),
            table: match self.table.as_deref() {
                None => plan::Table::None,
                Some(Table::Exact(table)) => plan::Table::Exact { is_scattered: table.is_scattered() },
                Some(Table::Pair(_)) => plan::Table::ClassBlocks,
            },
            is_small_pair: self.is_small_pair,
        })
    }

    /// Whether its values are a few from each row of a larger table, and so nearly each in a cache line of its own.
    pub(super) fn has_scattered_table(&self) -> bool {
        self.exact_table().is_some_and(ExactTable::is_scattered)
    }

    pub fn has_whole_matrix(&self) -> bool {
        self.exact_table().is_some()
    }

    /// The memory that its table holds.
    pub fn bytes_of_table(&self) -> usize {
        match self.table.as_deref() {
            Some(Table::Exact(table)) if self.kernel() != Kernel::Precomputed => table.rows.stored() * size_of::<f64>(),
            _ => 0,
        }
    }

    /// Whether its products with coefficients need [`Self::exact_linear_products`].
    pub fn has_large_entries(&self) -> bool {
        self.scheme.has_large_entries || !self.centred.is_empty()
    }

    /// The worst that `T` can do to a row's weighted sums.
    pub fn sum_error<T: Real>(&self, row: usize) -> SumError {
        let scheme = &*self.scheme;
        let steps = match scheme.layout {
            Layout::Dense | Layout::Differences => scheme.width.min(*RUNS_OF_COLUMNS.end()) + scheme.runs_of_columns(),
            Layout::Binary => 0,
            _ => self.lanes.rows.row(row).stored(),
        };
        scheme.sum_error::<T>(self.lanes.norms[row], steps, 0.0)
    }

    pub fn kernel(&self) -> Kernel {
        self.scheme.kernel
    }

    pub fn given_rows(&self) -> &Rows {
        &self.lanes.given
    }

    /// The rows as the kernel sees them, and under the linear kernel their squared norms.
    pub fn packed_rows(&self) -> (&Rows, &[f64]) {
        (&self.lanes.rows, &self.lanes.norms)
    }

    pub(super) fn select(&self, rows: &[u32]) -> Rows {
        self.given_rows().select(rows.iter().map(|&row| row as usize))
    }

    /// A row's number among the rows of all ranks.
    pub fn key(&self, row: u32) -> u32 {
        self.first_key + row
    }

    /// The vector operations in one value's product, roughly.
    pub fn terms(&self) -> usize {
        self.scheme.cost()
    }

    /// A generous estimate of the absolute error of a value of the square matrix, when computed in `T`.
    pub fn rounding_error<T: Real>(&self) -> f64 {
        self.scheme.rounding_error::<T>()
    }

    /// A bound on the size of a value of the square matrix; unknown, and given as 1, for a precomputed kernel.
    pub fn largest_value(&self) -> f64 {
        self.scheme.largest_value()
    }

    /// A bound on a combination's value at any row, from its coefficients' total size and its length in feature space.
    pub fn largest_change(&self, total_size: f64, length: f64) -> f64 {
        let by_size = total_size * self.largest_value();
        match self.scheme.kernel {
            Kernel::Precomputed => f64::INFINITY,
            // Only a positive definite kernel has a feature space.
            Kernel::Sigmoid { .. } => by_size,
            Kernel::Polynomial { coef0, .. } if coef0 < 0.0 => by_size,
            _ => by_size.min(length * self.largest_value().sqrt()),
        }
    }

    /// Whether `f32` can carry the square matrix: far from its range limits and with most of its digits intact.
    pub fn suits_f32(&self) -> bool {
        self.scheme.suits_f32()
    }
}
