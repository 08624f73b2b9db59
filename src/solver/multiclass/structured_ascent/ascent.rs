//! The passes over the examples, and the duality gap that ends them.

use rand::seq::SliceRandom;

use super::block::Block;
use super::problem::{Atom, Candidates, Problem};
use crate::data::{MAX_COUNT, dot};
use crate::error::{Result, ensure};
use crate::runtime::{self, Context, Ending, memory};
use crate::solver::stop::{Report, Stopper};

/// Only a badly scaled problem needs as many.
const PASSES: u64 = 1000;
/// Online, the gap closes too slowly to wait for.
const ONLINE_PASSES: u64 = 100;
/// The share of the tolerance that the examples which rest may use up together.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// In passes.
const LONGEST_REST: u8 = 64;
const VISIT_ORDER_STREAM: u64 = 0x57;

/// How a visit shares its step among the candidates.
#[derive(Debug, Clone, Copy)]
pub enum Update {
    /// By pair steps, to the block's optimum.
    Exact,
    /// By one step towards each candidate.
    OnePass,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub cost: f64,
    /// The candidate outputs to ask for at each visit.
    pub samples: usize,
    /// Whether to store nothing for each example.
    pub is_online: bool,
    pub update: Update,
    /// Of the duality gap, as a share of the objective.
    pub tolerance: f64,
    /// `None` allows a number of whole passes.
    pub max_visits: Option<u64>,
    pub seed: u64,
}

/// All that an example has added to the weights: a mean of its candidates, and their total mass.
#[derive(Clone, Default)]
struct Merged {
    mean: Atom,
    mass: f64,
}

/// An example without a gap sits out some passes: twice as many each time that it still has none.
#[derive(Clone, Copy, Default)]
struct Rest {
    length: u8,
    left: u8,
}

impl Rest {
    fn after_visit(self, has_gap: bool) -> Self {
        let length = if has_gap { 0 } else { (2 * self.length).clamp(1, LONGEST_REST) };
        Self { length, left: length }
    }

    /// Counts a pass, and says whether the example takes part in it.
    fn is_over(&mut self) -> bool {
        let is_over = self.left == 0;
        self.left = self.left.saturating_sub(1);
        is_over
    }
}

struct Ascent<'a> {
    problem: &'a mut dyn Problem,
    candidates: Candidates,
    options: Options,
    /// Empty when online.
    merged: Vec<Merged>,
    rests: Vec<Rest>,
    weights: Vec<f64>,
    /// The dual objective is this, less half the squared norm of the weights.
    reward: f64,
    visits: u64,
}

/// Returns the weights. If the fit is interrupted, its gap and objective are those of the last whole pass's estimate.
pub fn solve(problem: &mut dyn Problem, options: Options, context: &Context) -> Result<(Vec<f64>, Report)> {
    let examples = problem.examples();
    let mut ascent = Ascent::new(problem, options)?;
    let passes = if options.is_online { ONLINE_PASSES } else { PASSES };
    let max_visits = options.max_visits.unwrap_or(passes * examples as u64);
    let mut stopper = Stopper::new(context, options.tolerance).at_most(max_visits);
    let mut due = memory::with_capacity(examples, "the order of examples")?;
    let mut random = runtime::random(options.seed, VISIT_ORDER_STREAM);
    let mut report = Report { gap: 1.0, ..Report::default() };
    report.ending = loop {
        due.clear();
        due.extend((0..examples).filter(|&example| ascent.rests.get_mut(example).is_none_or(Rest::is_over)));
        due.shuffle(&mut random);
        due.truncate(stopper.iterations_left() as usize);
        let estimate = match ascent.pass(&due, context)? {
            Ok(estimate) => estimate,
            Err(ending) => break ending,
        };
        stopper.count(due.len() as u64);
        ascent.record(ascent.dual() + estimate, &mut report)?;
        // The estimate comes from moving weights. Only a pass at fixed weights can certify it.
        if report.gap <= options.tolerance || stopper.iterations_left() == 0 {
            match ascent.primal(context)? {
                Ok(objective) => ascent.record(objective, &mut report)?,
                Err(ending) => break ending,
            }
        }
        // Online, the dual is a bound only while all examples have been seen equally often.
        let is_bound = !options.is_online || due.len() == examples;
        if let Some(ending) = stopper.check(if is_bound { report.gap } else { f64::INFINITY }) {
            break ending;
        }
        context.record(ascent.visits as f64 / max_visits as f64);
    };
    ensure!(ascent.dual().is_finite(), Overflow, "the weights overflowed; scale the features or lower the cost");
    Ok((ascent.weights, Report { iterations: ascent.visits, ..report }))
}

impl<'a> Ascent<'a> {
    fn new(problem: &'a mut dyn Problem, options: Options) -> Result<Self> {
        let examples = problem.examples();
        let dimension = problem.dimension();
        ensure!(
            (1..=MAX_COUNT).contains(&examples),
            TooLarge,
            "structured takes 1 to {MAX_COUNT} examples, not {examples}"
        );
        ensure!(
            dimension <= MAX_COUNT,
            TooLarge,
            "structured takes at most {MAX_COUNT} joint features, not {dimension}"
        );
        let stored = if options.is_online { 0 } else { examples };
        Ok(Self {
            problem,
            candidates: Candidates::new(dimension)?,
            options,
            merged: memory::filled(Merged::default(), stored, "the examples' dual variables")?,
            rests: memory::filled(Rest::default(), stored, "the examples' dual variables")?,
            weights: memory::filled(0.0, dimension, "the weights")?,
            reward: 0.0,
            visits: 0,
        })
    }

