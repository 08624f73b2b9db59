//! Rows with their labels and weights: what callers hand to the library.

use std::sync::Arc;

use ndarray::{ArcArray2, AsArray, Ix2};

use super::dense_import::SharedMatrix;
use super::matrix::Float;
use super::rows::Rows;
use super::schema::Schema;
use super::sparse_import::{Compressed, Major};
use crate::error::{Error, Result, ensure, fail};
use crate::runtime::Context;

/// Rows of features, with optional labels and weights. It holds a checked copy of what it was made from, unless
/// that was [`Data::shared`].
#[derive(Debug, Clone)]
pub struct Data {
    pub(crate) rows: Rows,
    pub(crate) labels: Option<Vec<f64>>,
    pub(crate) weights: Option<Vec<f64>>,
    /// Whether it came as a dense matrix, whose width must then match a model's.
    pub(crate) states_width: bool,
    pub(crate) schema: Arc<Schema>,
    pub(crate) notes: Arc<[String]>,
    /// By ascending row and column.
    pub(crate) gaps: Arc<[Gap]>,
    /// With a value for each row.
    pub(crate) folds: Option<(FoldRule, Arc<[f64]>)>,
    /// The name and the cells of each column that the reader was asked to keep. A selection of rows has none.
    pub(crate) kept: Arc<[(String, Vec<String>)]>,
}

/// How a value for each row decides the folds of cross-validation and tuning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoldRule {
    /// Rows with equal values share a fold, also in the folds of the parameter `probability`.
    GroupBy,
    /// Each different value is a fold, whatever number of folds is asked for.
    FoldBy,
    /// The values are times. They are cut into runs, and each run but the first is predicted from those before it.
    TimeOrdered,
}

impl std::str::FromStr for FoldRule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.replace(['_', '.'], "-").as_str() {
            "group-by" => Ok(Self::GroupBy),
            "fold-by" => Ok(Self::FoldBy),
            "time-ordered" => Ok(Self::TimeOrdered),
            _ => fail!(UnknownName, "the rule must be group-by, fold-by or time-ordered, not '{name}'"),
        }
    }
}

/// A missing cell that the reader filled in. The column is a place in the schema's table.
#[derive(Debug, Clone, Copy)]
pub struct Gap {
    pub row: usize,
    pub column: usize,
}

impl Data {
    pub(crate) fn new(rows: Rows) -> Self {
        Self {
            rows,
            labels: None,
            weights: None,
            states_width: false,
            schema: Arc::default(),
            notes: Arc::default(),
            gaps: Arc::default(),
            folds: None,
            kept: Arc::default(),
        }
    }

    /// From a matrix of `f64` or `f32` with one row per sample, in any memory order.
    pub fn dense<'a, V: Copy + Into<f64> + 'a>(features: impl AsArray<'a, V, Ix2>) -> Result<Self> {
        Ok(Self { states_width: true, ..Self::new(Rows::from_view(features.into())?) })
    }

    /// As [`Self::dense`], but a large matrix is read where it is instead of being copied.
    ///
    /// `Array2::into_shared` makes the argument without a copy. A model never keeps a reference to it.
    pub fn shared<V: Float>(features: ArcArray2<V>) -> Result<Self> {
        let rows = match SharedMatrix::new(features) {
            Ok(matrix) => Rows::borrowing(Arc::new(matrix), &Context::new(1, None))?,
            Err(features) => Rows::from_view(features.view())?,
        };
        Ok(Self { states_width: true, ..Self::new(rows) })
    }

    /// From compressed sparse rows: row `i` holds the entries `starts[i]..starts[i + 1]`; columns count from 0.
    pub fn csr(shape: (usize, usize), starts: &[usize], columns: &[usize], values: &[f64]) -> Result<Self> {
        Rows::from_compressed(
            Compressed { major: Major::Row, shape, base: 0, starts, indices: columns, values },
            &Context::new(1, None),
        )
        .map(Self::new)
    }

    /// From compressed sparse columns: column `j` holds the entries `starts[j]..starts[j + 1]`; rows count from 0.
    pub fn csc(shape: (usize, usize), starts: &[usize], rows: &[usize], values: &[f64]) -> Result<Self> {
        Rows::from_compressed(
            Compressed { major: Major::Column, shape, base: 0, starts, indices: rows, values },
            &Context::new(1, None),
        )
        .map(Self::new)
    }

    /// Adds a class label or a regression target for each row.
    pub fn with_labels(mut self, labels: impl IntoIterator<Item = f64>) -> Result<Self> {
        self.set_labels(labels.into_iter().collect())?;
        Ok(self)
    }

    /// Adds a weight for each row. Weight 0 is the same as removing the row, and 2 the same as repeating it.
    pub fn with_weights(mut self, weights: impl IntoIterator<Item = f64>) -> Result<Self> {
        self.set_weights(weights.into_iter().collect())?;
        Ok(self)
    }

