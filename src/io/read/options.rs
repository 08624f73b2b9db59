//! What a caller can tell the readers.

use std::collections::HashSet;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::code_page::Fallback;
use crate::data::{DateOrder, FoldRule, Layout, Rules, Schema, Table};
use crate::error::{Code, Result, ensure, fail};
use crate::model::{Model, Task};
use crate::params::{Value, canonical, nearest_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Libsvm,
    Table,
    Arff,
}

/// How to read a data file, or a table in memory. Whatever is not set is taken from the data.
///
/// | option | value |
/// |---|---|
/// | `format` | `libsvm`, `arff`, or `csv` for any other table |
/// | `encoding` | such as `utf-8`, `windows-1251` or `shift_jis` |
/// | `label` | the label column's name, its number from 1, or `none` |
/// | `one-class` | `true` if labels are optional: only a column named label, class or target holds them, and text there is ignored |
/// | `regression` | whether the labels are measurements; a regression keeps a first column of unnamed row numbers |
/// | `ignore` | columns to leave out, with commas between them |
/// | `categorical` | columns to take as categories, whatever they look like |
/// | `missing` | further cells that stand for a missing value, with commas between them |
/// | `impute` | `true` fills missing cells with the training column's mean, or its commonest category |
/// | `group-by`, `fold-by` | a column for that [`FoldRule`], which is then no feature |
/// | `time-ordered` | `true` if the rows are in the order of time, or a column of times, which is then no feature |
/// | `weight-by` | a column of row weights, which is then no feature |
/// | `header` | whether the first row names the columns |
/// | `delimiter` | one character, `tab` or `space` |
/// | `decimal` | `point` or `comma` |
/// | `date-order` | `day-first` or `month-first`, for dates such as 01/02/2021 |
/// | `first-index` | the first feature's index in LIBSVM text: 0 or 1 |
/// | `precomputed` | `true` if LIBSVM text holds kernel values, with each row's serial number at index 0 |
/// | `threads` | the threads that may read; 0, the default, means all cores |
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(super) format: Option<Format>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) label: Option<String>,
    pub(super) is_for_one_class: bool,
    pub(super) ignore: Vec<String>,
    pub(super) categorical: Vec<String>,
    pub(super) missing: Vec<String>,
    pub(super) impute: Option<bool>,
    pub(super) is_for_regression: Option<bool>,
    pub(super) date_order: Option<DateOrder>,
    /// Without a column, the rows' own order.
    pub(super) folds: Option<(FoldRule, Option<String>)>,
    pub(super) weight_by: Option<String>,
    pub(super) keep: Vec<String>,
    pub(super) header: Option<bool>,
    pub(super) delimiter: Option<u8>,
    pub(super) decimal: Option<char>,
    pub(super) first_index: Option<u32>,
    pub(super) precomputed: bool,
    pub(super) threads: usize,
    /// Whether the text was written from a workbook, and so says nothing of how its author writes numbers.
    pub(super) is_workbook: bool,
    pub(super) model: Option<Trained>,
}

/// What a reader needs of the model that the data is for.
#[derive(Debug, Clone)]
pub(super) struct Trained {
    pub schema: Arc<Schema>,
    pub features: usize,
    pub task: Task,
    pub classes: Vec<f64>,
}

const NAMES: &str = "format encoding label one-class regression ignore categorical impute header delimiter decimal \
    group-by fold-by time-ordered weight-by date-order missing first-index precomputed threads";

impl ReadOptions {
    /// For data that `model` will predict: columns are matched by name and coded as in training, and labels may be
    /// absent.
    pub fn for_model(model: &Model) -> Self {
        let precomputed = model.params().get("kernel") == Some(&Value::from("precomputed"));
        let task = model.task();
        let schema = Arc::clone(&model.0.schema);
        Self {
            model: Some(Trained { schema, features: model.features(), task, classes: model.classes().to_vec() }),
            precomputed,
            is_for_one_class: task == Task::OneClass,
            is_for_regression: Some(task == Task::Regression),
            ..Self::default()
        }
    }

