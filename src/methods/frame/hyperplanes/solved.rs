//! A problem that a job states, and what the searches make of it.

use super::features;
use crate::error::{Result, ensure};
use crate::methods::frame::fit::Fit;
use crate::methods::frame::job::Job;
use crate::model::{Report, Scorer};
use crate::solver::hyperplanes::alternation::{Candidate, Choices};

/// Choices that can be stated for any job, so that starts can be compared on a sample of the rows.
pub trait OfJob: Choices + Sized {
    fn of(job: &Job) -> Result<Self>;
}

/// A problem with its best candidate.
pub struct Solved<Problem> {
    pub problem: Problem,
    pub best: Candidate,
    pub report: Report,
    /// From the exact mode.
    pub bound: Option<f64>,
}

impl<Problem: Choices> Solved<Problem> {
    pub fn planes(&self, job: &Job) -> Result<Scorer> {
        features::scorer(job, self.problem.penalty(), &self.best.planes)
    }

    pub fn fit(&self, scorer: impl Into<Scorer>) -> Result<Fit> {
        ensure!(self.best.objective.is_finite(), Overflow, "the objective overflows; lower the costs");
        let fit = Fit::new(scorer, Report { objective: self.best.objective, ..self.report });
        Ok(self.bound.iter().fold(fit, |fit, &bound| fit.with_list("bound", [bound])))
    }
}
