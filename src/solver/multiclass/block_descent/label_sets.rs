//! The adversarial loss in its paper's terms: a constraint for each set `R` of labels, generated as it is needed.
//!
//! A row's dual variables are masses on sets, which sum to 1. Its block is `e_y` less the sets' mean indicators.

use crate::solver::dual::pair_step;

/// The scores change before the next visit, so a slow block is not worth finishing.
const STEPS_PER_SET: usize = 4;

/// The value of a set is `(sum of its scores + |R| - 1) / |R|`.
fn value(set: &[usize], scores: &[f64]) -> f64 {
    1.0 + (set.iter().map(|&class| scores[class]).sum::<f64>() - 1.0) / set.len() as f64
}

/// The set of greatest value, ascending. It holds the few labels that score highest.
fn best_set(scores: &[f64]) -> Vec<usize> {
    let mut set: Vec<usize> = (0..scores.len()).collect();
    set.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    let helps = |&size: &usize| scores[set[size]] + 1.0 > value(&set[..size], scores);
    set.truncate(1 + (1..scores.len()).take_while(helps).count());
    set.sort_unstable();
    set
}

/// The loss of a row of this class. The scores are replaced by a subgradient.
pub fn adversarial_subgradient(scores: &mut [f64], class: usize) -> f64 {
    let set = best_set(scores);
    let loss = value(&set, scores) - scores[class];
    scores.fill(0.0);
    spread(&set, 1.0, scores);
    scores[class] -= 1.0;
    loss
}

/// Shares `amount` equally among the set's entries.
fn spread(set: &[usize], amount: f64, entries: &mut [f64]) {
    set.iter().for_each(|&class| entries[class] += amount / set.len() as f64);
}

/// The sets that hold one row's mass.
#[derive(Clone)]
pub(super) struct LabelSets(Vec<(Vec<usize>, f64)>);

impl LabelSets {
    pub fn new(class: usize) -> Self {
        Self(vec![(vec![class], 1.0)])
    }

    /// Adds the most violated constraint, moves mass between pairs of sets, and writes the `new` block.
    ///
    /// The row's own scores change by `1 / step` times the change of its block.
    pub fn improve(&mut self, scores: &[f64], class: usize, step: f64, new: &mut [f64]) {
        let sets = &mut self.0;
        let best = best_set(scores);
        if sets.iter().all(|(set, _)| *set != best) {
            sets.push((best, 0.0));
        }
        let mut scores = scores.to_vec();
        for _ in 0..STEPS_PER_SET * sets.len() {
            let values: Vec<f64> = sets.iter().map(|(set, _)| value(set, &scores)).collect();
            let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
            let riser = (0..sets.len()).max_by(by_value).expect("there is a set");
            let faller = (0..sets.len()).filter(|&set| sets[set].1 > 0.0).min_by(by_value).unwrap_or(riser);
            if values[riser] <= values[faller] {
                break;
            }
            let [rising, falling] = [riser, faller].map(|set| sets[set].0.len() as f64);
            let shared = sets[riser].0.iter().filter(|class| sets[faller].0.contains(class)).count() as f64;
            let curvature = pair_step::curvature(1.0 / rising, 1.0 / falling, shared / (rising * falling)) / step;
            let mass = pair_step::step_size(values[riser] - values[faller], curvature, sets[faller].1);
            for (set, change) in [(riser, mass), (faller, -mass)] {
                sets[set].1 += change;
                spread(&sets[set].0, -change / step, &mut scores);
            }
        }
        sets.retain(|(_, mass)| *mass > 0.0);
        new.fill(0.0);
        sets.iter().for_each(|(set, mass)| spread(set, -mass, new));
        new[class] = 0.0;
        new[class] = -new.iter().sum::<f64>();
    }
}
