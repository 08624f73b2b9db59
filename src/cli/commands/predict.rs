//! `svmo predict`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;
use svmo::internal::model::first_greatest;
use svmo::ndarray::{Array2, ArrayView1};
use svmo::{Data, Model, Result, Value};

use crate::output::Output;
use crate::reading::Reading;
use crate::scoring::{Scored, Scoring};
use crate::{console, files, input, show};

const AFTER_HELP: &str = "\
If DATA has labels, the scores go to standard error. A table's columns are matched with the model's by name.

Examples:
  svmo predict model.svmo new.csv
  svmo predict --probabilities model.svmo new.csv predictions.csv
  svmo predict --json model.svmo test.txt";

/// A slice of rows has at most this many decision values, which is 8 MiB.
const VALUES_PER_SLICE: usize = 1 << 20;
/// And at most this many rows, so that the progress bar can move.
const ROWS_PER_SLICE: usize = 16_384;

/// Predict each row of a file, one prediction a line
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Predict {
    /// A model of svmo or of LIBSVM
    model: PathBuf,
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// Where to write the predictions; - is standard output
    #[arg(default_value = "-")]
    output: PathBuf,
    /// Write CSV with the most probable class and each class's probability; needs a model trained with --probability
    #[arg(long)]
    probabilities: bool,
    /// Write CSV with the prediction and the decision values
    #[arg(long, conflicts_with = "probabilities")]
    decision_values: bool,
    /// Write the predictions and the scores as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Predict {
    pub fn run(self) -> Result<()> {
        files::check_output(&self.output, &[&self.model, &self.data])?;
        let model = files::model(&self.model)?;
        let mut writer = Writer::new(&self, &model);
        let scored = self.predict_all(&model, &mut writer);
        console::hide_progress();
        let scored = scored?.map(Scoring::finish).transpose()?;
        writer.finish(scored.as_ref())?;
        if let Some(Scored { rows, scores, confusion }) = scored.filter(|_| !self.json) {
            let matrix = confusion.map(|confusion| confusion.text()).unwrap_or_default();
            console::say(format!("scores on {rows} rows\n{}{matrix}", show::scores(&scores)));
        }
        Ok(())
    }

    /// There is a scoring if any row has a label.
    fn predict_all<'a>(&self, model: &'a Model, writer: &mut Writer) -> Result<Option<Scoring<'a>>> {
        let start = Instant::now();
        let shows_progress = !(files::is_standard(&self.output) && io::stdout().is_terminal());
        let mut scoring = None;
        let mut rows_done = 0;
        let mut share_done = 0.0;
        input::visit_pieces(model, &self.data, &self.reading, |piece, share_read| {
            let at_once = (VALUES_PER_SLICE / model.outputs()).clamp(1, ROWS_PER_SLICE);
            for first in (0..piece.rows()).step_by(at_once) {
                let rows = first..piece.rows().min(first + at_once);
                let share = share_done + (share_read - share_done) * rows.end as f64 / piece.rows() as f64;
                let slice = piece.select(&Vec::from_iter(rows))?;
                let predicted = self.predict(model, &slice, &mut scoring);
                let (predictions, detail) = predicted
                    .map_err(|error| if rows_done > 0 { error.at(format!("after row {rows_done}")) } else { error })?;
                for (row, &prediction) in predictions.iter().enumerate() {
                    writer.write_row(prediction, detail.as_ref().map(|detail| detail.row(row)))?;
                }
                rows_done += slice.rows();
                if shows_progress {
                    console::show_progress("predicting", share, start.elapsed().as_secs_f64());
                }
            }
            share_done = share_read;
            writer.output.flush()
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
            (Some(table), _) => {
                table.rows().into_iter().map(|row| model.classes()[first_greatest(row.iter().copied())]).collect()
            }
            (None, Some(values)) => values.rows().into_iter().map(|row| model.decide(&row.to_vec())).collect(),
            (None, None) => model.predict(data)?.to_vec(),
        };
        if let Some(values) = values.as_ref().filter(|_| data.labels().is_some()) {
            let scoring = match scoring {
                Some(scoring) => scoring,
                None => scoring.insert(Scoring::new(model)?),
            };
            scoring.add(data, &predictions, values.view())?;
        }
        Ok((predictions, probabilities.or(values.filter(|_| self.decision_values))))
    }
}

/// Writes the predictions a row at a time, as lines, CSV or JSON.
struct Writer<'a> {
    command: &'a Predict,
    model: &'a Model,
    output: Output,
    /// In JSON, the numbers that go beside the predictions follow all of those.
    details: Output,
    is_csv: bool,
    has_rows: bool,
}

impl<'a> Writer<'a> {
    fn new(command: &'a Predict, model: &'a Model) -> Self {
        let has_detail = command.probabilities || command.decision_values;
        let is_csv = has_detail || files::has_extension(&command.output, "csv");
        let output = Output::to(&command.output);
        Self { command, model, output, details: Output::held_back(), is_csv, has_rows: false }
    }

    /// What comes before the first row. It waits for that, so that a refusal writes nothing.
    fn opening(&self) -> String {
        let headings = match self.command {
            Predict { json: true, .. } => return r#"{"predictions":["#.into(),
            Predict { probabilities: true, .. } => show::class_labels(self.model),
            Predict { decision_values: true, .. } => {
                (1..=self.model.outputs()).map(|at| format!("value-{at}")).collect()
            }
            _ => return String::new(),
        };
        format!("prediction,{}\n", Vec::from_iter(headings.iter().map(|heading| show::csv_cell(heading))).join(","))
    }

    fn write_row(&mut self, prediction: f64, detail: Option<ArrayView1<f64>>) -> Result<()> {
        let is_first = !std::mem::replace(&mut self.has_rows, true);
        if is_first {
            self.output.write(&self.opening())?;
        }
        let name = self.model.class_name(prediction);
        if self.command.json {
            let comma = if is_first { "" } else { "," };
            detail.map_or(Ok(()), |detail| self.details.write(&format!("{comma}{}\n", json!(detail.to_vec()))))?;
            return self.output.write(&format!("{comma}{}", show::label_json(prediction, name)));
        }
        let label = show::label(prediction, name);
        self.output.write(&if self.is_csv { show::csv_cell(&label) } else { label })?;
        detail.map_or(Ok(()), |detail| self.output.write(&format!(",{}", Value::Array(detail.to_vec()))))?;
        self.output.write("\n")
    }

    fn finish(mut self, scored: Option<&Scored>) -> Result<()> {
        if !self.has_rows {
            self.output.write(&self.opening())?;
        }
        let Self { command, model, mut output, details, .. } = self;
        if command.json {
            if command.probabilities || command.decision_values {
                let name = if command.probabilities { "probabilities" } else { "decision-values" };
                output.write(&format!(r#"],"{name}":["#))?;
                output.join_lines_of(details)?;
            }
            let classes = show::classes_json(model);
            let metrics = json!(scored.map(|scored| show::scores_json(&scored.scores)));
            let confusion =
                json!(scored.and_then(|scored| scored.confusion.as_ref()).map(|confusion| confusion.json()));
            output.write(&format!(r#"],"classes":{classes},"metrics":{metrics},"confusion":{confusion}}}"#))?;
            output.write("\n")?;
        }
        output.finish(&command.output)
    }
}
