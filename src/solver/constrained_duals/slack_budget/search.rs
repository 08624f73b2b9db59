//! The search for the bound at which the slack meets the budget: regula falsi, in its Illinois form.

use super::point::Point;
use crate::data::dot;
use crate::error::Result;
use crate::runtime::{Context, Ending};
use crate::solver::stop::Stopper;

/// About ten are usual.
const MOST_SOLVES: u64 = 100;
/// The budget is met to this share of the solves' tolerance, within the range that follows.
const PRECISION_PER_TOLERANCE: f64 = 0.1;
const FINEST_PRECISION: f64 = 1e-10;
const COARSEST_PRECISION: f64 = 1e-2;
/// Each solve counts as this share of the work that is left.
const PROGRESS_PER_SOLVE: f64 = 0.2;
/// A new bound keeps this share of the bracket from either end, so that the bracket always narrows.
const LEAST_CUT: f64 = 0.02;
/// The factor between bounds, until the budget lies between two.
const STRIDE: f64 = 4.0;

/// A point on one side of the budget.
struct Side {
    point: Point,
    /// The slack used, less the budget.
    overspend: f64,
    /// Shrinks while the other side moves and this one does not, so that the secant closes in from both (Illinois).
    secant_weight: f64,
}

pub struct Budget<'a> {
    /// What the rows' weighted slack must sum to.
    pub total: f64,
    pub weights: &'a [f64],
    /// The KKT gap to which each bound's problem is solved.
    pub tolerance: f64,
}

impl Budget<'_> {
    /// Searches from `first_bound`, and never below `least_bound`, for the point that spends the budget.
    ///
    /// Each bound that `solve` is given lies above all earlier ones that overspent. A budget of 0 means no bound.
    pub fn spend(
        &self,
        least_bound: f64,
        first_bound: f64,
        context: &Context,
        mut solve: impl FnMut(f64, &Context) -> Result<Point>,
    ) -> Result<Point> {
        if self.total == 0.0 {
            let point = solve(f64::INFINITY, context)?;
            let sizes = point.coefficients.iter().zip(self.weights).map(|(value, weight)| value.abs() / weight);
            return Ok(Point { bound: sizes.fold(0.0, f64::max), ..point });
        }
        let precision = (PRECISION_PER_TOLERANCE * self.tolerance).clamp(FINEST_PRECISION, COARSEST_PRECISION);
        let mut stopper = Stopper::new(context, precision).at_most(MOST_SOLVES).without_progress();
        // The nearest points that overspend and underspend.
        let mut sides: [Option<Side>; 2] = [None, None];
        let mut last_side = 0;
        let mut bound = first_bound;
        let mut steps = 0;
        let mut found = loop {
            let work_left = (1.0 - PROGRESS_PER_SOLVE).powi(stopper.iterations() as i32);
            let mut point = solve(bound, &context.part(PROGRESS_PER_SOLVE * work_left))?;
            stopper.count(1);
            steps += point.report.iterations;
            point.report.objective += self.total * bound;

            let overspend = dot(&point.slack, self.weights) - self.total;
            let cannot_spend_more = overspend < 0.0 && bound <= least_bound;
            let gap = if cannot_spend_more { 0.0 } else { overspend.abs() / self.total };
            let cut_short = Some(point.report.ending).filter(|&ending| ending > Ending::Stalled);
            if let Some(ending) = stopper.check(gap).or(cut_short) {
                point.report.ending = point.report.ending.max(ending);
                break point;
            }

            let side = usize::from(overspend < 0.0);
            if let Some(other) = sides[1 - side].as_mut().filter(|_| side == last_side) {
                other.secant_weight /= 2.0;
            }
            sides[side] = Some(Side { point, overspend, secant_weight: 1.0 });
            last_side = side;
            bound = match sides {
                [Some(low), Some(high)] if high.point.bound <= low.point.bound * (1.0 + precision) => {
                    break low.point.towards(&high.point, low.overspend / (low.overspend - high.overspend));
                }
                [Some(ref low), Some(ref high)] => secant(low, high),
                [Some(_), None] => bound * STRIDE,
                [None, _] => (bound / STRIDE).max(least_bound),
            };
        };
        found.report.iterations = steps;
        Ok(found)
    }
}

/// Where the line between the two sides meets the budget, in the logarithm of the bound.
fn secant(low: &Side, high: &Side) -> f64 {
    let above = low.overspend * low.secant_weight;
    let below = -high.overspend * high.secant_weight;
    low.point.bound
        * (high.point.bound / low.point.bound).powf((above / (above + below)).clamp(LEAST_CUT, 1.0 - LEAST_CUT))
}
