//! `svmo train`

use std::path::{Path, PathBuf};

use svmo::{Data, Model, Params, Result, Task};

use crate::forecast::Forecast;
use crate::reading::Reading;
use crate::{advice, console, files, show};

const AFTER_HELP: &str = "\
`svmo methods` lists the methods, and `svmo methods NAME` a method's parameters. The default method is c-svc.
A flag such as --scale needs no value. A list is 1,2,3 or @FILE. --verbose shows the solver's rounds.

Examples:
  svmo train --scale --label species flowers.csv model.svmo
  svmo train --cost 8 --gamma 0.5 a9a.gz model.svmo
  svmo train --method epsilon-svr --scale --scale-labels prices.csv model.svmo
  svmo train --start-from model.svmo more-rows.csv model.svmo";

/// Train a model with the given parameters
#[derive(clap::Args)]
#[command(override_usage = "svmo train [--method NAME] [--PARAMETER VALUE]... DATA MODEL", after_help = AFTER_HELP)]
pub struct Train {
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// Where to save the model
    model: PathBuf,
    /// Start from this earlier model, after rows were appended or cost changed. The result is the same, only sooner
    #[arg(long, value_name = "MODEL")]
    start_from: Option<PathBuf>,
    /// Describe the model as JSON on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Train {
    pub fn run(self, params: &Params) -> Result<()> {
        files::check_model_output(&self.model, &self.data)?;
        let earlier = self.start_from.as_deref().map(files::model).transpose()?;
        let data = files::training_data(&self.data, &self.reading, params, false)?;
        let mut forecast = Forecast::new(&data, params, 1.0);
        let model = console::watch(
            "training",
            |seconds| forecast.consider(seconds),
            |mut callbacks| match &earlier {
                Some(earlier) => callbacks.refit(earlier, &data, params),
                None => callbacks.fit(&data, params),
            },
        )?;
        save(&model, &self.model, &data)?;
        if self.json { console::print_json(&show::model_json(&model)) } else { Ok(()) }
    }
}

/// Saves a model, and says what it is and how its fit ended.
pub fn save(model: &Model, path: &Path, data: &Data) -> Result<()> {
    files::write(path, &model.to_bytes()?)?;
    let facts = [
        Some(format!(
            "{} on {} of {}",
            model.method(),
            counted(data.rows(), "row"),
            counted(data.features(), "feature")
        )),
        (model.task() == Task::Classification).then(|| format!("{} classes", model.classes().len())),
        show::support_vectors(model).map(|count| counted(count, "support vector")),
        Some(model.report().ending.to_string()),
    ];
    console::say(format!("saved {}: {}", path.display(), facts.into_iter().flatten().collect::<Vec<_>>().join(", ")));
    if let Some(threshold) = show::threshold(model) {
        console::say(format!("threshold: {threshold}"));
    }
    advice::warn(model.warnings());
    Ok(())
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
