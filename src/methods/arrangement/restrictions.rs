//! The math-heuristic's two rules, which cut down the exact search by clusters of each class.

use ndarray::Array2;
use rand::seq::IndexedRandom;

use crate::methods::frame::Job;
use crate::solver::hyperplanes::alternation::{Seeds, mean_over};

/// Clusters are far apart if their centres are this many times the sum of their radii from each other.
const FAR: f64 = 2.0;

pub struct Restrictions {
    /// One random row of each cluster.
    anchors: Vec<usize>,
    /// Rows by classes: whether the row may not lie in the class's cells.
    barred: Array2<bool>,
}

impl Restrictions {
    /// For up to `pieces` clusters of each class. `diagonal` holds each row's squared length.
    pub fn new(job: &Job, pieces: usize, diagonal: &[f64], seeds: &mut Seeds) -> Self {
        let clusters = seeds.groups(&Vec::from_iter(0..job.len()), pieces);
        let anchors = clusters.iter().filter_map(|cluster| cluster.choose(&mut seeds.random)).copied().collect();
        let class = |cluster: usize| job.class(clusters[cluster][0]);
        let from_centres: Vec<_> = clusters.iter().map(|cluster| seeds.distances_from(cluster)).collect();
        let mean_square = |cluster: usize, centre: usize| {
            mean_over(&clusters[cluster], |row| diagonal[row] + from_centres[centre][row]).max(0.0)
        };
        let radius = |cluster: usize| mean_square(cluster, cluster).sqrt();
        let distance = |one: usize, other: usize| (mean_square(one, other) - mean_square(one, one)).max(0.0).sqrt();

        let mut barred = Array2::from_elem((job.len(), job.classes), false);
        for own in 0..clusters.len() {
            let by_distance = |a: &usize, b: &usize| distance(own, *a).total_cmp(&distance(own, *b));
            let nearest_of =
                |rival: usize| (0..clusters.len()).filter(|&other| class(other) == rival).min_by(by_distance);
            let farthest =
                (0..job.classes).filter(|&rival| rival != class(own)).filter_map(nearest_of).max_by(by_distance);
            if let Some(other) = farthest.filter(|&other| distance(own, other) > FAR * (radius(own) + radius(other))) {
                clusters[own].iter().for_each(|&row| barred[(row, class(other))] = true);
                clusters[other].iter().for_each(|&row| barred[(row, class(own))] = true);
            }
        }
        Self { anchors, barred }
    }

    pub fn may_anchor(&self, row: usize) -> bool {
        self.anchors.contains(&row)
    }

    pub fn bars(&self, row: usize, class: usize) -> bool {
        self.barred[(row, class)]
    }
}
