//! A trained model, and what can be asked about it.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Calibration, Report, Rule, Scaling, Scorer, Task, Threshold, Warnings};
use crate::data::{MAX_CLASSES, MAX_COUNT, Schema};
use crate::error::{Result, ensure};
use crate::params::{Params, Value};

/// A trained model. It owns all that it needs, never changes, and can serve many threads at once.
#[derive(Debug, Clone)]
pub struct Model(pub(crate) Parts);

/// All that a model file holds.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Parts {
    pub params: Params,
    pub features: usize,
    /// Whether `features` is only a lower bound, as in an imported model.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub accepts_wider: bool,
    /// Empty for regression; -1 and +1 for one class.
    pub classes: Vec<f64>,
    pub scaling: Option<Scaling>,
    pub scorer: Scorer,
    pub rule: Rule,
    /// Whether a tied vote goes to the greatest sum of decision values.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub breaks_ties: bool,
    /// It overrules `rule`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Threshold>,
    pub calibration: Option<Calibration>,
    pub report: Report,
    #[serde(default, skip_serializing_if = "Warnings::is_empty")]
    pub warnings: Warnings,
    pub arrays: BTreeMap<String, Array2<f64>>,
    #[serde(default)]
    pub schema: Arc<Schema>,
    /// The keys within the other parts that an older release would pass over, and then predict wrongly. It refuses this one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub needs: Vec<String>,
}

impl Parts {
    fn needs(&self) -> Vec<String> {
        let has_offsets =
            matches!(&self.calibration, Some(Calibration::Softmax { offsets, .. }) if !offsets.is_empty());
        let keeps_others = self.scaling.as_ref().is_some_and(|scaling| scaling.keeps_others);
        [
            ("offsets", has_offsets),
            ("keeps_others", keeps_others),
            ("levels", self.schema.has_levels()),
            ("settled", self.schema.is_settled()),
        ]
        .into_iter()
        .filter(|need| need.1)
        .map(|need| need.0.into())
        .collect()
    }
}

impl Model {
    /// Checks that the parts fit together, so that no prediction can go out of bounds.
    pub(crate) fn from_parts(mut parts: Parts) -> Result<Self> {
        let needs = parts.needs();
        ensure!(
            parts.needs.iter().all(|need| needs.contains(need)),
            NewerModel,
            "the model needs a later release of svmo"
        );
        parts.needs = needs;
        let rule = parts.rule;
        let classes = parts.classes.len();
        let expected = match rule.task() {
            Task::Regression => 0..=0,
            Task::OneClass => 2..=2,
            // Without a pair there is no vote, but one class can still be the greatest.
            Task::Classification if rule == Rule::Argmax => 1..=MAX_CLASSES,
            Task::Classification => 2..=MAX_CLASSES,
        };
        ensure!(expected.contains(&classes), DamagedModel, "a {} model cannot have {classes} classes", rule.task());
        ensure!(rule == Rule::Vote || !parts.breaks_ties, DamagedModel, "only a vote can have ties to break");
        let is_binary = rule.task() == Task::Classification && classes == 2;
        let suits = |threshold: Threshold| is_binary && threshold.positive < 2 && threshold.margin.is_finite();
        ensure!(parts.threshold.is_none_or(suits), DamagedModel, "the threshold does not suit the classes");
        ensure!(parts.features <= MAX_COUNT, DamagedModel, "the model has more than {MAX_COUNT} features");
        parts.scorer.check()?;
        let outputs = parts.scorer.outputs();
        ensure!(
            outputs == rule.outputs(classes),
            DamagedModel,
            "{outputs} decision values do not suit {classes} classes"
        );
        let calibrated = parts.calibration.as_ref().is_none_or(|calibration| calibration.suits(rule, classes));
        ensure!(calibrated, DamagedModel, "the probability model does not suit the decision rule");
        parts.scaling.as_ref().map_or(Ok(()), |scaling| scaling.check(parts.features))?;
        Ok(Self(parts))
    }

    /// The name of the method that trained it.
    pub fn method(&self) -> &str {
        match self.0.params.get("method") {
            Some(Value::Text(name)) => name,
            _ => "",
        }
    }

    /// What it predicts.
    pub fn task(&self) -> Task {
        self.0.rule.task()
    }

    /// The parameters that it was trained with, defaults and values chosen from the data included.
    pub fn params(&self) -> &Params {
        &self.0.params
    }

    /// The number of features in the training data.
    pub fn features(&self) -> usize {
        self.0.features
    }

    /// The labels, in the order that decision values and probabilities follow: ascending, unless the model was
    /// imported. Empty for regression; -1 (outlier) and +1 for one class.
    pub fn classes(&self) -> &[f64] {
        &self.0.classes
    }

    /// The number of decision values for each row.
    pub fn outputs(&self) -> usize {
        self.0.scorer.outputs()
    }

    /// Whether it can give probabilities.
    pub fn has_probabilities(&self) -> bool {
        self.0.calibration.is_some() && self.task() != Task::Regression
    }

    #[doc(hidden)]
    pub fn rule(&self) -> Rule {
        self.0.rule
    }

    /// How the fit ended.
    pub fn report(&self) -> Report {
        self.0.report
    }

    /// Sentences on what makes the model doubtful, each with its cure. A sound fit has none.
    ///
    /// They are for people to read, and any release may change them. A parameter's name stands in single quotes.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings.texts
    }

    /// For each of [`Self::warnings`], a name that no release changes. The manual lists them.
    pub fn warning_codes(&self) -> &[&'static str] {
        &self.0.warnings.codes
    }
}
