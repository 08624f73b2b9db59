//! The variables that have not been shrunk away, with their gradient and the kernel rows that update it.

use super::working_set::WorkingSet;
use crate::error::Result;
use crate::kernel::{RowCache, Terms};
use crate::plan::Mirroring;
use crate::runtime::Phase;
use crate::simd::Real;
use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::Variable;
use crate::solver::dual::setup::Setup;

/// This rank's share of them, sorted by row.
pub struct ActiveSet<T> {
    pub variables: Vec<Variable>,
    pub gradient: Vec<f64>,
    /// Where each variable's row stands among the cache's columns. Variables of one row share a column.
    column_of: Vec<u32>,
    pub cache: RowCache<T>,
}

/// A variable that has moved, and where from.
pub struct Move {
    pub index: usize,
    pub from: f64,
}

/// What the updates of the gradient have come to.
#[derive(Default)]
pub struct Tally {
    /// The total size of this rank's moves, which the gradient's rounding errors grow with.
    pub path_length: f64,
    kernel_rows: usize,
    cache_hits: usize,
}

impl Tally {
    /// `None` if the cache has not been asked.
    pub fn cache_hit_share(&self) -> Option<f64> {
        (self.kernel_rows > 0).then(|| self.cache_hits as f64 / self.kernel_rows as f64)
    }
}

/// The distinct keys of a sorted list, and each item's position among them.
pub fn distinct(keys: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<u32>) {
    let mut distinct = Vec::with_capacity(keys.size_hint().0);
    let mut position_of = |key| {
        if distinct.last() != Some(&key) {
            distinct.push(key);
        }
        distinct.len() as u32 - 1
    };
    let positions = keys.map(&mut position_of).collect();
    (distinct, positions)
}

impl<T: Real> ActiveSet<T> {
    /// An earlier solve's `cache` is used if it covers the same rows.
    pub fn new(variables: Vec<Variable>, gradient: Vec<f64>, cache: Option<RowCache<T>>, setup: &Setup) -> Self {
        debug_assert!(variables.is_sorted_by_key(|variable| variable.row));
        let (rows, column_of) = distinct(variables.iter().map(|variable| variable.row));
        let budget = setup.context.portion(setup.options.cache_bytes).saturating_sub(setup.gram.bytes_of_table());

        let cache = cache.filter(|cache| cache.columns() == rows);
        let cache = cache.unwrap_or_else(|| RowCache::new(rows, budget).mirroring(setup.route.mirroring));
        Self { variables, gradient, column_of, cache }
    }

    /// Fills the working set with all ranks' members, and returns how many come before this rank's.
    pub fn load(&self, members: &[usize], kkt: &Kkt, set: &mut WorkingSet<T>, setup: &Setup) -> Result<usize> {
        let Setup { gram, ranks, context, .. } = *setup;
        let middles = kkt.middles();
        let with_offset = |&index: &usize| {
            let variable = self.variables[index];
            (variable, self.gradient[index] - middles[variable.group_index()])
        };
        let (first_own, _) = ranks.count(members.len())?;
        set.load(&ranks.concatenate(members.iter().map(with_offset).collect())?)?;
        if ranks.size() == 1 {
            let columns: Vec<u32> = set.members().iter().map(|&member| self.column_of[members[member]]).collect();
            self.cache.fill_square(gram, &columns, set.rows_mut(), context)?;
        } else {
            let own_rows: Vec<u32> = members.iter().map(|&index| self.variables[index].row).collect();
            let order = set.members().to_vec();
            gram.fill_square_on_first_rank(&own_rows, &order, set.rows_mut(), ranks, context)?;
        }
        set.add_shifts();
        Ok(first_own)
    }

    /// Gives the members new values, and lists those that changed. The gradient is then out of date.
    pub fn set_values(&mut self, members: &[usize], values: &[f64]) -> Vec<Move> {
        let mut moves = Vec::with_capacity(members.len());
        for (&index, &value) in members.iter().zip(values) {
            let from = std::mem::replace(&mut self.variables[index].value, value);
            debug_assert!(self.variables[index].is_within_bounds() || value.is_nan());
            if from != value {
                moves.push(Move { index, from });
            }
        }
        moves
    }

    fn step(&self, moved: &Move) -> f64 {
        self.variables[moved.index].value - moved.from
    }

    /// The gradient along the moves. They sum to zero in each group, so an offset is free, and avoids cancellation.
    pub fn slope_along(&self, moves: &[Move], kkt: &Kkt) -> f64 {
        let middles = kkt.middles();
        let offset = |index: usize| self.gradient[index] - middles[self.variables[index].group_index()];
        moves.iter().map(|moved| self.step(moved) * offset(moved.index)).sum()
    }

