//! From our model to LIBLINEAR's.

use std::io::{self, Write};
use std::path::Path;

use super::{CRAMMER_SINGER, FIRST_KEYWORD, LOGISTIC, SOLVERS};
use crate::data::Layout;
use crate::error::{Code, Result, ensure, fail};
use crate::io::buffer::Buffer;
use crate::io::foreign::{check_plain, whole_labels};
use crate::io::libsvm_model::General;
use crate::io::write_atomically;
use crate::model::{Calibration, LinearBank, Model, Rule, Task};

const REFUSAL: &str = "LIBLINEAR's format cannot hold this model";

impl Model {
    /// Writes a LIBLINEAR model file that predicts as this model does, or says why the format cannot hold it.
    ///
    /// It holds linear models with whole-number labels and no probabilities; with over two classes, those that score each
    /// class. Any scaling becomes part of the weights. On failure, a file that was already there is kept.
    pub fn export_liblinear(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = self.to_liblinear_text()?;
        write_atomically(path.as_ref(), |file| file.write_all(&text))
    }

    #[doc(hidden)]
    pub fn to_liblinear_text(&self) -> Result<Vec<u8>> {
        let Some(bank) = self.linear_functions() else { fail!(CannotExport, "{REFUSAL}: it is not linear") };
        check_plain(self, REFUSAL)?;
        let has_pairs = self.0.rule == Rule::Vote && self.classes().len() > 2;
        ensure!(!has_pairs, CannotExport, "{REFUSAL}: it votes by pairs of classes; train it with 'one-against-rest'");
        ensure!(self.schema().layout != Layout::Indexed { first: 0 }, CannotExport, "{REFUSAL}: it uses the index 0");
        let is_logistic = matches!(self.0.calibration, Some(Calibration::Logistic));
        ensure!(
            is_logistic || !self.has_probabilities(),
            CannotExport,
            "{REFUSAL}: it has probabilities; train it without"
        );
        let labels =
            if self.task() == Task::Classification { whole_labels(self.classes(), REFUSAL)? } else { Vec::new() };
        let mut text = Buffer(Vec::new());
        self.write_liblinear(&mut text, &*bank?, &labels, self.liblinear_solver(is_logistic))
            .map_err(|_| Code::OutOfMemory.error("out of memory for the model's text".into()))?;
        Ok(text.0)
    }

    /// That of its method; or else one that predicts in the same way.
    fn liblinear_solver(&self, is_logistic: bool) -> &'static str {
        let usual = match self.task() {
            Task::Classification if is_logistic => LOGISTIC,
            Task::Classification => "l2-svc",
            Task::Regression => "l2-svr",
            Task::OneClass => "one-class",
        };
        let of_method = |method: &str| SOLVERS.into_iter().find(|solver| solver.1 == method).map(|solver| solver.0);
        let suits =
            |solver: &&str| self.method() != LOGISTIC && (*solver != CRAMMER_SINGER || self.classes().len() > 2);
        of_method(self.method()).filter(suits).or(of_method(usual)).expect("each usual method has a solver")
    }

    fn write_liblinear(&self, text: &mut Buffer, bank: &LinearBank, labels: &[i32], solver: &str) -> io::Result<()> {
        let write_line = |text: &mut Buffer, numbers: &[f64]| {
            let of_first_class = match numbers {
                _ if labels.len() != 2 => numbers,
                [for_second] => &[0.0 - for_second],
                _ => &[numbers[0] - numbers[1]],
            };
            of_first_class.iter().try_for_each(|&number| write!(text, "{} ", General(number, General::EXACT)))?;
            writeln!(text)
        };
        writeln!(text, "{FIRST_KEYWORD} {solver}\nnr_class {}", if labels.is_empty() { 2 } else { labels.len() })?;
        if !labels.is_empty() {
            writeln!(text, "label {}", Vec::from_iter(labels.iter().map(i32::to_string)).join(" "))?;
        }
        let has_bias = self.task() != Task::OneClass && bank.intercepts.iter().any(|&intercept| intercept != 0.0);
        writeln!(text, "nr_feature {}\nbias {}", self.features(), if has_bias { 1 } else { -1 })?;
        if self.task() == Task::OneClass {
            writeln!(text, "rho {}", General(-bank.intercepts[0], General::EXACT))?;
        }
        writeln!(text, "w")?;
        let zeros = vec![0.0; bank.intercepts.len()];
        let mut stored = bank.features().peekable();
        for feature in 0..self.features() {
            write_line(text, stored.next_if(|own| own.0 == feature).map_or(&zeros, |own| own.1))?;
        }
        if has_bias { write_line(text, &bank.intercepts) } else { Ok(()) }
    }
}
