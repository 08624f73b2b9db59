//! The blocks, their duality gap, and the outer loop that the linear and the kernel form share.

use ndarray::Array2;

use super::label_sets::LabelSets;
use super::loss::Loss;
use crate::data::dot;
use crate::error::{Result, ensure};
use crate::runtime::{Context, Random, memory};
use crate::solver::intercept::Intercept;
use crate::solver::stop::{Report, Stopper};

/// A shorter step is still an ascent, and this one keeps the update of a row of zeros accurate.
const LONGEST_STEP: f64 = 1e6;
/// The share of the tolerance that the rows which are left alone may use up together.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// The rows in one parallel task. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 256;

/// Where the scores come from: explicit weights, or a kernel.
pub(super) trait Machine {
    /// Each row's kernel value with itself.
    fn diagonal(&self) -> &[f64];
    /// Writes the scores of consecutive rows, without the intercepts.
    fn scores(&self, first: usize, out: &mut [f64], classes: usize);
    /// Rough cycles for one row's scores.
    fn work(&self) -> usize;
    /// Visits some of the rows that have a gap, and says whether any block moved.
    fn improve(&mut self, dual: &mut Dual, survey: &Survey, context: &Context) -> Result<bool>;
}

/// The state of all rows at one point.
pub(super) struct Survey {
    pub gaps: Vec<f64>,
    pub total: f64,
    /// Rows with a gap up to this are, all together, no obstacle to the tolerance.
    pub negligible: f64,
    objective: f64,
}

/// A problem with its present blocks, from which the next solve starts.
pub struct Dual {
    loss: Loss,
    intercept: Intercept,
    pub(super) classes: usize,
    class_of: Vec<usize>,
    costs: Vec<f64>,
    blocks: Vec<f64>,
    /// Empty unless constraints are generated.
    label_sets: Vec<LabelSets>,
    pub intercepts: Vec<f64>,
    /// The square of the constant feature that carries the intercepts.
    constant: f64,
    /// The visits that [`Machine::improve`] may still make.
    pub(super) visits_left: u64,
    pub(super) random: Random,
}

impl Dual {
    /// `rows` gives each row's class and cost.
    pub fn new(
        loss: Loss,
        intercept: Intercept,
        classes: usize,
        rows: impl Iterator<Item = (usize, f64)>,
        random: Random,
    ) -> Result<Self> {
        let (class_of, costs): (Vec<_>, Vec<_>) = rows.unzip();
        ensure!(costs.iter().all(|cost| cost.is_normal()), BadValue, "cost times a row's weight is out of range");
        let blocks = memory::filled(0.0, costs.len().saturating_mul(classes), "dual variables")?;
        let intercepts = vec![0.0; classes];
        let constant = 0.0;
        Ok(Self {
            loss,
            intercept,
            classes,
            class_of,
            costs,
            blocks,
            label_sets: Vec::new(),
            intercepts,
            constant,
            visits_left: 0,
            random,
        })
    }

    /// Makes a new problem with the adversarial loss find its blocks by constraint generation.
    pub fn generate_constraints(&mut self) {
        self.label_sets = self.class_of.iter().map(|&class| LabelSets::new(class)).collect();
    }

    pub(super) fn block(&self, row: usize) -> &[f64] {
        &self.blocks[row * self.classes..][..self.classes]
    }

    /// Each row's coefficient in each class's function.
    pub fn coefficients(&self) -> Result<Array2<f64>> {
        let mut table = crate::linalg::zeros(self.costs.len(), self.classes, "dual coefficients")?;
        table.indexed_iter_mut().for_each(|((row, class), entry)| *entry = self.costs[row] * self.block(row)[class]);
        Ok(table)
    }

    /// Adds the intercepts to `scores`, and returns the row's loss and gap, both times its cost.
    fn assess(&self, row: usize, scores: &mut [f64]) -> (f64, f64) {
        scores.iter_mut().zip(&self.intercepts).for_each(|(score, intercept)| *score += intercept);
        let class = self.class_of[row];
        let block = self.block(row);
        let loss = self.loss.value(scores, class);
        let slack = if block[class] == 0.0 { 0.0 } else { dot(block, scores) - self.loss.reward(block, class) };
        (self.costs[row] * loss, self.costs[row] * (loss + slack))
    }

