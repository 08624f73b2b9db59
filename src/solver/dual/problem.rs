//! What goes into the dual solver, and what comes out.

use crate::runtime::Ending;

/// One signed coefficient. Several may stand on the same row, as the two sides of a regression tube do.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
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
    /// A variable that starts at zero and may go as far as `reach`, on whichever side that is.
    pub fn towards(row: usize, reach: f64, linear: f64) -> Self {
        Self { row: row as u32, linear, low: reach.min(0.0), high: reach.max(0.0), ..Self::default() }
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
    /// The gap to reach.
    pub tolerance: f64,
    pub cache_bytes: usize,
    /// The most pair steps; `None` allows a number that grows with the problem.
    pub max_iterations: Option<u64>,
    pub selection: Selection,
    pub accelerate: bool,
}

impl Options {
    /// The most pair steps for a problem of this many variables.
    pub fn iteration_limit(&self, variables: usize) -> u64 {
        self.max_iterations.unwrap_or((5000 * variables as u64).max(10_000_000))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: 1e-3,
            cache_bytes: 200 << 20,
            max_iterations: None,
            selection: Selection::default(),
            accelerate: true,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Solution {
    pub values: Vec<f64>,
    /// Of the objective. Entries that decide the gap are accurate to well within the tolerance; the rest may keep the
    /// rounding errors of single precision, unless the tolerance is 1e-5 or less.
    pub gradient: Vec<f64>,
    /// For each group, the gradient that its free variables share: minus the intercept.
    pub levels: [f64; 2],
    pub objective: f64,
    pub gap: f64,
    pub iterations: u64,
    pub ending: Ending,
}

impl Solution {
    /// The sum of the values that stand on each of `rows` rows.
    pub fn by_row(&self, variables: &[Variable], rows: usize) -> Vec<f64> {
        let mut sums = vec![0.0; rows];
        variables.iter().zip(&self.values).for_each(|(variable, value)| sums[variable.row as usize] += value);
        sums
    }
}

/// The gradients that bound one group's violation.
#[derive(Debug, Clone, Copy)]
pub struct Extremes {
    /// The least among variables that can rise.
    pub rising: f64,
    /// The greatest among variables that can fall.
    pub falling: f64,
}

impl Extremes {
    pub const NONE: Self = Self { rising: f64::INFINITY, falling: f64::NEG_INFINITY };

    pub fn of(variables: &[Variable], gradient: &[f64]) -> [Self; 2] {
        let mut extremes = [Self::NONE; 2];
        for (variable, &gradient) in variables.iter().zip(gradient) {
            let group = &mut extremes[usize::from(variable.group & 1)];
            // Ordered so that both branches are almost never taken.
            if (gradient < group.rising) & variable.can_rise() {
                group.rising = gradient;
            }
            if (gradient > group.falling) & variable.can_fall() {
                group.falling = gradient;
            }
        }
        extremes
    }

    pub fn gap(extremes: &[Self; 2]) -> f64 {
        extremes.iter().map(|group| group.falling - group.rising).fold(0.0, f64::max)
    }

    /// The middle of the interval, or its one finite end.
    pub fn middle(self) -> f64 {
        match (self.rising.is_finite(), self.falling.is_finite()) {
            (true, true) => self.rising.midpoint(self.falling),
            (true, false) => self.rising,
            (false, true) => self.falling,
            (false, false) => 0.0,
        }
    }
}

/// For each group, the mean gradient of its free variables; without any, the middle of its extremes.
pub fn shared_gradients(variables: &[Variable], gradient: &[f64], extremes: &[Extremes; 2]) -> [f64; 2] {
    let mut free = [(0.0, 0.0); 2];
    for (variable, gradient) in variables.iter().zip(gradient).filter(|(variable, _)| variable.is_free()) {
        let (sum, count) = &mut free[usize::from(variable.group & 1)];
        (*sum, *count) = (*sum + gradient, *count + 1.0);
    }
    [0, 1].map(|group| if free[group].1 > 0.0 { free[group].0 / free[group].1 } else { extremes[group].middle() })
}
