//! `svmo cv`

use std::path::PathBuf;

use serde_json::{Value as Json, json};
use svmo::internal::Code;
use svmo::internal::frame::resolve;
use svmo::internal::model::NormalLabel;
use svmo::internal::select::first_cell;
use svmo::ndarray::{Array1, Array2};
use svmo::{CrossValidation, Data, Metric, Params, Result, Scores, Task, Value};

use crate::forecast::Forecast;
use crate::reading::Reading;
use crate::scoring::Confusion;
use crate::searching::Searching;
use crate::{advice, console, files, show};

const AFTER_HELP: &str = "\
Folds are stratified by class and fixed by --seed, unless --group-by, --fold-by or --time-ordered decides them. Scaling
and what fills missing cells are fitted inside each fold. The spread is the standard deviation over the folds.

Examples:
  svmo cv --scale --cost 10 flowers.csv
  svmo cv --method nu-svr --folds 10 --json prices.csv
  svmo cv --tune --positive churn --metric f1 customers.csv
  svmo cv --group-by patient --predictions held-out.csv visits.csv";

/// Estimate by cross-validation how well the given parameters predict
#[derive(clap::Args)]
#[command(override_usage = "svmo cv [--method NAME] [--PARAMETER VALUE]... DATA", after_help = AFTER_HELP)]
pub struct Cv {
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// Run the search of `svmo tune` inside each fold, for an honest score of its result
    #[arg(long)]
    tune: bool,
    #[command(flatten)]
    searching: Searching,
    /// Write each row's fold and label, and its held-out prediction, decision values and probabilities, as CSV
    #[arg(long, value_name = "FILE")]
    predictions: Option<PathBuf>,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Cv {
    pub fn run(self, params: Params) -> Result<()> {
        self.predictions.iter().try_for_each(|path| files::check_output(path, &[&self.data]))?;
        let (data, params, result) = if self.tune { self.of_search(params) } else { self.of_params(params) }?;
        advice::warn(&result.warnings);
        let (method, settings) = resolve(&params)?;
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
        let is_assumed = task == Task::Classification && params.get("positive").is_none();
        if is_assumed && !result.warning_codes.contains(&"common-positive") {
            advice::warn(confusion.as_ref().and_then(Confusion::doubt_of_positive).as_slice());
        }
        let name = |label: f64| data.class_name(label).filter(|_| task == Task::Classification);
        let positive = result.scores.positive();
        let folds = result.fold_scores.len();
        let rows = result.folds.iter().flatten().count();
        if self.json {
            let spreads =
                result.scores.iter().map(|(metric, _)| (metric.name().into(), json!(spread(&result, metric))));
            return console::print_json(&json!({
                "folds": folds,
                "rows": rows,
                "metrics": show::scores_json(&result.scores),
                "positive": positive.map(|label| show::label_json(label, name(label))),
                "cells": result.cells.iter().map(show::params_json).collect::<Json>(),
                "spread": Json::Object(spreads.collect()),
                "by-fold": result.fold_scores.iter().map(show::scores_json).collect::<Json>(),
                "confusion": confusion.map(|confusion| confusion.json()),
                "fit": show::report_json(result.report),
                "warnings": result.warnings,
                "warning-codes": result.warning_codes,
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
        let positive = show::positive(positive.map(|label| show::label(label, name(label))));
        let choice = |(cell, fold): (&Params, usize)| format!("fold {fold} chose{}\n", show::flags(cell));
        let choices: String = result.cells.iter().zip(1..).map(choice).collect();
        console::print(&format!("{folds}-fold cross-validation on {rows} rows\n{choices}{scores}{positive}{matrix}"))
    }

    /// The data, parameters that name the method, and the result.
    fn of_params(&self, mut params: Params) -> Result<(Data, Params, CrossValidation)> {
        let Searching { grid, metric, folds } = &self.searching;
        let is_for_threshold = params.get("threshold").is_some_and(|threshold| threshold.to_string() == "auto");
        if !grid.is_empty() {
            return Err(Code::ConflictingParameters.error("--grid needs --tune".into()));
        }
        // Without a search every metric is shown, and only a threshold has to be told of one.
        if let Some(metric) = metric.filter(|_| is_for_threshold) {
            params.set("metric", metric.name());
        }
        let data = files::training_data(&self.data, &self.reading, &params, false)?;
        // Each fold trains on most of the rows, and time goes as their square.
        let mut forecast = Forecast::new(&data, &params, (*folds as f64 - 1.0).powi(2) / *folds as f64);
        let result = console::watch(
            "cross-validating",
            |seconds| forecast.consider(seconds),
            |mut callbacks| callbacks.cross_validate(&data, &params, *folds),
        )?;
        Ok((data, params, result))
    }

    /// As [`Self::of_params`].
    fn of_search(&self, mut params: Params) -> Result<(Data, Params, CrossValidation)> {
        let (search, first) = self.searching.search(&mut params)?;
        let data = files::training_data(&self.data, &self.reading, &first, first.get("method").is_none())?;
        let result = console::watch("searching", drop, |mut callbacks| {
            callbacks.cross_validate_search(&data, &params, &search)
        })?;
        let params = first_cell(&data, &params, &search);
        Ok((data, params, result))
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
    let name = |label: f64| show::label(label, data.class_name(label));
    let label = |label: f64| show::csv_cell(&name(label));
    // A regression's one decision value is its prediction.
    let values = result.decision_values.as_ref().filter(|_| task != Task::Regression);
    if values.is_none() && task != Task::Regression {
        console::say("note: the decision values are left out: they are too many, or differ in kind between the folds");
    }
    let mut text = String::from("fold,label,prediction");
    text.extend((1..=values.map_or(0, Array2::ncols)).map(|output| format!(",value-{output}")));
    let classes = result.classes.iter().filter(|_| result.probabilities.is_some());
    text.extend(classes.map(|&class| format!(",{}", show::csv_cell(&format!("probability-{}", name(class))))));
    for (row, (fold, &prediction)) in result.folds.iter().zip(&result.predictions).enumerate() {
        let truth = data.labels().map(|labels| label(labels[row])).unwrap_or_default();
        let prediction = if task == Task::Classification { label(prediction) } else { show::label(prediction, None) };
        text += &fold.map_or_else(|| format!("\n,{truth},"), |fold| format!("\n{},{truth},{prediction}", fold + 1));
        let numbers = values.into_iter().chain(&result.probabilities).flat_map(|table| table.row(row));
        text.extend(
            numbers.map(|&number| if number.is_nan() { ",".into() } else { format!(",{}", Value::Number(number)) }),
        );
    }
    text + "\n"
}
