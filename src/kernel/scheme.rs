//! Chooses, from properties of the data, how kernel values are computed.
//!
//! Every kernel is `finish(t)` with `t = x'.y' + bias(x) + bias(y)`, where `x' = scale (x - centre)`.
//! For RBF, `t = -|x' - y'|^2` and `finish` is `2^t`.
//!
//! For the kernels of [`super::overlap`], a sum of overlaps takes the product's place, and the sum of the sizes of `x'`
//! that of `|x'|^2`.

use super::function::Kernel;
use super::large_columns::{LEAST_LARGE, has_large_entries};
use super::overlap::Overlap;
use super::side::Side;
use crate::data::{FarColumns, LEAST_FAR, Row, Rows, median};
use crate::error::{Result, ensure};
use crate::runtime::{Context, Ranks};
use crate::simd::Real;

/// Sparse rows up to this width are spread over a full tile, which still fits the second-level cache.
const WIDEST_SPREAD: usize = 1024;
/// Sparse rows up to this width may be treated as dense when accuracy demands it.
const WIDEST_DENSIFIED: usize = 4096;
/// Squared scaled radii beyond which `2 x.y - |x|^2 - |y|^2` cancels enough to repay taking differences.
const DIFFERENCES_IF_DENSE: f64 = 32.0;
const DIFFERENCES_IF_SPARSE: f64 = 4096.0;
/// The dense loops start a fresh sum after a run of this many columns.
pub const RUNS_OF_COLUMNS: std::ops::RangeInclusive<usize> = 96..=256;
/// A squared scaled radius at which a few outlying cells may have dragged the mean away from all the other rows.
const SUSPECT_RADIUS: f64 = 10_000.0;
/// The rows whose mean or median is the centre: any point amid the data keeps the norms small.
const CENTRE_SAMPLE: usize = 128;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// A matrix product.
    Dense,
    /// As `Dense`, summing squared differences.
    Differences,
    /// Dense tiles; a support vector's zeros are skipped.
    Spread,
    /// As `Spread`, for features that are all 0 or 1: a tile is bytes, and a product is a count.
    Binary,
    /// For wide rows such as text: frequent columns as in `Spread`, and the rest through an inverted index.
    Indexed,
    /// Precomputed values.
    Lookup,
}

#[derive(Debug, Clone)]
pub struct Scheme {
    pub kernel: Kernel,
    pub overlap: Option<Overlap>,
    pub layout: Layout,
    /// The support vectors' width. Further columns of other rows matter only to their norms.
    pub width: usize,
    /// As long as `width` in the dense layouts, else empty.
    pub centre: Vec<f64>,
    /// In the indexed layout, each frequent column's slot in a tile, from 1; 0 for the rest.
    slot_of: Vec<u32>,
    /// The slots in a tile.
    pub slots: usize,
    pub scale: f64,
    /// The multiply-adds in one value.
    pub terms: usize,
    /// The largest `|y'|^2` of a support vector.
    pub squared_radius: f64,
    /// Under a kernel of distances, the other layouts centre these columns before anything else. Under the linear
    /// kernel that is left to a solver, which knows whether its coefficients sum to zero.
    pub far: FarColumns,
    /// Under the linear kernel; see [`super::large_columns`].
    pub has_large_entries: bool,
}

impl Scheme {
    /// The scheme for `support`, and those rows as it needs them.
    pub fn new(kernel: Kernel, support: &Rows, context: &Context) -> Result<(Self, Side)> {
        Self::across(kernel, support, &Ranks::alone(), context)
    }

