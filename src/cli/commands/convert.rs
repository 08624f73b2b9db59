//! `svmo convert`

use std::path::PathBuf;

use svmo::{Model, Result};

use crate::console;
use crate::files::{self, ModelFormat};

const AFTER_HELP: &str = "\
It reads the models of svmo, LIBSVM, LIBLINEAR and OpenCV, and writes those and ONNX. A model that a format cannot hold is
refused, with the reason. For LIBSVM, the scaling of a model that is not linear goes to OUTPUT.range, for svm-scale -r.

Examples:
  svmo convert old.model model.svmo
  svmo convert model.svmo for-libsvm.model
  svmo convert --to liblinear model.svmo for-liblinear.model
  svmo convert model.svmo model.onnx
  svmo convert model.svmo for-opencv.xml";

/// Convert a model between svmo's format and others
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Convert {
    /// A model in any format but ONNX
    input: PathBuf,
    /// Where to write it
    output: PathBuf,
    /// The format to write [default: by the ending .onnx, .xml or .liblinear; else libsvm from svmo, and svmo from others]
    #[arg(long, value_name = "FORMAT")]
    to: Option<ModelFormat>,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let (model, format) = files::model_and_format(&self.input)?;
        let wanted = self.to.unwrap_or_else(|| self.implied_format(format));
        match wanted {
            ModelFormat::Svmo => files::check_model_output(&self.output, &self.input)?,
            _ => files::check_output(&self.output, &[&self.input])?,
        }
        let bytes = match wanted {
            ModelFormat::Svmo => model.to_bytes()?,
            ModelFormat::Libsvm => return self.write_libsvm(&model),
            ModelFormat::Liblinear => model.to_liblinear_text()?,
            ModelFormat::Opencv => model.to_opencv_xml()?,
            ModelFormat::Onnx => model.to_onnx()?,
        };
        if wanted == ModelFormat::Opencv && model.has_probabilities() {
            console::say("note: OpenCV has no probabilities, so they are left out");
        }
        let has_intervals = model.interval_offsets(0.5).is_ok();
        if has_intervals && wanted != ModelFormat::Svmo {
            console::say("note: this format has no intervals, so they are left out");
        }
        if wanted == ModelFormat::Onnx && !model.feature_names().is_empty() {
            console::say(
                "note: the graph takes the table's coded features, as its metadata 'feature_names' lists them",
            );
        }
        files::write(&self.output, &bytes)
    }

    fn implied_format(&self, of_input: ModelFormat) -> ModelFormat {
        match self.output.extension().and_then(|ending| ending.to_str()).map(str::to_ascii_lowercase).as_deref() {
            Some("onnx") => ModelFormat::Onnx,
            Some("xml") => ModelFormat::Opencv,
            Some("liblinear") => ModelFormat::Liblinear,
            _ if of_input == ModelFormat::Svmo => ModelFormat::Libsvm,
            _ => ModelFormat::Svmo,
        }
    }

    fn write_libsvm(&self, model: &Model) -> Result<()> {
        let Some(ranges) = model.libsvm_range_file(&self.output).filter(|_| !files::is_standard(&self.output)) else {
            return files::write_text(&self.output, &model.to_libsvm_text()?);
        };
        files::check_output(&ranges, &[&self.input])?;
        let _writing = console::hold_interrupt();
        model.export_libsvm(&self.output)?;
        console::say(format!("note: the model takes scaled rows: svm-scale -r {} DATA", ranges.display()));
        Ok(())
    }
}
