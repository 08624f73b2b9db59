//! The loss that the parameters state.

use crate::error::ensure;
use crate::methods::frame::prelude::*;
use crate::solver::hyperplanes::plane_location::{Loss, Tail};

pub const PARAMETERS: Group = &[&LOSS, &LARGEST, &BLEND, &RANK_WEIGHTS];

choices! {
    enum LossName {
        Sum = "sum",
        Centre = "centre",
        KCentrum = "k-centrum",
        Centdian = "centdian",
    }
}

const LOSS: Declaration<LossName> = Declaration::choice(
    "loss",
    "Of the residuals: their sum, the largest, the sum of the largest few, or a blend of sum and centre.",
);

const LARGEST: Declaration<Option<usize>> =
    Declaration::integer("largest", "How many residuals k-centrum counts. By default half.").at_least(1.0);

const BLEND: Declaration<f64> = Declaration::real("blend", "Centdian's weight on each residual but the largest.")
    .at_least(0.0)
    .at_most(1.0)
    .or("0.5");

const RANK_WEIGHTS: Declaration<Option<Vec<f64>>> =
    Declaration::array("rank-weights", "In place of loss: weights from the largest residual down. The rest get 0.");

/// Each distinct weight takes a variable for each row.
const MOST_VARIABLES: usize = 500_000;

pub fn of(job: &Job) -> Result<Loss> {
    let loss = match job.settings.get(RANK_WEIGHTS) {
        Some(weights) => Loss::new(0.0, tails_of(&weights)?),
        None => named(job),
    };
    job.limit("rows times distinct rank weights", job.len() * loss.tail_count(), MOST_VARIABLES)?;
    Ok(loss)
}

fn named(job: &Job) -> Loss {
    let lightest = job.weights.iter().copied().fold(f64::MAX, f64::min);
    let largest = |factor: f64| Tail { count: lightest, factor: factor / lightest };
    match job.settings.get(LOSS) {
        LossName::Sum => Loss::new(1.0, Vec::new()),
        LossName::Centre => Loss::new(0.0, vec![largest(1.0)]),
        LossName::KCentrum => {
            let half = (job.weights.iter().sum::<f64>() / 2.0).ceil();
            let count = job.settings.get(LARGEST).map_or(half, |count| count as f64);
            Loss::new(0.0, vec![Tail { count, factor: 1.0 }])
        }
        LossName::Centdian => {
            let blend = job.settings.get(BLEND);
            Loss::new(blend, vec![largest(1.0 - blend)])
        }
    }
}

fn tails_of(weights: &[f64]) -> Result<Vec<Tail>> {
    let drops = weights.iter().zip(weights.iter().skip(1).chain(&[0.0])).map(|(weight, next)| weight - next);
    let tails: Vec<Tail> = (1..).zip(drops).map(|(count, factor)| Tail { count: f64::from(count), factor }).collect();
    ensure!(
        weights.first().is_some_and(|&first| first > 0.0) && tails.iter().all(|tail| tail.factor >= 0.0),
        BadValue,
        "rank-weights must begin above 0, never rise, and not be negative"
    );
    Ok(tails)
}
