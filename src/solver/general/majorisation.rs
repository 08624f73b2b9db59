//! Majorisation: each round minimises a convex stand-in that touches the objective at the last point.

use ndarray::Array2;

use crate::error::Result;
use crate::runtime::Ending;
use crate::solver::stop::{Report, Stopper};

/// A step that is a million times too long points nowhere.
const MOST_HALVINGS: i32 = 20;

/// Goes on from the point and the report of a first round. The gap is a round's gain, as a share of the objective.
///
/// `minimise_stand_in` gives the minimum of the stand-in at a point. The stopper counts rounds, and the report the
/// iterations within them.
pub fn minimise(
    mut point: Array2<f64>,
    mut report: Report,
    objective: impl Fn(&Array2<f64>) -> f64,
    mut minimise_stand_in: impl FnMut(&Array2<f64>) -> Result<(Array2<f64>, Report)>,
    mut stopper: Stopper,
) -> Result<(Array2<f64>, Report)> {
    report.gap = 1.0;
    let mut cut_short = None;
    loop {
        stopper.count(1);
        if let Some(ending) = stopper.check(report.gap).or(cut_short) {
            return Ok((point, Report { ending: ending.max(report.ending), ..report }));
        }
        let (goal, round) = minimise_stand_in(&point)?;
        cut_short = (round.ending >= Ending::IterationLimit).then_some(round.ending);
        report.ending = round.ending;
        report.iterations += round.iterations;

        // A stand-in that is no upper bound can make the whole step overshoot.
        let before = report.objective;
        for halvings in 0..MOST_HALVINGS {
            let trial = (&goal - &point) * 0.5_f64.powi(halvings) + &point;
            let value = objective(&trial);
            if value < before {
                point = trial;
                report.objective = value;
                break;
            }
        }
        report.gap = (before - report.objective) / before.max(f64::MIN_POSITIVE);
    }
}
