//! The one repair of a group's sum, for a point that rounding, a relaxed constraint or an earlier fit has left off it.

use super::problem::Variable;
use crate::error::Result;
use crate::kernel::large_columns::PreciseSum;
use crate::runtime::Ranks;

/// By how much each group's sum exceeds its total, to well within one rounding of a value.
pub fn excess(variables: &[Variable], totals: [f64; 2]) -> [f64; 2] {
    let mut sums = [PreciseSum::default(); 2];
    variables.iter().for_each(|variable| sums[variable.group_index()].add(variable.value));
    sums.iter_mut().zip(totals).for_each(|(sum, total)| sum.add(-total));
    sums.map(PreciseSum::total)
}

/// Each group's sum.
pub fn of(variables: &[Variable]) -> [f64; 2] {
    excess(variables, [0.0; 2])
}

/// Brings each group's sum to its total, as far as the bounds allow.
pub fn restore(variables: &mut [Variable], totals: [f64; 2]) {
    shed(variables, excess(variables, totals));
}

/// Takes each group's `excess` from the variables of all ranks, each of which in turn gives what it can.
pub fn shed_across(variables: &mut [Variable], mut excess: [f64; 2], ranks: &Ranks) -> Result<()> {
    for rank in 0..ranks.size() {
        let left = if rank == ranks.rank() { shed(variables, excess) } else { [0.0; 2] };
        excess.copy_from_slice(&ranks.sum(left.into())?);
    }
    Ok(())
}

/// Returns what is left of each group's `excess`.
fn shed(variables: &mut [Variable], excess: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|group| {
        let members = variables.iter().copied().enumerate().filter(|(_, variable)| variable.group_index() == group);
        let (moves, left) = moves_to_shed(members, excess[group]);
        moves.into_iter().for_each(|(index, value)| variables[index].value = value);
        left
    })
}

/// New values for some of one group's numbered `members` that lower their sum by `excess`, and what is then left of it.
///
/// If the free ones have room, they share it, so that each moves little. Otherwise it is taken from one variable after
/// another, so that few leave their bounds: from the free ones, from those that it brings towards zero, and from any.
pub fn moves_to_shed(
    members: impl Iterator<Item = (usize, Variable)> + Clone,
    mut excess: f64,
) -> (Vec<(usize, f64)>, f64) {
    if excess == 0.0 {
        return (Vec::new(), 0.0);
    }
    let direction = excess.signum();
    let within_bounds = |variable: &Variable, value: f64| value.max(variable.low).min(variable.high);
    let room = |variable: &Variable| {
        let to_bound = if direction > 0.0 { variable.value - variable.low } else { variable.high - variable.value };
        to_bound.min(variable.value.abs())
    };
    let free = Vec::from_iter(members.clone().filter(|(_, variable)| variable.is_free() && variable.value != 0.0));
    let share = excess / free.iter().map(|(_, variable)| room(variable)).sum::<f64>();
    if share.abs() <= 1.0 {
        let mut moves = Vec::with_capacity(free.len());
        for (index, variable) in &free {
            let value = within_bounds(variable, variable.value - share * room(variable));
            excess -= variable.value - value;
            moves.push((*index, value));
        }
        // What rounding has left goes to the smallest value, whose last digit is the finest.
        let smallest = (0..moves.len()).min_by(|&a, &b| moves[a].1.abs().total_cmp(&moves[b].1.abs()));
        if let Some(place) = smallest {
            moves[place].1 = within_bounds(&free[place].1, moves[place].1 - excess);
        }
        return (moves, 0.0);
    }
    let turn_of = |variable: &Variable| match variable.value * direction {
        outwards if variable.is_free() && outwards != 0.0 => 0,
        outwards if outwards > 0.0 => 1,
        _ => 2,
    };
    let mut moves = Vec::new();
    for turn in 0..3 {
        for (index, variable) in members.clone().filter(|(_, variable)| turn_of(variable) == turn) {
            let wanted = variable.value - excess;
            let value = within_bounds(&variable, wanted);
            moves.extend((value != variable.value).then_some((index, value)));
            excess = value - wanted;
            if excess == 0.0 {
                return (moves, 0.0);
            }
        }
    }
    (moves, excess)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restored(values: [f64; 4], total: f64) -> [f64; 4] {
        let mut variables = values.map(|value| Variable { value, ..Variable::towards(0, 1.0, 0.0) });
        restore(&mut variables, [total, 0.0]);
        variables.map(|variable| variable.value)
    }

    #[test]
    fn free_variables_share_a_small_excess_and_others_leave_their_bounds_one_by_one() {
        assert_eq!(restored([1.0, 0.5, 0.25, 0.0], 1.375), [1.0, 0.25, 0.125, 0.0]);
        assert_eq!(restored([1.0, 1.0, 0.25, 0.0], 1.5), [0.5, 1.0, 0.0, 0.0]);
        assert_eq!(restored([1.0, 0.0, 0.5, 0.0], 2.5), [1.0, 0.5, 1.0, 0.0]);
    }
}
