//! How a file or a table became numbers. A model keeps this, so that later ones become numbers in the same way.
//!
//! Field and variant names here are part of the model format.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::error::Code;
use crate::error::Error;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    /// If the labels were text, the label `i` stands for `class_names[i]`.
    pub class_names: Vec<String>,
    pub layout: Layout,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// The data came as a matrix without names.
    #[default]
    Unknown,
    /// LIBSVM text, in which the first feature has the index `first`.
    Indexed { first: u32 },
    /// LIBSVM text of kernel values. Training row `j` has the index `serials[j]`; if that is empty, `j + 1`.
    Kernel { serials: Vec<u32> },
    /// CSV and its kin, or named columns in memory.
    Table(Table),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub has_header: bool,
    /// The file's columns, those that were left out included.
    pub width: usize,
    pub label: Option<Heading>,
    pub columns: Vec<Column>,
    /// Whether missing cells are filled in.
    pub imputes: bool,
    #[serde(default)]
    pub label_notation: Notation,
    #[serde(default)]
    pub rules: Rules,
    /// The training file's encoding, if that was none of Unicode's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// Whether training had the columns in memory, and so says nothing of how a file spells or lays them out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub was_in_memory: bool,
    /// The decimal mark, if any cell showed one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal: Option<char>,
    /// Absent for ARFF and for columns in memory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub punctuation: Option<Punctuation>,
    /// The cells that the user called missing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub markers: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<(Heading, Omission)>,
}

/// How a file's lines were split into cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Punctuation {
    /// `None` if the columns were aligned with spaces.
    pub delimiter: Option<u8>,
    pub ends_in_delimiter: bool,
}

/// Why a column gives no feature.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Omission {
    Stated,
    Empty,
    RowNumbers,
    RowNames,
}

impl Table {
    /// The first feature of each column, and then the number of features.
    pub fn first_features(&self) -> Vec<usize> {
        let mut starts = vec![0];
        self.columns.iter().for_each(|column| starts.push(starts[starts.len() - 1] + column.coding.features()));
        starts
    }
}

/// How a model's files are read. A model keeps the rules that it was trained under.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rules {
    /// Of models that do not say: every row is data and needs its label, and every cell is taken as it is written.
    #[default]
    Literal,
    /// Each file's form is judged afresh, and a cell that does not fit its column is an error.
    Lenient,
    /// What training decided holds for later files, and a few odd cells count as missing.
    Settled,
}

/// How a column writes its numbers.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Notation {
    #[default]
    Plain,
    /// With this unit, currency or `%`, which is dropped.
    Unit(String),
    /// As dates or timestamps, which become days since 1970. There is no order if no date needed one.
    Date(Option<DateOrder>),
    /// As times of day, which become hours since midnight.
    Time,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A column's name, and its place in the training file from 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    pub name: String,
    pub position: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub heading: Heading,
    pub coding: Coding,
    /// Whether a blank means that the column's one value is absent, rather than unknown.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_tick_box: bool,
    /// Whether training took some cells for missing that were neither numbers nor markers.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_odd_cells: bool,
}

impl Column {
    pub fn new(heading: Heading, coding: Coding) -> Self {
        Self { heading, coding, is_tick_box: false, has_odd_cells: false }
    }
}

/// The features that a column gives. `usual` is what fills a missing cell.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coding {
    /// One feature.
    Number {
        usual: f64,
        #[serde(default)]
        notation: Notation,
    },
    /// A feature for each name, which is 1 where the cell has that name.
    Categories {
        names: Vec<String>,
        /// A place in `names`; past their end, the baseline.
        usual: usize,
        /// A further category, which has no feature.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        baseline: Option<String>,
    },
}

impl Coding {
    /// What fills a missing cell: which of the column's features, and its value.
    pub fn usual_entry(&self) -> (usize, f64) {
        match *self {
            Self::Number { usual, .. } => (0, usual),
            Self::Categories { ref names, usual, .. } if usual < names.len() => (usual, 1.0),
            Self::Categories { .. } => (0, 0.0),
        }
    }

    pub fn features(&self) -> usize {
        match self {
            Self::Number { .. } => 1,
            Self::Categories { names, .. } => names.len(),
        }
    }
}

impl Schema {
    /// Whether some categories are not simply a feature each in ascending order, which earlier releases count on.
    pub fn has_levels(&self) -> bool {
        let Layout::Table(table) = &self.layout else { return false };
        table.columns.iter().any(|column| match &column.coding {
            Coding::Categories { names, baseline, .. } => baseline.is_some() || !names.is_sorted(),
            Coding::Number { .. } => false,
        })
    }

    pub fn is_settled(&self) -> bool {
        matches!(&self.layout, Layout::Table(table) if table.rules == Rules::Settled)
    }

    /// The classes' names and all categories.
    pub fn words(&self) -> HashSet<&str> {
        let mut words: HashSet<&str> = self.class_names.iter().map(String::as_str).collect();
        let Layout::Table(table) = &self.layout else { return words };
        for column in &table.columns {
            if let Coding::Categories { names, baseline, .. } = &column.coding {
                words.extend(names.iter().chain(baseline).map(String::as_str));
            }
        }
        words
    }

    pub fn class_name(&self, label: f64) -> Option<&str> {
        self.class_names.get(label as usize).map(String::as_str).filter(|_| label >= 0.0 && label.fract() == 0.0)
    }

    /// The label that `text` stands for, as a user would write it.
    pub fn label_of(&self, text: &str) -> Option<f64> {
        if self.class_names.is_empty() {
            return text.parse().ok();
        }
        self.class_names.iter().position(|name| name == text).map(|label| label as f64)
    }

    /// Empty unless the data was a table. A category's feature is named `column=category`.
    pub fn feature_names(&self) -> Vec<String> {
        let Layout::Table(table) = &self.layout else { return Vec::new() };
        let names = |Column { heading, coding, .. }: &Column| match coding {
            Coding::Number { .. } => vec![heading.name.clone()],
            Coding::Categories { names, .. } => names.iter().map(|name| format!("{}={name}", heading.name)).collect(),
        };
        table.columns.iter().flat_map(names).collect()
    }

    /// Whether numbers read under `other` are not known to mean something else than under this schema.
    pub fn admits(&self, other: &Self) -> bool {
        let alike = |ours: &Column, theirs: &Column| match (&ours.coding, &theirs.coding) {
            (Coding::Number { .. }, Coding::Number { .. }) => true,
            (Coding::Categories { names, .. }, Coding::Categories { names: others, .. }) => names == others,
            _ => false,
        };
        match (&self.layout, &other.layout) {
            (Layout::Unknown, _) | (_, Layout::Unknown) => true,
            (Layout::Table(ours), Layout::Table(theirs)) => {
                let mut pairs = ours.columns.iter().zip(&theirs.columns);
                pairs.all(|(ours, theirs)| ours.heading.name == theirs.heading.name && alike(ours, theirs))
                    && (other.class_names.is_empty() || other.class_names.starts_with(&self.class_names))
            }
            (ours, theirs) => ours == theirs,
        }
    }
}

/// The refusal of a row's negative value in some column, both counted from 0.
pub fn negative_feature((row, column, value): (usize, usize, f64), schema: &Schema) -> Error {
    let name = schema.feature_names().get(column).map(|name| format!(", {name:?},")).unwrap_or_default();
    Code::NegativeFeature.error(format!(
        "row {}, column {} (counting from 1){name} is {value}; the kernels chi-squared and intersection need features that are not negative",
        row + 1,
        column + 1
    ))
}
