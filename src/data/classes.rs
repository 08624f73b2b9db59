//! Class labels and their order.

use crate::error::{Result, ensure};

/// One against one trains a model per pair, so this many classes already mean two million models.
pub const MAX_CLASSES: usize = 2000;

/// Whether labels are plainly measurements, and not the numbers of classes.
pub fn are_measurements(labels: &[f64]) -> bool {
    /// So few values may well be classes whatever they look like, such as ratings in halves.
    const FEW: usize = 5;
    /// Up to this many whole numbers are classes, unless nearly every row has its own.
    const SOME: usize = 20;
    const FEWEST_ROWS_PER_CLASS: usize = 3;
    let mut sorted: Vec<f64> = labels.iter().copied().filter(|label| !label.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let classes = || sorted.chunk_by(|a, b| a == b);
    let count = classes().count();
    if count <= FEW {
        return false;
    }
    let singles = classes().filter(|class| class.len() == 1).count();
    let has_fractions = sorted.iter().any(|label| label.fract() != 0.0);
    let are_rare = FEWEST_ROWS_PER_CLASS * count > labels.len();
    // Rounded amounts leave wide gaps between their values, and a thin tail of values that occur once.
    let are_amounts = sorted[sorted.len() - 1] - sorted[0] > 10.0 * count as f64 && 10 * singles >= count;
    has_fractions
        || count > MAX_CLASSES
        || 4 * singles > 3 * labels.len()
        || (count > SOME && (are_rare || are_amounts))
}

/// The distinct labels in ascending order, which does not depend on the order of the rows.
#[derive(Debug, Clone)]
pub struct Classes {
    pub labels: Vec<f64>,
    /// Each row's position in `labels`.
    pub of_row: Vec<usize>,
}

impl Classes {
    pub fn of(row_labels: &[f64]) -> Result<Self> {
        /// So many labels are listed as they come, which saves sorting the rows.
        const FEW: usize = 16;
        let mut labels = Vec::new();
        for label in row_labels {
            if labels.len() > FEW || !labels.iter().fold(false, |is_known, known| is_known | (known == label)) {
                // Adding zero turns -0 into +0.
                labels.push(label + 0.0);
            }
        }
        labels.sort_unstable_by(f64::total_cmp);
        labels.dedup();
        ensure!(
            labels.len() <= MAX_CLASSES,
            TooManyClasses,
            "the labels have {} different values, and the limit is {MAX_CLASSES} classes; \
             did you mean regression (method epsilon-svr)?",
            labels.len()
        );
        let of_row = row_labels.iter().map(|label| labels.partition_point(|other| other < label)).collect();
        Ok(Self { labels, of_row })
    }
}
