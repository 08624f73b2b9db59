//! What goes into the dual solver, and what comes out.

use serde::{Deserialize, Serialize};

use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::plan::Thresholds;
use crate::solver::intercept::Intercept;
use crate::solver::stop::Report;

/// One signed coefficient. Several may stand on the same row, as the two sides of a regression tube do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    /// Its row of the kernel matrix.
    pub row: u32,
    /// Which of the (at most two) sums it belongs to.
    pub group: u8,
    pub linear: f64,
    /// Added to its diagonal kernel value.
    pub shift: f64,
    /// May be infinite, like `high`.
    pub low: f64,
    pub high: f64,
    /// Where it starts, within its bounds. The starts fix the sums.
    pub value: f64,
}

impl Variable {
    /// A variable that starts at zero and may go as far as `bound`, on whichever side that is.
    pub fn towards(row: usize, bound: f64, linear: f64) -> Self {
        Self { row: row as u32, linear, low: bound.min(0.0), high: bound.max(0.0), ..Self::default() }
    }

    /// Whether two variables are the two sides of one row's tube.
    fn is_tube([above, below]: &[Self; 2]) -> bool {
        let are_alike = above.row == below.row && above.shift == below.shift;
        are_alike && above.low == 0.0 && below.high == 0.0 && below.linear <= above.linear
    }

    /// 2 if the variables are the sides of tubes, in turn; else 1.
    pub(super) fn per_row(variables: &[Self]) -> usize {
        let (pairs, rest) = variables.as_chunks();
        if rest.is_empty() && pairs.iter().all(Self::is_tube) { 2 } else { 1 }
    }

    /// The row of each variable, or of each tube.
    pub(super) fn rows_of(variables: &[Self], per_row: usize, all_rows: &Rows) -> Rows {
        let own = || variables.iter().step_by(per_row).map(|variable| variable.row as usize);
        if own().eq(0..all_rows.len()) { all_rows.clone() } else { all_rows.select(own()) }
    }

    #[inline(always)]
    pub fn can_rise(&self) -> bool {
        self.value < self.high
    }

    #[inline(always)]
    pub fn can_fall(&self) -> bool {
        self.value > self.low
    }

    #[inline(always)]
    pub fn is_free(&self) -> bool {
        self.can_rise() & self.can_fall()
    }

    pub fn is_within_bounds(&self) -> bool {
        self.low <= self.value && self.value <= self.high
    }

    /// Its group, as an index into an array of two.
    #[inline(always)]
    pub fn group_index(&self) -> usize {
        usize::from(self.group & 1)
    }

    #[inline(always)]
    pub fn standing(&self) -> Standing {
        Standing((u8::from(self.can_fall()) | u8::from(self.can_rise()) << 1) << (2 * self.group_index()))
    }
}

/// Which ways a variable can move, in two bits for each group. A scan of these reads a byte in place of a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Standing(u8);

impl Standing {
    pub const FIXED: Self = Self(0);

    #[inline(always)]
    pub fn can_fall_in(self, group: usize) -> bool {
        self.0 & 1 << (2 * group) != 0
    }

    #[inline(always)]
    pub fn can_rise_in(self, group: usize) -> bool {
        self.0 & 2 << (2 * group) != 0
    }

    #[inline(always)]
    pub fn can_fall(self) -> bool {
        self.0 & 0b0101 != 0
    }

    #[inline(always)]
    pub fn can_rise(self) -> bool {
        self.0 & 0b1010 != 0
    }

    #[inline(always)]
    pub fn is_free(self) -> bool {
        self.can_rise() & self.can_fall()
    }

    /// Its group, unless it is fixed.
    #[inline(always)]
    pub fn group_index(self) -> usize {
        usize::from(self.0 > 0b0011)
    }
}

/// A problem's variables, made as they are asked for, so that millions of them take no memory.
#[derive(Clone, Copy)]
pub struct Dual<'a> {
    pub len: usize,
    pub variable: &'a (dyn Fn(usize) -> Variable + Sync),
}

impl Dual<'_> {
    #[inline]
    pub fn get(self, index: usize) -> Variable {
        (self.variable)(index)
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = Variable> {
        (0..self.len).map(self.variable)
    }
}

