//! One example's share of the dual: masses on a few atoms, which sum to 1.
//!
//! The weights hold `-cost` times the atoms' weighted sum, so moving masses by `e` raises the dual by `cost` times
//! `gains.e - 1/2 e'Qe`, with `Q = cost v v'`. Only the columns of `Q` for atoms that move are ever computed.

use super::problem::Atom;
use crate::data::{Row, dot};
use crate::solver::dual::{Kkt, Variable, pair_step};
use crate::solver::general::argmax::most_violating_pair;

/// Pair steps stop when the block's KKT gap is within this share of its first.
const ACCURACY: f64 = 1e-3;
/// The candidates change at the next visit, so a slow block is not worth finishing.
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
        let variable = |(atom, &mass)| Variable { value: mass, ..Variable::towards(atom, f64::INFINITY, 0.0) };
        let mut variables: Vec<Variable> = self.masses.iter().enumerate().map(variable).collect();
        let mut gradient: Vec<f64> = self.gains.iter().map(|gain| -gain).collect();
        let mut kkt = Kkt::of(&variables, &gradient);
        let target = ACCURACY * kkt.gap();
        for _ in 0..STEPS_PER_ATOM * self.atoms.len() {
            if kkt.gap() <= target {
                break;
            }
            let Some((riser, faller)) = most_violating_pair(&variables, &gradient, kkt.extremes[0]) else { break };
            self.need_column(riser);
            self.need_column(faller);
            let rising = &self.columns[riser];
            let falling = &self.columns[faller];
            let curvature = pair_step::curvature(rising[riser], falling[faller], rising[faller]);
            let step = pair_step::take(&mut variables, riser, faller, kkt.gap(), curvature);
            Row::Dense(rising).add_to(&mut gradient, step.size);
            Row::Dense(falling).add_to(&mut gradient, -step.size);
            kkt = Kkt::of(&variables, &gradient);
        }
        self.masses = variables.iter().map(|variable| variable.value).collect();
        self.gains = gradient.iter().map(|slope| -slope).collect();
    }

    /// Moves the whole block towards each atom once, the best first. With one candidate this is block Frank-Wolfe.
    pub fn solve_in_one_pass(&mut self) {
        let mut order: Vec<usize> = (0..self.atoms.len()).collect();
        order.sort_by(|&a, &b| self.gains[b].total_cmp(&self.gains[a]));
        // `pull` is Q times the masses.
        let mut pull = vec![0.0; self.atoms.len()];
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
                let curvature = pair_step::curvature(self.columns[to][to], dot(&self.masses, &pull), pull[to]);
                let step = pair_step::step_size(slope, curvature, 1.0);
                self.masses.iter_mut().for_each(|mass| *mass *= 1.0 - step);
                self.masses[to] += step;
                for ((gain, pull), value) in self.gains.iter_mut().zip(&mut pull).zip(&self.columns[to]) {
                    let change = step * (value - *pull);
                    *gain -= change;
                    *pull += change;
                }
            }
        }
    }
}
