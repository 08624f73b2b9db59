//! The parameter `threshold`: a given value, or the best one on held-out rows.

use super::common::{self, ThresholdMetric};
use super::job::Job;
use crate::data::{Schema, ordinal};
use crate::error::{Result, ensure, fail};
use crate::model::{Task, Threshold, Warning, check_positive, class_text, common_positive, named_positive};
use crate::params::{Params, Settings};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Request {
    Given(f64),
    BestFor(ThresholdMetric),
}

impl Request {
    pub fn of(task: Task, settings: &Settings) -> Result<Option<Self>> {
        // A method of one class may mean something else by the word.
        let Some(text) = settings.get(common::THRESHOLD).filter(|_| task == Task::Classification) else {
            return Ok(None);
        };
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Some(Self::BestFor(settings.get(common::METRIC).unwrap_or(ThresholdMetric::F1))));
        }
        let Ok(value) = text.trim().parse() else {
            fail!(BadValue, "threshold must be a finite number or auto, not '{text}'");
        };
        Threshold::check_value(value, settings.get(common::PROBABILITY))?;
        Ok(Some(Self::Given(value)))
    }
}

/// Checks `positive` and `threshold` against the classes of the whole data.
pub fn check(task: Task, settings: &Settings, classes: &[f64], schema: &Schema) -> Result<()> {
    let count = classes.len();
    let suits = Request::of(task, settings)?.is_none() || count == 2;
    ensure!(suits, DoesNotSuitData, "threshold needs two classes, and the labels have {count}");
    settings.get(common::POSITIVE).map_or(Ok(()), |_| check_positive(settings.params(), classes, schema))
}

/// The positive class's position among two that ascend.
pub fn positive_class(params: &Params, classes: &[f64], schema: &Schema) -> usize {
    usize::from(named_positive(params, schema) != Some(classes[0]))
}

/// Whether the parameters ask for something that changes with the positive class.
pub fn depends_on_positive(settings: &Settings) -> bool {
    use ThresholdMetric::{F1, Precision, Recall};
    let is_wanted = settings.get(common::THRESHOLD).is_some();
    settings.get(common::METRIC).map_or(is_wanted, |metric| matches!(metric, F1 | Precision | Recall))
}

/// A warning if nobody chose the positive class, and it is by far the commoner.
pub fn doubt(job: &Job, classes: &[f64], schema: &Schema) -> Option<Warning> {
    if job.classes != 2 || job.settings.get(common::POSITIVE).is_some() {
        return None;
    }
    let mut weights = [0.0; 2];
    (0..job.len()).for_each(|row| weights[job.class(row)] += job.frequency(row));
    common_positive([0, 1].map(|class| class_text(classes[class], schema)), weights)
}

/// From each row's margin, whether it is positive, and its weight. The result lies halfway between two margins.
///
/// Of equally good ones it takes that with the best F1, since recall alone would have every row called positive.
pub fn best_margin(mut rows: Vec<(f64, bool, f64)>, metric: ThresholdMetric) -> f64 {
    rows.sort_by_cached_key(|row| ordinal(-row.0));
    let mut totals = [0.0; 2];
    rows.iter().for_each(|&(_, is_positive, weight)| totals[usize::from(is_positive)] += weight);
    let merit = |accepted: [f64; 2]| [metric, ThresholdMetric::F1].map(|metric| score(metric, accepted, totals));
    // Past either end, by the width of a machine's margin.
    let mut best = (merit([0.0; 2]), rows.first().map_or(0.0, |row| row.0 + 1.0));
    let mut accepted = [0.0; 2];
    for (place, &(margin, is_positive, weight)) in rows.iter().enumerate() {
        accepted[usize::from(is_positive)] += weight;
        let next = rows.get(place + 1).map_or(margin - 2.0, |row| row.0);
        if next < margin && merit(accepted) > best.0 {
            best = (merit(accepted), margin.midpoint(next).max(next.next_up()));
        }
    }
    best.1
}

/// From the weight of the negative and of the positive rows: those that are called positive, and all.
fn score(metric: ThresholdMetric, accepted: [f64; 2], totals: [f64; 2]) -> f64 {
    let total = totals[0] + totals[1];
    let [false_alarms, hits] = accepted.map(|weight| weight / total);
    let [negatives, positives] = totals.map(|weight| weight / total);
    let called = false_alarms + hits;
    let ratio = |above: f64, below: f64| if below > 0.0 { above / below } else { 0.0 };
    match metric {
        ThresholdMetric::F1 => ratio(2.0 * hits, positives + called),
        ThresholdMetric::Accuracy => hits + negatives - false_alarms,
        ThresholdMetric::BalancedAccuracy => ratio(hits, positives).midpoint(1.0 - ratio(false_alarms, negatives)),
        ThresholdMetric::Mcc => {
            let passed = (negatives - false_alarms) + (positives - hits);
            ratio(hits * negatives - false_alarms * positives, (positives * negatives * called * passed).sqrt())
        }
        ThresholdMetric::Precision => ratio(hits, called),
        ThresholdMetric::Recall => ratio(hits, positives),
    }
}
