//! `svmo convert`

use std::path::PathBuf;

use svmo::Result;

use crate::console;
use crate::files::{self, ModelFormat};

const AFTER_HELP: &str = "\
LIBSVM's format holds no text labels or categories; a model that has them is refused, with the reason. The scaling of
a model that is not linear goes to OUTPUT.range, for svm-scale -r.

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
                let Some(ranges) = model.libsvm_range_file(&self.output).filter(|_| !files::is_standard(&self.output))
                else {
                    return files::write_text(&self.output, &model.to_libsvm_text()?);
                };
                files::check_output(&ranges, &[&self.input])?;
                let _writing = console::hold_interrupt();
                model.export_libsvm(&self.output)?;
                console::say(format!("note: the model takes scaled rows: svm-scale -r {} DATA", ranges.display()));
                Ok(())
            }
            _ => {
                files::check_model_output(&self.output, &self.input)?;
                files::write(&self.output, &model.to_bytes()?)
            }
        }
    }
}
