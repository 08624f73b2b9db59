//! A full binary tree of planes. Node `t` has the children `2t + 1` and, for values from 0 up, `2t + 2`.

use crate::error::Result;
use crate::model::{Depth, Region, Regions, Scorer};
use crate::solver::hyperplanes::alternation::Values;

/// The leaves are numbered from 0, so that a leaf's bits are the turns on the way to it.
#[derive(Clone, Copy)]
pub struct Tree {
    /// The number of planes on the way to a leaf.
    pub levels: usize,
}

pub fn level(node: usize) -> usize {
    (node + 1).ilog2() as usize
}

impl Tree {
    pub fn nodes(self) -> usize {
        self.leaves() - 1
    }

    pub fn leaves(self) -> usize {
        1 << self.levels
    }

    /// The nodes on the way to a leaf, and whether it turns right at each.
    pub fn path(self, leaf: usize) -> impl Iterator<Item = (usize, bool)> {
        (0..self.levels).map(move |level| {
            let turns = leaf >> (self.levels - level - 1);
            ((1 << level) - 1 + turns / 2, turns % 2 == 1)
        })
    }

    /// The leaf that a row reaches by the signs of its values.
    pub fn leaf(self, values: &Values, row: usize) -> usize {
        (0..self.levels).fold(0, |node, _| 2 * node + 1 + usize::from(values[node][row] >= 0.0)) - self.nodes()
    }

    /// For each node, whether the way to one of the leaves turns left there, and whether one turns right.
    pub fn turns(self, leaves: impl Iterator<Item = usize>) -> Vec<[bool; 2]> {
        let mut turns = vec![[false; 2]; self.nodes()];
        leaves.flat_map(|leaf| self.path(leaf)).for_each(|(node, right)| turns[node][usize::from(right)] = true);
        turns
    }

    pub fn splits(self, leaves: impl Iterator<Item = usize>) -> f64 {
        self.turns(leaves).into_iter().filter(|&turns| turns == [true; 2]).count() as f64
    }

    pub fn rows_at(self, node: usize, values: &Values) -> Vec<usize> {
        let passes = |&row: &usize| self.path(self.leaf(values, row)).any(|step| step.0 == node);
        (0..values[0].len()).filter(passes).collect()
    }

    /// Replaces the planes from `node` down. `plane` gives the values for a node and the rows that reach it.
    pub fn grow(
        self,
        node: usize,
        rows: &[usize],
        values: &mut Values,
        plane: &mut impl FnMut(usize, &[usize]) -> Result<Vec<f64>>,
    ) -> Result<()> {
        if node < self.nodes() && !rows.is_empty() {
            values[node] = plane(node, rows)?;
            let (right, left): (Vec<usize>, Vec<usize>) = rows.iter().partition(|&&row| values[node][row] >= 0.0);
            self.grow(2 * node + 1, &left, values, plane)?;
            self.grow(2 * node + 2, &right, values, plane)?;
        }
        Ok(())
    }

    /// The predictor, without the nodes that decide nothing. A leaf that no training row reaches has no class.
    pub fn pruned(self, classes: &[Option<usize>], outputs: usize, planes: Scorer) -> Regions {
        Regions { planes, regions: self.regions(0, classes), depth: Depth::Least, outputs }
    }

    fn regions(self, node: usize, classes: &[Option<usize>]) -> Vec<Region> {
        if let Some(leaf) = node.checked_sub(self.nodes()) {
            return classes[leaf].map(|class| Region { class, sides: Vec::new() }).into_iter().collect();
        }
        let mut left = self.regions(2 * node + 1, classes);
        let mut right = self.regions(2 * node + 2, classes);
        if right.is_empty() || left == right {
            return left;
        }
        if !left.is_empty() {
            left.iter_mut().for_each(|region| region.sides.insert(0, (node, false)));
            right.iter_mut().for_each(|region| region.sides.insert(0, (node, true)));
        }
        [left, right].concat()
    }
}
