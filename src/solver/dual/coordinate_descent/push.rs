//! Pushes the coefficients on between two sweeps; see [`Momentum`].

use super::state::State;
use crate::solver::general::momentum::Momentum;

/// The first sweeps mostly find the bounds, and go in no steady direction.
const SWEEPS_WITHOUT: usize = 4;

#[derive(Default)]
pub struct Pushes {
    momentum: Momentum,
    sweeps: usize,
    /// Of the rows that are active, ascending; empty until the second push after a check.
    trails: Vec<Trail>,
    /// The weights after the last sweep, if pushing them on is less work than adding the rows.
    weights: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Trail {
    row: u32,
    after_sweep: f64,
    after_push: f64,
}

impl Pushes {
    /// For when anything but a sweep has changed the coefficients or the active rows.
    pub fn forget_way(&mut self) {
        self.trails.clear();
        self.weights.clear();
    }

    /// After a sweep, which has left these rows `active`.
    pub fn push(&mut self, state: &mut State, active: &[u32]) {
        self.sweeps += 1;
        if self.sweeps <= SWEEPS_WITHOUT {
            return;
        }
        let State { rows, coordinates, hyperplane, terms, .. } = state;
        let alignment = |trail: &Trail| {
            let own = &coordinates[trail.row as usize];
            (own.squared_distance + own.shift) * (own.value - trail.after_push) * (own.value - trail.after_sweep)
        };
        let share = if self.trails.is_empty() {
            0.0
        } else {
            self.momentum.next_share(self.trails.iter().map(alignment).sum())
        };
        if self.trails.is_empty() {
            let at_rest = |&row: &u32| Trail { row, after_sweep: coordinates[row as usize].value, after_push: 0.0 };
            self.trails.extend(active.iter().map(at_rest));
        }

        // The weights follow every row's whole push at once, and are then mended for the rows that a bound has stopped.
        let followed = if self.weights.is_empty() { 0.0 } else { share };
        if hyperplane.weights.len() <= active.len() * *terms {
            self.weights.resize(hyperplane.weights.len(), 0.0);
        }
        for (weight, last) in hyperplane.weights.iter_mut().zip(&mut self.weights) {
            *weight += followed * (*weight - std::mem::replace(last, *weight));
        }
        if hyperplane.weights.len() > active.len() * *terms {
            self.weights.clear();
        }

        let mut still_active = active.iter().peekable();
        self.trails.retain_mut(|trail| {
            let is_active = still_active.next_if_eq(&&trail.row).is_some();
            let coordinate = &mut coordinates[trail.row as usize];
            let way = coordinate.value - std::mem::replace(&mut trail.after_sweep, coordinate.value);
            let wanted = coordinate.value + share * way;
            trail.after_push = if is_active { coordinate.reachable(wanted) } else { coordinate.value };
            let step = trail.after_push - std::mem::replace(&mut coordinate.value, trail.after_push);
            hyperplane.centring.add(step, step * coordinate.along_centre);
            let unfollowed = if followed > 0.0 { trail.after_push - wanted } else { step };
            if unfollowed != 0.0 {
                rows.row(trail.row as usize).add_to(&mut hyperplane.weights, unfollowed);
            }
            is_active
        });
    }
}
