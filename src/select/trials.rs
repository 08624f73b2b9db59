//! Cross-validates cells of a grid, on the threads of one process or of several ranks.

use std::collections::BTreeMap;

use super::cross_validation::Folds;
use super::grid::Grid;
use super::{Metric, Sums};
use crate::error::{Error, Result};
use crate::methods::frame::{WarmStart, common, resolve};
use crate::params::Params;
use crate::runtime::{Context, Ranks};

/// A task is one fold of some cells of one line. It runs them in order, each from the last one's solution.
pub struct Trials<'a> {
    pub params: &'a Params,
    pub grid: Grid<'a>,
    pub folds: &'a Folds<'a>,
    pub metric: Metric,
    pub ranks: &'a Ranks<'a>,
    /// By line and fold, the rank that runs it and what its last fit left. No score then depends on the ranks.
    pub tracks: BTreeMap<(usize, usize), (usize, WarmStart)>,
}

impl Trials<'_> {
    /// The score of each of the ascending `cells`; NaN if it could not be trained.
    ///
    /// With `will_resume`, the lines keep their solutions for a later call.
    pub fn score(&mut self, cells: &[usize], will_resume: bool, context: &Context) -> Result<Vec<f64>> {
        let lines = self.grid.lines(cells.to_vec());
        let mut tasks = Vec::new();
        for (line, fold) in lines.iter().flat_map(|line| (0..self.folds.split.count).map(move |fold| (line, fold))) {
            let fresh = (self.tracks.len() % self.ranks.size(), WarmStart::default());
            let (rank, warm_start) = self.tracks.entry((self.grid.line_of(line[0]), fold)).or_insert(fresh);
            if *rank == self.ranks.rank() {
                tasks.push((line, fold, warm_start.clone()));
            }
        }
        let cache_bytes = common::dual_options(&resolve(&self.grid.params(self.params, cells[0]))?.1).cache_bytes;
        let bytes_to_keep = will_resume.then(|| cache_bytes / self.tracks.len());
        let Self { params, grid, folds, .. } = *self;
        let results = context.fit_each(&vec![self.folds.work(); tasks.len()], |task, context| {
            let (line, fold, warm_start) = &tasks[task];
            let share = 1.0 / line.len() as f64;
            let run =
                |&cell: &usize| sums_of(folds, *fold, &grid.params(params, cell), warm_start, &context.part(share));
            let sums = line.iter().map(run).collect::<Result<Vec<_>>>();
            bytes_to_keep.map_or_else(|| warm_start.forget(), |bytes| warm_start.limit_cache(bytes));
            sums
        })?;

        let tally = &self.folds.tally;
        let mut own = vec![tally.sums_of(0.0); cells.len()];
        for ((line, ..), parts) in tasks.iter().zip(results) {
            for (cell, part) in line.iter().zip(parts) {
                own[cells.partition_point(|other| other < cell)].add(part);
            }
        }
        let sums = self.ranks.reduce(own, |mut ours: Vec<Sums>, theirs| {
            ours.iter_mut().zip(theirs).for_each(|(sums, part)| sums.add(part));
            ours
        })?;
        Ok(sums.iter().map(|sums| tally.scores(sums).get(self.metric).unwrap_or(f64::NAN)).collect())
    }
}

fn sums_of(folds: &Folds, fold: usize, params: &Params, warm_start: &WarmStart, context: &Context) -> Result<Sums> {
    match folds.run(fold, params, Some(warm_start), context) {
        Ok(outcome) => Ok(outcome.sums),
        // Such as an infeasible nu: the cell loses, and the search goes on.
        Err(Error::Parameter(_) | Error::Numerical(_)) => Ok(folds.tally.sums_of(f64::NAN)),
        Err(error) => Err(error),
    }
}
