//! A tree whose every node is an SVM on the true labels, which it may change at a price.
//!
//! ```text
//! minimise 1/2 max |w| + cost sum over rows and their nodes of min(hinge(y f), flip-price + hinge(-y f))
//!          + split-cost (nodes that split)
//! ```

use std::ops::Range;

use rand::Rng;

use super::tree::{Tree, level};
use crate::methods::frame::common::LINEAR_BY_DEFAULT;
use crate::methods::frame::hyperplanes::exact::limit_planes;
use crate::methods::frame::hyperplanes::flips::{Flips, with_suspects};
use crate::methods::frame::hyperplanes::parameters::{self, SEARCH, SPLIT_COST};
use crate::methods::frame::hyperplanes::search::solve;
use crate::methods::frame::hyperplanes::solved::OfJob;
use crate::methods::frame::prelude::*;
use crate::solver::hyperplanes::alternation::{Candidate, Choice, Choices, Penalty, Seeds, Term, Values, sign};

pub const METHOD: Method = Method {
    name: "relabel-tree",
    summary: "A shallow tree of oblique rules that may change training labels at a price, and names those rows.",
    parameters: &[&[&DEPTH, &common::COST, &FLIP_PRICE, &SPLIT_COST, &LINEAR_BY_DEFAULT], common::KERNEL, SEARCH],
    search: DefaultSearch::over(&[
        Ladder::listed(&DEPTH, &[2.0, 3.0]),
        Ladder::listed(&common::COST, &[0.3, 1.0]),
        ladders::TWO_GAMMAS,
    ]),
    trainer: Trainer::Binary(train),
};

/// The variations of each subtree: one that makes it constant, and the rest that grow it again.
const TURNS_PER_NODE: usize = 4;
/// One start divides the firm cost by this: a wide margin is little moved by wrong labels.
const WIDE_MARGIN_DIVISOR: f64 = 30.0;
/// So that starts differ, a random plane sees this share of the rows, at the firm cost times ten to one of these powers.
const SAMPLED_SHARE: f64 = 0.7;
const COST_POWERS: Range<f64> = -2.0..0.5;

const FLIP_PRICE: Declaration<f64> = parameters::FLIP_PRICE.or("1");

const DEPTH: Declaration<usize> =
    Declaration::integer("depth", "The planes on the way to a leaf.").at_least(1.0).at_most(8.0).or("3");

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let solved = solve::<RelabellingTree>(job, context)?;
    let tree = solved.problem.tree;
    let Candidate { planes, options, .. } = &solved.best;
    let mut classes = vec![None; tree.leaves()];
    options.iter().map(|option| option % tree.leaves()).for_each(|leaf| classes[leaf] = Some(leaf % 2));
    let margin = |row: usize| {
        let last = tree.path(options[row] % tree.leaves()).last().map_or(0, |step| step.0);
        job.targets[row] * planes.values[last][row]
    };
    let suspects = (0..job.len()).filter(|&row| solved.problem.is_flipped(options[row], tree.levels - 1));
    Ok(with_suspects(solved.fit(tree.pruned(&classes, 1, solved.planes(job)?))?, job, suspects, margin))
}

/// A row's option is its leaf and, in the bits above that, whether its label is flipped at each level.
struct RelabellingTree {
    labels: Flips,
    tree: Tree,
    split_cost: f64,
}

impl RelabellingTree {
    fn is_flipped(&self, option: usize, level: usize) -> bool {
        option >> (self.tree.levels + level) & 1 == 1
    }

    /// Each row's leaf by sign, with its label flipped wherever `flips` says so of its value.
    fn routed(&self, values: &Values, flips: impl Fn(usize, f64) -> bool) -> Vec<usize> {
        let option = |row: usize| {
            let leaf = self.tree.leaf(values, row);
            let flipped = self.tree.path(leaf).filter(|&(node, _)| flips(row, values[node][row]));
            flipped.fold(leaf, |option, (node, _)| option | self.tree.leaves() << level(node))
        };
        (0..self.labels.job.len()).map(option).collect()
    }

    /// Replaces the planes from `node` down, and flips every label on the wrong side of one.
    fn regrown(
        &self,
        node: usize,
        mut values: Vec<Vec<f64>>,
        mut plane: impl FnMut(usize, &[usize]) -> Result<Vec<f64>>,
    ) -> Result<Vec<usize>> {
        self.tree.grow(node, &self.tree.rows_at(node, &values), &mut values, &mut plane)?;
        Ok(self.routed(&values, |row, value| self.labels.job.targets[row] * value < 0.0))
    }

