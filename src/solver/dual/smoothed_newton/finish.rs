//! The end of a solve: SMO on the few variables that are near the margin.

use std::collections::{HashMap, HashSet};

use super::state::State;
use crate::error::Result;
use crate::kernel::linear;
use crate::solver::dual::problem::{Options, Variable};
use crate::solver::dual::{hand_over, sums};
use crate::solver::stop::Stopper;

/// SMO gets at most this many variables for each feature, or the second number if that is more.
const VARIABLES_PER_FEATURE: usize = 6;
const FEWEST_VARIABLES: usize = 4000;
/// It takes over once those reach this many thresholds from the margin. Others that then violate get a further turn.
const LEAST_THRESHOLDS: f64 = 1.0;
/// Distances from the margin are sorted into bins, from the tolerance up, each so many times as far as the last.
const BINS: usize = 96;
const BIN_RATIO: f64 = 1.2;

/// The distance from the margin within which SMO can take all the variables; `None` if that is too short for a stage
/// of this threshold.
pub fn distance_for_smo(state: &State, threshold: f64, tolerance: f64) -> Result<Option<f64>> {
    let bin = |distance: f64| ((distance / tolerance).max(1.0).ln() / BIN_RATIO.ln()).ceil() as usize;
    let mut counts = vec![0.0; BINS + 1];
    state.distances().for_each(|own| counts[bin(own).min(BINS)] += 1.0);
    let room = room(state);
    let mut taken = 0.0;
    let fits = |count: &f64| {
        taken += count;
        taken <= room as f64
    };
    let distance = match state.ranks.sum(counts)?.into_iter().take_while(fits).count() {
        0 => 0.0,
        bins if bins > BINS => f64::INFINITY,
        bins => tolerance * BIN_RATIO.powi(bins as i32 - 1),
    };
    let needed = LEAST_THRESHOLDS * threshold.max(tolerance);
    if distance >= needed {
        return Ok(Some(distance));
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

fn within(state: &State, distance: f64) -> impl Iterator<Item = usize> {
    state.distances().enumerate().filter(move |&(_, own)| own <= distance).map(|found| found.0)
}

/// Rows whose scores agree to the last bit are taken for equal. A mistake would show in the gap that follows.
fn row_key(state: &State, index: usize) -> u64 {
    state.score(index).to_bits()
}

/// Minimises over the variables within `distance` of the margin.
pub fn solve_near_margin(state: &mut State, distance: f64, options: Options, stopper: &mut Stopper) -> Result<()> {
    let members: Vec<usize> = within(state, distance).collect();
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

    variables.iter_mut().zip(places).for_each(|(variable, place)| variable.row = place);

    // Newton's method leaves the sums a little off, and the weights a little away from the variables' combination.
    sums::shed_across(&mut variables, state.excess(), state.ranks)?;
    state.set_values(&members, &Vec::from_iter(variables.iter().map(|variable| variable.value)))?;
    let every = Vec::from_iter(0..table.len() as u32);
    let mut scores = vec![0.0; table.len()];
    linear::add_scores(&table, &every, &state.weights_of_variables().to_vec(), &mut scores, state.context);
    let score = |variable: &Variable| scores[variable.row as usize];
    let values = hand_over::to_smo(&table, &variables, score, options, stopper, state.ranks, state.context)?;
    state.set_values(&members, &values)
}
