//! Several regressions, and a classifier that chooses among them.

use serde::{Deserialize, Serialize};

use super::regions::SLICE;
use super::{Scorer, Scoring, first_greatest};
use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::runtime::Context;

/// The one output is that of `experts` at which `gate` is greatest.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Gated {
    pub gate: Scorer,
    pub experts: Scorer,
}

impl Scoring for Gated {
    fn outputs(&self) -> usize {
        1
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        for (slice, out) in out.chunks_mut(SLICE).enumerate() {
            let rows = rows.select(slice * SLICE..slice * SLICE + out.len());
            let gate = self.gate.scores(&rows, context)?;
            let experts = self.experts.scores(&rows, context)?;
            for (row, out) in out.iter_mut().enumerate() {
                *out = experts[(row, first_greatest(gate.row(row).iter().copied()))];
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        for part in [&self.gate, &self.experts] {
            ensure!(matches!(part, Scorer::Linear(_) | Scorer::Expansion(_)), DamagedModel, "a gated model is nested");
            part.check()?;
        }
        ensure!(self.gate.outputs() == self.experts.outputs(), DamagedModel, "a gate does not suit its regressions");
        Ok(())
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.gate.detach(context)?;
        self.experts.detach(context)
    }
}
