//! The backend that solves a dual exactly, on rows that are spread over ranks.

use crate::error::Result;
use crate::kernel::{Coefficients, Gram};
use crate::methods::frame::{Backend, Job, common};
use crate::model::{Expansion, Scorer};
use crate::runtime::{Context, Ranks};
use crate::solver::dual::{Dual, Solution};

const BYTES_PER_ENTRY: usize = size_of::<u32>() + size_of::<f64>();

pub struct Spread<'a>(pub &'a Ranks<'a>);

impl Backend for Spread<'_> {
    fn ranks(&self) -> &Ranks<'_> {
        self.0
    }

    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        let variables = Vec::from_iter(dual.iter());
        let mut gram = Gram::across(job.kernel(), &job.rows, self.0, context)?;
        // Rows that are copied to every rank once are then named by number. That changes no value, so the budget may limit it.
        let affordable = common::dual_options(&job.settings).cache_bytes / BYTES_PER_ENTRY;
        if self.0.reduce(
            self.0.count(job.rows.stored())?.1 <= job.settings.thresholds.most_entries_to_copy.min(affordable),
            |a, b| a && b,
        )? {
            gram = gram.with_all_rows(self.0)?;
        }
        let solution = job.solver(&gram).solve_across(&variables, self.0, context)?;
        let coefficients = solution.by_row(&variables, job.len());
        Ok((solution, coefficients))
    }

    fn scorer(&self, job: &Job, coefficients: &[f64], intercept: f64) -> Result<Scorer> {
        let own: Vec<usize> = (0..job.len()).filter(|&row| coefficients[row] != 0.0).collect();
        let values = self.0.concatenate(own.iter().map(|&row| coefficients[row]).collect())?;
        let support = job.subset(&own).gathered(self.0)?;
        let output = Coefficients { indices: (0..values.len() as u32).collect(), values };
        Ok(Expansion::new(job.kernel(), support.rows, support.numbers, vec![output], vec![intercept]).into())
    }
}
