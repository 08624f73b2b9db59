//! Where a model of two classes turns from one to the other, if that is not at a decision value of zero.

use serde::{Deserialize, Serialize};

use super::{Calibration, Model, Platt, Task};
use crate::error::{Result, ensure};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    /// The positive class's position: 0 or 1.
    pub positive: usize,
    /// A row is positive if its [`margin`] is at least this.
    pub margin: f64,
    /// The same as the user gives it: the positive class's probability if the model has one, and else the margin.
    pub value: f64,
}

/// How far one row's decision values, of a model of two classes, favour the class at this position.
pub fn margin(values: &[f64], class: usize) -> f64 {
    let for_second = if let [first, second] = values { second - first } else { values[0] };
    if class == 1 { for_second } else { -for_second }
}

/// The probability of the class at this position, as a function of its margin.
fn sigmoid(calibration: &Calibration, class: usize) -> Option<Platt> {
    let (slope, offset) = match calibration {
        Calibration::Pairwise(sigmoids) => sigmoids.first().map(|sigmoid| (sigmoid.slope, sigmoid.offset))?,
        Calibration::Softmax { sharpness, offsets } => {
            (-sharpness, if let [first, second] = offsets[..] { first - second } else { 0.0 })
        }
        Calibration::Logistic => (-1.0, 0.0),
        Calibration::DensityMarks(_) | Calibration::Laplace { .. } => return None,
    };
    Some(Platt { slope, offset: if class == 1 { offset } else { -offset } })
}

impl Threshold {
    pub fn at_margin(margin: f64, positive: usize, calibration: Option<&Calibration>) -> Self {
        let sigmoid = calibration.and_then(|calibration| sigmoid(calibration, positive));
        Self { positive, margin, value: sigmoid.map_or(margin, |sigmoid| sigmoid.probability(margin)) }
    }

    pub fn at_value(value: f64, positive: usize, calibration: Option<&Calibration>) -> Self {
        let margin = match calibration.and_then(|calibration| sigmoid(calibration, positive)) {
            None => value,
            Some(Platt { slope, offset }) if slope < 0.0 => ((1.0 / value - 1.0).ln() - offset) / slope,
            // Every row has the same probability.
            Some(flat) if flat.probability(0.0) >= value => f64::MIN,
            Some(_) => f64::MAX,
        };
        Self { positive, margin: margin.clamp(f64::MIN, f64::MAX), value }
    }

    pub fn check_value(value: f64, is_probability: bool) -> Result<()> {
        ensure!(value.is_finite(), BadValue, "threshold must be a finite number or auto, not {value}");
        ensure!(
            !is_probability || (0.0 < value && value < 1.0),
            BadValue,
            "this model has probabilities, so threshold is one, and must be between 0 and 1, not {value}"
        );
        Ok(())
    }

    /// The predicted class's position.
    pub fn class(self, values: &[f64]) -> usize {
        if margin(values, self.positive) >= self.margin { self.positive } else { 1 - self.positive }
    }
}

impl Model {
    /// The probability of [`Self::positive`] from which that class is predicted, if the model was trained with
    /// `threshold`. In a model without probabilities it is a decision value, signed to favour that class.
    pub fn threshold(&self) -> Option<f64> {
        self.0.threshold.map(|threshold| threshold.value)
    }

    /// The same model with another threshold.
    #[doc(hidden)]
    pub fn with_threshold(mut self, value: f64) -> Result<Self> {
        let is_binary = self.task() == Task::Classification && self.classes().len() == 2;
        ensure!(is_binary, ConflictingParameters, "threshold needs a classifier of two classes");
        Threshold::check_value(value, self.has_probabilities())?;
        let positive = usize::from(self.positive() == Some(self.classes()[1]));
        self.0.threshold = Some(Threshold::at_value(value, positive, self.0.calibration.as_ref()));
        Ok(self)
    }
}
