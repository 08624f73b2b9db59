//! What one node does alone: a classic linear machine on random features of its columns.

use std::sync::OnceLock;

use ndarray::{Array2, aview1, s};

use super::loss::{Loss, mean_loss};
use super::parameters::{MAP_RANK, SOLVER, SolverName};
use crate::data::Rows;
use crate::kernel::low_rank::FourierMap;
use crate::linalg;
use crate::methods::frame::common::{KernelName, Map};
use crate::methods::frame::prelude::*;
use crate::model::{Report, Task};
use crate::solver::general::averaged_sgd::{self, Rate};
use crate::solver::stop::Stopper;

/// Each node draws its features from a random stream of its own, counted from this.
const FIRST_STREAM: u64 = 0x0808_0000;
/// And the order of its stochastic steps.
const FIRST_ORDER_STREAM: u64 = 0x0809_0000;
/// A direction with less than this share of the greatest variance changes no score by anything like the tolerance.
const NEGLIGIBLE: f64 = 1e-13;
/// The default limit on stochastic steps, for each row, and in all.
const STEPS_PER_ROW: usize = 1000;
const FEWEST_STEPS: usize = 1_000_000;

pub struct Node {
    pub map: FourierMap,
    /// See [`few_directions`].
    span: Option<Array2<f64>>,
    /// On the map's features, in those directions.
    job: Job,
    task: Task,
    index: usize,
    /// For one class, whose function the share only scales: the function for a share of 1.
    whole_share: OnceLock<Line>,
}

/// Weights on a node's directions.
#[derive(Clone, Default)]
struct Line {
    weights: Vec<f64>,
    intercept: f64,
    report: Report,
}

impl Line {
    fn times(&self, factor: f64) -> Self {
        let weights = self.weights.iter().map(|weight| factor * weight).collect();
        Self { weights, intercept: factor * self.intercept, report: self.report }
    }
}

/// A node's linear function of its map's features.
pub struct Function {
    pub weights: Vec<f64>,
    pub intercept: f64,
    /// Its value at each training row.
    pub scores: Vec<f64>,
    pub loss: f64,
    pub report: Report,
}

impl Node {
    /// Node `index` of `count`, which have `width` columns in all.
    pub fn new(
        job: &Job,
        task: Task,
        columns: &[u32],
        index: usize,
        count: usize,
        width: usize,
        context: &Context,
    ) -> Result<Self> {
        // Distances over fewer columns are shorter in proportion.
        let gamma = common::gamma(&job.settings) * width as f64 / columns.len().max(1) as f64;
        let columns = if columns.is_empty() { vec![0] } else { columns.to_vec() };
        let rank = job.settings.get(MAP_RANK).div_ceil(count);
        let map = FourierMap::new(gamma, columns, rank, &mut job.random(FIRST_STREAM + index as u64))?;
        let settings = (*job.settings)
            .clone()
            .with(common::KERNEL_NAME, KernelName::Linear)
            .with(common::MAP, Map::RandomFeatures)
            .into();
        let features = map.features(&job.rows, context)?;
        let span = few_directions(&features, context)?;
        let rows = Rows::from_array(match &span {
            Some(span) => linalg::product(features.view(), span.view(), context)?,
            None => features,
        })?;
        Ok(Self { job: Job { settings, ..job.with_rows(rows) }, map, span, task, index, whole_share: OnceLock::new() })
    }

    pub fn work(&self) -> f64 {
        (self.job.len() * self.job.rows.width().pow(2)) as f64
    }

    /// Minimises with the loss multiplied by `share`.
    pub fn train(&self, share: f64, context: &Context) -> Result<Function> {
        let job = &self.job;
        let Line { weights, intercept, report } = match (self.task, self.whole_share.get()) {
            _ if share == 0.0 => Line { weights: vec![0.0; self.job.rows.width()], ..Line::default() },
            (Task::OneClass, Some(line)) => line.times(share),
            (Task::OneClass, None) => {
                // The coefficients must add up to the share.
                let sum = job.settings.get(common::NU) * job.weights.iter().sum::<f64>();
                let line = self.solve(1.0, context)?.times(1.0 / sum);
                self.whole_share.get_or_init(|| line).times(share)
            }
            _ => self.solve(share * job.settings.get(common::COST), context)?,
        };
        let scores: Vec<f64> = job.rows.iter().map(|row| row.dot_dense(&weights) + intercept).collect();
        let loss = mean_loss(job, self.task, &scores, intercept);
        let weights = match &self.span {
            Some(span) => span.dot(&aview1(&weights)).to_vec(),
            None => weights,
        };
        Ok(Function { weights, intercept, scores, loss, report })
    }

