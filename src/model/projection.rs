//! Affine maps of the features.

use serde::{Deserialize, Serialize};

use super::{LinearBank, Mapping, Scoring};
use crate::data::Rows;
use crate::error::Result;
use crate::runtime::Context;

/// The new features are the outputs of a linear bank.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Projection(pub LinearBank);

impl Mapping for Projection {
    fn apply(&self, rows: &Rows, context: &Context) -> Result<Rows> {
        Rows::from_array(self.0.scores(rows, context)?)
    }

    fn detach(&mut self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.0.check()
    }
}
