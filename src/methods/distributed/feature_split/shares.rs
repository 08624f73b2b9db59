//! The central step: the point of the simplex that minimises
//!
//! ```text
//! losses . shares + evenness/2 |shares|^2 + group-penalty (sum over the groups of |their shares|)
//! ```

use super::grouping::grouped;
use super::parameters::{EVENNESS, GROUP_PENALTY, NODE_GROUPS};
use crate::error::{Result, ensure};
use crate::params::Settings;
use crate::solver::general::simplex;

/// Enough to narrow any bracket that the parameters allow to neighbouring numbers.
const BISECTIONS: usize = 100;

pub struct Prices {
    evenness: f64,
    group_penalty: f64,
    /// Each group's nodes.
    groups: Vec<Vec<usize>>,
}

impl Prices {
    pub fn of(settings: &Settings, nodes: usize) -> Result<Self> {
        let evenness = settings.get(EVENNESS);
        let group_penalty = settings.get(GROUP_PENALTY);
        let numbers = settings.get(NODE_GROUPS).unwrap_or_default();
        if group_penalty > 0.0 {
            ensure!(
                numbers.len() == nodes,
                ConflictingParameters,
                "group-penalty needs node-groups, with {nodes} entries"
            );
            let is_moderate = evenness >= 1e-6 && evenness.max(group_penalty) <= 1e6;
            ensure!(is_moderate, BadValue, "group-penalty must be at most 1e6, and needs evenness from 1e-6 to 1e6");
        }
        let groups = grouped(Vec::from_iter(0..numbers.len()), |node| numbers[node]);
        Ok(Self { evenness, group_penalty, groups })
    }

    pub fn best_shares(&self, losses: &[f64]) -> Vec<f64> {
        let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
        let excess = losses.iter().map(|&loss| if loss == least { 0.0 } else { loss - least });
        let mut shares: Vec<f64> = if self.group_penalty > 0.0 {
            self.by_groups(&Vec::from_iter(excess))
        } else {
            // Whatever is 1 or more below the greatest gets no share, so the floor only allows evenness 0.
            excess.map(|excess| if excess == 0.0 { 0.0 } else { (-excess / self.evenness).max(-1.0) }).collect()
        };
        simplex::project(&mut shares, 1.0);
        shares
    }

    /// Bisects on the multiplier of the shares' sum. At the upper end the best node alone has a share of 1 or more.
    fn by_groups(&self, losses: &[f64]) -> Vec<f64> {
        let shares_at = |multiplier: f64| {
            let mut shares = Vec::from_iter(losses.iter().map(|loss| (multiplier - loss).max(0.0)));
            for group in &self.groups {
                let length = group.iter().map(|&node| shares[node].powi(2)).sum::<f64>().sqrt();
                let factor = (1.0 - self.group_penalty / length).max(0.0) / self.evenness;
                group.iter().for_each(|&node| shares[node] *= factor);
            }
            shares
        };
        let mut low = 0.0;
        let mut high = self.evenness + self.group_penalty;
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(low, high);
            if shares_at(middle).iter().sum::<f64>() < 1.0 {
                low = middle;
            } else {
                high = middle;
            }
        }
        shares_at(high)
    }
}

#[cfg(test)]
mod tests {
    use super::Prices;

    #[test]
    fn shares_follow_the_losses() {
        let with =
            |evenness| Prices { evenness, group_penalty: 0.0, groups: Vec::new() }.best_shares(&[0.5, 0.25, 2.0]);
        assert_eq!([with(0.5), with(0.0)], [[0.25, 0.75, 0.0], [0.0, 1.0, 0.0]]);
    }

    #[test]
    fn no_point_of_a_grid_beats_the_shares_under_a_group_penalty() {
        let losses = [0.3, 0.35, 0.2];
        for (group_penalty, drops_a_group) in [(0.05, false), (2.0, true)] {
            let cost = |shares: &[f64]| {
                let plain: f64 = shares.iter().zip(losses).map(|(share, loss)| share * (loss + 0.25 * share)).sum();
                plain + group_penalty * (shares[0].hypot(shares[1]) + shares[2])
            };
            let ours = Prices { evenness: 0.5, group_penalty, groups: vec![vec![0, 1], vec![2]] }.best_shares(&losses);
            let grid = (0..=100).flat_map(|a| (0..=100 - a).map(move |b| [a, b, 100 - a - b]));
            assert!(grid.into_iter().all(|point| cost(&ours) <= cost(&point.map(|part| f64::from(part) / 100.0))));
            assert_eq!(ours[2] < 1e-12, drops_a_group);
        }
    }
}
