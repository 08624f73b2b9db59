//! A scale and an offset for each class's score, by cutting planes.
//!
//! ```text
//! minimise spread + cost R,   R = mean of max(0, 1 + best rival's g - own g),   g_k = a_k f_k + b_k,   a >= 0
//! ```
//!
//! The spread is the greatest `g` less the least. With each `f` brought to [0, 1] and the least `g` fixed at 0, it is
//! bounded by `a, b >= 0` and `a_k + b_k <= spread`, so the programme's size does not depend on the rows.

use ndarray::{Array2, ArrayView2, Axis};

use crate::data::dot;
use crate::error::ensure;
use crate::methods::frame::prelude::*;
use crate::model::{Report, first_greatest};
use crate::runtime::Ending;
use crate::solver::convex::Programme;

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
    ensure!(spans.iter().all(|span| span.is_finite()), Numerical, "the range of a class's scores overflows");
    let factors = spans.mapv(|span| if span.is_normal() { 1.0 / span } else { 0.0 });
    let (point, report) = minimise(&((&scores - &lows) * &factors), job, context)?;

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

/// The best point found: all of `a`, then all of `b`.
fn minimise(scores: &Array2<f64>, job: &Job, context: &Context) -> Result<(Vec<f64>, Report)> {
    let (classes, settings) = (job.classes, &job.settings);
    let (cost, tolerance) = (settings.real("margin-cost"), settings.real("margin-tolerance"));
    let mut programme = Programme::default();
    (0..2 * classes).for_each(|_| _ = programme.non_negative(0.0));
    let (spread, charge) = (programme.non_negative(1.0), programme.non_negative(1.0));
    (0..classes).for_each(|class| _ = programme.at_most([(class, 1.0), (classes + class, 1.0), (spread, -1.0)], 0.0));

    let mut point: Vec<f64> = [vec![1.0; classes], vec![0.0; classes]].concat();
    let (mut best, mut report, mut bound) = (point.clone(), Report { objective: f64::MAX, ..Report::default() }, 0.0);
    loop {
        // The cost magnifies the programme's rounding of margins that should be 1, and a slight stretch undoes that.
        for stretch in [1.0, 1.0 + tolerance.min(1.0) / 4.0] {
            let candidate: Vec<f64> = point.iter().map(|entry| entry.max(0.0) * stretch).collect();
            let top = (0..classes).map(|class| candidate[class] + candidate[classes + class]).fold(0.0, f64::max);
            let objective = top + cost * Cut::at(&candidate, scores, job).value(&candidate);
            if objective < report.objective {
                (best, report.objective) = (candidate, objective);
            }
        }
        // No margin exceeds the spread, so the optimum is at least 1.
        report.gap = (report.objective / f64::max(bound, 1.0) - 1.0).max(0.0);
        let limit = (report.iterations >= settings.count("max-cuts") as u64).then_some(Ending::IterationLimit);
        let done = (report.gap <= tolerance).then_some(Ending::Converged);
        if let Some(ending) = done.or(context.advance(report.gap.ln() / tolerance.ln())).or(limit) {
            return Ok((best, Report { ending, ..report }));
        }
        let cut = Cut::at(&point, scores, job);
        let terms = cut.slopes.iter().map(|slope| cost * slope).enumerate();
        programme.at_most(terms.chain([(charge, -1.0)]), -cost * cut.constant);
        let Ok(optimum) = programme.optimum() else { return Ok((best, Report { ending: Ending::Stalled, ..report })) };
        point.copy_from_slice(&optimum.values[..2 * classes]);
        (bound, report.iterations) = (optimum.objective, report.iterations + 1);
    }
}

/// A plane that lies below `R` and touches it at one point.
struct Cut {
    slopes: Vec<f64>,
    constant: f64,
}

impl Cut {
    fn at(point: &[f64], scores: &Array2<f64>, job: &Job) -> Self {
        let (classes, total) = (job.classes, job.weights.iter().sum::<f64>());
        let mut cut = Self { slopes: vec![0.0; 2 * classes], constant: 0.0 };
        for (row, scores) in scores.rows().into_iter().enumerate() {
            let (own, value) = (job.class(row), |class: usize| point[class] * scores[class] + point[classes + class]);
            // Of tied rivals only one may count, or the plane would not lie below.
            let rival = first_greatest((0..classes).map(|class| if class == own { f64::MIN } else { value(class) }));
            if 1.0 + value(rival) > value(own) {
                let share = job.weights[row] / total;
                cut.constant += share;
                for (class, share) in [(rival, share), (own, -share)] {
                    cut.slopes[class] += share * scores[class];
                    cut.slopes[classes + class] += share;
                }
            }
        }
        cut
    }

    fn value(&self, point: &[f64]) -> f64 {
        self.constant + dot(&self.slopes, point)
    }
}
