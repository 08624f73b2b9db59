//! Writes predictions a row at a time, as lines, CSV or JSON.

use std::path::Path;

use serde_json::json;
use svmo::ndarray::ArrayView1;
use svmo::{Model, Result, Value};

use crate::output::Output;
use crate::scoring::{Confusion, Scored};
use crate::{files, show};

/// The numbers that go beside the predictions.
#[derive(Clone, Copy)]
pub enum Detail {
    Probabilities,
    DecisionValues,
    Interval,
}

pub struct Writer<'a> {
    model: &'a Model,
    path: &'a Path,
    is_json: bool,
    is_csv: bool,
    is_tsv: bool,
    detail: Option<Detail>,
    /// The names of the data's columns that go in front.
    kept: Vec<String>,
    output: Output,
    /// In JSON, the details follow all the predictions.
    details: Output,
    has_rows: bool,
}

impl<'a> Writer<'a> {
    pub fn new(model: &'a Model, path: &'a Path, is_json: bool, detail: Option<Detail>) -> Self {
        let is_csv = detail.is_some() || files::has_extension(path, "csv");
        Self {
            model,
            path,
            is_json,
            is_csv,
            is_tsv: !is_csv && files::has_extension(path, "tsv"),
            detail,
            kept: Vec::new(),
            output: Output::to(path),
            details: Output::held_back(),
            has_rows: false,
        }
    }

    pub fn name_kept_columns<'b>(&mut self, names: impl Iterator<Item = &'b str>) {
        self.kept = names.map(String::from).collect();
        self.is_csv |= !self.kept.is_empty();
    }

    /// What comes before the first row. It waits for that, so that a refusal writes nothing.
    fn opening(&self) -> String {
        let headings = match self.detail {
            _ if self.is_json => return r#"{"predictions":["#.into(),
            None if self.kept.is_empty() => return String::new(),
            None => Vec::new(),
            Some(Detail::Interval) => vec!["lower".into(), "upper".into()],
            Some(Detail::Probabilities) => show::class_labels(self.model),
            Some(Detail::DecisionValues) => {
                (1..=self.model.outputs()).map(|output| format!("value-{output}")).collect()
            }
        };
        let headings = [&self.kept[..], &["prediction".into()], &headings].concat();
        Vec::from_iter(headings.iter().map(|heading| show::csv_cell(heading))).join(",") + "\n"
    }

    pub fn write_row<'b>(
        &mut self,
        kept: impl Iterator<Item = &'b str>,
        prediction: f64,
        detail: Option<ArrayView1<f64>>,
    ) -> Result<()> {
        let is_first = !std::mem::replace(&mut self.has_rows, true);
        if is_first {
            self.output.write(&self.opening())?;
        }
        let name = self.model.class_name(prediction);
        if self.is_json {
            let comma = if is_first { "" } else { "," };
            if let Some(detail) = detail {
                self.details.write(&format!("{comma}{}\n", json!(detail.to_vec())))?;
            }
            return self.output.write(&format!("{comma}{}", show::label_json(prediction, name)));
        }
        for cell in kept {
            self.output.write(&(show::csv_cell(cell) + ","))?;
        }
        let label = show::label(prediction, name);
        let label = if self.is_tsv { show::tsv_cell(&label) } else { label };
        self.output.write(&if self.is_csv { show::csv_cell(&label) } else { label })?;
        if let Some(detail) = detail {
            self.output.write(&format!(",{}", Value::Array(detail.to_vec())))?;
        }
        self.output.write("\n")
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }

    /// Only JSON holds the scores.
    pub fn finish(mut self, scored: Option<&Scored>) -> Result<()> {
        if !self.has_rows {
            self.output.write(&self.opening())?;
        }
        if self.is_json {
            if let Some(detail) = self.detail {
                let name = match detail {
                    Detail::Probabilities => "probabilities",
                    Detail::DecisionValues => "decision-values",
                    Detail::Interval => "intervals",
                };
                self.output.write(&format!(r#"],"{name}":["#))?;
                self.output.join_lines_of(self.details)?;
            }
            let classes = show::classes_json(self.model);
            let metrics = json!(scored.map(|scored| show::scores_json(&scored.scores)));
            let confusion = json!(scored.and_then(|scored| scored.confusion.as_ref()).map(Confusion::json));
            let positive = scored.map_or_else(|| self.model.positive(), |scored| scored.scores.positive());
            let positive = json!(positive.map(|label| show::label_json(label, self.model.class_name(label))));
            self.output.write(&format!(r#"],"classes":{classes},"positive":{positive},"#))?;
            self.output.write(&format!(r#""metrics":{metrics},"confusion":{confusion}}}"#))?;
            self.output.write("\n")?;
        }
        self.output.finish(self.path)
    }
}
