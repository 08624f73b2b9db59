//! Class labels and their order.

use crate::error::{Result, ensure};

/// One against one trains a model per pair, so this many classes already mean two million models.
pub const MAX_CLASSES: usize = 2000;

/// The distinct labels in ascending order, which does not depend on the order of the rows.
#[derive(Debug, Clone)]
pub struct Classes {
    pub labels: Vec<f64>,
    /// Each row's position in `labels`.
    pub of_row: Vec<usize>,
}

impl Classes {
    pub fn of(row_labels: &[f64]) -> Result<Self> {
        // Adding zero turns -0 into +0.
        let mut labels: Vec<f64> = row_labels.iter().map(|label| label + 0.0).collect();
        labels.sort_unstable_by(f64::total_cmp);
        labels.dedup();
        ensure!(
            labels.len() <= MAX_CLASSES,
            Data,
            "the labels have {} different values, and the limit is {MAX_CLASSES} classes; \
             did you mean regression (method epsilon-svr)?",
            labels.len()
        );
        let of_row = row_labels.iter().map(|label| labels.partition_point(|other| other < label)).collect();
        Ok(Self { labels, of_row })
    }
}
