//! The end of a solve: SMO on the few variables that are near the margin.
//!
//! With about as many free variables as features, each Newton step settles only a few of them, while SMO is at its best.

use std::collections::{HashMap, HashSet};

use ndarray::aview1;

use super::state::State;
use crate::error::Result;
use crate::kernel::{Gram, Kernel, linear};
use crate::solver::dual::{Options, Solver, Variable};

/// SMO gets at most this many variables for each feature, or the second number if that is more.
const VARIABLES_PER_FEATURE: usize = 6;
const FEWEST_VARIABLES: usize = 4000;
/// It takes over once those reach this many widths from the margin. Others that then violate get a further turn.
const WIDTHS_TO_REACH: f64 = 1.0;
/// Distances from the margin are sorted into bins, from the tolerance up, each so many times as far as the last.
const BINS: usize = 96;
const BIN_RATIO: f64 = 1.2;

/// The distance from the margin within which SMO can take all the variables; `None` if that is too short for a stage
/// of this width.
pub fn reach(state: &State, width: f64, tolerance: f64) -> Result<Option<f64>> {
    let bin = |distance: f64| ((distance / tolerance).max(1.0).ln() / BIN_RATIO.ln()).ceil() as usize;
    let mut counts = vec![0.0; BINS + 1];
    state.distances().for_each(|distance| counts[bin(distance).min(BINS)] += 1.0);
    let room = room(state);
    let mut taken = 0.0;
    let fits = |count: &f64| {
        taken += count;
        taken <= room as f64
    };
    let reach = match state.ranks.sum(counts)?.into_iter().take_while(fits).count() {
        0 => 0.0,
        bins if bins > BINS => f64::INFINITY,
        bins => tolerance * BIN_RATIO.powi(bins as i32 - 1),
    };
    let needed = WIDTHS_TO_REACH * width.max(tolerance);
    if reach >= needed {
        return Ok(Some(reach));
    }
    // Thousands of equal rows may lie on the margin together, and they take the room of one.
    let mut different = HashSet::new();
    for index in within(state, needed) {
        if different.insert(row_key(state, index)) && different.len() > room {
            break;
        }
    }
    Ok((state.ranks.count(different.len())?.1 <= room && needed.is_finite()).then_some(needed))
}

fn room(state: &State) -> usize {
    (VARIABLES_PER_FEATURE * state.features.width()).max(FEWEST_VARIABLES)
}

fn within(state: &State, reach: f64) -> impl Iterator<Item = usize> {
    state.distances().enumerate().filter(move |&(_, distance)| distance <= reach).map(|found| found.0)
}

/// Rows whose scores agree to the last bit are taken for equal. A mistake would show in the gap that follows.
fn row_key(state: &State, index: usize) -> u64 {
    state.score(index).to_bits()
}

/// Minimises over the variables within `reach` of the margin. Returns SMO's steps.
pub fn solve_near_margin(state: &mut State, reach: f64, options: Options) -> Result<u64> {
    let members: Vec<usize> = within(state, reach).collect();
    let mut variables: Vec<Variable> = members.iter().map(|&index| state.variable(index)).collect();
    let rows: Vec<u32> = variables.iter().map(|variable| variable.row).collect();
    let shares_rows = state.ranks.count(members.len())?.1 > room(state);
    let mut place_of_key = HashMap::new();
    let mut table_rows = Vec::new();
    let mut place = |(&index, &row): (&usize, &u32)| {
        let key = if shares_rows { row_key(state, index) } else { row.into() };
        *place_of_key.entry(key).or_insert_with(|| {
            table_rows.push(row);
            table_rows.len() as u32 - 1
        })
    };
    let places: Vec<u32> = members.iter().zip(&rows).map(&mut place).collect();
    let table = state.features.table(&table_rows, state.context)?;

    // The other variables stay, and act through their part of the combination.
    let values: Vec<f64> = variables.iter().map(|variable| variable.value).collect();
    let own_part = state.features.combination(&rows, &values, state.context)?;
    let others = &state.weights_of_variables() - &aview1(&state.ranks.sum(own_part.to_vec())?);
    let mut pulls = vec![0.0; rows.len()];
    if !rows.is_empty() {
        linear::add_scores(&table, &places, &others.to_vec(), &mut pulls, state.context);
    }
    for ((variable, pull), row) in variables.iter_mut().zip(pulls).zip(places) {
        *variable = Variable { row, linear: variable.linear + pull, ..*variable };
    }
    // Newton's method leaves the sums a little off. Each rank in turn gives back what it can.
    let mut excess = state.excess();
    for rank in 0..state.ranks.size() {
        let is_own_turn = rank == state.ranks.rank();
        let left = if is_own_turn { give_back(&mut variables, excess) } else { [0.0; 2] };
        excess.copy_from_slice(&state.ranks.sum(left.into())?);
    }

    let gram = Gram::across(Kernel::Linear, &table, state.ranks, state.context)?;
    let solution = Solver::new(&gram, options).solve_across(&variables, state.ranks, state.context)?;
    state.set_values(&members, &solution.values)?;
    Ok(solution.report.iterations)
}

/// Takes each group's `excess` from the variables that can give it, the free ones first. Returns what is left.
pub fn give_back(variables: &mut [Variable], mut excess: [f64; 2]) -> [f64; 2] {
    for only_free in [true, false] {
        for variable in variables.iter_mut().filter(|variable| variable.is_free() || !only_free) {
            let wanted = variable.value - excess[variable.group_index()];
            variable.value = wanted.max(variable.low).min(variable.high);
            excess[variable.group_index()] = variable.value - wanted;
        }
    }
    excess
}
