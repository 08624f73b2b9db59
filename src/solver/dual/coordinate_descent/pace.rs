//! When to check all rows, and when to give up on the sweeps.

/// A row that is this many typical violations from violating is shrunk away.
pub const SETTLED: f64 = 0.5;
/// The worst violation is about this many typical ones, and the gap twice that.
pub const WORST_PER_TYPICAL: f64 = 4.0;
/// All rows are checked each time the typical violation has fallen to this share,
const FALL_BETWEEN_CHECKS: f64 = 0.05;
/// and when the active ones are within this share of the tolerance, which leaves the rest for balancing the sum.
const TARGET: f64 = 0.8;
/// Sweeps between two checks, however slowly they converge.
const MOST_SWEEPS: usize = 2000;
/// The sweeps from which their rate of convergence is judged.
const SWEEPS_TO_JUDGE: usize = 12;

/// The sweeps since the last check.
pub struct Pace {
    /// For the worst violation.
    target: f64,
    typical_violations: Vec<f64>,
}

impl Pace {
    pub fn new(tolerance: f64) -> Self {
        Self { target: TARGET * tolerance / 2.0, typical_violations: Vec::new() }
    }

    pub fn is_solved(&self, worst_violation: f64) -> bool {
        worst_violation <= self.target
    }

    /// Notes a sweep's `typical` violation, and says whether the rows that were shrunk away are due a look.
    pub fn is_check_due(&mut self, typical: f64, has_shrunk: bool) -> bool {
        self.typical_violations.push(typical);
        let is_nearly_solved = WORST_PER_TYPICAL * FALL_BETWEEN_CHECKS.sqrt() * typical <= self.target;
        let has_fallen = typical <= FALL_BETWEEN_CHECKS * self.typical_violations[0];
        (has_shrunk && has_fallen && !is_nearly_solved) || self.typical_violations.len() >= MOST_SWEEPS
    }

    /// Whether SMO would solve so many active `rows`, of so many `terms` among so many `features`, sooner than further sweeps.
    pub fn crawls(&self, rows: usize, terms: usize, features: usize) -> bool {
        /// As many coefficients as there are features may end free. With more than this, SMO's working sets crawl too.
        const FREE_IN_A_SET: usize = 400;
        let cycles_per_step = 2.0 * terms as f64 + 30.0;
        let cycles_per_pair_of_rows = (terms as f64 / 2.0 + 12.0) * rows.min(features).div_ceil(FREE_IN_A_SET) as f64;
        self.sweeps_left() > rows as f64 * cycles_per_pair_of_rows / cycles_per_step
    }

    /// How many more sweeps would reach the target, at the rate of the last few.
    pub fn sweeps_left(&self) -> f64 {
        let Some(recent) = self.typical_violations.last_chunk::<SWEEPS_TO_JUDGE>() else { return 0.0 };
        let (earlier, later) = recent.split_at(SWEEPS_TO_JUDGE / 2);
        let mean_logarithm =
            |half: &[f64]| half.iter().map(|violation| violation.ln()).sum::<f64>() / half.len() as f64;
        let fall_per_sweep = (mean_logarithm(earlier) - mean_logarithm(later)) / later.len() as f64;
        // The rate is noisy, and a large problem must not go to SMO for one bad spell.
        let slowest_fall = 0.1 / self.typical_violations.len() as f64;
        (mean_logarithm(later) - (self.target / WORST_PER_TYPICAL).ln()).max(1.0) / fall_per_sweep.max(slowest_fall)
    }
}
