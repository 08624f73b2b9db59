//! Models that give poor answers even for their own training rows.

use super::rival::of_rival;
use super::{advice, scaling, spaced};
use crate::data::{distinct, ordinal};
use crate::methods::frame::job::Job;
use crate::methods::frame::method::Method;
use crate::methods::frame::{common, label_units};
use crate::model::{Concern, Rule, Scorer, Warning};
use crate::params::shown;
use crate::runtime::Context;

/// A few rows clear nearly every sound model, and more are scored only if those do not.
const SAMPLES: [usize; 2] = [32, 2000];
/// A regression explains little if it explains less than this share of the variance.
const LITTLE: f64 = 0.5;
/// In the labels' spread: an epsilon or a tolerance above the first hides the labels, and a cost below the second
/// may leave the model too stiff to follow them.
const LARGE_TUBE: f64 = 0.5;
const SMALL_COST: f64 = 0.25;
/// A model is too stiff if the labels follow its predictions with a slope above this.
const STIFF_SLOPE: f64 = 1.5;

pub fn of_answers(method: &Method, job: &Job, scorer: &Scorer, rule: Rule, context: &Context) -> Option<Warning> {
    let has_no_support = matches!(scorer, Scorer::Expansion(expansion) if expansion.support_vectors.is_empty());
    match rule {
        Rule::Value => of_regression(method, job, scorer, has_no_support, context),
        Rule::Vote | Rule::Argmax => of_classifier(method, job, scorer, rule, has_no_support, context).or_else(|| {
            // The plain SVMs have warnings that name their causes, and are too quick to wait for a rival.
            method.one_dual().is_none().then(|| of_rival(job, scorer, rule, context))?
        }),
        Rule::Sign if has_no_support => {
            Some(Concern::NoSupportVectors.warning("the model has no support vectors; try a smaller 'tolerance'"))
        }
        Rule::Sign => of_one_class(job, scorer, context),
    }
}

fn of_one_class(job: &Job, scorer: &Scorer, context: &Context) -> Option<Warning> {
    let nu = job.settings.find(common::NU)?;
    let suspects = match scorer {
        // Only a row whose coefficient is at its bound can lie outside.
        Scorer::Expansion(expansion) if !expansion.training_rows.is_empty() => {
            let output = &expansion.outputs[0];
            let place = |&vector: &u32| job.row_numbered(expansion.training_rows[vector as usize]);
            let mut terms: Vec<(usize, f64)> = output
                .indices
                .iter()
                .zip(&output.values)
                .map(|(vector, &value)| Some((place(vector)?, value)))
                .collect::<Option<_>>()?;
            terms.sort_by_cached_key(|&(row, value)| ordinal(-value / job.weights[row]));
            Vec::from_iter(terms.into_iter().map(|term| term.0).take(SAMPLES[1]))
        }
        // A sample that should hold many outliers is telling too.
        _ if job.len() <= SAMPLES[1] || nu * SAMPLES[1] as f64 >= 2.0 * SAMPLES[0] as f64 => {
            spaced(job.len(), SAMPLES[1]).collect()
        }
        _ => return None,
    };
    for size in SAMPLES {
        let values = scorer.scores(&job.rows.select(suspects.iter().copied().take(size)), context).ok()?;
        if values.iter().any(|&value| value < 0.0) {
            return None;
        }
    }
    let smoother = if job.settings.get(common::GAMMA).is_some() { ", or lower 'gamma'" } else { "" };
    let text = format!(
        "'nu' = {} is too small for any of the {} training rows to be an outlier; raise it{smoother}",
        shown(nu),
        job.len()
    );
    Some(Concern::FlagsNoRow.warning(text))
}

fn of_classifier(
    method: &Method,
    job: &Job,
    scorer: &Scorer,
    rule: Rule,
    has_no_support: bool,
    context: &Context,
) -> Option<Warning> {
    if !has_no_support && 2 * classes_beyond_margins(method, job, scorer) > job.classes {
        return None;
    }
    let cure = advice([
        scaling(&job.settings),
        method.declares(common::COST.name()).then_some("a larger 'cost'"),
        method.declares("depth").then_some("a greater 'depth'"),
        job.class_factors.is_empty().then_some("'class-weight' balanced"),
    ]);
    if has_no_support {
        return Some(
            Concern::NoSupportVectors
                .warning(format!("the model has no support vectors, so it predicts one class for every row; {cure}")),
        );
    }
    if let Scorer::Regions(regions) = scorer {
        let reachable = distinct(regions.regions.iter().map(|region| region.class as u32)).len();
        if (2..job.classes).contains(&reachable) {
            return Some(
                Concern::PredictsFewClasses
                    .warning(format!("the model can predict only {reachable} of {} classes; {cure}", job.classes)),
            );
        }
    }
    let mut predicted = 0;
    for size in SAMPLES {
        let values = scorer.scores(&job.rows.select(from_each_class(job, size)), context).ok()?;
        let classes = values.rows().into_iter().map(|values| rule.class(&values.to_vec(), job.classes) as u32);
        predicted = distinct(classes).len();
        if predicted > 1 && 2 * predicted > job.classes.min(size) {
            return None;
        }
    }
    Some(match predicted {
        1 => Concern::PredictsOneClass
            .warning(format!("the model predicts one class, even for its training rows; {cure}")),
        _ => Concern::PredictsFewClasses.warning(format!(
            "the model predicts only {predicted} of {} classes, even for its training rows; {cure}",
            job.classes
        )),
    })
}

