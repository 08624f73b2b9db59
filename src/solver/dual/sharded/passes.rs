//! Kernel passes of rows from all ranks against this rank's own.

use super::Shard;
use super::level::Level;
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::Gram;
use crate::solver::dual::level::number;

/// About the most rows of other ranks that a rank holds at a time.
const BATCH_ROWS: usize = 4096;

impl Level {
    /// Adds to the ascending variables `targets` the effect of all ranks' `moves`, which are rows with their steps.
    pub fn catch_up(&mut self, targets: &[usize], mut moves: Vec<(u32, f64)>, shard: &Shard) -> Result<()> {
        moves.retain(|&(_, step)| step != 0.0);
        let batches = shard.ranks.count(moves.len())?.1.div_ceil(BATCH_ROWS);
        for batch in 0..batches {
            let own = &moves[batch * moves.len() / batches..(batch + 1) * moves.len() / batches];
            let rows = shard.rows.select(own.iter().map(|&(row, _)| row as usize)).gathered(shard.ranks)?;
            let steps = shard.ranks.concatenate(own.iter().map(|&(_, step)| step).collect())?;
            self.add_effect(targets, &rows, &steps, shard)?;
        }
        Ok(())
    }

    /// Computes some gradients of the whole problem afresh, and returns the largest change.
    pub fn recompute(&mut self, targets: &[usize], shard: &Shard) -> Result<f64> {
        let reset = |&index: &usize| std::mem::replace(&mut self.gradient[index], self.variables[index].linear);
        let before: Vec<f64> = targets.iter().map(reset).collect();
        self.catch_up(targets, self.variables.iter().map(|variable| (variable.row, variable.value)).collect(), shard)?;
        Ok(targets.iter().zip(before).map(|(&index, old)| (self.gradient[index] - old).abs()).fold(0.0, f64::max))
    }

    /// Adds to the ascending variables `targets` the effect of a step on each of `rows`.
    pub fn add_effect(&mut self, targets: &[usize], rows: &Rows, steps: &[f64], shard: &Shard) -> Result<()> {
        let (pivots, steps): (Vec<u32>, Vec<f64>) = (0..).zip(steps).filter(|(_, step)| **step != 0.0).unzip();
        if targets.is_empty() || pivots.is_empty() {
            return Ok(());
        }
        let (own, lane_of) = number(targets.iter().map(|&index| self.variables[index].row));
        let own = shard.rows.select(own.into_iter().map(|row| row as usize));
        let gram = Gram::between(shard.kernel, &own, rows, shard.context)?;
        let (lanes, mut totals): (Vec<u32>, _) = ((0..own.len() as u32).collect(), vec![0.0; own.len()]);
        if shard.is_single && gram.suits_f32() {
            gram.add_product::<f32>(&lanes, &pivots, &steps, &mut totals, shard.context)?;
        } else {
            gram.add_product::<f64>(&lanes, &pivots, &steps, &mut totals, shard.context)?;
        }
        targets.iter().zip(lane_of).for_each(|(&index, lane)| self.gradient[index] += totals[lane as usize]);
        Ok(())
    }
}
