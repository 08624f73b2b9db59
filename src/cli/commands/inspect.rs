//! `svmo inspect`

use std::path::PathBuf;

use serde_json::{Value as Json, json};
use svmo::ndarray::Array2;
use svmo::{Model, Params, Result, Value};

use crate::reading::{self, Reading};
use crate::{advice, console, files, findings, outline, show};

/// Longer lists are cut short in the summary.
const MOST_SHOWN: usize = 12;
/// Arrays that are made on demand, and can be far larger than the model.
const BULKY: [&str; 3] = ["support-vectors", "dual-coefficients", "weights"];
const MOST_WEIGHTS: usize = 100_000;

/// Describe a model, or how each column of a data file would be read
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  svmo inspect model.svmo\n  svmo inspect --array support-rows model.svmo\n  svmo inspect train.csv"
)]
pub struct Inspect {
    /// A model of svmo, LIBSVM, LIBLINEAR or OpenCV, or a data file
    file: PathBuf,
    /// Write one named array in full, as CSV
    #[arg(long, value_name = "NAME")]
    array: Option<String>,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Inspect {
    pub fn run(self) -> Result<()> {
        let bytes = files::contents(&self.file)?;
        let is_model =
            self.array.is_some() || files::has_extension(&self.file, "svmo") || files::model_format(&bytes).is_some();
        if !is_model {
            let options = reading::for_training(&Params::default(), true)?;
            return outline::print(&files::data_in(bytes, &self.file, options, &self.reading)?, self.json);
        }
        let (model, _) = files::model_in(&bytes, &self.file)?;
        let Some(name) = &self.array else {
            return if self.json {
                console::print_json(&summary_json(&model)?)
            } else {
                console::print(&summary(&model)?)
            };
        };
        let array = array(&model, name)?;
        if self.json {
            return console::print(&format!("{}\n", array_json(name, Some(&array))));
        }
        if holds_positions(name) {
            console::say(format!("note: {name} counts from 1"));
        }
        console::print(
            &array.rows().into_iter().map(|row| format!("{}\n", Value::Array(row.to_vec()))).collect::<String>(),
        )
    }
}

fn holds_positions(name: &str) -> bool {
    ["-rows", "-features", "-groups"].iter().any(|ending| name.ends_with(ending))
}

/// The library counts positions from 0, and people and their files from 1.
fn array(model: &Model, name: &str) -> Result<Array2<f64>> {
    model.array(name).map(|array| if holds_positions(name) { array + 1.0 } else { array })
}

fn array_unless_bulky(model: &Model, name: &str) -> Result<Option<Array2<f64>>> {
    let is_small = name == "weights" && model.outputs() * model.features() <= MOST_WEIGHTS;
    (is_small || !BULKY.contains(&name)).then(|| array(model, name)).transpose()
}

fn shortened(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = if items.len() > MOST_SHOWN { format!(", ... ({} in all)", items.len()) } else { String::new() };
    items.take(MOST_SHOWN).collect::<Vec<_>>().join(", ") + &more
}

fn summary(model: &Model) -> Result<String> {
    let parameter = |(name, value): (&str, Json)| {
        let text = match value {
            Json::Array(numbers) => shortened(numbers.iter().map(Json::to_string)),
            Json::String(text) => show::printable(&text),
            other => other.to_string(),
        };
        vec![name.to_owned(), text]
    };
    let sections = [
        ("warnings", model.warnings().iter().map(|warning| advice::with_flags(warning) + "\n").collect()),
        ("parameters", show::table(&show::model_params(model).map(parameter).collect::<Vec<_>>(), false)),
        ("arrays (--array NAME writes one in full)", arrays(model)?),
        ("rules", findings::rules(model)),
        ("rows whose labels look wrong", findings::suspects(model)),
    ];
    let sections = sections.iter().filter(|(_, body)| !body.is_empty());
    Ok(sections.fold(facts(model), |text, (title, body)| format!("{text}\n{title}\n{}", show::indented(body))))
}

fn facts(model: &Model) -> String {
    let report = model.report();
    let names = model.feature_names();
    let classes = show::class_labels(model);
    let features = match names.len() {
        0 => model.features().to_string(),
        count => format!("{count}: {}", shortened(names.iter().map(|name| show::printable(name)))),
    };
    let gap = show::number(report.gap);
    let objective = show::number(report.objective);
    let fit = format!("{} after {} iterations, gap {gap}, objective {objective}", report.ending, report.iterations);
    let by_class = model.array("support-by-class").ok().map(|counts| {
        let counts: Vec<String> =
            classes.iter().zip(&counts).map(|(class, count)| format!("{class}: {count}")).collect();
        shortened(counts.into_iter())
    });
    let facts = [
        ("method", Some(format!("{} ({})", show::printable(model.method()), model.task()))),
        ("features", Some(features)),
        ("classes", (!classes.is_empty()).then(|| shortened(classes.iter().cloned()))),
        ("threshold", show::threshold(model)),
        ("fit", show::recorded_report(model).map(|_| fit)),
        ("support vectors", show::support_vectors(model).map(|count| count.to_string())),
        ("  by class", by_class),
    ];
    show::table(&facts.into_iter().filter_map(|(name, fact)| Some(vec![name.into(), fact?])).collect::<Vec<_>>(), false)
}

fn arrays(model: &Model) -> Result<String> {
    let row = |name: &str| {
        let Some(array) = array_unless_bulky(model, name)? else { return Ok(vec![show::printable(name)]) };
        let values = shortened(array.iter().map(|&value| show::number(value)));
        let base = if holds_positions(name) { "counting from 1: " } else { "" };
        Ok(vec![show::printable(name), format!("{} x {}", array.nrows(), array.ncols()), format!("{base}{values}")])
    };
    Ok(show::table(&model.array_names().into_iter().map(row).collect::<Result<Vec<_>>>()?, false))
}

fn array_json(name: &str, array: Option<&Array2<f64>>) -> Json {
    let rows = |array: &Array2<f64>| -> Json {
        array
            .rows()
            .into_iter()
            .map(|row| row.iter().map(|&value| show::number_json(value)).collect::<Json>())
            .collect()
    };
    json!({ "values": array.map(rows), "counts-from": holds_positions(name).then_some(1) })
}

fn summary_json(model: &Model) -> Result<Json> {
    let entry = |name| Ok((name, array_json(name, array_unless_bulky(model, name)?.as_ref())));
    let mut summary = show::model_json(model);
    summary["feature-names"] = json!(model.feature_names());
    summary["arrays"] = model.array_names().into_iter().map(entry).collect::<Result<_>>()?;
    Ok(summary)
}
