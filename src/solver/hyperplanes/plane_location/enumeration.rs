//! Tries every choice of planes through points. Under the sum of residuals, one of them is optimal.

use super::problem::{Answer, Problem};
use crate::error::Result;
use crate::runtime::{Context, Ending};
use crate::solver::general::branch::Proof;
use crate::solver::stop::Stopper;

/// The residuals that it can add up in a few seconds.
const AFFORDABLE: f64 = 2e10;

pub fn is_affordable(problem: &Problem) -> bool {
    let choices = (1..=problem.planes).map(|taken| problem.candidate_count() / taken as f64);
    choices.product::<f64>() * problem.len() as f64 <= AFFORDABLE
}

struct Enumeration<'a> {
    /// Each candidate's weighted residuals.
    losses: Vec<Vec<f64>>,
    planes: usize,
    chosen: Vec<usize>,
    best: (f64, Vec<usize>),
    tried: u64,
    context: &'a Context<'a>,
}

pub fn search(problem: &Problem, best: &mut Answer, tolerance: f64, context: &Context) -> Result<Proof> {
    let candidates = problem.candidates()?;
    let weights = ndarray::aview1(&problem.weights);
    let losses = candidates.iter().map(|plane| (problem.residuals(plane) * weights).to_vec()).collect();
    let planes = problem.planes;
    let unbeaten = (best.objective, Vec::new());
    let mut all = Enumeration { losses, planes, chosen: Vec::new(), best: unbeaten, tried: 0, context };
    let is_complete = all.extend(&vec![f64::INFINITY; problem.len()]).is_ok();
    if !all.best.1.is_empty() {
        best.improve(problem.answer(all.best.1.iter().map(|&index| candidates[index].clone()).collect()));
    }
    // Until the last choice has been tried, nothing is known.
    let bound = if is_complete { best.objective } else { 0.0 };
    let mut stopper = Stopper::new(context, tolerance);
    stopper.count(all.tried);
    Ok(Proof::conclude(bound, best.objective, stopper))
}

impl Enumeration<'_> {
    /// `nearest` holds each point's loss on the planes chosen so far.
    fn extend(&mut self, nearest: &[f64]) -> Result<(), Ending> {
        let done = self.chosen.first().map_or(0.0, |&first| first as f64 / self.losses.len() as f64);
        self.context.advance(done.powi(self.planes as i32)).map_or(Ok(()), Err)?;
        for next in 0..self.chosen.last().map_or(self.losses.len(), |last| last + 1) {
            let nearer = nearest.iter().zip(&self.losses[next]).map(|(&old, &new)| if new < old { new } else { old });
            self.chosen.push(next);
            if self.chosen.len() < self.planes {
                self.extend(&nearer.collect::<Vec<_>>())?;
            } else {
                let loss: f64 = nearer.sum();
                self.tried += 1;
                if loss < self.best.0 {
                    self.best = (loss, self.chosen.clone());
                }
            }
            self.chosen.pop();
        }
        Ok(())
    }
}
