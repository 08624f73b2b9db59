//! The variables that have not been shrunk away, with their gradient and the kernel rows that update it.

use super::regions;
use super::working_set::WorkingSet;
use crate::error::Result;
use crate::kernel::{RowCache, Terms};
use crate::plan::Mirroring;
use crate::runtime::{Context, Phase, Ranks};
use crate::simd::Real;
use crate::solver::dual::kkt::Kkt;
use crate::solver::dual::problem::{Selection, Standing, Variable};
use crate::solver::dual::setup::Setup;
use std::ops::Range;

/// This rank's share of them, sorted by row.
pub struct ActiveSet<T> {
    pub variables: Vec<Variable>,
    pub gradient: Vec<f64>,
    pub standings: Vec<Standing>,
    /// What the last pass over the gradient has seen.
    own_kkt: Kkt,
    /// The sum of the squares of the values.
    pub squared_length: f64,
    has_two_groups: bool,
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
        Self::on_columns(variables, gradient, column_of, cache, setup.context)
    }

    fn on_columns(
        variables: Vec<Variable>,
        gradient: Vec<f64>,
        column_of: Vec<u32>,
        cache: RowCache<T>,
        context: &Context,
    ) -> Self {
        let standings = context.tabulate(variables.len(), |index| variables[index].standing());
        let has_two_groups = standings.iter().fold(false, |any, standing| any | (standing.group_index() == 1));
        let squares =
            |run: Range<usize>| variables[run].iter().map(|variable| variable.value * variable.value).sum::<f64>();
        let squared_length = context.map_runs(variables.len(), squares).iter().sum();
        let of_run = |run: Range<usize>| Kkt::of_standings(&standings[run.clone()], &gradient[run], has_two_groups);
        let own_kkt = Kkt::joined(context.map_runs(variables.len(), of_run));
        Self { variables, gradient, standings, own_kkt, squared_length, has_two_groups, column_of, cache }
    }

    /// Of all ranks' active variables.
    pub fn kkt(&self, ranks: &Ranks) -> Result<Kkt> {
        ranks.reduce(self.own_kkt, Kkt::and)
    }

    /// Fills the working set with all ranks' members, and returns how many come before this rank's. Only the first
    /// rank, which solves it, gets the matrix. Regions are drawn by the number of the `round`.
    pub fn load(
        &self,
        members: &[usize],
        kkt: &Kkt,
        round: u32,
        set: &mut WorkingSet<T>,
        setup: &Setup,
    ) -> Result<usize> {
        let Setup { ranks, context, options, .. } = *setup;
        let middles = kkt.middles();
        let with_offset = |&index: &usize| {
            let variable = self.variables[index];
            (variable, self.gradient[index] - middles[variable.group_index()])
        };
        let (first_own, _) = ranks.count(members.len())?;
        let given = ranks.concatenate(members.iter().map(with_offset).collect())?;
        let own_rows = Vec::from_iter(members.iter().map(|&index| self.variables[index].row));
        let among_ranks =
            (ranks.size() > 1).then(|| setup.gram.among_all_ranks(&own_rows, ranks, context)).transpose()?;
        let (gram, rows) = among_ranks.as_ref().map_or((setup.gram, &own_rows), |(gram, rows)| (gram, rows));
        if ranks.rank() > 0 {
            return Ok(first_own);
        }

        let free = given.iter().filter(|(variable, _)| variable.is_free()).count();
        let has_regions =
            free >= setup.route.free_for_regions && options.accelerate && options.selection == Selection::SecondOrder;
        set.load(&given, &if has_regions { regions::draw::<T>(gram, rows, round, context)? } else { Vec::new() })?;
        if ranks.size() == 1 {
            let columns = Vec::from_iter(set.members().iter().map(|&member| self.column_of[members[member]]));
            self.cache.fill_square(gram, &columns, set.rows_mut(), context)?;
        } else {
            gram.fill_square(
                &Vec::from_iter(set.members().iter().map(|&member| rows[member])),
                set.rows_mut(),
                false,
                context,
            )?;
        }
        set.add_shifts();
        Ok(first_own)
    }

    /// Gives the members new values, and lists those that changed. The gradient is then out of date.
    pub fn set_values(&mut self, members: &[usize], values: &[f64]) -> Vec<Move> {
        let moved = |(&index, &value): (&usize, &f64)| {
            let from = self.set_value(index, value);
            (from != value).then_some(Move { index, from })
        };
        let mut moves = Vec::with_capacity(members.len());
        moves.extend(members.iter().zip(values).filter_map(moved));
        moves
    }

    /// Returns the value before.
    fn set_value(&mut self, index: usize, value: f64) -> f64 {
        let variable = &mut self.variables[index];
        let from = std::mem::replace(&mut variable.value, value);
        debug_assert!(variable.is_within_bounds() || value.is_nan());
        self.standings[index] = variable.standing();
        self.squared_length += value * value - from * from;
        from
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

    /// The objective's second derivative along the moves, which make these `changes`.
    pub fn curvature_along(&self, moves: &[Move], changes: &[f64]) -> f64 {
        let term = |moved: &Move| {
            let step = self.step(moved);
            step * (changes[self.column_of[moved.index] as usize] + self.variables[moved.index].shift * step)
        };
        moves.iter().map(term).sum()
    }

    /// Adds the effect of all ranks' moves to every gradient.
    pub fn apply(&mut self, moves: &[Move], tally: &mut Tally, setup: &Setup) -> Result<()> {
        let changes = self.changes(moves, tally, setup)?;
        self.add_changes(moves, &changes, tally, setup.context);
        Ok(())
    }

    /// For each column, the kernel matrix times all ranks' moves.
    pub fn changes(&mut self, moves: &[Move], tally: &mut Tally, setup: &Setup) -> Result<Vec<f64>> {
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
        }
        if ranks.size() == 1 && self.cache.could_complete(gram) && self.needs_most_rows() {
            self.cache.complete(gram, context)?;
        }
        let mut changes = vec![0.0; self.cache.columns().len()];
        gram.share(&worth_caching, ranks, |support| {
            tally.kernel_rows += support.len();
            tally.cache_hits += self.cache.add_product(support, &mut changes, context)?;
            Ok(())
        })?;
        gram.share(&needed_once, ranks, |support| self.cache.add_product_once(support, &mut changes, context))?;
        Ok(changes)
    }

    /// Whether so many rows have moved or want to, that half of the matrix costs less than they would.
    fn needs_most_rows(&self) -> bool {
        const MOST: f64 = 0.7;
        let multipliers = self.own_kkt.multipliers();
        let is_needed = |(variable, gradient): &(&Variable, &f64)| {
            let offset = *gradient - multipliers[variable.group_index()];
            variable.value != 0.0 || if offset < 0.0 { variable.can_rise() } else { variable.can_fall() }
        };
        self.variables.iter().zip(&self.gradient).filter(is_needed).count() as f64
            >= MOST * self.cache.columns().len() as f64
    }

    /// As [`Self::changes`], from the block of a working set that holds every variable, in order, and has no shifts.
    pub fn changes_in(&self, set: &WorkingSet<T>, moves: &[Move]) -> Vec<f64> {
        let steps: Vec<(usize, f64)> = moves.iter().map(|moved| (moved.index, self.step(moved))).collect();
        let mut changes = vec![0.0; self.cache.columns().len()];
        self.column_of.iter().zip(set.product(&steps)).for_each(|(&column, change)| changes[column as usize] = change);
        changes
    }

    /// Brings the gradient up to date with the moves, which make these `changes`.
    pub fn add_changes(&mut self, moves: &[Move], changes: &[f64], tally: &mut Tally, context: &Context) {
        for moved in moves {
            let step = self.step(moved);
            self.gradient[moved.index] += self.variables[moved.index].shift * step;
            tally.path_length += step.abs();
        }
        self.add_by_column(changes, context);
    }

    /// Measures the gap in the same pass.
    fn add_by_column(&mut self, changes: &[f64], context: &Context) {
        let _selecting = context.time(Phase::Selection);
        let Self { gradient, standings, column_of, has_two_groups, .. } = self;
        self.own_kkt = Kkt::joined(context.update_runs(gradient, |run, gradient| {
            for (gradient, &column) in gradient.iter_mut().zip(&column_of[run.clone()]) {
                *gradient += changes[column as usize];
            }
            Kkt::of_standings(&standings[run], gradient, *has_two_groups)
        }));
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
        let context = setup.context;
        let cache = self.cache.narrowed(&columns, &keys, context)?;
        let variables = context.tabulate(members.len(), |place| self.variables[members[place]]);
        let gradient = context.tabulate(members.len(), |place| self.gradient[members[place]]);
        Ok(Self::on_columns(variables, gradient, column_of, cache, context))
    }

    /// Takes back the values of a set that was [`Self::shrunk_to`] the `members`, and brings the gradient up to date.
    pub fn unshrink(&mut self, shrunk: Self, members: &[usize], tally: &mut Tally, setup: &Setup) -> Result<()> {
        let Self { variables, gradient, cache, .. } = shrunk;
        drop(cache);
        let Setup { gram, ranks, context, .. } = *setup;
        let moved =
            context.filter(members.len(), |place| variables[place].value != self.variables[members[place]].value);
        let (indices, values): (Vec<_>, Vec<_>) =
            moved.iter().map(|&place| (members[place], variables[place].value)).unzip();
        let moves = self.set_values(&indices, &values);
        // Whole rows are what the cache holds, and it will want these again.
        if setup.route.reuses_rows {
            return self.apply(&moves, tally, setup);
        }

        let updating = context.time(Phase::Gradient);
        let columns = self.cache.columns();
        let mut is_active = vec![false; self.variables.len()];
        members.iter().for_each(|&index| is_active[index] = true);
        let mut is_stale = vec![false; columns.len()];
        self.column_of.iter().zip(is_active).for_each(|(&column, is_active)| is_stale[column as usize] |= !is_active);
        let stale = context.filter(columns.len(), |column| is_stale[column]);
        let rows = context.tabulate(stale.len(), |place| columns[stale[place]]);
        let terms: Terms = moves.iter().map(|moved| (self.variables[moved.index].row, self.step(moved))).collect();
        let mut totals = vec![0.0; rows.len()];
        gram.share(&terms, ranks, |support| support.add_product::<T>(&rows, &mut totals, context))?;
        let mut changes = vec![0.0; columns.len()];
        stale.into_iter().zip(totals).for_each(|(column, total)| changes[column] = total);
        // A member may share its column with a variable that is out of date, and must not take the change twice.
        for (&index, gradient) in members.iter().zip(gradient) {
            self.gradient[index] = gradient - changes[self.column_of[index] as usize];
        }
        drop(updating);
        self.add_by_column(&changes, context);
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
