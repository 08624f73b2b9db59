//! A tree whose nodes are SVMs between groups of rows that it chooses itself. Labels count only at the leaves.
//!
//! ```text
//! minimise 1/2 max |w|^2 + cost (hinges along each row's path) + error-cost (rows in a leaf of another class)
//!          + split-cost (nodes that split)
//! ```

use std::ops::Range;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::tree::{Tree, level};
use crate::methods::frame::common::LINEAR_BY_DEFAULT;
use crate::methods::frame::hyperplanes::exact::limit_planes;
use crate::methods::frame::hyperplanes::parameters::{self, ECONOMIES, SEARCH, SPLIT_COST};
use crate::methods::frame::hyperplanes::search::solve;
use crate::methods::frame::hyperplanes::solved::OfJob;
use crate::methods::frame::prelude::*;
use crate::model::first_greatest;
use crate::solver::hyperplanes::alternation::{
    Candidate, Choice, Choices, HEAVIEST_DRAW, Penalty, Seeds, Term, Values, hinge, numbered, sign,
};

pub const METHOD: Method = Method {
    name: "svm-tree",
    summary: "A shallow decision tree with wide-margin oblique splits, for any number of classes.",
    parameters: &[
        &[&DEPTH, &common::COST, &ERROR_COST, &SPLIT_COST, &ROUTING, &LINEAR_BY_DEFAULT],
        common::KERNEL,
        SEARCH,
    ],
    search: DefaultSearch::over(&[Ladder::listed(&common::COST, &[0.1, 1.0]), ladders::TWO_GAMMAS]).sparing(ECONOMIES),
    trainer: Trainer::Multiclass(train),
};

/// Every plane is fitted in every round, and each level doubles them.
const MOST_LEVELS: usize = 8;
/// The variations that move a cluster of rows into each leaf.
const MOVES_PER_LEAF: usize = 3;
/// A group is a stray if the largest is some times as large. The ratio is drawn from these, so that starts differ.
const STRAY_RATIOS: Range<usize> = 5..50;

const ERROR_COST: Declaration<f64> = parameters::ERROR_COST.or("10");

const DEPTH: Declaration<Option<usize>> = Declaration::integer(
    "depth",
    "The planes on the way to a leaf. By default 3, or enough for a leaf for each class.",
)
.at_least(1.0)
.at_most(MOST_LEVELS as f64);

choices! {
    enum Routing {
        Soft = "soft",
        Strict = "strict",
    }
}

const ROUTING: Declaration<Routing> = Declaration::choice(
    "routing",
    "Whether a training row may pay its hinge to cross a plane, or must follow the sign as in prediction.",
);

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("classes", job.classes, 1 << MOST_LEVELS)?;
    let solved = solve::<SvmTree>(job, context)?;
    let problem = &solved.problem;
    let planes = &solved.best.planes;
    let leaves = problem.by_sign(&planes.values);
    let tree = problem.tree.pruned(&problem.majorities(&leaves), job.classes, solved.planes(job)?);
    Ok(solved.fit(tree)?.with_list("strict-objective", [Candidate::new(problem, planes.clone(), leaves)?.objective]))
}

/// A row's option is its leaf.
struct SvmTree {
    job: Job,
    tree: Tree,
    is_strict: bool,
    cost: f64,
    error_cost: f64,
    split_cost: f64,
}

impl SvmTree {
    fn by_sign(&self, values: &Values) -> Vec<usize> {
        (0..self.job.len()).map(|row| self.tree.leaf(values, row)).collect()
    }

    /// The weight of each class in each leaf.
    fn tallies(&self, choices: &[Choice]) -> Vec<Vec<f64>> {
        let mut tallies = vec![vec![0.0; self.job.classes]; self.tree.leaves()];
        choices.iter().for_each(|&(row, leaf)| tallies[leaf][self.job.class(row)] += self.job.weights[row]);
        tallies
    }

    fn majorities(&self, leaves: &[usize]) -> Vec<Option<usize>> {
        let majority = |tally: Vec<f64>| tally.iter().any(|&weight| weight > 0.0).then(|| first_greatest(tally));
        self.tallies(&numbered(leaves)).into_iter().map(majority).collect()
    }

    /// Each row's cheapest leaf among those in use, at their present classes.
    fn cheapest(&self, values: &Values) -> Vec<usize> {
        let classes = self.majorities(&self.by_sign(values));
        let loss = |row: usize, leaf: usize, class: usize| {
            let hinges: f64 = self.tree.path(leaf).map(|(node, right)| hinge(sign(right) * values[node][row])).sum();
            self.cost * hinges + self.error_cost * f64::from(class != self.job.class(row))
        };
        let gains =
            |row| (0..).zip(&classes).map(move |(leaf, class)| class.map_or(f64::MIN, |class| -loss(row, leaf, class)));
        (0..self.job.len()).map(|row| first_greatest(gains(row))).collect()
    }

