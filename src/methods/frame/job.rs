//! What a method is given.

use std::sync::Arc;

use ndarray::{ArrayView1, ArrayView2, Axis};

use super::common;
use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::kernel::{Coefficients, Gram, Kernel};
use crate::model::Expansion;
use crate::params::Settings;
use crate::runtime::{self, Context, Random, Ranks};
use crate::solver::dual::{Solution, Solver, Variable};

/// Training rows, already scaled, with checked parameters. There is at least one row.
#[derive(Clone)]
pub struct Job {
    pub rows: Rows,
    /// See [`super::Trainer`].
    pub targets: Vec<f64>,
    /// Row weights times class weights, all positive.
    pub weights: Vec<f64>,
    /// Each row's class weight. Empty if there are none.
    pub class_factors: Vec<f64>,
    /// Each row's number in the caller's data.
    pub numbers: Vec<u32>,
    /// Rows with equal values must share a fold. Empty if every row stands alone.
    pub groups: Vec<f64>,
    /// The number of classes; 0 unless classifying.
    pub classes: usize,
    pub settings: Arc<Settings>,
}

impl Job {
    /// Rows of weight 1, numbered from 0.
    pub fn new(rows: Rows, targets: Vec<f64>, classes: usize, settings: Settings) -> Self {
        let weights = vec![1.0; rows.len()];
        let numbers = (0..rows.len() as u32).collect();
        Self {
            rows,
            targets,
            weights,
            numbers,
            classes,
            settings: Arc::new(settings),
            groups: Vec::new(),
            class_factors: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The row that has this number in the caller's data. The numbers must ascend.
    pub fn row_numbered(&self, number: u32) -> Option<usize> {
        let is_in_place = self.numbers.get(number as usize) == Some(&number);
        if is_in_place { Some(number as usize) } else { self.numbers.binary_search(&number).ok() }
    }

    /// The class position of a row of a multiclass job.
    pub fn class(&self, row: usize) -> usize {
        self.targets[row] as usize
    }

    /// Names a class in a message by its first row, for a method's inner fits, which do not know the labels.
    pub fn class_by_row(&self, class: usize) -> String {
        let first = (0..self.len()).find(|&row| self.class(row) == class);
        first.map_or_else(|| "without rows".into(), |row| format!("of row {}", self.numbers[row] + 1))
    }

    /// A row's weight without its class's: how many rows it stands for. Class weights only say what errors cost.
    pub fn frequency(&self, row: usize) -> f64 {
        self.weights[row] / self.class_factors.get(row).unwrap_or(&1.0)
    }

    pub fn frequencies(&self) -> Vec<f64> {
        (0..self.len()).map(|row| self.frequency(row)).collect()
    }

    /// For each class of a multiclass job, what takes its class weight out of a softmax. Empty if there are none.
    pub fn offsets_without_class_weights(&self) -> Vec<f64> {
        let mut offsets = vec![0.0; if self.class_factors.is_empty() { 0 } else { self.classes }];
        self.class_factors.iter().enumerate().for_each(|(row, factor)| offsets[self.class(row)] = -factor.ln());
        offsets
    }

    /// The same job on some of its rows.
    pub fn subset(&self, rows: &[usize]) -> Self {
        Self {
            rows: self.rows.select(rows.iter().copied()),
            targets: rows.iter().map(|&row| self.targets[row]).collect(),
            weights: rows.iter().map(|&row| self.weights[row]).collect(),
            class_factors: rows.iter().filter_map(|&row| self.class_factors.get(row).copied()).collect(),
            numbers: rows.iter().map(|&row| self.numbers[row]).collect(),
            classes: self.classes,
            settings: Arc::clone(&self.settings),
            groups: rows.iter().filter_map(|&row| self.groups.get(row).copied()).collect(),
        }
    }

    /// The same job on the rows of all ranks.
    pub fn gathered(self, ranks: &Ranks) -> Result<Self> {
        Ok(Self {
            rows: self.rows.gathered(ranks)?,
            targets: ranks.concatenate(self.targets)?,
            weights: ranks.concatenate(self.weights)?,
            class_factors: ranks.concatenate(self.class_factors)?,
            numbers: ranks.concatenate(self.numbers)?,
            ..self
        })
    }

    /// The same job on other features of the same rows.
    pub fn with_rows(&self, rows: Rows) -> Self {
        Self { rows, ..self.clone() }
    }

    /// The generator for the job's `seed`; see [`runtime::random`].
    pub fn random(&self, stream: u64) -> Random {
        runtime::random(self.settings.get(common::SEED) as u64, stream)
    }

    /// Refuses a `count` of `what` (rows, features) beyond what the method can hold.
    pub fn limit(&self, what: &str, count: usize, most: usize) -> Result<()> {
        let method = self.settings.method();
        ensure!(count <= most, TooLarge, "{method} takes at most {most} {what}, and this fit has {count}");
        Ok(())
    }

    /// What the loss `cost/2 weight error^2` adds to each row's diagonal kernel value in the dual.
    pub fn diagonal_shifts(&self) -> Result<Vec<f64>> {
        let cost = self.settings.get(common::COST);
        let shifts: Vec<f64> = self.weights.iter().map(|weight| 1.0 / (cost * weight)).collect();
        ensure!(shifts.iter().all(|shift| shift.is_normal()), BadValue, "cost times a row's weight is out of range");
        Ok(shifts)
    }

    /// Whether the parameter `map` is set: a method is then given the map's features, and the linear kernel.
    pub fn is_mapped(&self) -> bool {
        common::has_map(&self.settings)
    }

    pub fn kernel(&self) -> Kernel {
        common::kernel(&self.settings)
    }

    pub fn gram(&self, context: &Context) -> Result<Gram> {
        Gram::new(self.kernel(), &self.rows, context)
    }

    /// A dual solver with the job's options, for a method that solves many problems on one matrix.
    pub fn solver<'a>(&self, gram: &'a Gram) -> Solver<'a> {
        Solver::new(gram, common::dual_options(&self.settings))
    }

