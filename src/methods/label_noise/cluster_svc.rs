//! A plane between two compact groups, which the labels only guide.
//!
//! ```text
//! minimise 1/2 |w| + sum (cost hinge(s f) + error-cost [y f < 0] + distance-cost |x - centre of s|)
//! ```
//!
//! over the plane, each row's group `s` and the two centres. Both norms are the same `p`-norm, and neither is squared.

use ndarray::{Array1, Array2, Axis};

use crate::data::ordinal;
use crate::methods::frame::hyperplanes::features::{self, as_columns};
use crate::methods::frame::hyperplanes::flips::with_suspects;
use crate::methods::frame::hyperplanes::parameters::{self, ECONOMIES, NORM, SEARCH};
use crate::methods::frame::hyperplanes::search::solve;
use crate::methods::frame::hyperplanes::solved::OfJob;
use crate::methods::frame::prelude::*;
use crate::solver::hyperplanes::alternation::{
    Candidate, Choice, Choices, Penalty, Seeds, Term, Values, hinge, numbered, sign,
};
use crate::solver::hyperplanes::geometric_median::centre;
use crate::solver::hyperplanes::nearest::distance;

pub const METHOD: Method = Method {
    name: "cluster-svc",
    summary: "Linear classification of two compact clouds under heavy label noise: 2-means or, in the 1-norm, 2-medians.",
    parameters: &[&[&common::COST, &ERROR_COST, &DISTANCE_COST, &NORM], SEARCH],
    search: DefaultSearch::over(&[Ladder::listed(&DISTANCE_COST, &[0.1, 1.0, 10.0]), ladders::TWO_GAMMAS])
        .sparing(ECONOMIES),
    trainer: Trainer::Binary(train),
};

const ERROR_COST: Declaration<f64> = parameters::ERROR_COST.or("1");

const DISTANCE_COST: Declaration<f64> =
    Declaration::real("distance-cost", "The price of a row's distance from its group's centre.")
        .at_least(0.0)
        .or("0.1");

/// Each entry is a cone of its own when a centre is found in a norm other than 1 and 2.
const MOST_CONES: usize = 5000;
/// How many of the rows nearest the plane change group, one at a time, on trial.
const SINGLE_MOVES: usize = 6;

/// The bits of a row's option.
const POSITIVE_GROUP: usize = 1;
const MISCLASSIFIED: usize = 2;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let solved = solve::<Clustering>(job, context)?;
    let Candidate { planes, options, .. } = &solved.best;
    let margin = |row: usize| job.targets[row] * planes.values[0][row];
    let regrouped = (0..job.len()).filter(|&row| sign(options[row] & POSITIVE_GROUP > 0) != job.targets[row]);
    let centres = solved.problem.centres(&numbered(options)).map(|centre| centre.to_vec());
    let fit = solved.fit(solved.planes(job)?)?.with_rows("regrouped-rows", job, regrouped);
    let fit = fit.with_table("centres", as_columns(&centres).t().as_standard_layout().into_owned());
    Ok(with_suspects(fit, job, (0..job.len()).filter(|&row| options[row] & MISCLASSIFIED > 0), margin))
}

struct Clustering {
    job: Job,
    points: Array2<f64>,
    p: f64,
    cost: f64,
    error_cost: f64,
    distance_cost: f64,
}

impl Clustering {
    fn centres(&self, choices: &[Choice]) -> [Array1<f64>; 2] {
        [0, POSITIVE_GROUP].map(|group| {
            let members = choices.iter().filter(|choice| choice.1 & POSITIVE_GROUP == group);
            let (rows, weights): (Vec<_>, Vec<_>) = members.map(|&(row, _)| (row, self.job.weights[row])).unzip();
            centre(self.points.select(Axis(0), &rows).view(), &weights, self.p)
        })
    }

    fn distance_price(&self, row: usize, centre: &Array1<f64>) -> f64 {
        self.distance_cost * distance(self.points.row(row), centre.view(), self.p)
    }

