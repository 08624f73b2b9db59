//! A scale and an offset for each class's score. [`cutting_planes`] states the problem.

use ndarray::{ArrayView2, Axis};

use super::parameters::{MARGIN_COST, MARGIN_TOLERANCE, MAX_CUTS};
use crate::error::ensure;
use crate::methods::frame::multiclass;
use crate::methods::frame::prelude::*;
use crate::model::{Report, first_greatest};
use crate::solver::multiclass::cutting_planes;
use crate::solver::stop::Stopper;

pub struct Rescaling {
    pub scales: Vec<f64>,
    pub offsets: Vec<f64>,
    /// Whether the optimum erred more than the scores as they were, which were then kept.
    pub is_identity: bool,
    pub report: Report,
}

/// `scores` has a row for each of the job's rows, and a column for each class.
pub fn fit(scores: ArrayView2<f64>, job: &Job, context: &Context) -> Result<Rescaling> {
    let lows = scores.fold_axis(Axis(0), f64::INFINITY, |low, score| low.min(*score));
    let spans = scores.fold_axis(Axis(0), f64::NEG_INFINITY, |high, score| high.max(*score)) - &lows;
    ensure!(spans.iter().all(|span| span.is_finite()), Overflow, "the range of a class's scores overflows");
    let factors = spans.mapv(|span| if span.is_normal() { 1.0 / span } else { 0.0 });
    let unit_scores = (&scores - &lows) * &factors;
    let stopper = Stopper::new(context, job.settings.get(MARGIN_TOLERANCE)).at_most(job.settings.get(MAX_CUTS) as u64);
    let (point, report) = cutting_planes::minimise(
        &unit_scores,
        multiclass::labels(job),
        job.settings.get(MARGIN_COST),
        stopper,
        context,
    );

    let (scales, offsets) = point.split_at(job.classes);
    let scales: Vec<f64> = scales.iter().zip(&factors).map(|(scale, factor)| scale * factor).collect();
    let offsets: Vec<f64> = (0..job.classes).map(|class| offsets[class] - scales[class] * lows[class]).collect();
    let error = |scales: &[f64], offsets: &[f64]| -> f64 {
        let winner =
            |row| first_greatest((0..job.classes).map(|class| scales[class] * scores[(row, class)] + offsets[class]));
        (0..job.len()).filter(|&row| winner(row) != job.class(row)).map(|row| job.weights[row]).sum()
    };
    let identity = (vec![1.0; job.classes], vec![0.0; job.classes]);
    let is_identity = error(&scales, &offsets) > error(&identity.0, &identity.1);
    let (scales, offsets) = if is_identity { identity } else { (scales, offsets) };
    Ok(Rescaling { scales, offsets, is_identity, report })
}
