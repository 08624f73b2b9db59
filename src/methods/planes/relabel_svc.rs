//! An SVM that may change labels at a price.
//!
//! ```text
//! minimise 1/2 |w|^2 + cost sum min(hinge(y f), flip-price + hinge(-y f))
//! ```

use rand::Rng;

use super::choices::{Candidate, Choice, Choices, Penalty, Term, Values, hinge, sign};
use super::parameters::{FLIP_PRICE, SEARCH};
use super::search::solve;
use super::seeds::{Seeds, mean_over};
use crate::methods::frame::prelude::*;

pub const METHOD: Method = Method {
    name: "relabel-svc",
    summary: "Classification that may change training labels at a price, and names the rows whose labels look wrong.",
    parameters: &[&[&common::COST, &FLIP_PRICE.or("2")], common::KERNEL, SEARCH],
    trainer: Trainer::Binary(train),
};

/// How many of the rows nearest the threshold are flipped, one at a time, on trial.
const SINGLE_FLIPS: usize = 8;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let solved = solve::<Relabelling>(job, context)?;
    let Candidate { planes, options, .. } = &solved.best;
    let fit = solved.fit(job.expansion(&planes.normals[0], planes.intercepts[0])?)?;
    let suspects = (0..job.len()).filter(|&row| options[row] == 1);
    Ok(with_suspects(fit, job, suspects, |row| job.targets[row] * planes.values[0][row]))
}

/// Records the rows whose labels look wrong, lowest `margin` first.
pub fn with_suspects(fit: Fit, job: &Job, rows: impl Iterator<Item = usize>, margin: impl Fn(usize) -> f64) -> Fit {
    let mut rows: Vec<usize> = rows.collect();
    rows.sort_by(|&a, &b| margin(a).total_cmp(&margin(b)));
    fit.with_rows("suspect-rows", job, rows)
}

/// A row's option is 1 if its label is flipped.
pub struct Relabelling {
    pub job: Job,
    cost: f64,
    flip_price: f64,
}

impl Relabelling {
    /// What flipping the row saves on a plane with this value, in units of its cost.
    pub fn saving(&self, row: usize, value: f64) -> f64 {
        let margin = self.job.targets[row] * value;
        hinge(margin) - hinge(-margin) - self.flip_price
    }

    /// From a price of 2 on, a row is only ever flipped beyond the far margin, so leaving it out costs the same and
    /// does not pin the plane.
    pub fn term(&self, plane: usize, row: usize, flipped: bool) -> Option<Term> {
        let (side, cost) = (self.job.targets[row] * sign(!flipped), (self.cost * self.job.weights[row]).min(f64::MAX));
        (!flipped || self.flip_price < 2.0).then_some(Term { plane, row, side, cost })
    }

    pub fn price_of_flip(&self, row: usize) -> f64 {
        self.cost * self.flip_price * self.job.weights[row]
    }

    /// The values of the plane halfway between the classes' means, which it puts at -1 and +1.
    fn between_means(&self, seeds: &Seeds) -> Vec<f64> {
        let (low, high): (Vec<usize>, Vec<usize>) = (0..self.job.len()).partition(|&row| self.job.targets[row] < 0.0);
        let along = seeds.remoteness(&low) - seeds.remoteness(&high);
        (&along / mean_over(&high, |row| along[row])).to_vec()
    }
}

impl Choices for Relabelling {
    const HAS_PLAIN_START: bool = true;

    fn new(job: &Job) -> Result<Self> {
        Ok(Self { job: job.clone(), cost: job.settings.real("cost"), flip_price: job.settings.real("flip-price") })
    }

    fn planes(&self) -> usize {
        1
    }

    fn penalty(&self) -> Penalty {
        Penalty::Squared
    }

    fn terms(&self, (row, option): Choice) -> Vec<Term> {
        self.term(0, row, option == 1).into_iter().collect()
    }

    fn price(&self, choices: &[Choice]) -> f64 {
        choices.iter().filter(|choice| choice.1 == 1).map(|choice| self.price_of_flip(choice.0)).sum()
    }

    fn options(&self, _: usize, _: &[Choice]) -> Vec<usize> {
        vec![0, 1]
    }

    fn assign(&self, values: &Values) -> Vec<usize> {
        values[0].iter().enumerate().map(|(row, &value)| usize::from(self.saving(row, value) > 0.0)).collect()
    }

    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        let labelled = self.job.targets.iter().copied().enumerate();
        let values = match attempt {
            0 => return Ok(vec![0; self.job.len()]),
            1 => self.between_means(seeds),
            2 => seeds.separate(labelled, self.cost / 100.0)?,
            3 => vec![sign(crate::data::dot(&self.job.targets, &self.job.weights) > 0.0); self.job.len()],
            _ => {
                let share = seeds.random.random_range(0.1..0.6);
                let sample: Vec<_> = labelled.filter(|_| seeds.random.random_bool(share)).collect();
                seeds.separate(sample, self.cost / share)?
            }
        };
        // A wide margin would flip nothing at the threshold, so a start doubts every row on the wrong side.
        Ok(values.iter().zip(&self.job.targets).map(|(value, target)| usize::from(value * target < 0.0)).collect())
    }

    fn variations(&self) -> usize {
        SINGLE_FLIPS.min(self.job.len())
    }

    fn vary(&self, turn: usize, optimum: &Candidate, _: &mut Seeds) -> Result<Vec<usize>> {
        let distance = |row: usize| self.saving(row, optimum.planes.values[0][row]).abs();
        let (mut rows, mut options) = ((0..self.job.len()).collect::<Vec<_>>(), optimum.options.clone());
        rows.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        options[rows[turn]] ^= 1;
        Ok(options)
    }
}