/// The classes that are surely predicted, without scoring: a row that is no support vector lies beyond all its margins.
fn classes_beyond_margins(method: &Method, job: &Job, scorer: &Scorer) -> usize {
    const LOOSEST_TOLERANCE: f64 = 0.5;
    let has_margins = method.one_dual().is_some()
        && method.declares(common::COST.name())
        && job.settings.get(common::TOLERANCE) <= LOOSEST_TOLERANCE;
    match scorer {
        Scorer::Expansion(expansion) if has_margins && !expansion.training_rows.is_empty() => {
            let mut others = vec![0usize; job.classes];
            (0..job.len()).for_each(|row| others[job.class(row)] += 1);
            let support = expansion.training_rows.iter().filter_map(|&number| job.row_numbered(number));
            support.for_each(|row| others[job.class(row)] -= 1);
            others.iter().filter(|&&count| count > 0).count()
        }
        _ => 0,
    }
}

/// About `size` rows, to which a rare class gives as many as a common one if it can.
fn from_each_class(job: &Job, size: usize) -> Vec<usize> {
    let mut members = vec![Vec::new(); job.classes];
    (0..job.len()).for_each(|row| members[job.class(row)].push(row));
    let share = size.div_ceil(job.classes);
    members.iter().flat_map(|rows| spaced(rows.len(), share).map(|position| rows[position])).take(size).collect()
}

fn of_regression(
    method: &Method,
    job: &Job,
    scorer: &Scorer,
    has_no_support: bool,
    context: &Context,
) -> Option<Warning> {
    let spread = label_units::spread(job);
    let value = |name: &str| label_units::values(method, &job.settings).find(|found| found.0 == name);
    let is_large = |name: &str| value(name).filter(|found| found.1 > LARGE_TUBE * spread);
    let tube = is_large(common::EPSILON.name()).or(is_large(common::TOLERANCE.name()));
    let mean_weight = job.weights.iter().sum::<f64>() / job.len() as f64;
    let cost = value(common::COST.name()).filter(|found| found.1 * mean_weight < SMALL_COST * spread);
    let is_scaled = job.settings.get(common::SCALE_LABELS);
    let explain = |(name, value): (&str, f64), change: &str| match is_scaled {
        true => format!("'{name}' is {} times the labels' spread; {change} it", shown(value / spread)),
        false => format!(
            "'{name}' = {} does not suit labels whose spread is {}; {change} it, or set 'scale-labels'",
            shown(value),
            shown(spread)
        ),
    };
    if has_no_support {
        let cause = match tube {
            _ if spread == 0.0 => "all the labels are equal; check which column holds them".into(),
            Some(tube) => explain(tube, "lower"),
            None => "lower 'epsilon', or any free slack".into(),
        };
        return Some(
            Concern::NoSupportVectors
                .warning(format!("the model has no support vectors, so it is a constant: {cause}")),
        );
    }
    if spread == 0.0 || tube.or(cost).is_none() {
        return None;
    }
    let (explained, slope) = agreement(job, scorer, spread, context)?;
    let stiffness = cost.filter(|_| !(0.0..=STIFF_SLOPE).contains(&slope));
    let cause = tube.map(|tube| explain(tube, "lower")).or(stiffness.map(|cost| explain(cost, "raise")))?;
    let explained = shown(100.0 * explained.max(0.0));
    Some(
        Concern::ExplainsLittle.warning(format!(
            "the model explains only {explained}% of the variance of its own training labels: {cause}"
        )),
    )
}

/// If the predictions explain little: the share that they do explain, and the slope of the labels on them.
fn agreement(job: &Job, scorer: &Scorer, spread: f64, context: &Context) -> Option<(f64, f64)> {
    let rows: Vec<usize> = spaced(job.len(), SAMPLES[1].min(job.len().isqrt() * 10)).collect();
    let values = scorer.scores(&job.rows.select(rows.iter().copied()), context).ok()?;
    let total: f64 = rows.iter().map(|&row| job.weights[row]).sum();
    let mean = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        let terms = rows.iter().zip(&values).map(|(&row, value)| {
            let [label, value] = [job.targets[row], *value].map(|number| (number - job.targets[0]) / spread);
            job.weights[row] / total * term(label, value)
        });
        terms.sum()
    };
    let mean_label = mean(&|label, _| label);
    let mean_value = mean(&|_, value| value);
    let explained =
        1.0 - mean(&|label, value| (label - value).powi(2)) / mean(&|label, _| (label - mean_label).powi(2));
    let covariance = mean(&|label, value| (label - mean_label) * (value - mean_value));
    (explained < LITTLE).then(|| (explained, covariance / mean(&|_, value| (value - mean_value).powi(2))))
}