    /// Takes a row that costs much, and moves it to `leaf` with some or all of its class-mates in its own leaf.
    fn with_cluster_moved(&self, optimum: &Candidate, leaf: usize, seeds: &mut Seeds) -> Vec<usize> {
        let mut leaves = optimum.options.clone();
        let classes = self.majorities(&optimum.options);
        let row_cost = |&(row, own): &Choice| {
            let error = self.error_cost * f64::from(classes[own] != Some(self.job.class(row)));
            (self.hinge_loss((row, own), &optimum.planes.values) / self.job.weights[row] + error + self.cost)
                .min(HEAVIEST_DRAW)
        };
        let Ok(&(chosen, own)) = numbered(&leaves).choose_weighted(&mut seeds.random, row_cost) else { return leaves };
        let is_mate = |&row: &usize| leaves[row] == own && self.job.class(row) == self.job.class(chosen);
        let mates = (0..leaves.len()).filter(is_mate).collect::<Vec<_>>();
        let pieces = seeds.random.random_range(1..=3);
        let cluster = seeds.clusters(&mates, pieces).into_iter().filter(|cluster| cluster.contains(&chosen));
        cluster.flatten().for_each(|row| leaves[row] = leaf);
        leaves
    }

    /// Grows the tree below `node` between up to `pieces` clusters of each class.
    fn regrown(&self, node: usize, mut values: Vec<Vec<f64>>, pieces: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        self.tree.grow(node, &self.tree.rows_at(node, &values), &mut values, &mut |node, rows| {
            let room = 1 << (self.tree.levels - level(node) - 1);
            let pieces = seeds.random.random_range(1..=pieces);
            let mut groups = seeds.groups(rows, if room > 1 { pieces } else { 1 });
            // Strays from the splits above are not worth a leaf.
            let smallest = groups.iter().map(Vec::len).max().unwrap_or(0) / seeds.random.random_range(STRAY_RATIOS);
            groups.retain(|group| level(node) == 0 || group.len() >= smallest);
            match seeds.some_rivals(&groups) {
                Some(poles) => seeds.bisect(&groups, poles, room),
                None => Ok(vec![1.0; self.job.len()]),
            }
        })?;
        Ok(self.cheapest(&values))
    }
}

impl OfJob for SvmTree {
    fn of(job: &Job) -> Result<Self> {
        let enough = job.classes.next_power_of_two().ilog2().max(3) as usize;
        let tree = Tree { levels: job.settings.get(DEPTH).unwrap_or(enough) };
        limit_planes(job, tree.nodes())?;
        let cost = job.settings.get(common::COST);
        let error_cost = job.settings.get(ERROR_COST);
        let split_cost = job.settings.get(SPLIT_COST);
        let is_strict = match job.settings.get(ROUTING) {
            Routing::Soft => false,
            Routing::Strict => true,
        };
        Ok(Self { job: job.clone(), tree, is_strict, cost, error_cost, split_cost })
    }
}

impl Choices for SvmTree {
    fn keeps_options(&self) -> bool {
        !self.is_strict
    }

    fn planes(&self) -> usize {
        self.tree.nodes()
    }

    fn penalty(&self) -> Penalty {
        Penalty::Squared
    }

    fn terms(&self, (row, leaf): Choice) -> Vec<Term> {
        let cost = (self.cost * self.job.weights[row]).min(f64::MAX);
        let hinges = self.tree.path(leaf).map(|(plane, right)| Term { plane, row, side: sign(right), cost });
        hinges.flat_map(|hinge| [Some(hinge), self.is_strict.then(|| hinge.wall())]).flatten().collect()
    }

    fn price(&self, choices: &[Choice]) -> f64 {
        let minority = |tally: &Vec<f64>| tally.iter().sum::<f64>() - tally.iter().copied().fold(0.0, f64::max);
        self.error_cost * self.tallies(choices).iter().map(minority).sum::<f64>()
            + self.split_cost * self.tree.splits(choices.iter().map(|choice| choice.1))
    }

    fn options(&self, _: usize, made: &[Choice]) -> Vec<usize> {
        // A node's children can change places, so the first row to reach it may as well turn right.
        let turns = self.tree.turns(made.iter().map(|choice| choice.1));
        (0..self.tree.leaves())
            .filter(|&leaf| self.tree.path(leaf).all(|(node, right)| right || turns[node][1]))
            .collect()
    }

    fn assign(&self, values: &Values) -> Vec<usize> {
        if self.is_strict { self.by_sign(values) } else { self.cheapest(values) }
    }

    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        self.regrown(0, vec![vec![1.0; self.job.len()]; self.planes()], attempt % 3 + 1, seeds)
    }

    fn variations(&self) -> usize {
        2 * self.planes() + MOVES_PER_LEAF * self.tree.leaves()
    }

    /// From the bottom up, each subtree is collapsed, and then grown again. After that, clusters change leaves.
    fn vary(&self, turn: usize, optimum: &Candidate, seeds: &mut Seeds) -> Result<Vec<usize>> {
        if turn >= 2 * self.planes() {
            return Ok(self.with_cluster_moved(optimum, turn % self.tree.leaves(), seeds));
        }
        let node = self.planes() - 1 - turn / 2;
        let mut values = optimum.planes.values.clone();
        if turn % 2 == 1 {
            return self.regrown(node, values, 2, seeds);
        }
        self.tree
            .grow(node, &self.tree.rows_at(node, &values), &mut values, &mut |_, _| Ok(vec![1.0; self.job.len()]))?;
        Ok(self.cheapest(&values))
    }
}
