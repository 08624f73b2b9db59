//! `svmo convert`

use std::path::PathBuf;

use svmo::Result;

use crate::files::{self, ModelFormat};

const AFTER_HELP: &str = "\
LIBSVM's format holds no scaling, text labels or categories; a model that has them is refused, with the reason.

Examples:
  svmo convert old.model model.svmo
  svmo convert model.svmo for-libsvm.model";

/// Convert a model between LIBSVM's format and svmo's
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Convert {
    /// A model in either format
    input: PathBuf,
    /// Where to write it
    output: PathBuf,
    /// The format to write [default: the one that INPUT is not in]
    #[arg(long, value_name = "FORMAT")]
    to: Option<ModelFormat>,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let (model, format) = files::model_and_format(&self.input)?;
        match (self.to, format) {
            (Some(ModelFormat::Libsvm), _) | (None, ModelFormat::Svmo) => {
                files::check_output(&self.output, &[&self.input])?;
                files::write_text(&self.output, &model.to_libsvm_text()?)
            }
            _ => {
                files::check_model_output(&self.output, &self.input)?;
                files::write(&self.output, &model.to_bytes()?)
            }
        }
    }
}
