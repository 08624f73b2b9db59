//! From decision values to a label or to probabilities.

use svmo::Task;
use svmo::internal::model::{Platt, class_pairs, couple, density_probability, first_greatest};

#[derive(Clone, Copy)]
pub struct Decider<'a> {
    pub task: Task,
    /// Empty unless it classifies.
    pub labels: &'a [i32],
}

#[derive(Clone, Copy)]
pub enum ProbabilityModel<'a> {
    Sigmoids { slopes: &'a [f64], offsets: &'a [f64] },
    DensityMarks(&'a [f64]),
}

impl Decider<'_> {
    pub fn label(self, values: &[f64]) -> f64 {
        match (self.task, self.labels) {
            (Task::Regression, _) => values[0],
            (Task::OneClass, _) => 2.0 * f64::from(values[0] > 0.0) - 1.0,
            (_, &[first, second]) => f64::from(if values[0] > 0.0 { first } else { second }),
            (_, labels) => {
                let mut votes = vec![0_u32; labels.len()];
                for ((first, second), &value) in class_pairs(labels.len()).zip(values) {
                    votes[if value > 0.0 { first } else { second }] += 1;
                }
                f64::from(labels[first_greatest(votes.into_iter().map(f64::from))])
            }
        }
    }

    /// Writes each class's probability (for one class: normal, then outlier), and returns the label.
    pub fn probabilities(self, model: ProbabilityModel, values: &[f64], out: &mut [f64]) -> f64 {
        match model {
            ProbabilityModel::Sigmoids { slopes, offsets } => {
                let sigmoids = slopes.iter().zip(offsets).map(|(&slope, &offset)| Platt { slope, offset });
                couple(sigmoids.zip(values).map(|(sigmoid, &value)| sigmoid.probability(value)), out);
                f64::from(self.labels[first_greatest(out.iter().copied())])
            }
            ProbabilityModel::DensityMarks(marks) => {
                let normal = density_probability(marks, values[0]);
                out.copy_from_slice(&[normal, 1.0 - normal]);
                self.label(values)
            }
        }
    }
}
