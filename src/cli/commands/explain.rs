//! `svmo explain`

use std::path::PathBuf;

use serde_json::{Value as Json, json};
use svmo::internal::data::Layout;
use svmo::internal::model::{Rule, class_pairs};
use svmo::ndarray::Array2;
use svmo::{Explanation, Importance, Metric, Model, Result, Shuffling};

use crate::reading::Reading;
use crate::{advice, console, files, pictures, show};

const AFTER_HELP: &str = "\
DATA needs labels, and is best made of rows that the model was not trained on. A category's features count as one
column. The spread is the standard deviation over the shuffles. A linear model's weights follow, in the data's own units.

Examples:
  svmo explain model.svmo test.csv
  svmo explain --metric average-precision --plot columns.svg model.svmo test.csv";

/// More lines, or more columns of weights, are only for `--json`.
const MOST_LINES: usize = 200;
const MOST_OUTPUTS: usize = 10;

/// List the columns by how much the score falls when each is shuffled
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Explain {
    /// A model of svmo, LIBSVM, LIBLINEAR or OpenCV
    model: PathBuf,
    /// LIBSVM text, CSV, TSV, ARFF or .xlsx, plain or packed with gzip, bzip2 or xz; - is standard input
    data: PathBuf,
    /// Any metric of `svmo tune` [default: the one that chose the threshold, or else accuracy or rmse]
    #[arg(long)]
    metric: Option<Metric>,
    /// The class that is sought [default: as the model was trained, or else the later of two]
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    positive: Option<String>,
    /// How often each column is shuffled
    #[arg(long, default_value_t = 5)]
    repeats: usize,
    /// Fixes the shuffles
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Draw the most important columns as a bar chart
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Explain {
    pub fn run(self) -> Result<()> {
        self.plot.iter().try_for_each(|plot| files::check_output(plot, &[&self.model, &self.data]))?;
        let model = files::model_seeking(&self.model, self.positive.as_deref())?;
        let data = files::data_for(&model, &self.data, &self.reading)?;
        let shuffling = Shuffling::default().repeats(self.repeats).seed(self.seed);
        let explanation = model.explain(&data, &self.metric.into_iter().fold(shuffling, Shuffling::metric))?;
        advice::warn(&explanation.warnings);
        if let Some(path) = &self.plot {
            files::write_text(path, &pictures::importances(&explanation)?)?;
        }
        if self.json {
            console::print_json(&json(&model, &explanation))
        } else {
            console::print(&text(&model, &explanation))
        }
    }
}

fn text(model: &Model, explanation: &Explanation) -> String {
    let Explanation { metric, scores, columns, weights, .. } = explanation;
    let score = show::score(*metric, scores.get(*metric).unwrap_or(f64::NAN));
    let positive = scores.positive().filter(|_| metric.depends_on_positive());
    let positive = show::positive(positive.map(|label| show::label(label, model.class_name(label))));
    let change = format!("{} {}", metric.name(), if metric.is_a_loss() { "rises by" } else { "falls by" });
    let line = |column: &Importance| {
        vec![
            show::printable(&column.name),
            show::score(*metric, column.importance),
            show::score(*metric, column.spread),
        ]
    };
    let table = shortened(vec!["shuffled column".into(), change, "spread".into()], columns.iter().map(line));
    let weights = weights.as_ref().map(|weights| weights_text(model, weights)).unwrap_or_default();
    format!("{} {score}\n{positive}\n{table}{weights}", metric.name())
}

fn weights_text(model: &Model, weights: &Array2<f64>) -> String {
    if weights.nrows() > MOST_OUTPUTS {
        return format!("\n--json has the weights of the {} decision values\n", weights.nrows());
    }
    let line = |(name, feature): (String, usize)| {
        [show::printable(&name)].into_iter().chain(weights.column(feature).iter().copied().map(show::number)).collect()
    };
    let headings = ["feature".into()].into_iter().chain(output_names(model)).collect();
    format!("\n{}", shortened(headings, feature_names(model).into_iter().zip(0..weights.ncols()).map(line)))
}

fn shortened(headings: Vec<String>, lines: impl ExactSizeIterator<Item = Vec<String>>) -> String {
    let count = lines.len();
    let table = show::table(&Vec::from_iter([headings].into_iter().chain(lines.take(MOST_LINES))), true);
    if count > MOST_LINES { format!("{table}... (--json has all {count})\n") } else { table }
}

fn feature_names(model: &Model) -> Vec<String> {
    let first = if let Layout::Indexed { first } = model.schema().layout { first as usize } else { 1 };
    let names = model.feature_names();
    if names.is_empty() { (first..first + model.features()).map(|number| number.to_string()).collect() } else { names }
}

/// What each row of the weights favours.
fn output_names(model: &Model) -> Vec<String> {
    let classes = show::class_labels(model);
    match (model.positive(), model.rule()) {
        (Some(label), _) if classes.len() == 2 => {
            vec![format!("weight for {}", show::label(label, model.class_name(label)))]
        }
        (_, Rule::Vote) => class_pairs(classes.len())
            .map(|(first, second)| format!("{} over {}", classes[second], classes[first]))
            .collect(),
        (_, Rule::Argmax) => classes.iter().map(|class| format!("weight for {class}")).collect(),
        _ => vec!["weight".into()],
    }
}

fn json(model: &Model, explanation: &Explanation) -> Json {
    let column =
        |column: &Importance| json!({ "name": column.name, "importance": column.importance, "spread": column.spread });
    let weights = |weights: &Array2<f64>| {
        let values = Vec::from_iter(weights.rows().into_iter().map(|row| row.to_vec()));
        json!({ "features": feature_names(model), "outputs": output_names(model), "values": values })
    };
    json!({
        "metric": explanation.metric.name(),
        "score": explanation.scores.get(explanation.metric),
        "positive": explanation.scores.positive().map(|label| show::label_json(label, model.class_name(label))),
        "columns": explanation.columns.iter().map(column).collect::<Json>(),
        "weights": explanation.weights.as_ref().map(weights),
        "warnings": explanation.warnings,
        "warning-codes": explanation.warning_codes,
    })
}
