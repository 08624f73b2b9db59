//! What the model formats of other libraries have in common: plain numbers, and whole numbers as labels.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::data::{Coding, Layout, Schema};
use crate::error::{Result, ensure};
use crate::model::{Parts, Report, Rule, Scorer};
use crate::params::Params;

/// `refusal` begins the message.
pub fn check_plain(schema: &Schema, refusal: &str) -> Result<()> {
    ensure!(schema.class_names.is_empty(), CannotExport, "{refusal}: its labels are text");
    if let Layout::Table(table) = &schema.layout {
        let is_plain = table.columns.iter().all(|column| matches!(column.coding, Coding::Number { .. }));
        ensure!(is_plain, CannotExport, "{refusal}: it codes columns of categories");
    }
    Ok(())
}

pub fn whole_labels(labels: &[f64], refusal: &str) -> Result<Vec<i32>> {
    let whole = |&label: &f64| {
        ensure!(f64::from(label as i32) == label, CannotExport, "{refusal}: the label {label} is not a 32-bit integer");
        Ok(label as i32)
    };
    labels.iter().map(whole).collect()
}

impl Parts {
    /// Of a model whose file gives only a lower bound on its `features`, and says nothing of how it was trained.
    pub(super) fn imported(
        params: Params,
        features: usize,
        classes: Vec<f64>,
        scorer: Scorer,
        rule: Rule,
        layout: Layout,
    ) -> Self {
        Self {
            needs: Vec::new(),
            params,
            features,
            accepts_wider: true,
            classes,
            scaling: None,
            scorer,
            rule,
            breaks_ties: false,
            warnings: Default::default(),
            calibration: None,
            report: Report::default(),
            arrays: BTreeMap::new(),
            schema: Arc::new(Schema { layout, ..Schema::default() }),
        }
    }
}
