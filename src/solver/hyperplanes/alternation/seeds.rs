//! The makings of a start: clusters within the classes, and planes between them. All in the kernel's feature space.

use ndarray::{Array1, Array2};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::fitter::PlaneFitter;
use super::planes::{Planes, Term, sign};
use crate::data::ordinal;
use crate::error::Result;
use crate::runtime::{Context, Random};
use crate::solver::hyperplanes::nearest::first_least;

/// Few, because rough clusters vary more from start to start.
const CLUSTERING_ROUNDS: usize = 4;
/// The cost of a plane between clusters, for rows of unit variance.
const FIRM_COST: f64 = 10.0;

/// A weight in a random draw is at most this, so that their sum is finite.
pub const HEAVIEST_DRAW: f64 = 1e300;
/// Each gap between groups is multiplied by a random number from this to 1, so that starts cut at different gaps.
const LEAST_GAP_FACTOR: f64 = 0.3;

/// Some rows of one class.
pub type Cluster = Vec<usize>;

pub struct Seeds<'a> {
    pub fitter: PlaneFitter<'a>,
    pub random: Random,
    kernel: Array2<f64>,
    targets: &'a [f64],
    weights: &'a [f64],
    context: &'a Context<'a>,
}

pub fn mean_over(group: &[usize], values: impl Fn(usize) -> f64) -> f64 {
    group.iter().map(|&row| values(row)).sum::<f64>() / group.len() as f64
}

impl<'a> Seeds<'a> {
    /// `kernel` is the whole kernel matrix, and `targets` tell the rows' classes apart.
    pub fn new(
        fitter: PlaneFitter<'a>,
        kernel: Array2<f64>,
        targets: &'a [f64],
        weights: &'a [f64],
        random: Random,
        context: &'a Context<'a>,
    ) -> Self {
        Self { fitter, random, kernel, targets, weights, context }
    }

    /// The values of an SVM of this cost between rows on the given sides.
    pub fn separate(&mut self, sides: impl IntoIterator<Item = (usize, f64)>, cost: f64) -> Result<Vec<f64>> {
        let term = |(row, side)| Term { plane: 0, row, side, cost: self.weights[row].min(f64::MAX) };
        let terms = sides.into_iter().map(term).collect::<Vec<_>>();
        let mut planes = Planes::default();
        self.fitter.add_plane(&mut planes, &terms, cost, None, self.context)?;
        Ok(planes.values.remove(0))
    }

    /// A cost at which an SVM follows its labels, whatever the units of the data.
    pub fn firm_cost(&self) -> f64 {
        let variance = self.kernel.diag().mean().unwrap_or(0.0) - self.kernel.mean().unwrap_or(0.0);
        let weight = self.weights.iter().sum::<f64>() / self.weights.len() as f64;
        Some(FIRM_COST / (variance * weight)).filter(|cost| cost.is_normal() && *cost > 0.0).unwrap_or(1.0)
    }

    /// For every row, its squared distance from the group's mean, less its own squared length.
    pub fn distances_from(&self, group: &[usize]) -> Array1<f64> {
        let mut products = Array1::zeros(self.kernel.nrows());
        group.iter().for_each(|&row| products.scaled_add(1.0 / group.len() as f64, &self.kernel.row(row)));
        mean_over(group, |row| products[row]) - 2.0 * products
    }

    /// At most `count` clusters of the rows, by k-means from seeds that tend to lie far apart.
    pub fn clusters(&mut self, rows: &[usize], count: usize) -> Vec<Cluster> {
        let mut seeds: Vec<usize> = rows.choose(&mut self.random).copied().into_iter().collect();
        let distance = |a: usize, b: usize| self.kernel[(a, a)] + self.kernel[(b, b)] - 2.0 * self.kernel[(a, b)];
        for _ in 1..count {
            let nearest =
                |&row: &usize| seeds.iter().map(|&seed| distance(row, seed)).fold(f64::MAX, f64::min).max(0.0);
            seeds.extend(rows.choose_weighted(&mut self.random, |row| nearest(row).min(HEAVIEST_DRAW)).ok());
        }
        let mut clusters: Vec<Cluster> = seeds.into_iter().map(|seed| vec![seed]).collect();
        for _ in 0..CLUSTERING_ROUNDS {
            let distances_from: Vec<_> = clusters.iter().map(|cluster| self.distances_from(cluster)).collect();
            clusters.iter_mut().for_each(Vec::clear);
            rows.iter().for_each(|&row| clusters[first_least(distances_from.iter().map(|from| from[row]))].push(row));
            clusters.retain(|cluster| !cluster.is_empty());
        }
        clusters
    }

    /// Up to `pieces` clusters of each class among the rows.
    pub fn groups(&mut self, rows: &[usize], pieces: usize) -> Vec<Cluster> {
        let targets = self.targets;
        let mut rows = rows.to_vec();
        rows.sort_by_cached_key(|&index| ordinal(targets[index]));
        rows.chunk_by(|&a, &b| targets[a] == targets[b]).flat_map(|class| self.clusters(class, pieces)).collect()
    }

    /// The pairs of groups whose classes differ, the lower class first.
    pub fn rivals(&self, groups: &[Cluster]) -> Vec<(usize, usize)> {
        let class = |group: usize| self.targets[groups[group][0]];
        let pairs = (0..groups.len()).flat_map(|first| (first + 1..groups.len()).map(move |second| (first, second)));
        pairs.filter(|&(first, second)| class(first) != class(second)).collect()
    }

    /// One of [`Self::rivals`], at random.
    pub fn some_rivals(&mut self, groups: &[Cluster]) -> Option<(usize, usize)> {
        self.rivals(groups).choose(&mut self.random).copied()
    }

    /// A plane's values, negative at one of the `poles` and positive at the other.
    ///
    /// The groups are ordered along the line between the poles, and cut at a wide gap. If it can be helped, neither
    /// side gets more than `capacity` groups.
    pub fn bisect(&mut self, groups: &[Cluster], poles: (usize, usize), capacity: usize) -> Result<Vec<f64>> {
        let along = self.distances_from(&groups[poles.0]) - self.distances_from(&groups[poles.1]);
        let mut order: Vec<_> = groups.iter().map(|group| (mean_over(group, |row| along[row]), group)).collect();
        order.sort_by_cached_key(|item| ordinal(item.0));
        let capacity = capacity.max(groups.len().div_ceil(2));
        let mut cut = 1;
        let mut widest = f64::NEG_INFINITY;
        for place in (1..order.len()).filter(|&place| place.max(order.len() - place) <= capacity) {
            let gap = (order[place].0 - order[place - 1].0) * self.random.random_range(LEAST_GAP_FACTOR..1.0);
            if gap > widest {
                cut = place;
                widest = gap;
            }
        }
        let sides = order
            .iter()
            .enumerate()
            .flat_map(|(rank, (_, group))| group.iter().map(move |&row| (row, sign(rank >= cut))));
        self.separate(sides, self.firm_cost())
    }
}