    fn dual(&self) -> f64 {
        self.reward - dot(&self.weights, &self.weights) / 2.0
    }

    fn record(&self, objective: f64, report: &mut Report) -> Result<()> {
        let excess = objective - self.dual();
        ensure!(excess.is_finite(), Overflow, "the objective overflowed; scale the features or lower the cost");
        report.objective = objective;
        report.gap = excess.max(0.0) / objective.max(excess).max(f64::MIN_POSITIVE);
        Ok(())
    }

    /// An example's gap, per unit of cost, that is no obstacle to the tolerance even if all have it.
    fn negligible_gap(&self) -> f64 {
        NEGLIGIBLE_SHARE * self.options.tolerance * self.dual() / (self.options.cost * self.problem.examples() as f64)
    }

    /// Also wakes the examples that have a gap.
    fn primal(&mut self, context: &Context) -> Result<Result<f64, Ending>> {
        let negligible = self.negligible_gap();
        let mut total = 0.0;
        for example in 0..self.problem.examples() {
            if let Some(ending) = context.interruption() {
                return Ok(Err(ending));
            }
            let atoms = self.candidates.ask(self.problem, example, &self.weights, 1)?;
            let loss = atoms.iter().map(|atom| atom.gain(&self.weights)).fold(0.0, f64::max);
            total += loss;
            if let Some(Merged { mean, mass }) = self.merged.get(example)
                && loss - mass * mean.gain(&self.weights) > negligible
            {
                self.rests[example] = Rest::default();
            }
        }
        Ok(Ok(dot(&self.weights, &self.weights) / 2.0 + self.options.cost * total))
    }

    /// Visits the examples, and returns an estimate of the duality gap.
    fn pass(&mut self, examples: &[usize], context: &Context) -> Result<Result<f64, Ending>> {
        let negligible = self.negligible_gap();
        let mut total = 0.0;
        for &example in examples {
            if let Some(ending) = context.interruption() {
                return Ok(Err(ending));
            }
            let gap = self.visit(example)?;
            total += self.options.cost * gap;
            if let Some(rest) = self.rests.get_mut(example) {
                *rest = rest.after_visit(gap > negligible);
            }
        }
        // Online, no example's share of the dual is known, so the visits gave plain losses.
        Ok(Ok(if self.options.is_online { total + dot(&self.weights, &self.weights) - self.reward } else { total }))
    }

    /// Improves one example's block, and returns the gap that it had, per unit of cost.
    fn visit(&mut self, example: usize) -> Result<f64> {
        let mut atoms = self.candidates.ask(self.problem, example, &self.weights, self.options.samples)?;
        self.visits += 1;
        let mut cost = self.options.cost;
        if self.options.is_online {
            // Each visit is a new example of a problem whose cost is spread over all the visits so far.
            let kept = 1.0 - 1.0 / self.visits as f64;
            self.weights.iter_mut().for_each(|weight| *weight *= kept);
            self.reward *= kept;
            cost *= self.problem.examples() as f64 / self.visits as f64;
        }
        let Merged { mean, mass } = self.merged.get_mut(example).map(std::mem::take).unwrap_or_default();
        let mut before = vec![0.0; atoms.len()];
        // The truth holds the mass that is not in use.
        atoms.extend([mean, Atom::default()]);
        before.extend([mass, (1.0 - mass).max(0.0)]);

        let mut block = Block::new(&atoms, before.clone(), &self.weights, cost, &mut self.candidates.zeros);
        let gap = block.gains.iter().copied().fold(0.0, f64::max) - dot(&block.masses, &block.gains);
        match self.options.update {
            Update::Exact => block.solve_by_pairs(),
            Update::OnePass => block.solve_in_one_pass(),
        }
        let masses = block.masses;
        for ((atom, new), old) in atoms.iter().zip(&masses).zip(before).filter(|((_, new), old)| *new != old) {
            atom.add_to(&mut self.weights, -cost * (new - old));
            self.reward += cost * (new - old) * atom.loss;
        }
        if let Some(merged) = self.merged.get_mut(example) {
            *merged = merge(&atoms[..atoms.len() - 1], &masses, &mut self.candidates.zeros)?;
        }
        Ok(gap)
    }
}

fn merge(atoms: &[Atom], masses: &[f64], zeros: &mut [f64]) -> Result<Merged> {
    let used = atoms.iter().zip(masses).filter(|&(_, &mass)| mass > 0.0);
    let mass: f64 = used.clone().map(|(_, mass)| mass).sum();
    let loss = used.clone().map(|(atom, own)| atom.loss * own / mass).sum();
    let terms =
        used.flat_map(|(atom, own)| atom.entries.iter().map(move |&(column, value)| (column, value * (own / mass))));
    let mut mean = Atom::sum(terms, loss, zeros)?;
    mean.entries.shrink_to_fit();
    Ok(Merged { mean, mass })
}