    /// Sets an option, in a chain.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self> {
        self.set(name, value)?;
        Ok(self)
    }

    /// Sets an option.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let refuse = |expected: &str| Code::BadValue.error(format!("{name} must be {expected}, not '{value}'"));
        let word = value.to_ascii_lowercase();
        let flag = || match word.as_str() {
            "1" | "true" | "yes" | "on" => Ok(true),
            "0" | "false" | "no" | "off" => Ok(false),
            _ => Err(refuse("true or false")),
        };
        let list = || value.split(',').map(|column| column.trim().to_owned()).collect();
        match (canonical(name).as_str(), word.as_str()) {
            ("format", "libsvm" | "svmlight") => self.format = Some(Format::Libsvm),
            ("format", "csv" | "tsv") => self.format = Some(Format::Table),
            ("format", "arff") => self.format = Some(Format::Arff),
            ("format", _) => return Err(refuse("libsvm, csv or arff")),
            ("encoding", _) => {
                let known = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding = Some(known.ok_or_else(|| refuse("a name such as utf-8 or windows-1252"))?);
            }
            ("label", _) => self.label = Some(value.trim().into()),
            ("one-class", _) => self.is_for_one_class = flag()?,
            ("ignore", _) => self.ignore = list(),
            ("categorical", _) => self.categorical = list(),
            ("missing", _) => self.missing = list(),
            ("impute", _) => self.impute = Some(flag()?),
            ("regression", _) => self.is_for_regression = Some(flag()?),
            ("date-order", "day-first") => self.date_order = Some(DateOrder::DayFirst),
            ("date-order", "month-first") => self.date_order = Some(DateOrder::MonthFirst),
            ("date-order", _) => return Err(refuse("day-first or month-first")),
            (name @ ("group-by" | "fold-by" | "time-ordered"), _) => {
                let rule = name.parse()?;
                let is_free = self.folds.as_ref().is_none_or(|folds| folds.0 == rule);
                ensure!(is_free, ConflictingParameters, "give only one of group-by, fold-by and time-ordered");
                self.folds = match (rule, word.as_str()) {
                    (FoldRule::TimeOrdered, "false") => None,
                    (FoldRule::TimeOrdered, "true") => Some((rule, None)),
                    _ => Some((rule, Some(value.trim().into()))),
                };
            }
            ("weight-by", _) => self.weight_by = Some(value.trim().into()),
            ("header", _) => self.header = Some(flag()?),
            ("delimiter", "tab" | "\\t") => self.delimiter = Some(b'\t'),
            ("delimiter", "space") => self.delimiter = Some(b' '),
            ("delimiter", _) if value.len() == 1 && !value.contains(['"', '\n']) => {
                self.delimiter = value.bytes().next();
            }
            ("delimiter", _) => return Err(refuse("one character, tab or space")),
            ("decimal", "point" | ".") => self.decimal = Some('.'),
            ("decimal", "comma" | ",") => self.decimal = Some(','),
            ("decimal", _) => return Err(refuse("point or comma")),
            ("first-index", "0" | "1") => self.first_index = Some(u32::from(value == "1")),
            ("first-index", _) => return Err(refuse("0 or 1")),
            ("threads", _) => {
                self.threads =
                    value.trim().parse().ok().filter(|&count| count <= 1024).ok_or_else(|| refuse("from 0 to 1024"))?;
            }
            ("precomputed", _) => self.precomputed = flag()?,
            _ => fail!(UnknownName, "there is no reading option '{name}'{}", nearest_name(name, NAMES.split(' '))),
        }
        Ok(())
    }

    /// Makes the data hold the text of these columns.
    #[doc(hidden)]
    #[must_use]
    pub fn keeping(self, columns: &[String]) -> Self {
        Self { keep: columns.to_vec(), ..self }
    }

    /// For CSV that the program has made of a workbook.
    #[doc(hidden)]
    pub fn expect_workbook(&mut self) {
        self.is_workbook = true;
        self.delimiter = Some(b',');
    }

    #[doc(hidden)]
    pub fn expects_workbook(&self) -> bool {
        self.is_workbook
    }

    /// Whether today's rules apply, rather than those of a model's own release.
    #[doc(hidden)]
    pub fn is_settled(&self) -> bool {
        self.rules() == Rules::Settled
    }

    pub(super) fn trained(&self) -> Option<&Schema> {
        self.model.as_ref().map(|model| &*model.schema)
    }

    pub(super) fn trained_table(&self) -> Option<&Table> {
        match &self.trained()?.layout {
            Layout::Table(table) => Some(table),
            _ => None,
        }
    }

    /// The columns that say something of each row, and are no features.
    pub(super) fn side_columns(&self) -> Vec<String> {
        let folds = self.folds.iter().flat_map(|folds| &folds.1);
        folds.chain(&self.weight_by).chain(&self.keep).cloned().collect()
    }

    /// The model's table, if that settles how later ones are read.
    pub(super) fn settled_table(&self) -> Option<&Table> {
        self.trained_table().filter(|_| self.is_settled())
    }

    /// The classes and categories by which a row of data shows itself. Empty without a settled table.
    pub(super) fn known_words(&self) -> HashSet<&str> {
        self.trained().filter(|_| self.is_settled()).map(Schema::words).unwrap_or_default()
    }

    /// A model without a table does not say which release made it, so it keeps the rules that it may have had.
    pub(super) fn rules(&self) -> Rules {
        let otherwise = if self.model.is_some() { Rules::Lenient } else { Rules::Settled };
        self.trained_table().map_or(otherwise, |table| table.rules)
    }

    pub(super) fn fallback(&self) -> Fallback {
        let trained = self
            .trained_table()
            .and_then(|table| Encoding::for_label_no_replacement(table.encoding.as_ref()?.as_bytes()));
        match self.rules() {
            Rules::Literal => Fallback::Windows1252,
            Rules::Lenient | Rules::Settled => trained.map_or(Fallback::Detect, Fallback::Prefer),
        }
    }
}