    /// Adds the effect of all ranks' moves to every gradient.
    pub fn apply(&mut self, moves: &[Move], tally: &mut Tally, setup: &Setup) -> Result<()> {
        let Setup { gram, ranks, context, .. } = *setup;
        let _updating = context.time(Phase::Gradient);
        let mut worth_caching = Terms::default();
        let mut needed_once = Terms::default();
        for moved in moves {
            let variable = self.variables[moved.index];
            let step = self.step(moved);
            // A variable that jumps from bound to bound is unlikely to move again.
            let is_jump = !variable.is_free() && !Variable { value: moved.from, ..variable }.is_free();
            // A row that is kept also saves a column of each later one, where rows are mirrored.
            let is_worth_caching = setup.route.reuses_rows && (!is_jump || setup.route.mirroring == Mirroring::Rows);
            let terms = if is_worth_caching { &mut worth_caching } else { &mut needed_once };
            terms.push(variable.row, step);
            self.gradient[moved.index] += variable.shift * step;
            tally.path_length += step.abs();
        }
        let mut changes = vec![0.0; self.cache.columns().len()];
        gram.share(&worth_caching, ranks, |support| {
            tally.kernel_rows += support.len();
            tally.cache_hits += self.cache.add_product(support, &mut changes, context)?;
            Ok(())
        })?;
        gram.share(&needed_once, ranks, |support| self.cache.add_product_once(support, &mut changes, context))?;
        for (gradient, &column) in self.gradient.iter_mut().zip(&self.column_of) {
            *gradient += changes[column as usize];
        }
        Ok(())
    }

    /// As [`Self::apply`], from the block of a working set that holds every variable, in order, and has no shifts.
    pub fn apply_from(&mut self, set: &WorkingSet<T>, moves: &[Move], tally: &mut Tally) {
        let steps: Vec<(usize, f64)> = moves.iter().map(|moved| (moved.index, self.step(moved))).collect();
        tally.path_length += steps.iter().map(|(_, step)| step.abs()).sum::<f64>();
        set.add_product(&steps, &mut self.gradient);
    }

    /// The ascending `members` as an active set of their own, which shares this one's cache budget.
    pub fn shrunk_to(&mut self, members: &[usize], setup: &Setup) -> Result<Self> {
        let _shrinking = setup.context.time(Phase::Selection);
        let (columns, column_of) = distinct(members.iter().map(|&index| self.column_of[index]));
        let mut keys = Vec::new();
        if setup.route.reuses_rows {
            let own_keys = columns.iter().map(|&column| setup.gram.key(self.cache.columns()[column as usize]));
            keys = setup.ranks.concatenate(own_keys.collect())?;
        }
        Ok(Self {
            variables: members.iter().map(|&index| self.variables[index]).collect(),
            gradient: members.iter().map(|&index| self.gradient[index]).collect(),
            column_of,
            cache: self.cache.narrowed(&columns, &keys, setup.context)?,
        })
    }

    /// Takes back the values of a set that was [`Self::shrunk_to`] the `members`, and brings the gradient up to date.
    pub fn unshrink(&mut self, shrunk: Self, members: &[usize], tally: &mut Tally, setup: &Setup) -> Result<()> {
        let Self { variables, gradient, cache, .. } = shrunk;
        drop(cache);
        let values: Vec<f64> = variables.iter().map(|variable| variable.value).collect();
        let moves = self.set_values(members, &values);
        // Whole rows are what the cache holds, and it will want these again.
        if setup.route.reuses_rows {
            return self.apply(&moves, tally, setup);
        }

        let _updating = setup.context.time(Phase::Gradient);
        members.iter().zip(gradient).for_each(|(&index, gradient)| self.gradient[index] = gradient);
        let mut members = members.iter().peekable();
        let is_other = |index: &usize| members.next_if_eq(&index).is_none();
        let others: Vec<usize> = (0..self.variables.len()).filter(is_other).collect();
        let terms: Terms = moves.iter().map(|moved| (self.variables[moved.index].row, self.step(moved))).collect();
        let changes = products::<T>(&self.variables, &others, &terms, setup)?;
        others.iter().zip(changes).for_each(|(&index, change)| self.gradient[index] += change);
        Ok(())
    }
}

/// For each of the ascending `indices`, its row of the kernel matrix times all ranks' `terms`, computed in `T`.
pub fn products<T: Real>(variables: &[Variable], indices: &[usize], terms: &Terms, setup: &Setup) -> Result<Vec<f64>> {
    let (rows, position_of) = distinct(indices.iter().map(|&index| variables[index].row));
    let mut totals = vec![0.0; rows.len()];
    setup.gram.share(terms, setup.ranks, |support| support.add_product::<T>(&rows, &mut totals, setup.context))?;
    Ok(position_of.into_iter().map(|position| totals[position as usize]).collect())
}
