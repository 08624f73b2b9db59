//! Getting ready for real-time prediction.

use super::{Model, Scorer};
use crate::data::Row;
use crate::error::{Error, Result, ensure};

impl Model {
    /// Allocates all that [`Self::predict_row`], [`Self::row_probabilities`] and their sparse forms need on this thread.
    /// After it they allocate nothing, unless they fail. Call it for each model, on each thread that will use it.
    ///
    /// Only kernel and linear models can do without allocating; others give [`Error::Unsupported`].
    pub fn prepare(&self) -> Result<()> {
        let is_kernel_or_linear = matches!(self.0.scorer, Scorer::Expansion(_) | Scorer::Linear(_));
        ensure!(
            is_kernel_or_linear,
            NotOffered,
            "this {} model allocates for every row; only plain kernel and linear models can be prepared",
            self.method()
        );
        // Scoring any row lays the model out, and sizes the thread's buffers for the fullest row.
        // A label may need only single precision, so the decision values are asked for as well.
        let origin = Row::Sparse { columns: &[], values: &[] };
        if let Some(calibration) = &self.0.calibration {
            calibration.probabilities(&vec![0.0; self.outputs()], &mut vec![0.0; self.classes().len()]);
        }
        match self.predict_one(origin).and(self.score_one(origin, &mut vec![0.0; self.outputs()])) {
            // The buffers are ready even if the value at the origin overflows.
            Ok(_) | Err(Error::Numerical(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }
}
