//! The backend that solves a dual exactly, on rows that are spread over ranks.

use crate::error::Result;
use crate::kernel::{Coefficients, Gram};
use crate::methods::frame::{Backend, Job};
use crate::model::{Expansion, Scorer};
use crate::runtime::{Context, Ranks};
use crate::solver::dual::{Dual, Solution};

pub struct Spread<'a>(pub &'a Ranks<'a>);

impl Backend for Spread<'_> {
    fn ranks(&self) -> &Ranks<'_> {
        self.0
    }

    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        let variables = Vec::from_iter(dual.iter());
        let gram = Gram::across(job.kernel(), &job.rows, self.0, context)?;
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
