//! An SVM that may change labels at a price.
//!
//! ```text
//! minimise 1/2 |w|^2 + cost sum min(hinge(y f), flip-price + hinge(-y f))
//! ```

use rand::Rng;

use crate::data::ordinal;
use crate::methods::frame::hyperplanes::flips::{Flips, with_suspects};
use crate::methods::frame::hyperplanes::parameters::{self, ECONOMIES, SEARCH};
use crate::methods::frame::hyperplanes::search::solve;
use crate::methods::frame::hyperplanes::solved::OfJob;
use crate::methods::frame::prelude::*;
use crate::solver::hyperplanes::alternation::{
    Candidate, Choice, Choices, Penalty, Seeds, Term, Values, mean_over, sign,
};

pub const METHOD: Method = Method {
    name: "relabel-svc",
    summary: "Classification that may change training labels at a price, and names the rows whose labels look wrong.",
    parameters: &[&[&common::COST, &FLIP_PRICE], common::KERNEL, SEARCH],
    search: DefaultSearch::over(&[
        Ladder::listed(&common::COST, &[0.25, 1.0, 4.0]),
        Ladder::listed(&FLIP_PRICE, &[1.0, 2.0]),
        ladders::TWO_GAMMAS,
    ])
    .sparing(ECONOMIES),
    trainer: Trainer::Binary(train),
};

const FLIP_PRICE: Declaration<f64> = parameters::FLIP_PRICE.or("2");

/// One start divides the cost by this: a wide margin is little moved by wrong labels.
const WIDE_MARGIN_DIVISOR: f64 = 100.0;
/// Later starts fit a random share of the rows, in the hope of missing the worst.
const SAMPLED_SHARES: std::ops::Range<f64> = 0.1..0.6;
/// How many of the rows nearest the threshold are flipped, one at a time, on trial.
const SINGLE_FLIPS: usize = 8;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let solved = solve::<Relabelling>(job, context)?;
    let Candidate { planes, options, .. } = &solved.best;
    let fit = solved.fit(job.expansion(&planes.normals[0], planes.intercepts[0])?)?;
    let suspects = (0..job.len()).filter(|&row| options[row] == 1);
    Ok(with_suspects(fit, job, suspects, |row| job.targets[row] * planes.values[0][row]))
}

/// A row's option is 1 if its label is flipped.
struct Relabelling {
    flips: Flips,
}

impl Relabelling {
    /// The values of the plane halfway between the classes' means, which it puts at -1 and +1.
    fn between_means(&self, seeds: &Seeds) -> Vec<f64> {
        let (low, high): (Vec<usize>, Vec<usize>) =
            (0..self.flips.job.len()).partition(|&row| self.flips.job.targets[row] < 0.0);
        let along = seeds.distances_from(&low) - seeds.distances_from(&high);
        (&along / mean_over(&high, |row| along[row])).to_vec()
    }
}

impl OfJob for Relabelling {
    fn of(job: &Job) -> Result<Self> {
        Ok(Self { flips: Flips::new(job, job.settings.get(FLIP_PRICE)) })
    }
}

impl Choices for Relabelling {
    const HAS_PLAIN_START: bool = true;

    fn planes(&self) -> usize {
        1
    }

    fn penalty(&self) -> Penalty {
        Penalty::Squared
    }

    fn terms(&self, (row, option): Choice) -> Vec<Term> {
        self.flips.term(0, row, option == 1).into_iter().collect()
    }

    fn price(&self, choices: &[Choice]) -> f64 {
        choices.iter().filter(|choice| choice.1 == 1).map(|choice| self.flips.price_of_flip(choice.0)).sum()
    }

    fn options(&self, _: usize, _: &[Choice]) -> Vec<usize> {
        vec![0, 1]
    }

    fn assign(&self, values: &Values) -> Vec<usize> {
        values[0].iter().enumerate().map(|(row, &value)| usize::from(self.flips.saving(row, value) > 0.0)).collect()
    }

    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        let labelled = self.flips.job.targets.iter().copied().enumerate();
        let values = match attempt {
            0 => return Ok(vec![0; self.flips.job.len()]),
            1 => self.between_means(seeds),
            2 => seeds.separate(labelled, self.flips.cost / WIDE_MARGIN_DIVISOR)?,
            3 => vec![
                sign(crate::data::dot(&self.flips.job.targets, &self.flips.job.weights) > 0.0);
                self.flips.job.len()
            ],
            _ => {
                let share = seeds.random.random_range(SAMPLED_SHARES);
                let sample: Vec<_> = labelled.filter(|_| seeds.random.random_bool(share)).collect();
                seeds.separate(sample, self.flips.cost / share)?
            }
        };
        // A wide margin would flip nothing at the threshold, so a start flips every row on the wrong side.
        Ok(values
            .iter()
            .zip(&self.flips.job.targets)
            .map(|(value, target)| usize::from(value * target < 0.0))
            .collect())
    }

    fn variations(&self) -> usize {
        SINGLE_FLIPS.min(self.flips.job.len())
    }

    fn vary(&self, turn: usize, optimum: &Candidate, _: &mut Seeds) -> Result<Vec<usize>> {
        let distance = |row: usize| self.flips.saving(row, optimum.planes.values[0][row]).abs();
        let mut rows = (0..self.flips.job.len()).collect::<Vec<_>>();
        let mut options = optimum.options.clone();
        rows.sort_by_cached_key(|&index| ordinal(distance(index)));
        options[rows[turn]] ^= 1;
        Ok(options)
    }
}
