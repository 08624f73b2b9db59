//! The makings of a start: clusters within the classes, and planes between them. All in the kernel's feature space.

use ndarray::{Array1, Array2};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::choices::{Planes, Term, sign};
use super::features::kernel_matrix;
use super::space::Space;
use crate::error::Result;
use crate::model::first_greatest;
use crate::runtime::{Context, Random};

const CLUSTERING_ROUNDS: usize = 4;
/// The cost of a plane between clusters, for rows of unit variance.
const FIRM_COST: f64 = 10.0;

/// Some rows of one class.
pub type Group = Vec<usize>;

pub struct Seeds<'a> {
    pub space: Space<'a>,
    pub random: Random,
    kernel: Array2<f64>,
    context: &'a Context<'a>,
}

pub fn mean_over(group: &[usize], values: impl Fn(usize) -> f64) -> f64 {
    group.iter().map(|&row| values(row)).sum::<f64>() / group.len() as f64
}

impl<'a> Seeds<'a> {
    pub fn new(space: Space<'a>, context: &'a Context<'a>) -> Result<Self> {
        Ok(Self { random: space.job.random(1), kernel: kernel_matrix(space.job, context)?, space, context })
    }

    /// The values of an SVM of this cost between rows on the given sides.
    pub fn separate(&mut self, sides: impl IntoIterator<Item = (usize, f64)>, cost: f64) -> Result<Vec<f64>> {
        let term = |(row, side)| Term { plane: 0, row, side, cost: self.space.job.weights[row].min(f64::MAX) };
        let (terms, mut planes) = (sides.into_iter().map(term).collect::<Vec<_>>(), Planes::default());
        self.space.add_plane(&mut planes, &terms, cost, None, self.context)?;
        Ok(planes.values.remove(0))
    }

    /// A cost at which an SVM follows its labels, whatever the units of the data.
    pub fn firm_cost(&self) -> f64 {
        let variance = self.kernel.diag().mean().unwrap_or(0.0) - self.kernel.mean().unwrap_or(0.0);
        let weight = self.space.job.weights.iter().sum::<f64>() / self.space.job.len() as f64;
        Some(FIRM_COST / (variance * weight)).filter(|cost| cost.is_normal() && *cost > 0.0).unwrap_or(1.0)
    }

    /// For every row, its squared distance from the group's mean, less its own squared length.
    pub fn remoteness(&self, group: &[usize]) -> Array1<f64> {
        let mut products = Array1::zeros(self.kernel.nrows());
        group.iter().for_each(|&row| products.scaled_add(1.0 / group.len() as f64, &self.kernel.row(row)));
        mean_over(group, |row| products[row]) - 2.0 * products
    }

    /// At most `count` clusters of the rows, by k-means from seeds that tend to lie far apart.
    pub fn clusters(&mut self, rows: &[usize], count: usize) -> Vec<Group> {
        let mut seeds: Vec<usize> = rows.choose(&mut self.random).copied().into_iter().collect();
        let distance = |a: usize, b: usize| self.kernel[(a, a)] + self.kernel[(b, b)] - 2.0 * self.kernel[(a, b)];
        for _ in 1..count {
            let nearest =
                |&row: &usize| seeds.iter().map(|&seed| distance(row, seed)).fold(f64::MAX, f64::min).max(0.0);
            seeds.extend(rows.choose_weighted(&mut self.random, |row| nearest(row).min(1e300)).ok());
        }
        let mut clusters: Vec<Group> = seeds.into_iter().map(|seed| vec![seed]).collect();
        for _ in 0..CLUSTERING_ROUNDS {
            let remoteness: Vec<_> = clusters.iter().map(|cluster| self.remoteness(cluster)).collect();
            clusters.iter_mut().for_each(Vec::clear);
            rows.iter().for_each(|&row| clusters[first_greatest(remoteness.iter().map(|from| -from[row]))].push(row));
            clusters.retain(|cluster| !cluster.is_empty());
        }
        clusters
    }

    /// Up to `pieces` clusters of each class among the rows.
    pub fn groups(&mut self, rows: &[usize], pieces: usize) -> Vec<Group> {
        let (targets, mut rows) = (&self.space.job.targets, rows.to_vec());
        rows.sort_by(|&a, &b| targets[a].total_cmp(&targets[b]));
        rows.chunk_by(|&a, &b| targets[a] == targets[b]).flat_map(|class| self.clusters(class, pieces)).collect()
    }

    /// The pairs of groups whose classes differ, the lower class first.
    pub fn rivals(&self, groups: &[Group]) -> Vec<(usize, usize)> {
        let class = |group: usize| self.space.job.targets[groups[group][0]];
        crate::model::class_pairs(groups.len()).filter(|&(first, second)| class(first) != class(second)).collect()
    }

    /// One of [`Self::rivals`], at random.
    pub fn some_rivals(&mut self, groups: &[Group]) -> Option<(usize, usize)> {
        self.rivals(groups).choose(&mut self.random).copied()
    }

    /// A plane's values, negative at one of the `poles` and positive at the other.
    ///
    /// The groups are ordered along the line between the poles, and cut at a wide gap. If it can be helped, neither
    /// side gets more than `capacity` groups.
    pub fn bisect(&mut self, groups: &[Group], poles: (usize, usize), capacity: usize) -> Result<Vec<f64>> {
        let along = self.remoteness(&groups[poles.0]) - self.remoteness(&groups[poles.1]);
        let mut order: Vec<_> = groups.iter().map(|group| (mean_over(group, |row| along[row]), group)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let capacity = capacity.max(groups.len().div_ceil(2));
        let cut = 1 + first_greatest((1..order.len()).map(|cut| {
            let fits = cut.max(order.len() - cut) <= capacity;
            if fits { (order[cut].0 - order[cut - 1].0) * self.random.random_range(0.3..1.0) } else { -1.0 }
        }));
        let sides = order
            .iter()
            .enumerate()
            .flat_map(|(rank, (_, group))| group.iter().map(move |&row| (row, sign(rank >= cut))));
        self.separate(sides, self.firm_cost())
    }
}
