//! `svmo cv`

use std::path::PathBuf;

use serde_json::{Value as Json, json};
use svmo::internal::frame::resolve;
use svmo::internal::model::NormalLabel;
use svmo::ndarray::Array1;
use svmo::{CrossValidation, Data, Metric, Params, Result, Scores, Task};

use crate::forecast::Forecast;
use crate::reading::Reading;
use crate::scoring::Confusion;
use crate::{advice, console, files, show};

const AFTER_HELP: &str = "\
Folds are stratified by class and fixed by --seed, unless --group-by, --fold-by or --time-ordered decides them. Scaling
and what fills missing cells are fitted inside each fold. The spread is the standard deviation over the folds.

Examples:
  svmo cv --scale --cost 10 flowers.csv
  svmo cv --method nu-svr --folds 10 --json prices.csv
  svmo cv --group-by patient --predictions held-out.csv visits.csv";

/// Estimate by cross-validation how well the given parameters predict
#[derive(clap::Args)]
#[command(override_usage = "svmo cv [--method NAME] [--PARAMETER VALUE]... DATA", after_help = AFTER_HELP)]
pub struct Cv {
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// The number of folds
    #[arg(long, default_value_t = 5)]
    folds: usize,
    /// Write each row's fold, label and out-of-fold prediction, as CSV
    #[arg(long, value_name = "FILE")]
    predictions: Option<PathBuf>,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Cv {
    pub fn run(self, params: &Params) -> Result<()> {
        self.predictions.iter().try_for_each(|path| files::check_output(path, &[&self.data]))?;
        let data = files::training_data(&self.data, &self.reading, params, false)?;
        // Each fold trains on most of the rows, and time goes as their square.
        let folds = self.folds as f64;
        let mut forecast = Forecast::new(&data, params, (folds - 1.0).powi(2) / folds);
        let result = console::watch(
            "cross-validating",
            |seconds| forecast.consider(seconds),
            |mut callbacks| callbacks.cross_validate(&data, params, self.folds),
        )?;
        advice::warn(&result.warnings);
        let (method, settings) = resolve(params)?;
        let task = method.task();
        let normal = NormalLabel::of(task, settings.params());
        advice::note_normal_label(normal, &data);
        let has_auc = |scores: &Scores| scores.get(Metric::Auc).is_some_and(f64::is_finite);
        if has_auc(&result.scores) && !result.fold_scores.iter().all(has_auc) {
            console::say(
                "note: a fold holds one class only, so auc and average-precision are of all folds' values together",
            );
        }
        if let Some(path) = &self.predictions {
            files::write_text(path, &predictions_text(&data, task, &result))?;
        }
        let confusion = Confusion::of(task, normal, &data, &result.predictions);
        let folds = result.fold_scores.len();
        let rows = result.folds.iter().flatten().count();
        if self.json {
            let spreads =
                result.scores.iter().map(|(metric, _)| (metric.name().into(), json!(spread(&result, metric))));
            return console::print_json(&json!({
                "folds": folds,
                "rows": rows,
                "metrics": show::scores_json(&result.scores),
                "spread": Json::Object(spreads.collect()),
                "by-fold": result.fold_scores.iter().map(show::scores_json).collect::<Json>(),
                "confusion": confusion.map(|confusion| confusion.json()),
                "fit": show::report_json(result.report),
                "warnings": result.warnings,
                "warning_codes": result.warning_codes,
            }));
        }
        let line = |(metric, score): (Metric, f64)| {
            vec![
                metric.name().into(),
                show::score(metric, score),
                "spread".into(),
                show::score(metric, spread(&result, metric)),
            ]
        };
        let scores = show::table(&Vec::from_iter(result.scores.iter().map(line)), true);
        let matrix = confusion.map(|confusion| confusion.text()).unwrap_or_default();
        console::print(&format!("{folds}-fold cross-validation on {rows} rows\n{scores}{matrix}"))
    }
}

/// The sample standard deviation over the folds in which the metric is defined.
fn spread(result: &CrossValidation, metric: Metric) -> f64 {
    let scores = result.fold_scores.iter().filter_map(|scores| scores.get(metric)).filter(|score| score.is_finite());
    let scores = Array1::from_iter(scores);
    if scores.len() > 1 { scores.std(1.0) } else { f64::NAN }
}

/// A row that is in no fold has only its label.
fn predictions_text(data: &Data, task: Task, result: &CrossValidation) -> String {
    let label = |label: f64| show::csv_cell(&show::label(label, data.class_name(label)));
    let mut text = String::from("fold,label,prediction\n");
    for (row, (fold, &prediction)) in result.folds.iter().zip(&result.predictions).enumerate() {
        let truth = data.labels().map(|labels| label(labels[row])).unwrap_or_default();
        let prediction = if task == Task::Classification { label(prediction) } else { show::label(prediction, None) };
        text += &fold.map_or_else(|| format!(",{truth},\n"), |fold| format!("{},{truth},{prediction}\n", fold + 1));
    }
    text
}
