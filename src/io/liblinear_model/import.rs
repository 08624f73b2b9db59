//! From LIBLINEAR's model to ours.

use std::path::Path;
use std::str::FromStr;

use ndarray::{Array2, s};

use super::{CRAMMER_SINGER, FIRST_KEYWORD, LOGISTIC, ONE_CLASS, SOLVERS};
use crate::data::Layout;
use crate::error::{Code, Result, ensure, fail};
use crate::io::foreign::{read_model, trimmed};
use crate::model::{Calibration, LinearBank, Model, Parts, Rule};
use crate::params::Params;
use crate::runtime::memory;

/// The words of a file, each with the number of its line.
struct Words<'a> {
    lines: std::str::Lines<'a>,
    words: std::str::SplitAsciiWhitespace<'a>,
    line: usize,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Option<&'a str> {
        loop {
            if let Some(word) = self.words.next() {
                return Some(word);
            }
            self.words = self.lines.next()?.split_ascii_whitespace();
            self.line += 1;
        }
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        self.next()
            .ok_or_else(|| Code::DamagedModel.error(format!("the file ends after line {}, without {what}", self.line)))
    }

    fn parsed<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word(what)?;
        word.parse().map_err(|_| Code::DamagedModel.error(format!("line {}: {word:.40?} is not {what}", self.line)))
    }

    fn number(&mut self, what: &str) -> Result<f64> {
        let number: f64 = self.parsed(what)?;
        ensure!(number.is_finite(), DamagedModel, "line {}: {what} is {number}", self.line);
        Ok(number)
    }
}

#[derive(Default)]
struct Header {
    solver: Option<(&'static str, &'static str)>,
    classes: Option<usize>,
    labels: Vec<f64>,
    features: Option<usize>,
    bias: Option<f64>,
    rho: f64,
}

fn header(words: &mut Words) -> Result<Header> {
    let mut header = Header::default();
    loop {
        match words.word("the line 'w'")? {
            FIRST_KEYWORD => {
                let name = words.word("a solver")?;
                header.solver = SOLVERS.into_iter().find(|solver| solver.0 == name);
                ensure!(
                    header.solver.is_some(),
                    DamagedModel,
                    "line {}: LIBLINEAR has no solver {name:.40?}",
                    words.line
                );
            }
            "nr_class" => header.classes = Some(words.parsed("a number of classes")?),
            "label" => {
                let label = |_| words.parsed::<i32>("a label").map(f64::from);
                header.labels = (0..header.classes.unwrap_or(0)).map(label).collect::<Result<_>>()?;
            }
            "nr_feature" => header.features = Some(words.parsed("a number of features")?),
            "bias" => header.bias = Some(words.number("the bias")?),
            "rho" => header.rho = words.number("rho")?,
            "w" => return Ok(header),
            other => fail!(DamagedModel, "line {}: {other:.40?} is no keyword of a LIBLINEAR model", words.line),
        }
    }
}

impl Model {
    /// Reads a LIBLINEAR model file.
    ///
    /// The classes keep the file's order. With two, the decision value is LIBLINEAR's negated. Wider data is accepted.
    pub fn import_liblinear(path: impl AsRef<Path>) -> Result<Self> {
        read_model(path.as_ref(), Self::from_liblinear_text)
    }

    /// As [`Self::import_libsvm`] or [`Self::import_liblinear`], from the contents of either's file.
    pub fn from_text(text: impl AsRef<[u8]>) -> Result<Self> {
        let text = text.as_ref();
        let is_linear = trimmed(text).starts_with(FIRST_KEYWORD.as_bytes());
        if is_linear { Self::from_liblinear_text(text) } else { Self::from_libsvm_text(text) }
    }

    fn from_liblinear_text(text: &[u8]) -> Result<Self> {
        let text = str::from_utf8(trimmed(text))
            .map_err(|error| Code::DamagedModel.error(format!("the model is not text: {error}")))?;
        let words = &mut Words { lines: text.lines(), words: "".split_ascii_whitespace(), line: 0 };
        let Header {
            solver: Some((solver, method)),
            classes: Some(classes @ 1..),
            features: Some(features),
            bias: Some(bias),
            labels,
            rho,
        } = header(words)?
        else {
            fail!(
                DamagedModel,
                "a LIBLINEAR model needs solver_type, nr_class, nr_feature and bias before the line 'w'"
            );
        };
        let (rule, labels) = match classes {
            _ if solver == ONE_CLASS => (Rule::Sign, vec![-1.0, 1.0]),
            _ if method.ends_with("svr") => (Rule::Value, Vec::new()),
            _ if labels.len() != classes => {
                fail!(DamagedModel, "the model has no label for each of its {classes} classes")
            }
            2 => (Rule::Vote, labels),
            _ => (Rule::Argmax, labels),
        };
        let functions = if classes == 2 && solver != CRAMMER_SINGER { 1 } else { classes };
        let lines = features.saturating_add(usize::from(bias >= 0.0));
        let count = lines.saturating_mul(functions);
        ensure!(
            count <= text.len() && functions <= text.len(),
            DamagedModel,
            "the file is too short for {lines} lines of weights"
        );
        let mut numbers = memory::with_capacity(count, "linear weights")?;
        for _ in 0..count {
            numbers.push(words.number("a weight")?);
        }
        ensure!(
            words.next().is_none(),
            DamagedModel,
            "line {}: there are more weights than the header says",
            words.line
        );

        // LIBLINEAR decides between two classes by its first function, even where it has two.
        let mut table = Array2::from_shape_vec((lines, functions), numbers).expect("so many were read");
        table.slice_collapse(s![.., ..rule.outputs(labels.len())]);
        table *= if rule == Rule::Vote { -1.0 } else { 1.0 };
        let intercept = |output: usize| table.get((features, output)).map_or(0.0, |weight| weight * bias) - rho;
        let intercepts = (0..table.ncols()).map(intercept).collect();
        table.slice_collapse(s![..features, ..]);

        let bank = LinearBank::new(table, intercepts).into();
        let parts = Parts::imported(Params::new(method), features, labels, bank, rule, Layout::Indexed { first: 1 });
        Self::from_parts(Parts { calibration: (method == LOGISTIC).then_some(Calibration::Logistic), ..parts })
    }
}
