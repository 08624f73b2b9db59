//! `svmo cv`

use std::path::PathBuf;

use serde_json::json;
use svmo::{Params, Result};

use super::confusion::Confusion;
use crate::forecast::Forecast;
use crate::reading::Reading;
use crate::request::Request;
use crate::{advice, console, files, show};

const AFTER_HELP: &str = "\
Folds are stratified by class and fixed by --seed. Scaling is fitted inside each fold.

Examples:
  svmo cv --scale --cost 10 flowers.csv
  svmo cv --method nu-svr --folds 10 --json prices.csv";

/// Estimate by cross-validation how well the given parameters predict
#[derive(clap::Args)]
#[command(override_usage = "svmo cv [--method NAME] [--PARAMETER VALUE]... DATA", after_help = AFTER_HELP)]
pub struct Cv {
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// The number of folds
    #[arg(long, default_value_t = 5)]
    folds: usize,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Cv {
    pub fn run(self, params: &Params) -> Result<()> {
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
        let confusion = Confusion::of(Request::of(params)?.task, &data, &result.predictions);
        if self.json {
            return console::print_json(&json!({
                "folds": self.folds,
                "rows": data.rows(),
                "metrics": show::scores_json(&result.scores),
                "confusion": confusion.map(|confusion| confusion.json()),
                "fit": show::report_json(result.report),
                "warnings": result.warnings,
            }));
        }
        let scores = show::scores(&result.scores);
        let matrix = confusion.map(|confusion| confusion.text());
        let title = format!("{}-fold cross-validation on {} rows", self.folds, data.rows());
        console::print(&format!("{title}\n{scores}{}", matrix.unwrap_or_default()))
    }
}
