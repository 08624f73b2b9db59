//! `svmo predict`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Instant;

use svmo::internal::model::first_greatest;
use svmo::ndarray::Array2;
use svmo::{Data, Model, Result};

use crate::predictions::{Detail, Writer};
use crate::reading::Reading;
use crate::scoring::{Scored, Scoring};
use crate::{console, files, input, show};

const AFTER_HELP: &str = "\
If DATA has labels, the scores go to standard error. A table's columns are matched with the model's by name.

Examples:
  svmo predict model.svmo new.csv
  svmo predict --probabilities model.svmo new.csv predictions.csv
  svmo predict --keep id,name --interval 0.9 model.svmo new.csv predictions.csv
  svmo predict --json model.svmo test.txt";

/// A slice of rows has at most this many decision values, which is 8 MiB.
const VALUES_PER_SLICE: usize = 1 << 20;
/// And at most this many rows, so that the progress bar can move.
const ROWS_PER_SLICE: usize = 16_384;

/// Predict each row of a file, one prediction a line
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Predict {
    /// A model of svmo, LIBSVM, LIBLINEAR or OpenCV
    model: PathBuf,
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// Where to write the predictions; - is standard output
    #[arg(default_value = "-")]
    output: PathBuf,
    /// Write CSV with the most probable class, or the threshold's, and each class's probability; needs a model trained with --probability
    #[arg(long)]
    probabilities: bool,
    /// Write CSV with the prediction and the decision values
    #[arg(long, conflicts_with = "probabilities")]
    decision_values: bool,
    /// Write CSV with the prediction and bounds that hold this share of new labels; needs a model trained with --probability
    #[arg(long, value_name = "LEVEL", conflicts_with_all = ["probabilities", "decision_values"])]
    interval: Option<f64>,
    /// Write CSV that starts with these columns of DATA, with commas between them
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', conflicts_with = "json")]
    keep: Vec<String>,
    /// The class that is sought [default: as the model was trained, or else the later of two]
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    positive: Option<String>,
    /// Predict the positive class from this probability up; for a model without probabilities, this decision value
    #[arg(long, allow_hyphen_values = true)]
    threshold: Option<f64>,
    /// Write the predictions and the scores as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Predict {
    pub fn run(self) -> Result<()> {
        files::check_output(&self.output, &[&self.model, &self.data])?;
        let model = files::model_seeking(&self.model, self.positive.as_deref())?;
        let model = self.threshold.into_iter().try_fold(model, Model::with_threshold)?;
        self.interval.iter().try_for_each(|&level| model.interval_offsets(level).map(drop))?;
        let mut writer = Writer::new(&model, &self.output, self.json, self.detail());
        let scored = self.predict_all(&model, &mut writer);
        console::hide_progress();
        let scored = scored?.map(Scoring::finish).transpose()?;
        writer.finish(scored.as_ref())?;
        if let Some(Scored { rows, scores, confusion }) = scored.filter(|_| !self.json) {
            let matrix = confusion.map(|confusion| confusion.text()).unwrap_or_default();
            let positive = show::positive(scores.positive().map(|label| show::label(label, model.class_name(label))));
            console::say(format!("scores on {rows} rows\n{}{positive}{matrix}", show::scores(&scores)));
        }
        Ok(())
    }

    fn detail(&self) -> Option<Detail> {
        let values = self.decision_values.then_some(Detail::DecisionValues);
        self.probabilities.then_some(Detail::Probabilities).or(values).or(self.interval.map(|_| Detail::Interval))
    }

    /// There is a scoring if any row has a label.
    fn predict_all<'a>(&self, model: &'a Model, writer: &mut Writer) -> Result<Option<Scoring<'a>>> {
        let start = Instant::now();
        let shows_progress = !(files::is_standard(&self.output) && io::stdout().is_terminal());
        let mut scoring = None;
        let mut rows_done = 0;
        let mut share_done = 0.0;
        let keep = Vec::from_iter(self.keep.iter().map(|column| column.trim().to_owned()));
        input::visit_pieces(model, &self.data, &self.reading, &keep, |piece, share_read| {
            let kept = piece.kept_columns();
            writer.name_kept_columns(kept.iter().map(|column| column.0.as_str()));
            let at_once = (VALUES_PER_SLICE / model.outputs()).clamp(1, ROWS_PER_SLICE);
            for first in (0..piece.rows()).step_by(at_once) {
                let rows = first..piece.rows().min(first + at_once);
                let share = share_done + (share_read - share_done) * rows.end as f64 / piece.rows() as f64;
                let slice = piece.select(&Vec::from_iter(rows))?;
                let predicted = self.predict(model, &slice, &mut scoring);
                let (predictions, detail) = predicted
                    .map_err(|error| if rows_done > 0 { error.at(format!("after row {rows_done}")) } else { error })?;
                for (row, &prediction) in predictions.iter().enumerate() {
                    let cells = kept.iter().map(|column| column.1[first + row].as_str());
                    writer.write_row(cells, prediction, detail.as_ref().map(|detail| detail.row(row)))?;
                }
                rows_done += slice.rows();
                if shows_progress {
                    console::show_progress("predicting", share, start.elapsed().as_secs_f64());
                }
            }
            share_done = share_read;
            writer.flush()
        })?;
        Ok(scoring)
    }

    /// The predictions, and the numbers that go beside them.
    fn predict<'a>(
        &self,
        model: &'a Model,
        data: &Data,
        scoring: &mut Option<Scoring<'a>>,
    ) -> Result<(Vec<f64>, Option<Array2<f64>>)> {
        let probabilities = self.probabilities.then(|| model.probabilities(data)).transpose()?;
        let needs_values = self.decision_values || data.labels().is_some();
        let values = needs_values.then(|| model.decision_values(data)).transpose()?;
        let predictions: Vec<f64> = match (&probabilities, &values) {
            (Some(table), _) if model.threshold().is_none() => {
                table.rows().into_iter().map(|row| model.classes()[first_greatest(row.iter().copied())]).collect()
            }
            (_, Some(values)) => values.rows().into_iter().map(|row| model.decide(&row.to_vec())).collect(),
            (_, None) => model.predict(data)?.to_vec(),
        };
        if let Some(values) = values.as_ref().filter(|_| data.labels().is_some()) {
            let scoring = match scoring {
                Some(scoring) => scoring,
                None => scoring.insert(Scoring::new(model)?),
            };
            scoring.add(data, &predictions, values.view())?;
        }
        let offsets = self.interval.map(|level| model.interval_offsets(level)).transpose()?;
        let bounds = offsets.map(|offsets| {
            Array2::from_shape_fn((predictions.len(), 2), |(row, side)| predictions[row] + offsets[side])
        });
        Ok((predictions, probabilities.or(bounds).or(values.filter(|_| self.decision_values))))
    }
}
