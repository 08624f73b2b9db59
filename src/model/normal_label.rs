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

    /// The numbers of normal rows and of outliers.
    pub fn counts(self, data: &Data) -> [usize; 2] {
        [1.0, -1.0].map(|sign| labels(data).filter(|&label| self.sign(label) == sign).count())
    }

    pub fn description(self, data: &Data) -> String {
        let mut normals = labels(data).filter(|&label| label > 0.0);
        let only = normals.next().filter(|&first| normals.all(|label| label == first));
        let name = |label| format!("the label {}", Value::Number(label));
        let which = self.0.or(only).map_or_else(|| "every positive label".into(), name);
        let [normal, outliers] = self.counts(data);
        format!("scoring takes {which} as normal ({normal} of {} rows), and any other as an outlier", normal + outliers)
    }

    /// Labels of +1 and -1 are the model's own, and leave no doubt.
    fn is_guessed(self, data: &Data) -> bool {
        self.0.is_none() && labels(data).any(|label| label.abs() != 1.0)
    }

    pub fn doubt(self, data: &Data) -> Option<Warning> {
        let text = || format!("{}; '{}' names another", self.description(data), Self::PARAMETER);
        self.is_guessed(data).then(|| Concern::NormalLabelAssumed.warning(text()))
    }

    /// For data that is also trained on, most of which must be normal.
    pub fn check_for_training(self, data: &Data) -> Result<()> {
        let [normal, outliers] = self.counts(data);
        // Labels that are all alike only stand in for none.
        ensure!(
            !self.is_guessed(data) || normal >= outliers || normal == 0,
            BadLabel,
            "{}, but that is the rarer kind; name the normal label with the parameter {}",
            self.description(data),
            Self::PARAMETER
        );
        Ok(())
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
