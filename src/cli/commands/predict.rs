//! `svmo predict`

use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value as Json, json};
use svmo::internal::model::first_greatest;
use svmo::internal::select::Tally;
use svmo::ndarray::{Array2, Axis};
use svmo::{Data, Model, Result, Scores, Value};

use super::confusion::Confusion;
use crate::reading::Reading;
use crate::{advice, console, files, show};

const AFTER_HELP: &str = "\
If DATA has labels, the scores go to standard error. A table's columns are matched with the model's by name.

Examples:
  svmo predict model.svmo new.csv
  svmo predict --probabilities model.svmo new.csv predictions.csv
  svmo predict --json model.svmo test.txt";

/// Rows between two updates of the progress bar.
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

/// The numbers that go beside the predictions.
struct Detail {
    name: &'static str,
    headings: Vec<String>,
    values: Array2<f64>,
}

impl Predict {
    pub fn run(self) -> Result<()> {
        files::check_output(&self.output, &[&self.model, &self.data])?;
        let model = files::model(&self.model)?;
        let data = files::data_for(&model, &self.data, &self.reading)?;
        let predicted = self.predict(&model, &data);
        console::hide_progress();
        let (predictions, detail, scores) = predicted?;
        let normal = model.normal_label();
        advice::note_normal_label(normal, &data);
        advice::warn(&Vec::from_iter(
            normal.and_then(|normal| normal.doubt(&data)).map(|warning| format!("{} in training", warning.text)),
        ));
        let confusion = Confusion::of(model.task(), normal, &data, &predictions);
        if self.json {
            let mut result = json!({
                "predictions": predictions.iter().map(|&label| show::label_json(label, model.class_name(label))).collect::<Json>(),
                "classes": show::classes_json(&model),
                "metrics": scores.as_ref().map(show::scores_json),
                "confusion": confusion.map(|confusion| confusion.json()),
            });
            if let Some(Detail { name, values, .. }) = detail {
                result[name] = values.rows().into_iter().map(|row| row.to_vec()).collect();
            }
            return files::write_text(&self.output, &format!("{result}\n"));
        }
        files::write_text(&self.output, &self.lines(&model, &predictions, detail.as_ref()))?;
        if let Some(scores) = scores {
            let matrix = confusion.map(|confusion| confusion.text()).unwrap_or_default();
            let labelled = data.labels().into_iter().flatten().filter(|label| !label.is_nan()).count();
            console::say(format!("scores on {labelled} rows\n{}{matrix}", show::scores(&scores)));
        }
        Ok(())
    }

    fn predict(&self, model: &Model, data: &Data) -> Result<(Vec<f64>, Option<Detail>, Option<Scores>)> {
        let mut passes = Passes::new(data, if self.probabilities { 2 } else { 1 });
        // Without anything that needs all the decision values, none are kept.
        if data.labels().is_none() && !self.probabilities && !self.decision_values {
            let mut predictions = Vec::new();
            passes.visit_slices(|slice| model.predict(slice).map(|labels| predictions.extend(labels)))?;
            return Ok((predictions, None, None));
        }
        let probabilities = self.probabilities.then(|| passes.stack(|slice| model.probabilities(slice))).transpose()?;
        let values = passes.stack(|slice| model.decision_values(slice))?;
        let predictions: Vec<f64> = match &probabilities {
            Some(table) => {
                table.rows().into_iter().map(|row| model.classes()[first_greatest(row.iter().copied())]).collect()
            }
            None => values.rows().into_iter().map(|row| model.decide(&row.to_vec())).collect(),
        };
        let tally = data.labels().map(|_| Tally::new(model.task(), data)).transpose()?;
        let scores = tally.map(|tally| tally.scores(&tally.sums(model, data, &predictions, values.view())));
        let detail = match probabilities {
            Some(values) => Some(Detail { name: "probabilities", headings: show::class_labels(model), values }),
            None => self.decision_values.then(|| {
                let headings = (1..=model.outputs()).map(|output| format!("value-{output}")).collect();
                Detail { name: "decision-values", headings, values }
            }),
        };
        Ok((predictions, detail, scores))
    }

    fn lines(&self, model: &Model, predictions: &[f64], detail: Option<&Detail>) -> String {
        let is_csv = detail.is_some() || files::has_extension(&self.output, "csv");
        let mut text = String::new();
        if let Some(detail) = detail {
            let headings: Vec<String> = detail.headings.iter().map(|heading| show::csv_cell(heading)).collect();
            text = format!("prediction,{}\n", headings.join(","));
        }
        for (row, &prediction) in predictions.iter().enumerate() {
            let label = show::label(prediction, model.class_name(prediction));
            text += &if is_csv { show::csv_cell(&label) } else { label };
            if let Some(detail) = detail {
                text += &format!(",{}", Value::Array(detail.values.row(row).to_vec()));
            }
            text.push('\n');
        }
        text
    }
}

/// Passes over the data, made a slice at a time so that the progress bar can move.
struct Passes<'a> {
    data: &'a Data,
    start: Instant,
    rows_done: usize,
    rows_in_all: usize,
}

impl<'a> Passes<'a> {
    fn new(data: &'a Data, count: usize) -> Self {
        Self { data, start: Instant::now(), rows_done: 0, rows_in_all: count * data.rows() }
    }

    fn visit_slices(&mut self, mut visit: impl FnMut(&Data) -> Result<()>) -> Result<()> {
        for first in (0..self.data.rows()).step_by(ROWS_PER_SLICE) {
            let rows: Vec<usize> = (first..self.data.rows().min(first + ROWS_PER_SLICE)).collect();
            let result = visit(&self.data.select(&rows)?);
            result.map_err(|error| if first > 0 { error.at(format!("after row {first}")) } else { error })?;
            self.rows_done += rows.len();
            let fraction = self.rows_done as f64 / self.rows_in_all as f64;
            console::show_progress("predicting", fraction, self.start.elapsed().as_secs_f64());
        }
        Ok(())
    }

    /// A table for all the rows, from one for each slice.
    fn stack(&mut self, table: impl Fn(&Data) -> Result<Array2<f64>>) -> Result<Array2<f64>> {
        let rows = self.data.rows();
        let mut whole = None;
        let mut first = 0;
        self.visit_slices(|slice| {
            let part = table(slice)?;
            let whole = match &mut whole {
                Some(whole) => whole,
                None => whole.insert(svmo::internal::linalg::zeros(rows, part.ncols(), "the results")?),
            };
            whole.slice_axis_mut(Axis(0), (first..first + part.nrows()).into()).assign(&part);
            first += part.nrows();
            Ok(())
        })?;
        Ok(whole.unwrap_or_default())
    }
}
