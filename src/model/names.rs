//! What ties a model to the user's own data: the names of classes and features, and the support rows.

use super::{Model, Scorer};
use crate::data::{Data, Row, Schema};

impl Model {
    /// The text that a label stands for, if the training file's labels were text.
    pub fn class_name(&self, label: f64) -> Option<&str> {
        self.0.schema.class_name(label)
    }

    /// The features' names, if it was trained on a table; else empty. A category's feature is `column=category`.
    pub fn feature_names(&self) -> Vec<String> {
        self.0.schema.feature_names()
    }

    #[doc(hidden)]
    pub fn schema(&self) -> &Schema {
        &self.0.schema
    }

    /// The rows of `data` that are this model's support vectors, at their places in the training data.
    #[doc(hidden)]
    pub fn support_rows_in(&self, data: &Data) -> Vec<usize> {
        let Scorer::Expansion(expansion) = &self.0.scorer else { return Vec::new() };
        let is_support = |row: Row, vector: Row| {
            let Some(scaling) = &self.0.scaling else { return row.nonzeros().eq(vector.nonzeros()) };
            let mut scaled = Vec::new();
            scaling.scale_row(row, |column, value| scaled.push((column, value)));
            scaled.into_iter().filter(|entry| entry.1 != 0.0).eq(vector.nonzeros())
        };
        let pairs = expansion.training_rows.iter().map(|&row| row as usize).zip(expansion.support_vectors.iter());
        let found = pairs.filter(|&(row, vector)| row < data.rows() && is_support(data.rows.row(row), vector));
        found.map(|(row, _)| row).collect()
    }
}
