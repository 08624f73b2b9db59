//! Scorers made of other scorers.

use serde::{Deserialize, Serialize};

use super::{Scorer, Scoring, Transform};
use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::runtime::Context;

/// A transform, then a scorer of its result.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Mapped {
    pub transform: Transform,
    pub scorer: Scorer,
}

impl Scoring for Mapped {
    fn outputs(&self) -> usize {
        self.scorer.outputs()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        // Mapped rows can be far wider than their sources, so only a slice of them exists at a time.
        const SLICE: usize = 4096;
        for (slice, out) in out.chunks_mut(SLICE * self.outputs()).enumerate() {
            let rows = rows.select(slice * SLICE..slice * SLICE + out.len() / self.outputs());
            self.scorer.score(&self.transform.apply(&rows, context)?, out, context)?;
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.transform.check()?;
        self.scorer.check()
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.transform.detach(context)?;
        self.scorer.detach(context)
    }
}

/// Several scorers whose outputs stand side by side.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Stack(pub Vec<Scorer>);

impl Scoring for Stack {
    fn outputs(&self) -> usize {
        self.0.iter().map(|scorer| scorer.outputs()).sum()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let outputs = self.outputs();
        let mut first = 0;
        for scorer in &self.0 {
            for (scores, out) in scorer.scores(rows, context)?.rows().into_iter().zip(out.chunks_exact_mut(outputs)) {
                out[first..].iter_mut().zip(scores).for_each(|(out, &score)| *out = score);
            }
            first += scorer.outputs();
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        ensure!(!self.0.is_empty(), DamagedModel, "a stack of scorers is empty");
        self.0.iter().try_for_each(|scorer| scorer.check())
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.0.iter_mut().try_for_each(|scorer| scorer.detach(context))
    }
}