    /// The options of rows that lie on the side of their groups.
    fn grouped(&self, is_positive: impl Fn(usize) -> bool) -> Vec<usize> {
        let option = |row| {
            usize::from(is_positive(row)) + MISCLASSIFIED * usize::from(sign(is_positive(row)) != self.job.targets[row])
        };
        (0..self.job.len()).map(option).collect()
    }
}

impl OfJob for Clustering {
    fn of(job: &Job) -> Result<Self> {
        let p = job.settings.get(NORM);
        let cost = job.settings.get(common::COST);
        let error_cost = job.settings.get(ERROR_COST);
        let distance_cost = job.settings.get(DISTANCE_COST);
        let points = features::original(job)?.table;
        if p != 1.0 && p != 2.0 {
            job.limit("rows times features in this norm", points.len(), MOST_CONES)?;
        }
        Ok(Self { job: job.clone(), points, p, cost, error_cost, distance_cost })
    }
}

impl Choices for Clustering {
    fn planes(&self) -> usize {
        1
    }

    fn penalty(&self) -> Penalty {
        Penalty::Plain { factor: 0.5, p: self.p }
    }

    fn terms(&self, (row, option): Choice) -> Vec<Term> {
        let cost = (self.cost * self.job.weights[row]).min(f64::MAX);
        let hinge = Term { plane: 0, row, side: sign(option & POSITIVE_GROUP > 0), cost };
        let wall = Term { side: self.job.targets[row], ..hinge.wall() };
        if option & MISCLASSIFIED > 0 { vec![hinge] } else { vec![hinge, wall] }
    }

    fn price(&self, choices: &[Choice]) -> f64 {
        let centres = self.centres(choices);
        let price = |&(row, option): &Choice| {
            let error = if option & MISCLASSIFIED > 0 { self.error_cost } else { 0.0 };
            self.job.weights[row] * (error + self.distance_price(row, &centres[option & POSITIVE_GROUP]))
        };
        choices.iter().map(price).sum()
    }

    fn options(&self, _: usize, _: &[Choice]) -> Vec<usize> {
        (0..4).collect()
    }

    fn assign(&self, values: &Values) -> Vec<usize> {
        let mut options = self.grouped(|row| values[0][row] >= 0.0);
        let is_split = options.iter().any(|option| (option ^ options[0]) & POSITIVE_GROUP > 0);
        if is_split {
            let centres = self.centres(&numbered(&options));
            for (row, option) in options.iter_mut().enumerate() {
                let loss = |group: usize| {
                    self.cost * hinge(sign(group > 0) * values[0][row]) + self.distance_price(row, &centres[group])
                };
                *option = *option & MISCLASSIFIED | usize::from(loss(1) < loss(0));
            }
        }
        options
    }

    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        let rows: Vec<usize> = (0..self.job.len()).collect();
        let targets = &self.job.targets;
        let values = match attempt {
            0 => targets.clone(),
            1 | 2 => {
                let mut sides = vec![sign(attempt == 1); rows.len()];
                seeds.clusters(&rows, 2).remove(0).into_iter().for_each(|row| sides[row] *= -1.0);
                sides
            }
            3 => vec![sign(crate::data::dot(targets, &self.job.weights) > 0.0); rows.len()],
            _ => {
                let groups = seeds.groups(&rows, attempt % 3 + 1);
                let poles = seeds.some_rivals(&groups).expect("both classes are present");
                seeds.bisect(&groups, poles, usize::MAX)?
            }
        };
        Ok(self.grouped(|row| values[row] >= 0.0))
    }

    fn variations(&self) -> usize {
        SINGLE_MOVES.min(self.job.len())
    }

    fn vary(&self, turn: usize, optimum: &Candidate, _: &mut Seeds) -> Result<Vec<usize>> {
        let values = &optimum.planes.values[0];
        let mut rows = (0..self.job.len()).collect::<Vec<_>>();
        rows.sort_by_cached_key(|&index| ordinal(values[index].abs()));
        Ok(self.grouped(|row| (values[row] >= 0.0) != (row == rows[turn])))
    }
}