    /// As [`Self::new`], with one scheme for the support vectors of all ranks.
    pub fn across(kernel: Kernel, support: &Rows, ranks: &Ranks, context: &Context) -> Result<(Self, Side)> {
        kernel.check_derived(support)?;
        let overlap = Overlap::of(kernel);
        let sample = support.select((0..support.len()).step_by(support.len() / CENTRE_SAMPLE + 1)).gathered(ranks)?;
        let scale = match kernel {
            Kernel::Rbf { gamma } => gamma.sqrt() * std::f64::consts::LOG2_E.sqrt(),
            Kernel::Laplacian { gamma } | Kernel::ChiSquared { gamma } => gamma * std::f64::consts::LOG2_E,
            _ => kernel.gamma().map_or(1.0, f64::sqrt),
        };
        let width = sample.width();
        let terms = ranks.count(support.stored())?.1.div_ceil(ranks.count(support.len())?.1.max(1));
        let layout = match (kernel, sample.is_sparse()) {
            (Kernel::Precomputed, _) => Layout::Lookup,
            (_, false) if overlap.is_some() => Layout::Spread,
            (_, false) => Layout::Dense,
            (_, true) if width <= WIDEST_SPREAD => Layout::Spread,
            (_, true) => Layout::Indexed,
        };
        let mut scheme = Self {
            kernel,
            overlap,
            layout,
            width,
            centre: Vec::new(),
            slot_of: Vec::new(),
            slots: width,
            scale,
            terms,
            squared_radius: 0.0,
            far: FarColumns::default(),
            has_large_entries: false,
        };
        let mut side = scheme.measure(support, &sample, ranks, context)?;
        let is_rbf = matches!(kernel, Kernel::Rbf { .. });
        let is_of_distances = is_rbf || matches!(kernel, Kernel::Laplacian { .. });
        let may_be_far = scheme.squared_radius >= if overlap.is_some() { LEAST_FAR } else { LEAST_FAR * LEAST_FAR };
        if may_be_far && (kernel == Kernel::Linear || (is_of_distances && layout != Layout::Dense)) {
            scheme.far = FarColumns::of(&sample, scale);
            if is_of_distances && !scheme.far.is_empty() {
                side = scheme.measure(support, &sample, ranks, context)?;
            }
        }
        if kernel == Kernel::Linear && scheme.squared_radius >= LEAST_LARGE * LEAST_LARGE {
            scheme.has_large_entries = ranks.reduce(has_large_entries(support, context), |a, b| a || b)?;
        }
        if is_rbf {
            let is_densified =
                layout != Layout::Dense && scheme.squared_radius > DIFFERENCES_IF_SPARSE && width <= WIDEST_DENSIFIED;
            if is_densified || (layout == Layout::Dense && scheme.squared_radius > DIFFERENCES_IF_DENSE) {
                scheme.layout = Layout::Differences;
            }
            if is_densified {
                scheme.terms = width;
                scheme.far = FarColumns::default();
            }
            if is_densified || (layout == Layout::Dense && scheme.squared_radius > SUSPECT_RADIUS) {
                side = scheme.measure(support, &sample, ranks, context)?;
            }
        }
        // An overlap may multiply two features.
        let largest_radius = if overlap.is_some() { 1e150 } else { 1e300 };
        ensure!(
            scheme.largest_value().is_finite()
                && (scheme.squared_radius < largest_radius || scheme.layout == Layout::Differences),
            Overflow,
            "the kernel overflows on these features; scale them, or lower gamma or degree"
        );
        Ok((scheme, side))
    }

    /// Switches to counting if the data allows it.
    pub fn count_if_binary(&mut self, tables: &[&Rows], ranks: &Ranks) -> Result<()> {
        let is_binary = |row: Row| match row {
            Row::Dense(values) | Row::Sparse { values, .. } => {
                values.len() <= usize::from(u8::MAX) && values.iter().fold(true, |all, &value| all & (value == 1.0))
            }
            _ => false,
        };
        let suits = matches!(self.layout, Layout::Spread | Layout::Indexed)
            && self.width <= 4 * WIDEST_SPREAD
            && self.far.is_empty();
        if ranks.reduce(suits && tables.iter().all(|rows| rows.iter().all(is_binary)), |a, b| a && b)? {
            self.layout = Layout::Binary;
        }
        Ok(())
    }

    /// Gives slots to the columns so frequent that a vector operation on a whole tile beats visiting their entries.
    pub fn slot_frequent_columns(&mut self, support: &Rows) {
        const RAREST: usize = 20;
        let sample = support.iter().step_by(support.len() / 1024 + 1);
        let least = (sample.len() / RAREST).max(2) as u32;
        self.slot_of = vec![0; self.width];
        self.slots = 1;
        sample.for_each(|row| row.for_each(|column, _| self.slot_of[column] += 1));
        for count in &mut self.slot_of {
            *count = if *count >= least { self.slots as u32 } else { 0 };
            self.slots += usize::from(*count > 0);
        }
    }

    /// In the indexed layout, a frequent column's slot in a tile; 0 for a rare one.
    #[inline(always)]
    pub fn slot(&self, column: usize) -> u32 {
        self.slot_of.get(column).copied().unwrap_or(0)
    }

    pub fn is_dense(&self) -> bool {
        matches!(self.layout, Layout::Dense | Layout::Differences)
    }

