//! The Schlesinger-Kozinec algorithm, which knows at every step how far its margin can be from the best.
//!
//! It finds the nearest points of the two classes' hulls. The soft margin is `l2-svc`'s: a raised kernel diagonal.

use super::hulls::{Bounds, Hulls};
use crate::error::ensure;
use crate::kernel::RowCache;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::params::Parameter;
use crate::runtime::Ending;

pub const METHOD: Method = Method {
    name: "kozinec-svc",
    summary: "A hard-margin or squared-hinge classifier that can stop at any time, with bounds on the best margin.",
    parameters: &[
        &[&common::COST, &HARD_MARGIN, &STOP],
        common::KERNEL,
        &[&common::TOLERANCE.or("0.01"), &common::CACHE, &common::MAX_ITERATIONS.or("1000000")],
    ],
    trainer: Trainer::Binary(train),
};

const HARD_MARGIN: Parameter = Parameter::flag("hard-margin", "Allow no errors. Cost and weights then play no part.");

const STOP: Parameter = Parameter::choice(
    "stop",
    &["relative", "absolute", "separated"],
    "Stop when the bounds on the margin are within tolerance of each other, as a share of the upper one or outright; \
     or at the first plane that separates the classes.",
);

const STEPS_BETWEEN_REPORTS: u64 = 64;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let (settings, gram) = (&job.settings, job.gram(context)?);
    let (stop, most_steps) = (settings.choice("stop"), settings.count("max-iterations") as u64);
    // A relative gap below 1 is a lower bound above 0.
    let tolerance = if stop == "separated" { 1.0 - 1e-9 } else { settings.real("tolerance") };
    let shifts = if settings.flag("hard-margin") { vec![0.0; job.len()] } else { job.diagonal_shifts()? };
    let budget = context.portion(common::dual_options(settings).cache_bytes);
    let mut cache = RowCache::<f64>::new((0..job.len() as u32).collect(), budget);

    let mut hulls = Hulls::new(&job.targets, shifts, if stop == "separated" { 1 } else { 2 });
    for corner in hulls.first_corners() {
        hulls.start_at(corner, cache.row(&gram, corner as u32, context)?);
    }
    let mut iterations = 0;
    loop {
        require_a_margin(job, &hulls)?;
        let Bounds { lower, upper, worst } = hulls.bounds();
        let gap = (upper - lower) / if stop == "absolute" { 1.0 } else { upper };
        // The gap falls about as one over the number of steps.
        let interruption = || (iterations % STEPS_BETWEEN_REPORTS == 0).then(|| context.advance(tolerance / gap))?;
        let ending = (gap <= tolerance).then_some(Ending::Converged).or_else(interruption);
        if let Some(ending) = ending.or((iterations == most_steps).then_some(Ending::IterationLimit)) {
            let (coefficients, intercept) = hulls.function();
            let report = Report { ending, gap, objective: upper, iterations };
            return Ok(
                Fit::new(job.expansion(&coefficients, intercept)?, report).with_list("margin-bounds", [lower, upper])
            );
        }
        hulls.approach(worst, cache.row(&gram, worst as u32, context)?);
        iterations += 1;
    }
}

fn require_a_margin(job: &Job, hulls: &Hulls) -> Result<()> {
    if job.settings.flag("hard-margin") {
        ensure!(!hulls.has_vanished(), Data, "the classes are not separable at this scale; drop hard-margin");
    }
    ensure!(!hulls.has_vanished(), Numerical, "the margin is lost in rounding; scale the data, or lower the cost");
    Ok(())
}
