//! `svmo tune`

use std::path::PathBuf;

use serde_json::{Value as Json, json};
use svmo::internal::Code;
use svmo::{Params, Result, Task, Tuning};

use crate::reading::Reading;
use crate::searching::Searching;
use crate::{advice, console, files, pictures, show};

const AFTER_HELP: &str = "\
The features are scaled, unless you give --scale false. Without --grid, the search covers whichever of cost, nu and
gamma the method has and you have not set; it skips cells that cannot win, and goes past an edge where the best one
lies. Without --method, labels that are plainly measurements mean regression.

Examples:
  svmo tune flowers.csv model.svmo
  svmo tune --positive churn --metric f1 --threshold auto customers.csv model.svmo
  svmo tune --method epsilon-svr --plot search.svg prices.csv model.svmo
  svmo tune --grid cost=2^-5..2^15:2 --grid gamma=2^-15..2^3:2 --metric auc train.txt model.svmo
  svmo tune --kernel polynomial --grid degree=2..4 --grid cost=0.1,1,10 train.txt model.svmo";

/// On an axis this short most values are at an edge, so a best one there says nothing.
const LONGEST_AXIS_OF_EDGES: usize = 3;

/// Search for good parameters by cross-validation, then train with the best
#[derive(clap::Args)]
#[command(override_usage = "svmo tune [--grid NAME=VALUES]... [--PARAMETER VALUE]... DATA MODEL", after_help = AFTER_HELP)]
pub struct Tune {
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// Where to save the model
    model: PathBuf,
    #[command(flatten)]
    searching: Searching,
    /// Draw the search as a heat map
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Write every cell's score and the model's description as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Tune {
    pub fn run(self, mut params: Params) -> Result<()> {
        files::check_model_output(&self.model, &self.data)?;
        self.plot.iter().try_for_each(|plot| files::check_output(plot, &[&self.data, &self.model]))?;
        if self.plot.as_ref() == Some(&self.model) {
            return Err(Code::ConflictingParameters.error("the picture and the model need different files".into()));
        }
        let (search, first_cell) = self.searching.search(&mut params)?;
        let data = files::training_data(&self.data, &self.reading, &first_cell, first_cell.get("method").is_none())?;
        let tuning = console::watch("searching", drop, |mut callbacks| callbacks.tune(&data, &params, &search))?;
        if first_cell.get("method").is_none() && tuning.model.task() == Task::Regression {
            console::say("note: the labels are taken as measurements, so this is a regression; --method sets another");
        }
        super::train::save(&tuning.model, &self.model, &data)?;
        if let Some(path) = &self.plot {
            files::write_text(path, &pictures::heat_map(&tuning)?)?;
        }
        advice::note_normal_label(tuning.model.normal_label(), &data);
        remark_on(&tuning);
        if self.json { console::print_json(&self.json(&tuning)) } else { console::print(&self.text(&tuning)) }
    }

    fn text(&self, tuning: &Tuning) -> String {
        let best = show::flags(&tuning.cell(tuning.best));
        let metric = tuning.metric.name();
        let score = show::score(tuning.metric, tuning.scores[tuning.best]);
        let choice = match tuning.axes.len() {
            0 => "nothing to search; --grid names a parameter".into(),
            _ => format!("best of {} cells:{best}", tuning.scores.len()),
        };
        let skipped = match tuning.skipped.iter().filter(|&&is_skipped| is_skipped).count() {
            0 => String::new(),
            1 => "; 1 cell could not win, and was skipped".into(),
            count => format!("; {count} cells could not win, and were skipped"),
        };
        let positive = tuning.model.positive().filter(|_| tuning.metric.depends_on_positive());
        let positive = show::positive(positive.map(|label| show::label(label, tuning.model.class_name(label))));
        format!("{choice}\n{metric} {score} in {}-fold cross-validation{skipped}\n{positive}", tuning.folds)
    }

    fn json(&self, tuning: &Tuning) -> Json {
        let cell = |cell: usize| {
            let parameters = show::params_json(&tuning.cell(cell));
            json!({ "parameters": parameters, "score": tuning.scores[cell], "skipped": tuning.skipped[cell] })
        };
        json!({
            "metric": tuning.metric.name(),
            "folds": tuning.folds,
            "best": cell(tuning.best),
            "cells": (0..tuning.scores.len()).map(cell).collect::<Json>(),
            "model": show::model_json(&tuning.model),
        })
    }
}

fn remark_on(tuning: &Tuning) {
    let failed =
        tuning.scores.iter().zip(&tuning.skipped).filter(|(score, is_skipped)| score.is_nan() && !**is_skipped).count();
    if failed > 0 {
        console::say(format!("note: {failed} cells could not be trained or scored"));
    }
    let best = tuning.cell(tuning.best);
    for (name, values) in tuning.axes.iter().filter(|(_, values)| values.len() > LONGEST_AXIS_OF_EDGES) {
        if [values.first(), values.last()].contains(&best.get(name)) && matches!(values[0], svmo::Value::Number(_)) {
            console::say(format!("note: the best {name} is at the edge of the grid; a wider --grid may do better"));
        }
    }
}