    /// Sets the centre and the radius, and returns the support vectors as they are then needed.
    fn measure(&mut self, support: &Rows, sample: &Rows, ranks: &Ranks, context: &Context) -> Result<Side> {
        if self.is_dense() {
            self.centre = vec![0.0; self.width];
            // Distances do not depend on the origin. The mean gives the least norms, and the median resists outliers.
            if self.layout == Layout::Differences {
                let column = |column: usize| Vec::from_iter(sample.iter().map(|row| row.get(column)));
                self.centre = (0..self.width).map(|number| median(&mut column(number))).collect();
            } else if matches!(self.kernel, Kernel::Rbf { .. }) {
                let share = 1.0 / sample.len() as f64;
                sample.iter().for_each(|row| row.add_to(&mut self.centre, share));
            }
        }
        let side = self.side_of(support, context)?;
        self.squared_radius = ranks.largest(side.largest_norm())?;
        Ok(side)
    }

    /// Whether rows lose their far columns' centres before they are packed.
    pub fn centres_far_columns(&self) -> bool {
        self.kernel != Kernel::Linear && !self.far.is_empty()
    }

    /// Any rows, as this scheme needs them.
    pub fn side_of(&self, given: &Rows, context: &Context) -> Result<Side> {
        let rows = if self.centres_far_columns() { self.far.centred(given)? } else { given.clone() };
        Ok(Side::new(given.clone(), self.squared_norms(&rows, context), rows))
    }

    /// The most runs of columns in a dense product.
    pub fn runs_of_columns(&self) -> usize {
        if self.is_dense() { self.width.div_ceil(*RUNS_OF_COLUMNS.start()) } else { 1 }
    }

    /// What a row adds to `t`, given its `|x'|^2`.
    #[inline]
    pub fn bias(&self, row: Row, squared_norm: f64) -> f64 {
        match self.kernel {
            Kernel::Rbf { .. } if self.layout == Layout::Differences => -self.squared_norm_beyond(row),
            Kernel::Rbf { .. } | Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } => -squared_norm,
            Kernel::Polynomial { coef0, .. } | Kernel::Sigmoid { coef0, .. } => coef0 / 2.0,
            Kernel::Linear | Kernel::Precomputed | Kernel::Intersection => 0.0,
        }
    }

    /// The factor on a support vector's features: for RBF it carries the 2 of `2 x.y`.
    pub fn batch_scale(&self) -> f64 {
        let doubles = matches!(self.kernel, Kernel::Rbf { .. }) && self.layout != Layout::Differences;
        if doubles { 2.0 * self.scale } else { self.scale }
    }

    /// In the binary layout, what a column that both rows have adds to `t`.
    pub fn unit(&self) -> f64 {
        match self.overlap {
            Some(overlap) => overlap.factor() * self.scale * overlap.between(1.0, 1.0),
            None => self.scale * self.batch_scale(),
        }
    }

    /// A bound on the size of a value between two support vectors.
    // Inlined, the power is computed ahead of the match, on fields that other kernels lack, and Valgrind reports it.
    #[inline(never)]
    pub fn largest_value(&self) -> f64 {
        let squared_radius = self.squared_radius;
        match self.kernel {
            Kernel::Linear | Kernel::Intersection => squared_radius,
            Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } => 1.0,
            Kernel::Polynomial { coef0, degree, .. } => (squared_radius + coef0.abs()).powf(f64::from(degree)),
            Kernel::Rbf { .. } | Kernel::Sigmoid { .. } | Kernel::Precomputed => 1.0,
        }
    }

    /// The vector operations in one value's product, roughly.
    pub fn cost(&self) -> usize {
        match (self.layout, self.overlap) {
            (Layout::Binary, _) => self.terms / 4,
            (_, None) => self.terms,
            (_, Some(Overlap::Harmonic)) => 8 * self.terms,
            (_, Some(_)) => 2 * self.terms,
        }
    }

    pub fn tile_bytes(&self) -> usize {
        const BYTES_PER_RARE_ENTRY: usize = 12;
        let rare = if self.layout == Layout::Indexed { f32::TILE * self.terms * BYTES_PER_RARE_ENTRY } else { 0 };
        512 + rare + self.slots * if self.layout == Layout::Binary { 64 } else { 256 }
    }

    /// Rough processor cycles for `values` values in `T`.
    pub fn work<T: Real>(&self, values: usize) -> usize {
        values.saturating_mul(self.cost() + 12) / (T::TILE / 4)
    }
}