    /// Solves one dual problem on the job's kernel matrix.
    pub fn solve_dual(&self, variables: &[Variable], context: &Context) -> Result<Solution> {
        self.solver(&self.gram(context)?).solve(variables, context)
    }

    /// The function with a coefficient on each row, under the job's kernel. Rows whose coefficient is 0 are left out.
    pub fn expansion(&self, coefficients: &[f64], intercept: f64) -> Result<Expansion> {
        self.expansions(self.kernel(), ArrayView1::from(coefficients).insert_axis(Axis(1)), vec![intercept])
    }

    /// Several functions, from a table of rows by outputs.
    pub fn expansions(&self, kernel: Kernel, table: ArrayView2<f64>, intercepts: Vec<f64>) -> Result<Expansion> {
        let mut support = Vec::with_capacity(self.len());
        support.extend((0..self.len()).filter(|&row| table.row(row).iter().any(|&c| c != 0.0)));
        let output = |column: ArrayView1<f64>| {
            let terms = support.iter().enumerate().map(|(vector, &row)| (vector as u32, column[row]));
            let mut kept = (Vec::with_capacity(support.len()), Vec::with_capacity(support.len()));
            kept.extend(terms.filter(|term| term.1 != 0.0));
            Coefficients { indices: kept.0, values: kept.1 }
        };
        self.expansion_on(kernel, &support, table.columns().into_iter().map(output).collect(), intercepts)
    }

    /// Functions whose support vectors are the rows `support`.
    pub fn expansion_on(
        &self,
        kernel: Kernel,
        support: &[usize],
        outputs: Vec<Coefficients>,
        intercepts: Vec<f64>,
    ) -> Result<Expansion> {
        let support_vectors = kernel.support_vectors(&self.rows.select(support.iter().copied()))?;
        Ok(Expansion::new(
            kernel,
            support_vectors,
            support.iter().map(|&row| self.numbers[row]).collect(),
            outputs,
            intercepts,
        ))
    }
}
