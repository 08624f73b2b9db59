//! What a method states, and what the searches give back.

use super::planes::{Penalty, Planes, Term, Values, hinge};
use super::seeds::Seeds;
use crate::error::{Result, ensure};

/// A row, and the option that it takes.
pub type Choice = (usize, usize);

/// The problem: minimise the penalty, plus the terms of each row's option, plus the price of all the choices.
pub trait Choices {
    /// Whether option 0 for every row is a start worth trying on data of any size.
    const HAS_PLAIN_START: bool = false;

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
        ensure!(is_finite, Overflow, "the objective overflows; scale the data or lower the costs");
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
