//! A scorer's outputs, each bent by one function, as new features.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Mapped, Mapping, Scorer};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::Context;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Activation {
    Absolute,
    Relu,
    Sigmoid,
    /// +1 from zero up, as in a vote; otherwise -1.
    Sign,
    Square,
}

impl Activation {
    pub fn of(self, value: f64) -> f64 {
        match self {
            Self::Absolute => value.abs(),
            Self::Relu => value.max(0.0),
            Self::Sigmoid => 1.0 / (1.0 + (-value).exp()),
            Self::Sign => 2.0 * f64::from(value >= 0.0) - 1.0,
            Self::Square => value * value,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Layer {
    pub scorer: Scorer,
    pub activation: Activation,
}

impl Layer {
    pub fn new(scorer: impl Into<Scorer>, activation: Activation) -> Self {
        Self { scorer: scorer.into(), activation }
    }

    /// The scorer that gives this layer's features to `next`.
    pub fn then(self, next: impl Into<Scorer>) -> Scorer {
        Mapped { transform: self.into(), scorer: next.into() }.into()
    }

    pub fn features(&self, rows: &Rows, context: &Context) -> Result<Array2<f64>> {
        Ok(self.scorer.scores(rows, context)?.mapv_into(|value| self.activation.of(value)))
    }
}

impl Mapping for Layer {
    fn apply(&self, rows: &Rows, context: &Context) -> Result<Rows> {
        Rows::from_array(self.features(rows, context)?)
    }

    fn check(&self) -> Result<()> {
        self.scorer.check()
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.scorer.detach(context)
    }
}
