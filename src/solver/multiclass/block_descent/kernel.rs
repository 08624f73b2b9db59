//! The kernel form, which keeps every row's scores and improves the rows with the largest gaps together.

use ndarray::Array2;
use rand::seq::SliceRandom;

use super::dual::{Dual, Machine, Survey};
use crate::data::Row;
use crate::error::Result;
use crate::kernel::{Gram, RowCache, Support};
use crate::linalg;
use crate::runtime::Context;
use crate::solver::stop::{Report, Stopper};

/// Its square of kernel values, 2 MiB, stays in the processor's cache during the sweeps.
const WORKING_SET: usize = 512;
/// A working set is swept until its gap falls to this share, or this many times.
const REDUCTION: f64 = 0.2;
const SWEEPS: usize = 20;

struct Kernelised<'a> {
    gram: &'a Gram,
    cache: RowCache<f64>,
    diagonal: Vec<f64>,
    /// Classes by rows.
    scores: Array2<f64>,
}

impl Dual {
    /// Solves from blocks of zeros, and returns the coefficients, rows by classes.
    pub fn solve_kernel(
        mut self,
        gram: &Gram,
        cache_bytes: usize,
        stopper: Stopper,
        context: &Context,
    ) -> Result<(Array2<f64>, Vec<f64>, Report)> {
        let kernel = gram.kernel();
        let rows = gram.given_rows();
        let support_vectors = kernel.support_vectors(rows)?;
        let mut machine = Kernelised {
            gram,
            cache: RowCache::new((0..rows.len() as u32).collect(), context.portion(cache_bytes)),
            diagonal: rows.iter().zip(support_vectors.iter()).map(|(row, vector)| kernel.value(row, vector)).collect(),
            scores: linalg::zeros(self.classes, rows.len(), "decision values")?,
        };
        let report = self.run(&mut machine, stopper, context)?;
        Ok((self.coefficients()?, self.intercepts, report))
    }
}

impl Kernelised<'_> {
    /// Optimises the `members` against each other, and returns the changes of their coefficients, classes by members.
    fn sweep(&self, dual: &mut Dual, members: &[u32], survey: &Survey, context: &Context) -> Result<Array2<f64>> {
        let size = members.len();
        let classes = dual.classes;
        let mut square = vec![0.0; size * size];
        self.cache.fill_square(self.gram, members, square.chunks_exact_mut(members.len()).collect(), context)?;
        let mut changes = Array2::zeros((classes, size));
        let mut local =
            Array2::from_shape_fn((classes, size), |(class, at)| self.scores[(class, members[at] as usize)]);
        let mut scores = vec![0.0; classes];
        let mut change = vec![0.0; classes];
        let mut order: Vec<usize> = (0..size).collect();
        let enough = REDUCTION * members.iter().map(|&row| survey.gaps[row as usize]).sum::<f64>();
        for _ in 0..SWEEPS {
            order.shuffle(&mut dual.random);
            let mut total = 0.0;
            for &at in order.iter().take(dual.visits_left as usize) {
                scores.iter_mut().zip(local.column(at)).for_each(|(score, local)| *score = *local);
                let row = members[at] as usize;
                let values = &square[at * size..][..size];
                let Some(gap) = dual.visit(row, values[at], survey.negligible, &mut scores, &mut change) else {
                    continue;
                };
                total += gap;
                for (class, &change) in change.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                    changes[(class, at)] += change;
                    Row::Dense(values).add_to(local.row_mut(class).into_slice().expect("it is row-major"), change);
                }
            }
            if total <= enough {
                break;
            }
        }
        Ok(changes)
    }
}

impl Machine for Kernelised<'_> {
    fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    fn scores(&self, first: usize, out: &mut [f64], classes: usize) {
        for (row, out) in (first..).zip(out.chunks_exact_mut(classes)) {
            out.iter_mut().zip(self.scores.column(row)).for_each(|(out, score)| *out = *score);
        }
    }

    fn work(&self) -> usize {
        self.scores.nrows()
    }

    fn improve(&mut self, dual: &mut Dual, survey: &Survey, context: &Context) -> Result<bool> {
        let gap = |row: &u32| survey.gaps[*row as usize];
        let mut members: Vec<u32> = (0..survey.gaps.len() as u32).filter(|row| gap(row) > survey.negligible).collect();
        if members.is_empty() {
            return Ok(false);
        }
        if members.len() > WORKING_SET {
            // Equal gaps, as at the start, must not fill the set with the one class that the data lists first.
            members.shuffle(&mut dual.random);
            members.select_nth_unstable_by(WORKING_SET, |a, b| gap(b).total_cmp(&gap(a)));
            members.truncate(WORKING_SET);
        }
        members.sort_unstable();
        let changes = self.sweep(dual, &members, survey, context)?;
        for (changes, totals) in changes.rows().into_iter().zip(self.scores.rows_mut()) {
            let (rows, coefficients): (Vec<u32>, Vec<f64>) =
                members.iter().zip(changes).filter(|term| *term.1 != 0.0).unzip();
            let totals = totals.into_slice().expect("it is row-major");
            self.cache.add_product(Support::own(self.gram, &rows, &coefficients), totals, context)?;
        }
        Ok(changes.iter().any(|&change| change != 0.0))
    }
}
