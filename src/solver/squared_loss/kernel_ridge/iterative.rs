//! Either system by [`conjugate_residuals`], which never holds the matrix. Each step computes its values once.
//!
//! The unknowns are `a`, then `u` if there is one, then `b`. Every solution of the preconditioner meets the equation
//! for `sum a`, and so does every combination of them, so that equation needs no residual.

use ndarray::{Array1, Array2, ArrayView1, Axis, aview1, concatenate, s};

use super::preconditioner::Preconditioner;
use super::problem::{Features, Problem, Solution};
use crate::error::Result;
use crate::kernel::Coefficients;
use crate::runtime::{Context, Random};
use crate::simd::Real;
use crate::solver::general::conjugate_residuals::{self, Precision, System};
use crate::solver::stop::Stopper;

/// Rough processor cycles between two looks at the clock.
const WORK_PER_CHUNK: usize = 300_000_000;
const FEWEST_ROWS_PER_CHUNK: usize = 256;

/// The stopper's gap is the largest error of an equation, in the units of the targets.
pub fn solve(
    problem: &Problem,
    features: Features,
    random: &mut Random,
    mut stopper: Stopper,
    context: &Context,
) -> Result<Solution> {
    let rows = problem.targets.len();
    let blocks = if features == Features::KernelValues { 2 } else { 1 };
    let system = Equations {
        problem,
        features,
        unit: (problem.shifts.iter().sum::<f64>() / rows as f64).sqrt(),
        preconditioner: Preconditioner::new(problem, features, random, context)?,
    };
    let mut side = Array1::zeros(blocks * rows);
    side.slice_mut(s![..rows]).assign(&aview1(problem.targets));
    let mut unknowns = Array1::zeros(blocks * rows + 1);
    let ending = conjugate_residuals::solve(&system, &side, &mut unknowns, &mut stopper, context)?;
    Ok(Solution {
        coefficients: unknowns.slice(s![(blocks - 1) * rows..blocks * rows]).to_vec(),
        intercept: unknowns[blocks * rows],
        report: stopper.report(ending, unknowns.slice(s![..rows]).dot(&aview1(problem.targets)) / 2.0),
    })
}

struct Equations<'a> {
    problem: &'a Problem<'a>,
    features: Features,
    /// Multiplies `K a - u`, whose effect on the fitted values is then like that of the other residuals.
    unit: f64,
    preconditioner: Preconditioner,
}

impl Equations<'_> {
    /// `K` times each of the vectors, as columns.
    fn products<T: Real>(&self, vectors: &[ArrayView1<f64>], context: &Context) -> Result<Array2<f64>> {
        let gram = self.problem.gram;
        let every: Vec<u32> = (0..self.problem.targets.len() as u32).collect();
        let output = |vector: &ArrayView1<f64>| Coefficients { indices: every.clone(), values: vector.to_vec() };
        let outputs: Vec<Coefficients> = vectors.iter().map(output).collect();
        let work_per_row = every.len() * (gram.terms() / 4 + 4);
        let chunk = (WORK_PER_CHUNK / work_per_row).max(FEWEST_ROWS_PER_CHUNK);
        let mut totals = vec![0.0; every.len() * outputs.len()];
        for (rows, totals) in every.chunks(chunk).zip(totals.chunks_mut(chunk * outputs.len())) {
            match &outputs[..] {
                [only] => gram.add_product::<T>(rows, &every, &only.values, totals, context)?,
                several => gram.add_outputs_of::<T>(rows, &Vec::from_iter(several), totals, context)?,
            }
            context.check_during(usize::MAX)?;
        }
        Ok(Array2::from_shape_vec((every.len(), outputs.len()), totals).expect("each row has each output"))
    }
}

impl System for Equations<'_> {
    fn times(&self, unknowns: &Array1<f64>, precision: Precision, context: &Context) -> Result<Array1<f64>> {
        let blocks: Vec<_> = unknowns.exact_chunks(self.problem.targets.len()).into_iter().collect();
        let products = match precision {
            Precision::Rough if self.problem.gram.suits_f32() => self.products::<f32>(&blocks, context)?,
            _ => self.products::<f64>(&blocks, context)?,
        };
        let rest = &blocks[0] * &aview1(&self.problem.shifts) + unknowns[unknowns.len() - 1];
        Ok(match self.features {
            Features::KernelSpace => rest + products.column(0),
            Features::KernelValues => {
                concatenate![Axis(0), rest + products.column(1), (&products.column(0) - &blocks[1]) * self.unit]
            }
        })
    }

    fn precondition(&self, side: &Array1<f64>, context: &Context) -> Result<Array1<f64>> {
        let similar = &self.preconditioner;
        if self.features == Features::KernelSpace {
            let (a, b) = similar.solve(side.view(), context)?;
            return Ok(concatenate![Axis(0), a, [b]]);
        }
        let (first, second) = side.view().split_at(Axis(0), side.len() / 2);
        let second = &second / self.unit;
        let (a, b) = similar.solve((similar.kernel_times(second.view(), context)? + first).view(), context)?;
        let u = similar.kernel_times(a.view(), context)? - second;
        Ok(concatenate![Axis(0), a, u, [b]])
    }
}
