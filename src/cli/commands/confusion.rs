//! The confusion matrix that `predict` and `cv` report.

use serde_json::{Value as Json, json};
use svmo::internal::data::Classes;
use svmo::{Data, Task};

use crate::show;
use svmo::internal::model::NormalLabel;

/// A larger matrix does not fit a screen.
const MOST_SHOWN: usize = 30;

pub struct Confusion<'a> {
    classes: Vec<(f64, Option<&'a str>)>,
    /// By actual class, then by predicted class.
    counts: Vec<Vec<usize>>,
}

impl<'a> Confusion<'a> {
    pub fn of(task: Task, normal: Option<NormalLabel>, data: &'a Data, predictions: &[f64]) -> Option<Self> {
        let labels = data.labels().filter(|_| task != Task::Regression)?;
        let pairs =
            labels.iter().zip(predictions).filter(|(label, prediction)| !label.is_nan() && !prediction.is_nan());
        let (labels, predictions): (Vec<f64>, Vec<f64>) = pairs.unzip();
        let actual = labels.iter().map(|&label| normal.map_or(label, |normal| normal.sign(label)));
        let Classes { labels, of_row } =
            Classes::of(&actual.chain(predictions.iter().copied()).collect::<Vec<_>>()).ok()?;
        let mut counts = vec![vec![0; labels.len()]; labels.len()];
        let (actual, predicted) = of_row.split_at(predictions.len());
        actual.iter().zip(predicted).for_each(|(&actual, &predicted)| counts[actual][predicted] += 1);
        Some(Self { classes: labels.into_iter().map(|label| (label, data.class_name(label))).collect(), counts })
    }

    pub fn text(&self) -> String {
        if self.classes.len() > MOST_SHOWN {
            return format!("\n--json has the confusion matrix of the {} classes\n", self.classes.len());
        }
        let names = || self.classes.iter().map(|&(label, name)| show::label(label, name));
        let mut rows = vec![["actual \\ predicted".into()].into_iter().chain(names()).collect()];
        let row = |(name, counts): (String, &Vec<usize>)| {
            [name].into_iter().chain(counts.iter().map(usize::to_string)).collect()
        };
        rows.extend(names().zip(&self.counts).map(row));
        format!("\n{}", show::table(&rows, true))
    }

    pub fn json(&self) -> Json {
        let classes: Json = self.classes.iter().map(|&(label, name)| show::label_json(label, name)).collect();
        json!({ "classes": classes, "counts": self.counts })
    }
}
