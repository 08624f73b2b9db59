//! What the caller of a structured fit provides, and the list that it writes its answers to.

use crate::error::{Code, Error, Result, ensure};
use crate::runtime::memory;

/// Examples whose outputs only the caller can describe and search. It is called on the thread that began the fit, and
/// an error from it ends the fit with that error.
pub trait Problem {
    /// The number of training examples.
    fn examples(&self) -> usize;

    /// The number of joint features, and so of weights.
    fn dimension(&self) -> usize;

    /// Adds the example's true output, with a loss of 0.
    fn truth(&mut self, example: usize, candidates: &mut Candidates) -> Result<()>;

    /// Adds up to `wanted` outputs. One must maximise `weights . features + loss`, or the reported gap is too small.
    fn sample(&mut self, example: usize, weights: &[f64], wanted: usize, candidates: &mut Candidates) -> Result<()>;
}

/// An output's features less those of the truth, in no order, and its loss.
#[derive(Debug, Clone, Default)]
pub(super) struct Atom {
    pub entries: Vec<(u32, f64)>,
    pub loss: f64,
}

impl Atom {
    pub fn dot(&self, dense: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, value)| dense[column as usize] * value).sum()
    }

    pub fn add_to(&self, dense: &mut [f64], factor: f64) {
        self.entries.iter().for_each(|&(column, value)| dense[column as usize] += factor * value);
    }

    /// By how much it beats the truth, margin included.
    pub fn gain(&self, weights: &[f64]) -> f64 {
        self.dot(weights) + self.loss
    }

    /// Sums terms whose columns may repeat, by way of a vector of zeros that it leaves as it was.
    pub fn sum(terms: impl Iterator<Item = (u32, f64)> + Clone, loss: f64, zeros: &mut [f64]) -> Result<Self> {
        let mut entries = memory::with_capacity(terms.clone().count(), "an output's features")?;
        terms.clone().for_each(|(column, value)| zeros[column as usize] += value);
        let totals = terms.map(|(column, _)| (column, std::mem::take(&mut zeros[column as usize])));
        entries.extend(totals.filter(|entry| entry.1 != 0.0));
        Ok(Self { entries, loss })
    }
}

/// Collects outputs for one example, each as its joint features and its loss. A refused output also fails the fit.
#[derive(Debug)]
pub struct Candidates {
    pub(super) zeros: Vec<f64>,
    truth: Atom,
    atoms: Vec<Atom>,
    refusal: Option<Error>,
}

impl Candidates {
    pub(super) fn new(dimension: usize) -> Result<Self> {
        let zeros = memory::filled(0.0, dimension, "joint features")?;
        Ok(Self { zeros, truth: Atom::default(), atoms: Vec::new(), refusal: None })
    }

    /// Adds an output from all its features.
    pub fn add(&mut self, features: &[f64], loss: f64) -> Result<()> {
        let count = features.len();
        let dimension = self.zeros.len();
        if count != dimension {
            return self.refuse(
                Code::WrongShape.error(format!("an output has {count} features, and the dimension is {dimension}")),
            );
        }
        self.add_sparse(features.iter().copied().enumerate().filter(|entry| entry.1 != 0.0), loss)
    }

    /// Adds an output from (column, value) terms. Columns count from 0, come in any order, and add up if repeated.
    pub fn add_sparse(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, loss: f64) -> Result<()> {
        self.push(terms.into_iter(), loss).or_else(|error| self.refuse(error))
    }

    pub(crate) fn refuse(&mut self, error: Error) -> Result<()> {
        Err(self.refusal.get_or_insert(error).clone())
    }

    fn push(&mut self, terms: impl Iterator<Item = (usize, f64)>, loss: f64) -> Result<()> {
        ensure!(
            loss.is_finite() && loss >= 0.0,
            BadRow,
            "an output's loss is {loss}; it must be finite and not negative"
        );
        let dimension = self.zeros.len();
        let mut own = Vec::new();
        for (column, value) in terms {
            let place = column.saturating_add(1);
            ensure!(
                column < dimension,
                BadIndex,
                "feature {place} (counting from 1) is beyond the dimension, {dimension}"
            );
            ensure!(
                value.is_finite(),
                NotFinite,
                "feature {place} (counting from 1) is {value}; features must be finite"
            );
            own.push((column as u32, value));
        }
        let less_truth = self.truth.entries.iter().map(|&(column, value)| (column, -value));
        self.atoms.push(Atom::sum(own.iter().copied().chain(less_truth), loss, &mut self.zeros)?);
        Ok(())
    }

    /// Asks for an example's truth and then for its candidates.
    pub(super) fn ask(
        &mut self,
        problem: &mut dyn Problem,
        example: usize,
        weights: &[f64],
        wanted: usize,
    ) -> Result<Vec<Atom>> {
        let mut ask = || {
            self.truth = Atom::default();
            let answer = problem.truth(example, self);
            let mut truths = self.collect(answer)?;
            ensure!(
                truths.len() == 1 && truths[0].loss == 0.0,
                BadRow,
                "the truth must be one output with a loss of 0"
            );
            self.truth = truths.remove(0);
            let answer = problem.sample(example, weights, wanted, self);
            self.collect(answer)
        };
        ask().map_err(|error| error.at(format!("example {} (counting from 1)", example + 1)))
    }

    fn collect(&mut self, answer: Result<()>) -> Result<Vec<Atom>> {
        self.refusal.take().map_or(answer, Err).map(|()| std::mem::take(&mut self.atoms))
    }
}
