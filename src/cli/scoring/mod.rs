//! Scores predictions as they come, in memory that does not grow with their number.

mod confusion;
mod curves;
mod sorter;

use svmo::internal::model::NormalCensus;
use svmo::internal::select::{RunningTally, pair_count};
use svmo::ndarray::ArrayView2;
use svmo::{Data, Model, Result, Scores, Task};

pub use confusion::Confusion;

use self::curves::Curves;
use crate::advice;
use crate::output::temporary_file_error;

pub struct Scoring<'a> {
    model: &'a Model,
    rows: usize,
    tally: RunningTally,
    curves: Curves,
    confusion: Option<Confusion>,
    census: Option<NormalCensus>,
}

pub struct Scored {
    pub rows: usize,
    pub scores: Scores,
    pub confusion: Option<Confusion>,
}

impl<'a> Scoring<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        Ok(Self {
            model,
            rows: 0,
            tally: RunningTally::new(model)?,
            curves: Curves::default(),
            confusion: (model.task() != Task::Regression).then(Confusion::default),
            census: model.normal_label().map(|normal| normal.census()),
        })
    }

    /// `data` has labels.
    pub fn add(&mut self, data: &Data, predictions: &[f64], values: ArrayView2<f64>) -> Result<()> {
        self.rows += data.labels().into_iter().flatten().filter(|label| !label.is_nan()).count();
        self.tally.add(self.model, data, predictions, values, &mut |point| self.curves.add(point))?;
        self.curves.make_room().map_err(temporary_file_error)?;
        self.confusion.iter_mut().for_each(|confusion| confusion.add(self.model.normal_label(), data, predictions));
        self.census.iter_mut().for_each(|census| census.add(data));
        Ok(())
    }

    /// Also says what the labels meant to a one-class model.
    pub fn finish(self) -> Result<Scored> {
        if let Some(census) = &self.census {
            advice::note_census(census);
            advice::warn(&Vec::from_iter(census.doubt().map(|warning| format!("{} in training", warning.text))));
        }
        if self.model.task() == Task::Classification && self.model.named_positive().is_none() {
            advice::warn(self.confusion.as_ref().and_then(Confusion::doubt_of_positive).as_slice());
        }
        let means = self.curves.means(pair_count(self.model)).map_err(temporary_file_error)?;
        Ok(Scored { rows: self.rows, scores: self.tally.scores(means), confusion: self.confusion })
    }
}
