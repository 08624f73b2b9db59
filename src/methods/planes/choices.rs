//! What a method of this family states, and what its solvers give back.

use super::seeds::Seeds;
use crate::error::{Result, ensure};
use crate::methods::frame::Job;
use crate::model::Report;

/// A row, and the option that it takes.
pub type Choice = (usize, usize);

/// Each plane's value on each row.
pub type Values = [Vec<f64>];

/// `cost * max(0, 1 - side * f(row))` for one plane `f`. With infinite cost, the row must only lie on that side.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub plane: usize,
    pub row: usize,
    pub side: f64,
    pub cost: f64,
}

impl Term {
    pub fn is_wall(&self) -> bool {
        self.cost == f64::INFINITY
    }

    pub fn wall(self) -> Self {
        Self { cost: f64::INFINITY, ..self }
    }
}

pub fn hinge(margin: f64) -> f64 {
    (1.0 - margin).max(0.0)
}

/// +1 or -1.
pub fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

/// What the largest of the planes' norms costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Penalty {
    /// Half its square, in the Euclidean norm.
    Squared,
    /// `factor` times the `p`-norm.
    Plain { factor: f64, p: f64 },
}

impl Penalty {
    pub fn p(self) -> f64 {
        if let Self::Plain { p, .. } = self { p } else { 2.0 }
    }

    fn of(self, norm: f64) -> f64 {
        if let Self::Plain { factor, .. } = self { factor * norm } else { norm * norm / 2.0 }
    }
}

/// The problem: minimise the penalty, plus the terms of each row's option, plus the price of all the choices.
pub trait Choices: Sized {
    /// Whether option 0 for every row is a start worth trying on data of any size.
    const HAS_PLAIN_START: bool = false;

    fn new(job: &Job) -> Result<Self>;

    /// Whether options stay open whatever the planes do, and may be better than what [`Self::assign`] finds afresh.
    fn keeps_options(&self) -> bool {
        false
    }

    fn planes(&self) -> usize;

    fn penalty(&self) -> Penalty;

    fn terms(&self, choice: Choice) -> Vec<Term>;

    /// Infinite if the choices conflict. It never falls when a choice is added.
    fn price(&self, choices: &[Choice]) -> f64;

    /// What is open to a row after the choices `made`, less any that symmetry makes needless.
    fn options(&self, row: usize, made: &[Choice]) -> Vec<usize>;

    /// A good option for each row, whose walls these planes respect.
    fn assign(&self, values: &Values) -> Vec<usize>;

    /// An option for each row, to begin from.
    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>>;

    /// The number of turns that [`Self::vary`] knows.
    fn variations(&self) -> usize;

    /// Options near those of a local optimum.
    fn vary(&self, turn: usize, optimum: &Candidate, seeds: &mut Seeds) -> Result<Vec<usize>>;

    fn all_terms(&self, choices: &[Choice]) -> Vec<Term> {
        choices.iter().flat_map(|&choice| self.terms(choice)).collect()
    }

    fn hinge_loss(&self, choice: Choice, values: &Values) -> f64 {
        let hinges = self.terms(choice).into_iter().filter(|term| !term.is_wall());
        hinges.map(|term| term.cost * hinge(term.side * values[term.plane][term.row])).sum()
    }
}

/// Each row with its option.
pub fn numbered(options: &[usize]) -> Vec<Choice> {
    options.iter().copied().enumerate().collect()
}

#[derive(Debug, Clone, Default)]
pub struct Planes {
    /// Coefficients on the rows under the Euclidean norm; under any other, weights on the features in use.
    pub normals: Vec<Vec<f64>>,
    pub intercepts: Vec<f64>,
    pub norms: Vec<f64>,
    pub values: Vec<Vec<f64>>,
    /// Of the solves that made them.
    pub report: Report,
}

impl Planes {
    pub fn largest_norm(&self) -> f64 {
        self.norms.iter().copied().fold(0.0, f64::max)
    }
}

/// Planes, and an option for each row.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub planes: Planes,
    pub options: Vec<usize>,
    pub objective: f64,
}

impl Candidate {
    pub fn assigned(problem: &impl Choices, planes: Planes) -> Result<Self> {
        let options = problem.assign(&planes.values);
        Self::new(problem, planes, options)
    }

    /// For planes that were fitted to `options`.
    pub fn reassigned(problem: &impl Choices, planes: Planes, options: &[usize]) -> Result<Self> {
        let mut best = Self::assigned(problem, planes)?;
        if problem.keeps_options() {
            best.improve(Self::new(problem, best.planes.clone(), options.to_vec())?);
        }
        Ok(best)
    }

    pub fn new(problem: &impl Choices, planes: Planes, options: Vec<usize>) -> Result<Self> {
        let choices = numbered(&options);
        let loss: f64 = choices.iter().map(|&choice| problem.hinge_loss(choice, &planes.values)).sum();
        let convex = problem.penalty().of(planes.largest_norm()) + loss;
        let is_finite = convex.is_finite() && planes.values.iter().flatten().all(|value| value.is_finite());
        ensure!(is_finite, Numerical, "the objective overflows; scale the data or lower the costs");
        Ok(Self { objective: convex + problem.price(&choices), planes, options })
    }

    /// Becomes `other` if that is better, and gives the share of the objective that this saved.
    pub fn improve(&mut self, other: Self) -> f64 {
        let gain = 1.0 - other.objective / self.objective;
        if other.objective < self.objective {
            *self = other;
        }
        gain.max(0.0)
    }
}
