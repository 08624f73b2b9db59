//! The confusion matrix that `predict` and `cv` report.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};
use svmo::internal::data::ordinal;
use svmo::internal::model::{NormalLabel, common_positive};
use svmo::{Data, Task};

use crate::show;

/// A larger matrix does not fit a screen.
const MOST_SHOWN: usize = 30;

/// A class's key is the ordinal of its label.
#[derive(Default)]
pub struct Confusion {
    classes: BTreeMap<i64, (f64, Option<String>)>,
    /// By actual class, then by predicted class.
    counts: BTreeMap<(i64, i64), usize>,
}

impl Confusion {
    pub fn of(task: Task, normal: Option<NormalLabel>, data: &Data, predictions: &[f64]) -> Option<Self> {
        (task != Task::Regression && data.labels().is_some()).then(|| {
            let mut confusion = Self::default();
            confusion.add(normal, data, predictions);
            confusion
        })
    }

    pub fn add(&mut self, normal: Option<NormalLabel>, data: &Data, predictions: &[f64]) {
        let pairs = data.labels().into_iter().flatten().zip(predictions);
        for (&label, &prediction) in pairs.filter(|(label, prediction)| !label.is_nan() && !prediction.is_nan()) {
            let actual = normal.map_or(label, |normal| normal.sign(label));
            let cell = (self.key(actual, data), self.key(prediction, data));
            *self.counts.entry(cell).or_default() += 1;
        }
    }

    fn key(&mut self, label: f64, data: &Data) -> i64 {
        // Adding zero turns -0 into +0.
        let label = label + 0.0;
        self.classes.entry(ordinal(label)).or_insert_with(|| (label, data.class_name(label).map(String::from)));
        ordinal(label)
    }

    fn matrix(&self) -> Vec<Vec<usize>> {
        let count = |actual: i64, predicted: i64| self.counts.get(&(actual, predicted)).copied().unwrap_or(0);
        let row = |&actual: &i64| self.classes.keys().map(|&predicted| count(actual, predicted)).collect();
        self.classes.keys().map(row).collect()
    }

    /// A warning for scores whose positive class nobody chose, if it is by far the commoner.
    pub fn doubt_of_positive(&self) -> Option<String> {
        if self.classes.len() != 2 {
            return None;
        }
        let names = Vec::from_iter(self.classes.values().map(|(label, name)| show::label(*label, name.as_deref())));
        let counts = Vec::from_iter(self.matrix().iter().map(|row| row.iter().sum::<usize>() as f64));
        common_positive(names.try_into().ok()?, counts.try_into().ok()?).map(|warning| warning.text)
    }

    pub fn text(&self) -> String {
        if self.classes.len() > MOST_SHOWN {
            return format!("\n--json has the confusion matrix of the {} classes\n", self.classes.len());
        }
        let names = || self.classes.values().map(|(label, name)| show::label(*label, name.as_deref()));
        let mut rows = vec![["actual \\ predicted".into()].into_iter().chain(names()).collect()];
        let row = |(name, counts): (String, Vec<usize>)| {
            [name].into_iter().chain(counts.iter().map(usize::to_string)).collect()
        };
        rows.extend(names().zip(self.matrix()).map(row));
        format!("\n{}", show::table(&rows, true))
    }

    pub fn json(&self) -> Json {
        let classes: Json =
            self.classes.values().map(|(label, name)| show::label_json(*label, name.as_deref())).collect();
        json!({ "classes": classes, "counts": self.matrix() })
    }
}
