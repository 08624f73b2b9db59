//! One example's share of the dual: masses on a few atoms, which sum to 1.
//!
//! The weights hold `-cost` times the atoms' weighted sum, so moving masses by `e` raises the dual by `cost` times
//! `gains.e - 1/2 e'Qe`, with `Q = cost v v'`. Only the columns of `Q` for atoms that move are ever computed.

use super::problem::Atom;
use crate::data::{Row, dot};
use crate::model::first_greatest;

/// Pair steps stop when the gains of the atoms in use are within this share of their first spread.
const ACCURACY: f64 = 1e-3;
const STEPS_PER_ATOM: usize = 10;

pub struct Block<'a> {
    atoms: &'a [Atom],
    cost: f64,
    pub masses: Vec<f64>,
    pub gains: Vec<f64>,
    columns: Vec<Vec<f64>>,
    zeros: &'a mut [f64],
}

impl<'a> Block<'a> {
    pub fn new(atoms: &'a [Atom], masses: Vec<f64>, weights: &[f64], cost: f64, zeros: &'a mut [f64]) -> Self {
        let gains = atoms.iter().map(|atom| atom.gain(weights)).collect();
        Self { atoms, cost, masses, gains, columns: vec![Vec::new(); atoms.len()], zeros }
    }

    fn need_column(&mut self, index: usize) {
        if self.columns[index].is_empty() {
            let atom = &self.atoms[index];
            atom.add_to(self.zeros, 1.0);
            self.columns[index] = self.atoms.iter().map(|other| self.cost * other.dot(self.zeros)).collect();
            atom.entries.iter().for_each(|&(column, _)| self.zeros[column as usize] = 0.0);
        }
    }

    /// Moves mass from the worst atom in use to the best atom, again and again.
    pub fn solve_by_pairs(&mut self) {
        let mut enough = None;
        for _ in 0..STEPS_PER_ATOM * self.atoms.len() {
            let in_use =
                self.gains.iter().zip(&self.masses).map(|(gain, &mass)| if mass > 0.0 { -gain } else { f64::MIN });
            let (to, from) = (first_greatest(self.gains.iter().copied()), first_greatest(in_use));
            let slope = self.gains[to] - self.gains[from];
            if slope <= *enough.get_or_insert(ACCURACY * slope) {
                break;
            }
            self.need_column(to);
            self.need_column(from);
            let curvature = self.columns[to][to] - 2.0 * self.columns[to][from] + self.columns[from][from];
            let step = clipped_step(slope, curvature, self.masses[from]);
            self.masses[to] += step;
            self.masses[from] -= step;
            Row::Dense(&self.columns[to]).add_to(&mut self.gains, -step);
            Row::Dense(&self.columns[from]).add_to(&mut self.gains, step);
        }
    }

    /// Moves the whole block towards each atom once, the best first. With one candidate this is block Frank-Wolfe.
    pub fn solve_in_one_pass(&mut self) {
        let (mut order, mut pull): (Vec<usize>, _) = ((0..self.atoms.len()).collect(), vec![0.0; self.atoms.len()]);
        order.sort_by(|&a, &b| self.gains[b].total_cmp(&self.gains[a]));
        // `pull` is Q times the masses.
        for index in 0..self.atoms.len() {
            if self.masses[index] > 0.0 {
                self.need_column(index);
                Row::Dense(&self.columns[index]).add_to(&mut pull, self.masses[index]);
            }
        }
        for to in order {
            let slope = self.gains[to] - dot(&self.masses, &self.gains);
            if slope > 0.0 {
                self.need_column(to);
                let step = clipped_step(slope, self.columns[to][to] - 2.0 * pull[to] + dot(&self.masses, &pull), 1.0);
                self.masses.iter_mut().for_each(|mass| *mass *= 1.0 - step);
                self.masses[to] += step;
                for ((gain, pull), value) in self.gains.iter_mut().zip(&mut pull).zip(&self.columns[to]) {
                    let change = step * (value - *pull);
                    (*gain, *pull) = (*gain - change, *pull + change);
                }
            }
        }
    }
}

fn clipped_step(slope: f64, curvature: f64, longest: f64) -> f64 {
    if curvature * longest > slope { slope / curvature } else { longest }
}
