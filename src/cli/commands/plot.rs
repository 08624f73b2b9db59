//! `svmo plot`

use std::path::PathBuf;

use svmo::internal::Code;
use svmo::internal::params::nearest_name;
use svmo::{Model, Result, Task, Value};

use crate::pictures::{self, Feature, RankingCurve};
use crate::reading::Reading;
use crate::{files, show};

const AFTER_HELP: &str = "\
Features that are not on an axis are held at their means. Support vectors are ringed if DATA is the training file.

Examples:
  svmo plot model.svmo train.csv boundary.svg
  svmo plot --x length --y width model.svmo train.csv boundary.svg
  svmo plot --curve roc model.svmo test.csv roc.svg";

/// Draw a model's decision boundary, fitted curve, ROC or precision-recall curve, as SVG
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Plot {
    /// A model of svmo, LIBSVM, LIBLINEAR or OpenCV
    model: PathBuf,
    /// The rows to draw
    data: PathBuf,
    /// Where to write the picture; - is standard output
    #[arg(default_value = "-")]
    svg: PathBuf,
    /// The feature across the page: a name, or a number from 1 [default: the first]
    #[arg(long, value_name = "FEATURE")]
    x: Option<String>,
    /// The feature up the page, for a classifier [default: the first other]
    #[arg(long, value_name = "FEATURE")]
    y: Option<String>,
    /// Draw how well a classifier ranks the rows, which need labels
    #[arg(long, conflicts_with_all = ["x", "y"])]
    curve: Option<RankingCurve>,
    /// The class that is sought [default: as the model was trained, or else the later of two]
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    positive: Option<String>,
    #[command(flatten)]
    reading: Reading,
}

impl Plot {
    pub fn run(self) -> Result<()> {
        files::check_output(&self.svg, &[&self.model, &self.data])?;
        let model = files::model_seeking(&self.model, self.positive.as_deref())?;
        if let Some(curve) = self.curve {
            let data = files::data_for(&model, &self.data, &self.reading)?;
            return files::write_text(&self.svg, &pictures::ranking(&model, &data, curve)?);
        }
        if model.params().get("kernel") == Some(&Value::from("precomputed")) {
            return Err(Code::NotOffered.error("a model with a precomputed kernel has no features to draw".into()));
        }
        let data = files::data_for(&model, &self.data, &self.reading)?;
        let chosen = |wanted: &Option<String>| wanted.as_deref().map(|wanted| position(&model, wanted)).transpose();
        let x = chosen(&self.x)?;
        let y = chosen(&self.y)?;
        let x = x.unwrap_or(usize::from(y == Some(0)));
        let picture = match (model.task(), y) {
            (Task::Regression, None) => pictures::curve(&model, &data, &feature(&model, x)?)?,
            (Task::Regression, Some(_)) => {
                return Err(Code::ConflictingParameters
                    .error("--y does not apply: a fitted curve has the label up the page".into()));
            }
            (_, Some(y)) if x == y => {
                return Err(Code::ConflictingParameters.error("--x and --y must be different features".into()));
            }
            (_, y) => {
                let y = y.unwrap_or(usize::from(x == 0));
                pictures::boundary(&model, &data, &feature(&model, x)?, &feature(&model, y)?)?
            }
        };
        files::write_text(&self.svg, &picture)
    }
}

fn position(model: &Model, wanted: &str) -> Result<usize> {
    let names = model.feature_names();
    let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1);
    names.iter().position(|name| name == wanted).or_else(numbered).ok_or_else(|| {
        let hint = show::printable(&nearest_name(wanted, names.iter().map(String::as_str)));
        Code::UnknownName.error(format!("the model has no feature '{wanted}'{hint}"))
    })
}

fn feature(model: &Model, column: usize) -> Result<Feature> {
    let number = column + 1;
    let count = model.features();
    if number > count {
        return Err(
            Code::UnknownName.error(format!("the picture needs feature {number}, but the model has only {count}"))
        );
    }
    let name = model.feature_names().into_iter().nth(column).unwrap_or_else(|| format!("feature {number}"));
    Ok(Feature { column, name })
}
