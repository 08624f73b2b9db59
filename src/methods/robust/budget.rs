//! Spends a budget of free slack.
//!
//! In the dual, the budget's multiplier is a bound that all coefficients share. At a fixed bound the problem is an
//! ordinary one, and the slack that it uses does not rise with the bound. The optimum uses exactly the budget.

use crate::data::dot;
use crate::error::Result;
use crate::methods::frame::{Fit, Job};
use crate::model::Report;
use crate::params::Parameter;
use crate::runtime::{Context, Ending};
use crate::solver::dual::{Solution, Variable};

pub const FREE_SLACK: Parameter =
    Parameter::real("free-slack", "The error that costs nothing, as a mean over the rows. It goes to the worst rows.")
        .at_least(0.0);

const MOST_SOLVES: usize = 100;
/// The factor between bounds, until the budget lies between two.
const STRIDE: f64 = 4.0;

/// The optimum at one bound.
pub struct Point {
    pub bound: f64,
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    /// The free slack of each row.
    pub slack: Vec<f64>,
    pub report: Report,
}

impl Point {
    pub fn of_dual(job: &Job, bound: f64, variables: &[Variable], solution: &Solution) -> Self {
        let (level, mut slack) = (solution.multipliers[0], vec![0.0; job.len()]);
        for ((variable, &value), gradient) in variables.iter().zip(&solution.values).zip(&solution.gradient) {
            slack[variable.row as usize] += slack_of(&Variable { value, ..*variable }, gradient - level);
        }
        let coefficients = solution.by_row(variables, job.len());
        Self { bound, coefficients, intercept: -level, slack, report: solution.report }
    }

    /// The point `share` of the way to another. Where the slack jumps, only such a mixture meets the budget.
    fn towards(self, other: &Self, share: f64) -> Self {
        let mix = |own: f64, others: f64| own + share * (others - own);
        let mix_all = |own: &[f64], others: &[f64]| own.iter().zip(others).map(|(&a, &b)| mix(a, b)).collect();
        Self {
            bound: mix(self.bound, other.bound),
            coefficients: mix_all(&self.coefficients, &other.coefficients),
            intercept: mix(self.intercept, other.intercept),
            slack: mix_all(&self.slack, &other.slack),
            report: Report {
                objective: mix(self.report.objective, other.report.objective),
                ..self.report.and(other.report)
            },
        }
    }

    /// The fit, with the rows that took free slack and how much each took.
    pub fn into_fit(self, job: &Job) -> Result<Fit> {
        let takers = || (0..job.len()).filter(|&row| self.slack[row] > 0.0);
        let fit = Fit::new(job.expansion(&self.coefficients, self.intercept)?, self.report);
        Ok(fit.with_rows("slack-rows", job, takers()).with_list("slack", takers().map(|row| self.slack[row])))
    }
}

/// How hard a variable presses against the bound that is not zero, given its gradient less its group's level.
pub fn slack_of(variable: &Variable, excess: f64) -> f64 {
    if variable.value > 0.0 && !variable.can_rise() {
        (-excess).max(0.0)
    } else if variable.value < 0.0 && !variable.can_fall() {
        excess.max(0.0)
    } else {
        0.0
    }
}

/// A point on one side of the budget.
struct Side {
    point: Point,
    /// The slack used, less the budget.
    overspend: f64,
    /// Shrinks while the other side moves and this one does not, so that the secant closes in from both (Illinois).
    trust: f64,
}

/// Searches from the bound `first`, and never below `least`, for the point whose weighted slack sums to `budget`.
///
/// Each bound that `solve` is given lies above all earlier ones that overspent. A budget of 0 means no bound.
pub fn spend(
    job: &Job,
    budget: f64,
    (least, first): (f64, f64),
    context: &Context,
    mut solve: impl FnMut(f64, &Context) -> Result<Point>,
) -> Result<Point> {
    if budget == 0.0 {
        let point = solve(f64::INFINITY, context)?;
        let sizes = point.coefficients.iter().zip(&job.weights).map(|(coefficient, weight)| coefficient.abs() / weight);
        return Ok(Point { bound: sizes.fold(0.0, f64::max), ..point });
    }
    let precision = (0.1 * job.settings.real("tolerance")).clamp(1e-10, 1e-2);
    let (mut sides, mut last_side): ([Option<Side>; 2], _) = ([None, None], 0);
    let (mut bound, mut iterations, mut solves) = (first, 0, 0);
    let mut found = loop {
        let mut point = solve(bound, &context.part(0.2 * 0.8f64.powi(solves as i32)))?;
        (iterations, solves) = (iterations + point.report.iterations, solves + 1);
        point.report.objective += budget * bound;
        let overspend = dot(&point.slack, &job.weights) - budget;
        let is_met = overspend.abs() <= precision * budget || (overspend < 0.0 && bound <= least);
        if is_met || point.report.ending > Ending::Stalled {
            break point;
        }
        if solves == MOST_SOLVES {
            point.report.ending = Ending::Stalled;
            break point;
        }
        let side = usize::from(overspend < 0.0);
        if let Some(other) = sides[1 - side].as_mut().filter(|_| side == last_side) {
            other.trust /= 2.0;
        }
        (sides[side], last_side) = (Some(Side { point, overspend, trust: 1.0 }), side);
        bound = match sides {
            [Some(low), Some(high)] if high.point.bound <= low.point.bound * (1.0 + precision) => {
                break low.point.towards(&high.point, low.overspend / (low.overspend - high.overspend));
            }
            [Some(ref low), Some(ref high)] => secant(low, high),
            [Some(_), None] => bound * STRIDE,
            _ => (bound / STRIDE).max(least),
        };
    };
    found.report.iterations = iterations;
    Ok(found)
}

/// Where the line between the two sides meets the budget, in the logarithm of the bound.
fn secant(low: &Side, high: &Side) -> f64 {
    let (above, below) = (low.overspend * low.trust, -high.overspend * high.trust);
    low.point.bound * (high.point.bound / low.point.bound).powf((above / (above + below)).clamp(0.02, 0.98))
}
