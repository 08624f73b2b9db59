//! Many rows at once, through the core's kernel blocks.

use svmo::internal::Code;
use svmo::internal::data::Rows;
use svmo::internal::io::libsvm_model::Machine;
use svmo::internal::linalg;
use svmo::internal::model::{Expansion, Scoring};
use svmo::internal::runtime::Context;
use svmo::ndarray::{Array2, Axis};
use svmo::{Result, Task};

use super::{Decider, ProbabilityModel};

/// The decision values that exist at once.
const VALUES_AT_ONCE: usize = 1 << 21;
/// However many values a row has, kernel blocks need about this many rows to run at full speed.
const LEAST_ROWS_AT_ONCE: usize = 64;
/// The rows that a thread labels at a time: enough to hide the cost of taking a task.
const ROWS_PER_TASK: usize = 256;
/// Rough processor cycles to weigh one decision value for one result.
const CYCLES_PER_VALUE: usize = 4;

pub struct BatchPredictor<'a> {
    decider: Decider<'a>,
    /// `None` for a model of a single class.
    expansion: Option<Expansion>,
    probability_model: Option<ProbabilityModel<'a>>,
    results_per_row: usize,
}

impl<'a> BatchPredictor<'a> {
    /// `by_probability` has no effect unless the machine has class probabilities.
    pub fn new(machine: &'a Machine, support_vectors: Rows, by_probability: bool) -> Result<Self> {
        let task = machine.svm_type.task();
        let probability_model = match (task, &machine.prob_a, &machine.prob_b, &machine.density_marks) {
            _ if !by_probability => None,
            (Task::Classification, Some(slopes), Some(offsets), _) => {
                Some(ProbabilityModel::Sigmoids { slopes, offsets })
            }
            (Task::OneClass, _, _, Some(marks)) => Some(ProbabilityModel::DensityMarks(marks)),
            _ => None,
        };
        Ok(Self {
            decider: Decider { task, labels: &machine.labels },
            expansion: (machine.classes() > 1).then(|| machine.expansion(support_vectors, 1.0)).transpose()?,
            probability_model,
            results_per_row: 1 + probability_model.map_or(0, |_| machine.classes()),
        })
    }

    /// For each row its label, then any probabilities.
    pub fn predict(&self, rows: &Rows, context: &Context) -> Result<Array2<f64>> {
        let mut results = linalg::zeros(rows.len(), self.results_per_row, "predictions")?;
        let Some(expansion) = &self.expansion else {
            results.fill(1.0);
            results.column_mut(0).fill(self.decider.label(&[]));
            return Ok(results);
        };
        let slice = (VALUES_AT_ONCE / expansion.outputs()).max(LEAST_ROWS_AT_ONCE);
        for (first, mut results) in (0..).step_by(slice).zip(results.axis_chunks_iter_mut(Axis(0), slice)) {
            let values = expansion.scores(&rows.select(first..first + results.nrows()), context)?;
            if !values.iter().all(|value| value.is_finite()) {
                return Err(Code::Overflow.error("a decision value overflowed; the features are too large".into()));
            }
            let row_major = "a new matrix is row-major";
            self.conclude(values.as_slice().expect(row_major), results.as_slice_mut().expect(row_major), context);
        }
        Ok(results)
    }

    fn conclude(&self, values: &[f64], results: &mut [f64], context: &Context) {
        let per_row = self.results_per_row;
        let outputs = values.len() / (results.len() / per_row);
        let tasks = values.chunks(ROWS_PER_TASK * outputs).zip(results.chunks_mut(ROWS_PER_TASK * per_row));
        context.for_each(tasks, CYCLES_PER_VALUE * values.len() * per_row, |(values, results)| {
            for (values, results) in values.chunks(outputs).zip(results.chunks_mut(per_row)) {
                results[0] = match self.probability_model {
                    Some(model) => self.decider.probabilities(model, values, &mut results[1..]),
                    None => self.decider.label(values),
                };
            }
        });
    }
}
