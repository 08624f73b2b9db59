//! The exact mode: its limits, and the step from a local optimum to a proven one.

use super::features;
use super::parameters::{EXACT, TOLERANCE};
use super::solved::Solved;
use crate::error::Result;
use crate::methods::frame::job::Job;
use crate::runtime::Context;
use crate::solver::hyperplanes::alternation::{Choices, PlaneFitter, exact};
use crate::solver::stop::Stopper;

/// Far beyond what a proof can reach, and small enough that no single node takes long.
pub const MOST_ROWS: usize = 200;
pub const MOST_PLANES: usize = 7;
/// The local search's share of the progress when a proof follows.
const SHARE_BEFORE_PROOF: f64 = 0.1;

/// The local search's share of the work. Refuses an exact job that is too large.
pub fn share_of_search(job: &Job) -> Result<f64> {
    if !job.settings.get(EXACT) {
        return Ok(1.0);
    }
    job.limit("rows in its exact mode", job.len(), MOST_ROWS).map(|()| SHARE_BEFORE_PROOF)
}

/// Refuses an exact job with too many planes.
pub fn limit_planes(job: &Job, planes: usize) -> Result<()> {
    job.limit("planes in its exact mode", if job.settings.get(EXACT) { planes } else { 0 }, MOST_PLANES)
}

/// Improves `solved` to the optimum, if the job asks for it.
pub fn prove<Problem: Choices>(solved: Solved<Problem>, job: &Job, context: &Context) -> Result<Solved<Problem>> {
    if !job.settings.get(EXACT) {
        return Ok(solved);
    }
    let Solved { problem, mut best, .. } = solved;
    let gram = features::gram(job, context)?;
    let mut fitter = PlaneFitter::new(job, job.solver(&gram), problem.penalty());
    let stopper = Stopper::new(context, job.settings.get(TOLERANCE));
    let proof = exact::prove(&problem, &mut fitter, &mut best, stopper, context)?;
    Ok(Solved { report: proof.report(best.objective), problem, best, bound: Some(proof.bound) })
}
