//! Plain rows as a structured problem: an output is a class, and its features are the row in that class's place.

use ndarray::Array2;

use super::parameters::ascent_options;
use super::parameters::{ONLINE, SAMPLER, SAMPLES, UPDATE};
use crate::data::{Rows, ordinal};
use crate::error::ensure;
use crate::methods::frame::multiclass::{self, COST_MATRIX, RELATIVE_GAP};
use crate::methods::frame::parts::{ASPECTS, FEATURE_GRID, PARENTS, WINDOW};
use crate::methods::frame::prelude::*;
use crate::model::LinearBank;
use crate::solver::multiclass::block_descent::CostMatrix;
use crate::solver::multiclass::structured_ascent::{self, Candidates, Problem};

pub const METHOD: Method = Method {
    name: "structured",
    summary: "A linear model over sequences, boxes or any outputs that a callback can search; on plain rows, classes.",
    parameters: &[&[
        &common::COST,
        &SAMPLES,
        &ONLINE,
        &UPDATE,
        &RELATIVE_GAP,
        &common::MAX_ITERATIONS,
        &COST_MATRIX,
        &FEATURE_GRID,
        &WINDOW,
        &PARENTS,
        &ASPECTS,
        &SAMPLER,
    ]],
    // Its gap is a share of the objective, and the errors settle long before that does.
    search: DefaultSearch::over(&[ladders::LINEAR_COSTS, ladders::FEW_GAMMAS]).sparing(&[(RELATIVE_GAP.name(), 0.1)]),
    trainer: Trainer::Multiclass(train),
};

struct Classes<'a> {
    job: &'a Job,
    rows: Rows,
    costs: CostMatrix,
}

fn train(job: &Job, context: &Context) -> Result<Fit> {
    for parameter in [FEATURE_GRID, WINDOW, PARENTS] {
        let name = parameter.name();
        ensure!(job.settings.get(parameter).is_none(), ConflictingParameters, "{name} applies only to a fit of parts");
    }
    let (rows, columns) = multiclass::without_unused_columns(&job.rows)?;
    let shape = (rows.width(), job.classes);
    let mut problem = Classes { job, rows, costs: multiclass::cost_matrix(job)? };
    let (weights, report) = structured_ascent::solve(&mut problem, ascent_options(&job.settings), context)?;
    let weights = Array2::from_shape_vec(shape, weights).expect("the dimension is the product of the shape");
    Ok(Fit::new(LinearBank::on_columns(columns, weights, vec![0.0; job.classes]), report))
}

impl Classes<'_> {
    /// Scaling an example's features and losses alike scales its term of the objective.
    fn offer(&self, row: usize, class: usize, candidates: &mut Candidates) -> Result<()> {
        let weight = self.job.weights[row];
        let classes = self.job.classes;
        let terms = self.rows.row(row).nonzeros().map(|(column, value)| (column * classes + class, weight * value));
        candidates.add_sparse(terms, weight * self.costs.of(self.job.class(row))[class])
    }
}

impl Problem for Classes<'_> {
    fn examples(&self) -> usize {
        self.rows.len()
    }

    fn dimension(&self) -> usize {
        self.rows.width().saturating_mul(self.job.classes)
    }

    fn truth(&mut self, row: usize, candidates: &mut Candidates) -> Result<()> {
        self.offer(row, self.job.class(row), candidates)
    }

    fn sample(&mut self, row: usize, weights: &[f64], wanted: usize, candidates: &mut Candidates) -> Result<()> {
        let mut scores = self.costs.of(self.job.class(row)).to_vec();
        let count = self.job.classes;
        self.rows
            .row(row)
            .for_each(|column, value| crate::data::Row::Dense(&weights[column * count..]).add_to(&mut scores, value));
        let mut classes: Vec<usize> = (0..count).collect();
        classes.sort_by_cached_key(|&index| ordinal(-scores[index]));
        classes.into_iter().take(wanted).try_for_each(|class| self.offer(row, class, candidates))
    }
}
