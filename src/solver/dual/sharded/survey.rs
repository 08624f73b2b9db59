//! The state of a level over all ranks, and the part of it to solve next.

use super::Shard;
use super::level::Level;
use crate::error::Result;
use crate::runtime::Ending;
use crate::solver::dual::problem::Extremes;
use crate::solver::dual::shrinking::{self, Part};

/// Shares and quantiles of the variables' urgencies are judged from about this many.
const SAMPLE: usize = 1024;
/// A part beyond this share of its level saves nothing.
const LARGEST_SHARE: f64 = 0.75;

pub struct Survey {
    pub extremes: [Extremes; 2],
    /// The gradient that the free variables share.
    pub margin: f64,
    pub count: usize,
    pub free: usize,
    pub interruption: Option<Ending>,
}

impl Survey {
    pub fn of(Level { variables, gradient }: &Level, shard: &Shard) -> Result<Self> {
        let [own, _] = Extremes::of(variables, gradient);
        let free = variables.iter().zip(gradient).filter(|(variable, _)| variable.is_free());
        let (free, sum) = free.fold((0usize, 0.0), |(count, sum), (_, gradient)| (count + 1, sum + gradient));
        let own = (own.rising, own.falling, variables.len(), free, sum, shard.context.interruption());

        let mut all = Self { extremes: [Extremes::NONE; 2], margin: 0.0, count: 0, free: 0, interruption: None };
        for (rising, falling, count, free, sum, interruption) in shard.ranks.gather(own)? {
            let extremes = &mut all.extremes[0];
            *extremes = Extremes { rising: extremes.rising.min(rising), falling: extremes.falling.max(falling) };
            (all.count, all.free, all.margin) = (all.count + count, all.free + free, all.margin + sum);
            all.interruption = all.interruption.max(interruption);
        }
        all.margin = if all.free > 0 { all.margin / all.free as f64 } else { all.extremes[0].middle() };
        Ok(all)
    }

    pub fn gap(&self) -> f64 {
        Extremes::gap(&self.extremes)
    }

    /// This rank's members of the part that [`shrinking::part`] would choose, were the sample the whole level.
    pub fn part(&self, level: &Level, size: usize, is_new: bool, shard: &Shard) -> Result<Option<Part>> {
        let may_guess = self.count > shrinking::FEWEST_TO_GUESS * size;
        if 2 * self.count <= 3 * size || (is_new && !may_guess) {
            return Ok(None);
        }
        let mut urgency = shrinking::urgencies(&level.variables, &level.gradient, &self.extremes, [self.margin, 0.0]);
        // An odd stride sees both sides of a regression's rows.
        let sample = urgency.iter().copied().step_by((self.count / SAMPLE) | 1).collect();
        let mut sample = shard.ranks.concatenate(sample)?;
        let least = size * sample.len() / self.count;
        let Some(cut) = shrinking::Cut::choose(&mut sample, least, may_guess, is_new, shard.round) else {
            return Ok(None);
        };
        if cut.is_lottery {
            shrinking::draw_lots(&mut urgency, shard.round);
        }
        let members = shrinking::above(&urgency, cut.floor.min(f32::MAX));
        let is_smaller = (shard.ranks.count(members.len())?.1 as f64) < LARGEST_SHARE * self.count as f64;
        Ok(is_smaller.then_some(Part { members, is_guess: cut.is_guess }))
    }
}