    fn solve(&self, cost: f64, context: &Context) -> Result<Line> {
        match self.job.settings.get(SOLVER) {
            SolverName::Exact => self.solve_dual(cost, context),
            SolverName::Sgd => self.solve_by_sgd(cost, context),
        }
    }

    fn solve_dual(&self, cost: f64, context: &Context) -> Result<Line> {
        let job = &self.job;
        let variables = match self.task {
            Task::Classification => duals::classifier(job, cost),
            Task::Regression => duals::regression(job, cost, job.settings.get(common::EPSILON)),
            Task::OneClass => duals::one_class(job, job.settings.get(common::NU)),
        };
        let solution = job.solve_dual(&variables, context)?;
        let mut weights = vec![0.0; self.job.rows.width()];
        for (row, coefficient) in job.rows.iter().zip(solution.by_row(&variables, job.len())) {
            row.add_to(&mut weights, coefficient);
        }
        Ok(Line { weights, intercept: solution.intercept(), report: solution.report })
    }

    fn solve_by_sgd(&self, cost: f64, context: &Context) -> Result<Line> {
        let job = &self.job;
        let loss = Loss::of(job, self.task);
        let total_cost = cost * job.weights.iter().sum::<f64>();
        let radius = match self.task {
            // The weights combine rows of length 1, with coefficients of this sum.
            Task::OneClass => loss.nu * total_cost,
            // Their squared length is at most the objective at zero.
            _ => (total_cost * mean_loss(job, self.task, &vec![0.0; job.len()], 0.0)).sqrt(),
        };
        let problem = averaged_sgd::Problem {
            rows: &job.rows,
            costs: job.weights.iter().map(|weight| cost * weight).collect(),
            outputs: 1,
            intercept_penalty: 0.0,
            intercept_price: loss.nu * total_cost,
            loss: &|row, scores| {
                let (value, slope) = loss.at(job.targets[row], scores[0]);
                scores[0] = slope;
                value
            },
        };
        let steps = job.settings.get(common::MAX_ITERATIONS).unwrap_or((STEPS_PER_ROW * job.len()).max(FEWEST_STEPS));
        let stopper = Stopper::new(context, job.settings.get(common::TOLERANCE)).at_most(steps as u64);
        let random = &mut job.random(FIRST_ORDER_STREAM + self.index as u64);
        let (lines, report) = averaged_sgd::minimise(&problem, Rate::InverseRoot { radius }, random, stopper, context)?;
        // The dual solver reports the dual's objective, which is minus the primal's.
        let report = Report { objective: -report.objective, ..report };
        Ok(Line { weights: lines.weights.into_iter().collect(), intercept: lines.intercepts[0], report })
    }
}

/// Orthonormal columns that span the `features`' rows, if those are far fewer than the features. Random features of
/// one or two columns span few directions.
fn few_directions(features: &Array2<f64>, context: &Context) -> Result<Option<Array2<f64>>> {
    /// With fewer, the eigendecomposition could cost more than the solves that it shortens.
    const FEWEST_ROWS_PER_FEATURE: usize = 10;
    if features.nrows() < FEWEST_ROWS_PER_FEATURE * features.ncols() {
        return Ok(None);
    }
    let (variances, directions) = linalg::symmetric_eigen(linalg::moments(features.view(), context)?.view(), context)?;
    let kept = variances.iter().filter(|&&variance| variance >= NEGLIGIBLE * variances[0]).count();
    Ok((kept < features.ncols()).then(|| directions.slice(s![.., ..kept]).to_owned()))
}
