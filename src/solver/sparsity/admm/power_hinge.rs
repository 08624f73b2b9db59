//! The elastic-net machine with a power of the hinge: its primal and dual values, and its loss's proximal map.

use ndarray::{Array1, Array2, Zip};

/// Newton's method needs a handful; this only guards against rounding.
const MOST_NEWTON_STEPS: usize = 50;
/// As a share of the root: far below any duality gap that ADMM can reach.
const ROOT_ACCURACY: f64 = 1e-12;

/// Minimises `1/2 |w|^2 + l1 |w|_1 + sum cost_i max(0, shortfall_i)^power`.
pub struct Problem {
    /// Their mean under the costs is zero.
    pub rows: Array2<f64>,
    pub signs: Array1<f64>,
    pub costs: Array1<f64>,
    pub power: f64,
    pub l1: f64,
}

pub fn soft_threshold(value: f64, threshold: f64) -> f64 {
    (value.abs() - threshold).max(0.0).copysign(value)
}

impl Problem {
    /// `1 - y f(x)` for each row.
    pub fn shortfalls(&self, weights: &Array1<f64>, intercept: f64) -> Array1<f64> {
        1.0 - (self.rows.dot(weights) + intercept) * &self.signs
    }

    /// The sum of the rows, each times its factor.
    pub fn combined(&self, factors: &Array1<f64>) -> Array1<f64> {
        let mut sum = Array1::zeros(self.rows.ncols());
        self.rows.rows().into_iter().zip(factors).for_each(|(row, &factor)| sum.scaled_add(factor, &row));
        sum
    }

    pub fn primal(&self, weights: &Array1<f64>, intercept: f64) -> f64 {
        let losses = self.shortfalls(weights, intercept).mapv_into(|shortfall| shortfall.max(0.0).powf(self.power));
        weights.dot(weights) / 2.0 + self.l1 * weights.abs().sum() + losses.dot(&self.costs)
    }

    /// A lower bound on the primal, from slopes of the rows' losses. The heavier class's are scaled down to balance.
    pub fn dual(&self, mut slopes: Array1<f64>) -> f64 {
        let total = slopes.sum();
        let excess = slopes.dot(&self.signs);
        let share = (total - excess.abs()).max(0.0) / (total + excess.abs()).max(f64::MIN_POSITIVE);
        slopes.zip_mut_with(&self.signs, |slope, sign| *slope *= if sign * excess > 0.0 { share } else { 1.0 });
        let weights = self.combined(&(&slopes * &self.signs)).mapv_into(|pull| soft_threshold(pull, self.l1));
        let bend = self.power - 1.0;
        let conjugate = |slope: f64, cost: f64| bend * cost * (slope / (cost * self.power)).powf(self.power / bend);
        let conjugates = match bend {
            0.0 => 0.0,
            _ => Zip::from(&slopes).and(&self.costs).fold(0.0, |sum, &slope, &cost| sum + conjugate(slope, cost)),
        };
        slopes.sum() - conjugates - weights.dot(&weights) / 2.0
    }

    /// The slope of `max(0, t)^power` at the `t` that minimises it plus `admm_penalty/2 (t - goal)^2`.
    pub fn proximal_slope(&self, goal: f64, admm_penalty: f64) -> f64 {
        if goal <= 0.0 {
            return 0.0;
        }
        match self.power {
            1.0 => (admm_penalty * goal).min(1.0),
            2.0 => 2.0 * admm_penalty * goal / (admm_penalty + 2.0),
            power => {
                // In u = t^(power - 1) the condition u^q + k u = goal is convex, so Newton descends to its root.
                let q = 1.0 / (power - 1.0);
                let k = power / admm_penalty;
                let mut u = goal.powf(power - 1.0).min(goal / k);
                for _ in 0..MOST_NEWTON_STEPS {
                    let bent = u.powf(q - 1.0);
                    let step = ((bent + k) * u - goal) / (q * bent + k);
                    u -= step;
                    if step <= ROOT_ACCURACY * u {
                        break;
                    }
                }
                power * u
            }
        }
    }
}