    /// Optimises a row's block if its gap is above `negligible`. Then it returns that gap, and leaves the change of
    /// the row's coefficients in `change`.
    pub(super) fn visit(
        &mut self,
        row: usize,
        diagonal: f64,
        negligible: f64,
        scores: &mut [f64],
        change: &mut [f64],
    ) -> Option<f64> {
        self.visits_left -= 1;
        let gap = Some(self.assess(row, scores).1).filter(|&gap| gap > negligible)?;
        let cost = self.costs[row];
        let block = &mut self.blocks[row * self.classes..][..self.classes];
        let step = 1.0 / (cost * (diagonal + self.constant)).max(1.0 / LONGEST_STEP);
        match self.label_sets.get_mut(row) {
            Some(sets) => sets.improve(scores, self.class_of[row], step, change),
            None => self.loss.best_block(block, scores, self.class_of[row], step, change),
        }
        for ((entry, change), intercept) in block.iter_mut().zip(&mut *change).zip(&mut self.intercepts) {
            let new = *change;
            *change = cost * (new - *entry);
            *entry = new;
            *intercept += self.constant * *change;
        }
        change.iter().any(|&change| change != 0.0).then_some(gap)
    }

    fn survey(&self, machine: &(impl Machine + Sync), tolerance: f64, context: &Context) -> Survey {
        let rows = self.costs.len();
        let classes = self.classes;
        let mut gaps = vec![0.0; rows];
        let mut objectives = vec![0.0; rows.div_ceil(CHUNK)];
        let tasks = gaps.chunks_mut(CHUNK).zip(&mut objectives).enumerate();
        context.for_each(tasks, rows * (machine.work() + 10 * classes), |(chunk, (gaps, objective))| {
            let mut scores = vec![0.0; gaps.len() * classes];
            machine.scores(chunk * CHUNK, &mut scores, classes);
            for ((row, gap), scores) in (chunk * CHUNK..).zip(gaps).zip(scores.chunks_exact_mut(classes)) {
                // The terms C a.f sum to the squared norm of the weights.
                let norm = self.costs[row] * dot(self.block(row), scores);
                let (loss, own_gap) = self.assess(row, scores);
                *gap = own_gap;
                *objective = *objective + norm / 2.0 + loss;
            }
        });
        let is_penalised = matches!(self.intercept, Intercept::Penalised(_));
        let penalty = if is_penalised { dot(&self.intercepts, &self.intercepts) / self.constant } else { 0.0 };
        let objective = objectives.iter().sum::<f64>() + penalty / 2.0;
        let negligible = NEGLIGIBLE_SHARE * tolerance * objective.abs() / rows as f64;
        Survey { total: gaps.iter().sum(), gaps, negligible, objective }
    }

    /// Each class's sum of coefficients, which free intercepts require to be zero.
    fn imbalance(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.classes];
        if self.intercept == Intercept::Free {
            for (block, &cost) in self.blocks.chunks_exact(self.classes).zip(&self.costs) {
                crate::data::Row::Dense(block).add_to(&mut sums, cost);
            }
        }
        sums
    }

    /// The stopper counts visits to rows, and its gap is the duality gap as a share of the primal objective.
    pub(super) fn run(
        &mut self,
        machine: &mut (impl Machine + Sync),
        mut stopper: Stopper,
        context: &Context,
    ) -> Result<Report> {
        let mean_diagonal = machine.diagonal().iter().sum::<f64>() / self.costs.len() as f64;
        ensure!(mean_diagonal.is_finite(), Overflow, "the kernel overflowed; scale the data");
        // Free intercepts need the blocks to sum to zero over the rows, which the method of multipliers brings about. They
        // settle in a few steps if the constant is as large as the rows, or as a block's curvature.
        let of_multipliers = (mean_diagonal / 4.0).max(1.0 / self.costs.iter().sum::<f64>());
        self.constant = self.intercept.squared_constant().unwrap_or(of_multipliers);
        loop {
            let mut survey = self.survey(machine, stopper.tolerance(), context);
            let imbalance = self.imbalance();
            // The dual bound is off by imbalance.(b - best b), taken here with an error in b of one margin.
            let infeasibility: f64 = imbalance.iter().map(|sum| sum.abs()).sum();
            let objective = survey.objective;
            let excess = survey.total.max(0.0) + infeasibility;
            ensure!(
                (objective + excess).is_finite(),
                Overflow,
                "the scores overflowed; scale the data or lower the cost"
            );
            let gap = excess / objective.abs().max(excess).max(f64::MIN_POSITIVE);
            if let Some(ending) = stopper.check(gap) {
                return Ok(stopper.report(ending, objective));
            }

            let moves_intercepts = infeasibility > survey.total;
            if moves_intercepts {
                for (intercept, sum) in self.intercepts.iter_mut().zip(imbalance) {
                    *intercept += self.constant * sum;
                }
                stopper.count(1);
                survey = self.survey(machine, stopper.tolerance(), context);
            }
            self.visits_left = stopper.iterations_left();
            let moved_blocks = machine.improve(self, &survey, context)?;
            stopper.count(stopper.iterations_left() - self.visits_left);
            if !moved_blocks && !moves_intercepts {
                stopper.note_stuck();
            }
        }
    }
}