/// How SMO picks its pair.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Selection {
    /// The worst violator, with the partner that lowers the objective most (Fan, Chen and Lin, "Working Set Selection
    /// Using Second Order Information for Training Support Vector Machines").
    #[default]
    SecondOrder,
    /// The two variables that span the gap.
    MaxViolating,
    /// Platt's sweeps, with one running threshold.
    Platt { seed: u64 },
    /// Each violator in turn, with a random partner.
    Random { seed: u64 },
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// The KKT gap to reach.
    pub tolerance: f64,
    /// A relative duality gap to reach as well.
    pub duality_gap: Option<f64>,
    /// One that is not free needs the linear kernel, one group and one process. The sum is then not held fixed.
    pub intercept: Intercept,
    pub cache_bytes: usize,
    /// The most pair steps; `None` allows a number that grows with the problem.
    pub max_iterations: Option<u64>,
    pub selection: Selection,
    pub accelerate: bool,
    /// Whether the rows are a map's features.
    pub is_mapped: bool,
    pub thresholds: &'static Thresholds,
}

impl Options {
    /// The most pair steps for a problem of this many variables.
    pub fn iteration_limit(&self, variables: usize) -> u64 {
        // Both are far beyond what any fit that converges has been seen to need.
        const STEPS_PER_VARIABLE: u64 = 5000;
        const FEWEST_STEPS: u64 = 10_000_000;
        self.max_iterations.unwrap_or((STEPS_PER_VARIABLE * variables as u64).max(FEWEST_STEPS))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: 1e-3,
            duality_gap: None,
            intercept: Intercept::Free,
            cache_bytes: 200 << 20,
            max_iterations: None,
            selection: Selection::default(),
            accelerate: true,
            is_mapped: false,
            thresholds: &Thresholds::DEFAULT,
        }
    }
}

/// Where an algorithm other than SMO has brought the variables. It is feasible, and has yet to be checked.
#[derive(Clone)]
pub struct Approach {
    pub values: Vec<f64>,
    pub gradient: Vec<f64>,
    /// How wrong the gradient may be.
    pub error: f64,
    pub iterations: u64,
}

impl Approach {
    /// At the variables' values, where the gradient is not known.
    pub fn at(variables: &[Variable], iterations: u64) -> Self {
        let values = variables.iter().map(|variable| variable.value).collect();
        Self { values, gradient: vec![0.0; variables.len()], error: f64::INFINITY, iterations }
    }

    /// The `variables` at its values.
    pub fn variables<'a>(&'a self, variables: &'a [Variable]) -> impl Iterator<Item = Variable> + 'a {
        variables.iter().zip(&self.values).map(|(&variable, &value)| Variable { value, ..variable })
    }
}

/// Across ranks, the values and the gradient are this rank's, and the rest is the same on all.
#[derive(Debug, Clone)]
pub struct Solution {
    pub values: Vec<f64>,
    /// Of the objective. Entries that decide the gap are accurate to well within the tolerance; the rest may keep the
    /// rounding errors of single precision, unless the tolerance is 1e-5 or less.
    pub gradient: Vec<f64>,
    /// The Lagrange multiplier of each group's sum: the gradient that its free variables share.
    pub multipliers: [f64; 2],
    /// With an intercept that is not free, the value of [the origin](super::origin); else 0.
    pub at_origin: f64,
    pub report: Report,
}

impl Solution {
    pub(super) fn new(values: Vec<f64>, gradient: Vec<f64>, multipliers: [f64; 2], report: Report) -> Result<Self> {
        let is_finite = report.objective.is_finite() && multipliers.iter().all(|multiplier| multiplier.is_finite());
        ensure!(is_finite, Overflow, "the solver overflowed; scale the data, or lower the cost");
        Ok(Self { values, gradient, multipliers, at_origin: 0.0, report })
    }

    /// The decision function's constant, for a problem of one group.
    pub fn intercept(&self) -> f64 {
        -self.multipliers[0]
    }

    /// The sum of the values that stand on each of `rows` rows.
    pub fn by_row(&self, variables: &[Variable], rows: usize) -> Vec<f64> {
        let mut sums = vec![0.0; rows];
        variables.iter().zip(&self.values).for_each(|(variable, value)| sums[variable.row as usize] += value);
        sums
    }
}