    fn constant(&self, rows: &[usize]) -> Vec<f64> {
        let job = &self.labels.job;
        vec![sign(rows.iter().map(|&row| job.targets[row] * job.weights[row]).sum::<f64>() > 0.0); job.len()]
    }

    /// An SVM of this cost on the rows' labels.
    fn labelled(&self, rows: &[usize], cost: f64, seeds: &mut Seeds) -> Result<Vec<f64>> {
        seeds.separate(rows.iter().map(|&row| (row, self.labels.job.targets[row])), cost)
    }

    /// A plane between clusters of the classes, or an SVM with some margin on some of the rows.
    fn random_plane(&self, rows: &[usize], seeds: &mut Seeds) -> Result<Vec<f64>> {
        let pieces = seeds.random.random_range(1..=3);
        let groups = seeds.groups(rows, pieces);
        match seeds.some_rivals(&groups) {
            None => Ok(self.constant(rows)),
            Some(poles) if pieces > 1 => seeds.bisect(&groups, poles, usize::MAX),
            Some(_) => {
                let sample: Vec<usize> =
                    rows.iter().copied().filter(|_| seeds.random.random_bool(SAMPLED_SHARE)).collect();
                let cost = seeds.firm_cost() * 10f64.powf(seeds.random.random_range(COST_POWERS));
                self.labelled(&sample, cost, seeds)
            }
        }
    }
}

impl OfJob for RelabellingTree {
    fn of(job: &Job) -> Result<Self> {
        let tree = Tree { levels: job.settings.get(DEPTH) };
        limit_planes(job, tree.nodes())?;
        Ok(Self {
            labels: Flips::new(job, job.settings.get(FLIP_PRICE)),
            tree,
            split_cost: job.settings.get(SPLIT_COST),
        })
    }
}

impl Choices for RelabellingTree {
    fn planes(&self) -> usize {
        self.tree.nodes()
    }

    fn penalty(&self) -> Penalty {
        Penalty::Plain { factor: 0.5, p: 2.0 }
    }

    fn terms(&self, (row, option): Choice) -> Vec<Term> {
        let at_node = |(plane, right)| {
            let wall = Term { plane, row, side: sign(right), cost: f64::INFINITY };
            [self.labels.term(plane, row, self.is_flipped(option, level(plane))), Some(wall)]
        };
        self.tree.path(option % self.tree.leaves()).flat_map(at_node).flatten().collect()
    }

    fn price(&self, choices: &[Choice]) -> f64 {
        let leaves = self.tree.leaves();
        let flipped = choices.iter().filter(|choice| choice.1 >= leaves);
        let flips =
            flipped.map(|&(row, option)| f64::from((option / leaves).count_ones()) * self.labels.price_of_flip(row));
        flips.sum::<f64>() + self.split_cost * self.tree.splits(choices.iter().map(|choice| choice.1 % leaves))
    }

    fn options(&self, row: usize, _: &[Choice]) -> Vec<usize> {
        // A flip never pays on the side of the row's own label.
        let is_sensible = |&option: &usize| {
            let mut path = self.tree.path(option % self.tree.leaves());
            path.all(|(node, right)| {
                sign(right) != self.labels.job.targets[row] || !self.is_flipped(option, level(node))
            })
        };
        (0..self.tree.leaves().pow(2)).filter(is_sensible).collect()
    }

    fn assign(&self, values: &Values) -> Vec<usize> {
        self.routed(values, |row, value| self.labels.saving(row, value) > 0.0)
    }

    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        let blank = vec![vec![1.0; self.labels.job.len()]; self.planes()];
        self.regrown(0, blank, |node, rows| match attempt {
            0 => self.labelled(rows, seeds.firm_cost(), seeds),
            _ if attempt % 2 == 1 && node > 0 => Ok(self.constant(rows)),
            1 => self.labelled(rows, seeds.firm_cost() / WIDE_MARGIN_DIVISOR, seeds),
            _ => self.random_plane(rows, seeds),
        })
    }

    fn variations(&self) -> usize {
        TURNS_PER_NODE * self.planes()
    }

    /// From the bottom up, each subtree is made constant, and then grown again a few times.
    fn vary(&self, turn: usize, optimum: &Candidate, seeds: &mut Seeds) -> Result<Vec<usize>> {
        self.regrown(self.planes() - 1 - turn / TURNS_PER_NODE, optimum.planes.values.clone(), |_, rows| {
            match turn % TURNS_PER_NODE {
                0 => Ok(self.constant(rows)),
                _ => self.random_plane(rows, seeds),
            }
        })
    }
}
