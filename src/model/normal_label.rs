//! Which labels mark the normal rows, when a one-class model is scored.

use super::{Concern, Model, Task, Warning};
use crate::data::Data;
use crate::error::{Result, ensure};
use crate::params::{Params, Value};

/// The one that the caller has named, or else every positive label.
#[derive(Debug, Clone, Copy)]
pub struct NormalLabel(Option<f64>);

impl NormalLabel {
    pub const PARAMETER: &str = "normal-label";

    /// `None` unless the task is one class. `params` are resolved, as a model's are.
    pub fn of(task: Task, params: &Params) -> Option<Self> {
        let named = if let Some(&Value::Number(label)) = params.get(Self::PARAMETER) { Some(label) } else { None };
        (task == Task::OneClass).then_some(Self(named))
    }

    /// +1 for a normal row and -1 for an outlier, as the model predicts.
    pub fn sign(self, label: f64) -> f64 {
        if self.0.map_or(label > 0.0, |normal| label == normal) { 1.0 } else { -1.0 }
    }

    /// Of no rows yet.
    pub fn census(self) -> NormalCensus {
        NormalCensus { normal: self, counts: [0; 2], first_positive: None, has_other_positives: false, are_signs: true }
    }

    pub fn census_of(self, data: &Data) -> NormalCensus {
        let mut census = self.census();
        census.add(data);
        census
    }

    /// The numbers of normal rows and of outliers.
    pub fn counts(self, data: &Data) -> [usize; 2] {
        self.census_of(data).counts
    }

    pub fn doubt(self, data: &Data) -> Option<Warning> {
        self.census_of(data).doubt()
    }

    /// For data that is also trained on, most of which must be normal.
    pub fn check_for_training(self, data: &Data) -> Result<()> {
        let census = self.census_of(data);
        let [normal, outliers] = census.counts;
        // Labels that are all alike only stand in for none.
        ensure!(
            !census.is_guessed() || normal >= outliers || normal == 0,
            BadLabel,
            "{}, but that is the rarer kind; name the normal label with the parameter {}",
            census.description(),
            Self::PARAMETER
        );
        Ok(())
    }
}

/// What a [`NormalLabel`] makes of the labels that it has been shown.
pub struct NormalCensus {
    normal: NormalLabel,
    /// Of normal rows and of outliers.
    counts: [usize; 2],
    first_positive: Option<f64>,
    has_other_positives: bool,
    are_signs: bool,
}

impl NormalCensus {
    pub fn add(&mut self, data: &Data) {
        for label in labels(data) {
            self.counts[usize::from(self.normal.sign(label) < 0.0)] += 1;
            self.has_other_positives |= label > 0.0 && *self.first_positive.get_or_insert(label) != label;
            self.are_signs &= label.abs() == 1.0;
        }
    }

    pub fn description(&self) -> String {
        let only = self.first_positive.filter(|_| !self.has_other_positives);
        let name = |label| format!("the label {}", Value::Number(label));
        let which = self.normal.0.or(only).map_or_else(|| "every positive label".into(), name);
        let [normal, outliers] = self.counts;
        format!("scoring takes {which} as normal ({normal} of {} rows), and any other as an outlier", normal + outliers)
    }

    /// Labels of +1 and -1 are the model's own, and leave no doubt.
    fn is_guessed(&self) -> bool {
        self.normal.0.is_none() && !self.are_signs
    }

    pub fn doubt(&self) -> Option<Warning> {
        let text = || format!("{}; '{}' names another", self.description(), NormalLabel::PARAMETER);
        self.is_guessed().then(|| Concern::NormalLabelAssumed.warning(text()))
    }
}

fn labels(data: &Data) -> impl Iterator<Item = f64> {
    data.labels().into_iter().flatten().copied().filter(|label| !label.is_nan())
}

impl Model {
    /// `None` unless it is a one-class model.
    #[doc(hidden)]
    pub fn normal_label(&self) -> Option<NormalLabel> {
        NormalLabel::of(self.task(), self.params())
    }
}
