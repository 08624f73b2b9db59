//! Scores of more rows than memory holds.

use ndarray::ArrayView2;

use super::curves::{Curves, Point};
use super::metrics::Scores;
use super::tally::{Answers, BY_CLASS, Sums, Tally, WEIGHT, add_rankings};
use crate::data::{Classes, Data};
use crate::error::Result;
use crate::model::{Model, Task};

/// Scores rows that come a slice at a time, and keeps none of them. Its caller ranks their points.
pub struct RunningTally {
    tally: Tally,
    totals: Vec<f64>,
}

impl RunningTally {
    pub fn new(model: &Model) -> Result<Self> {
        let classes = Classes::of(model.classes())?.labels;
        let tally = Tally {
            task: model.task(),
            classes,
            mean_label: 0.0,
            pools_folds: false,
            named_positive: None,
            only: None,
        }
        .seeking(model.named_positive());
        Ok(Self { totals: tally.sums_of(0.0).totals, tally })
    }

    /// `data` has labels.
    pub fn add(
        &mut self,
        model: &Model,
        data: &Data,
        predictions: &[f64],
        values: ArrayView2<f64>,
        visit: &mut dyn FnMut(Point),
    ) -> Result<()> {
        let own = Tally::new(model.task(), data)?;
        if self.totals[WEIGHT] == 0.0 {
            // Any label near the mean keeps the variance from cancelling.
            self.tally.mean_label = own.mean_label;
        }
        if own.classes.iter().any(|&label| self.tally.class(label).is_none()) {
            self.set_classes(Classes::of(&[&self.tally.classes[..], &own.classes].concat())?.labels);
        }
        let answers = Answers { predictions, values: values.view(), extra_labels: &[] };
        self.tally.add_rows(&mut self.totals, model, data, answers, visit);
        Ok(())
    }

    fn set_classes(&mut self, classes: Vec<f64>) {
        let by_class = self.totals.split_off(BY_CLASS);
        let (by_class, _) = by_class.as_chunks::<3>();
        let sums_of = |&label: &f64| self.tally.class(label).map_or([0.0; 3], |class| by_class[class]);
        self.totals.extend(classes.iter().flat_map(sums_of));
        self.tally.classes = classes;
    }

    /// `means` are the mean ROC area and the mean average precision of the points.
    pub fn scores(mut self, means: [Option<f64>; 2]) -> Scores {
        if self.tally.task == Task::Classification {
            // As for whole data, the classes are those that the labels have, and the positive one.
            let labelled = self.tally.classes.iter().zip(self.totals[BY_CLASS..].chunks(3));
            self.set_classes(
                labelled
                    .filter(|&(&label, sums)| sums[0] > 0.0 || Some(label) == self.tally.named_positive)
                    .map(|(&label, _)| label)
                    .collect(),
            );
        }
        add_rankings(&mut self.totals, means);
        self.tally.scores(&Sums { totals: self.totals, curves: Curves::default() })
    }
}
