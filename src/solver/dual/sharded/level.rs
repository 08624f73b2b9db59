//! Rounds of working sets, and shrinking by recursion, with each level spread over the ranks.

use super::Shard;
use super::survey::Survey;
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::Gram;
use crate::runtime::Ending;
use crate::solver::dual::level::{PATIENCE, ROUGHLY};
use crate::solver::dual::{Options, Solver, Variable, selection};

/// A rank's places in a working set always have room for its worst violator from each end.
const FEWEST_PLACES: usize = 8;

/// This rank's share of some of the variables, with their gradient.
pub struct Level {
    pub variables: Vec<Variable>,
    pub gradient: Vec<f64>,
}

/// A member of a working set: its gradient, and the least and the greatest step that it may take.
type Member = (f64, f64, f64);

impl Level {
    pub fn solve(&mut self, target: f64, is_root: bool, shard: &mut Shard) -> Result<Ending> {
        let (mut best_gap, mut idle_rounds, mut members) = (f64::INFINITY, 0, Vec::new());
        loop {
            let survey = Survey::of(self, shard)?;
            let (gap, descent_before) = (survey.gap(), shard.descent);
            // Cancelling leaves a pass unfinished, and the gap meaningless.
            if gap <= target && survey.interruption != Some(Ending::Cancelled) {
                return Ok(Ending::Converged);
            }
            if is_root {
                shard.context.advance(((gap / 2.0).ln() / (target / 2.0).ln()).clamp(0.0, 1.0));
            }
            let is_spent = shard.options.max_iterations.is_some_and(|most| shard.iterations >= most);
            let stalled = (idle_rounds > PATIENCE || !gap.is_finite()).then_some(Ending::Stalled);
            if let Some(ending) = survey.interruption.or(is_spent.then_some(Ending::IterationLimit)).or(stalled) {
                return Ok(ending);
            }

            shard.round = shard.round.wrapping_add(1);
            let (size, roughly) = (selection::size_for(survey.count, survey.free), target.max(ROUGHLY * gap));
            let ending = if let Some(part) = survey.part(self, size, best_gap.is_infinite(), shard)? {
                members.clear();
                self.solve_part(&part.members, if part.is_guess { roughly } else { target }, shard)?
            } else {
                let places = (size * self.variables.len()).div_ceil(survey.count).max(FEWEST_PLACES);
                members = selection::working_set(&self.variables, &self.gradient, &survey.extremes, &members, places);
                self.round(&members, if size == survey.count { target } else { roughly }, shard)?
            };
            if ending != Ending::Converged {
                return Ok(ending);
            }
            let improved = gap < 0.99 * best_gap || shard.descent - descent_before > 1e-13 * shard.descent;
            idle_rounds = if improved { 0 } else { idle_rounds + 1 };
            best_gap = best_gap.min(gap);
        }
    }

    /// Gathers a working set, solves it on one rank, and updates every gradient.
    fn round(&mut self, members: &[usize], aim: f64, shard: &mut Shard) -> Result<Ending> {
        let ranks = shard.ranks;
        let rows =
            shard.rows.select(members.iter().map(|&index| self.variables[index].row as usize)).gathered(ranks)?;
        let member = |&index: &usize| {
            let Variable { low, high, value, .. } = self.variables[index];
            (self.gradient[index], low - value, high - value)
        };
        let set: Vec<Vec<Member>> = ranks.gather(members.iter().map(member).collect())?;
        let (steps, descent, iterations, ending) = ranks.broadcast(|| best_steps(&rows, &set.concat(), aim, shard))?;
        (shard.descent, shard.iterations) = (shard.descent + descent, shard.iterations + iterations);

        let first: usize = set[..ranks.rank()].iter().map(Vec::len).sum();
        for ((&index, &(_, least, greatest)), &step) in members.iter().zip(&set[ranks.rank()]).zip(&steps[first..]) {
            let Variable { low, high, value, .. } = &mut self.variables[index];
            // A sum could miss the bound by a rounding error.
            *value = match step {
                _ if step <= least => *low,
                _ if step >= greatest => *high,
                _ => (*value + step).clamp(*low, *high),
            };
        }
        self.add_effect(&(0..self.variables.len()).collect::<Vec<_>>(), &rows, &steps, shard)?;
        // Whether a set that stalls holds up the whole level shows in the next rounds.
        Ok(if ending == Ending::Stalled { Ending::Converged } else { ending })
    }

    /// Solves for the ascending `members` alone, then lets the others catch up with their net movement.
    fn solve_part(&mut self, members: &[usize], aim: f64, shard: &mut Shard) -> Result<Ending> {
        let (variables, gradient) = members.iter().map(|&index| (self.variables[index], self.gradient[index])).unzip();
        let mut inner = Self { variables, gradient };
        let ending = inner.solve(aim, false, shard)?;
        let mut moves = Vec::new();
        for ((&index, variable), gradient) in members.iter().zip(inner.variables).zip(inner.gradient) {
            moves.push((variable.row, variable.value - self.variables[index].value));
            (self.variables[index], self.gradient[index]) = (variable, gradient);
        }
        let rest: Vec<usize> =
            (0..self.variables.len()).filter(|index| members.binary_search(index).is_err()).collect();
        self.catch_up(&rest, moves, shard)?;
        Ok(ending)
    }
}

/// The steps that solve a working set, with the fall of the objective, the iterations and the ending.
fn best_steps(rows: &Rows, set: &[Member], aim: f64, shard: &Shard) -> Result<(Vec<f64>, f64, u64, Ending)> {
    let variable = |(row, &(linear, low, high))| Variable { row, linear, low, high, ..Variable::default() };
    let variables: Vec<Variable> = (0..).zip(set).map(variable).collect();
    let max_iterations = shard.options.max_iterations.map(|most| most - shard.iterations);
    // Aiming a little beyond leaves room for the rounding of the passes.
    let options = Options { tolerance: 0.9 * aim, max_iterations, ..shard.options };
    let context = &shard.context.part(0.0);
    let solution = Solver::new(&Gram::new(shard.kernel, rows, context)?, options).solve(&variables, context)?;
    // Where the set stalls, a falling objective is an illusion of rounding.
    let descent = if solution.ending == Ending::Stalled { 0.0 } else { -solution.objective };
    Ok((solution.values, descent, solution.iterations, solution.ending))
}
