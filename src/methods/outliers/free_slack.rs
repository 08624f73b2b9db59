//! What the methods with a budget of free slack share.

use crate::methods::frame::prelude::*;
use crate::solver::constrained_duals::slack_budget::{Budget, Point};

pub const FREE_SLACK: Declaration<Option<f64>> = Declaration::real(
    "free-slack",
    "The error that costs nothing, as a mean over the rows. It goes to the worst rows.",
)
.at_least(0.0)
.in_units(Units::Labels);

/// A budget of `total` weighted slack.
pub fn budget(job: &Job, total: f64) -> Budget<'_> {
    Budget { total, weights: &job.weights, tolerance: job.settings.get(common::TOLERANCE) }
}

/// The fit, with the rows that took free slack and how much each took.
pub fn fit(job: &Job, point: &Point) -> Result<Fit> {
    let takers = || (0..job.len()).filter(|&row| point.slack[row] > 0.0);
    let fit = Fit::new(job.expansion(&point.coefficients, point.intercept)?, point.report);
    Ok(fit.with_rows("slack-rows", job, takers()).with_list("slack", takers().map(|row| point.slack[row])))
}