    /// Adds a value for each row, from which the folds are made in place of at random.
    pub fn with_folds(mut self, rule: FoldRule, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        self.set_folds(rule, values.into_iter().collect())?;
        Ok(self)
    }

    pub(crate) fn set_folds(&mut self, rule: FoldRule, values: Vec<f64>) -> Result<()> {
        let name = match rule {
            FoldRule::GroupBy => "group",
            FoldRule::FoldBy => "fold number",
            FoldRule::TimeOrdered => "time",
        };
        self.check_per_row(&values, name, f64::MIN, "finite")?;
        // Adding zero turns -0 into +0.
        self.folds = Some((rule, values.into_iter().map(|value| value + 0.0).collect()));
        Ok(())
    }

    pub(crate) fn set_labels(&mut self, labels: Vec<f64>) -> Result<()> {
        self.check_per_row(&labels, "label", f64::MIN, "finite")?;
        self.labels = Some(labels);
        if !self.schema.class_names.is_empty() {
            Arc::make_mut(&mut self.schema).class_names.clear();
        }
        Ok(())
    }

    pub(crate) fn set_weights(&mut self, weights: Vec<f64>) -> Result<()> {
        self.check_per_row(&weights, "weight", 0.0, "finite and not negative")?;
        self.weights = Some(weights);
        Ok(())
    }

    fn check_per_row(&self, values: &[f64], name: &str, least: f64, rule: &str) -> Result<()> {
        ensure!(values.len() == self.rows(), WrongShape, "there are {} {name}s for {} rows", values.len(), self.rows());
        if let Some(row) = values.iter().position(|value| !(least..=f64::MAX).contains(value)) {
            fail!(
                BadLabel,
                "the {name} of row {} (counting from 1) is {}; {name}s must be {rule}",
                row + 1,
                values[row]
            );
        }
        Ok(())
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The number of features.
    pub fn features(&self) -> usize {
        self.rows.width()
    }

    /// The labels, if there are any. In a file that was read for a model, a row without a label has NaN.
    pub fn labels(&self) -> Option<&[f64]> {
        self.labels.as_deref()
    }

    /// The text that a label stands for, if it was read from a file with text labels. Those count from 0.
    pub fn class_name(&self, label: f64) -> Option<&str> {
        self.schema.class_name(label)
    }

    /// What the reader assumed, left out or filled in: sentences to show to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    #[doc(hidden)]
    pub fn kept_columns(&self) -> &[(String, Vec<String>)] {
        &self.kept
    }

    #[doc(hidden)]
    pub fn feature_rows(&self) -> &Rows {
        &self.rows
    }

    /// The given rows with their labels and weights, sharing this data's features.
    pub fn select(&self, rows: &[usize]) -> Result<Self> {
        if let Some(row) = rows.iter().find(|&&row| row >= self.rows()) {
            fail!(BadIndex, "there is no row {row} (counting from 0) among {} rows", self.rows());
        }
        let pick = |values: &Vec<f64>| rows.iter().map(|&row| values[row]).collect();
        Ok(Self {
            rows: self.rows.select(rows.iter().copied()),
            labels: self.labels.as_ref().map(pick),
            weights: self.weights.as_ref().map(pick),
            states_width: self.states_width,
            schema: Arc::clone(&self.schema),
            notes: Arc::clone(&self.notes),
            kept: Arc::default(),
            folds: self.folds.as_ref().map(|(rule, keys)| (*rule, rows.iter().map(|&row| keys[row]).collect())),
            gaps: rows
                .iter()
                .enumerate()
                .flat_map(|(row, &old)| self.gaps_in(old).iter().map(move |gap| Gap { row, ..*gap }))
                .collect(),
        })
    }

    /// Runs `work` on this data, for a result that will outlive it.
    ///
    /// # Panics
    /// If the result still refers to rows that are only borrowed, which would later be read after they were freed.
    pub(crate) fn lend<R>(&self, context: &Context, work: impl FnOnce(&Self, &Context) -> Result<R>) -> Result<R> {
        let Some(loan) = self.rows.loan() else { return work(self, context) };
        let lent = Self { rows: loan, ..self.clone() };
        let result = lent.rows.with_callback_rules(context, |context| work(&lent, context))?;
        assert!(lent.rows.is_returned(), "a model still refers to borrowed rows");
        Ok(result)
    }

    pub(crate) fn gaps_in(&self, row: usize) -> &[Gap] {
        &self.gaps[self.gaps.partition_point(|gap| gap.row < row)..self.gaps.partition_point(|gap| gap.row <= row)]
    }

    pub(crate) fn is_unlabelled(&self, row: usize) -> bool {
        self.labels.as_ref().is_some_and(|labels| labels[row].is_nan())
    }

    /// A row whose label is missing counts for nothing.
    #[doc(hidden)]
    pub fn weight(&self, row: usize) -> f64 {
        if self.is_unlabelled(row) {
            return 0.0;
        }
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }
}
