//! Which rows each fold of a cross-validation holds out, and which it trains on.

use crate::data::{Data, FoldRule};
use crate::error::{Result, ensure};
use crate::methods::frame::{assign_folds, assign_group_folds};
use crate::runtime::Random;

pub struct Split {
    pub count: usize,
    /// Each row's fold. The first rows of time-ordered data have none: they are only trained on.
    pub fold_of: Vec<Option<usize>>,
    is_time_ordered: bool,
}

impl Split {
    /// By the data's own rule, or else at random. Where it can, each fold gets its share of each of the `strata`.
    pub fn new(data: &Data, strata: Option<&[f64]>, folds: usize, random: &mut Random) -> Result<Self> {
        let unordered = |count, fold_of: Vec<usize>| Self {
            count,
            fold_of: fold_of.into_iter().map(Some).collect(),
            is_time_ordered: false,
        };
        let Some((rule, keys)) = &data.folds else {
            let rows = data.rows();
            ensure!((2..=rows).contains(&folds), BadFolds, "folds must be from 2 to the {rows} rows, not {folds}");
            return Ok(unordered(folds, assign_folds(rows, strata, folds, random)));
        };
        let (ranks, count) = ranked(keys);
        match rule {
            FoldRule::GroupBy => {
                ensure!(
                    (2..=count).contains(&folds),
                    BadFolds,
                    "folds must be from 2 to the {count} groups, not {folds}"
                );
                Ok(unordered(folds, assign_group_folds(keys, strata, folds, random)))
            }
            FoldRule::FoldBy => {
                ensure!(count > 1, TooFewClasses, "every row is in the same fold; fold-by needs at least two");
                Ok(unordered(count, ranks))
            }
            FoldRule::TimeOrdered => {
                ensure!(
                    (2..count).contains(&folds),
                    BadFolds,
                    "folds must be at least 2, and fewer than the {count} different times, not {folds}"
                );
                Ok(Self { count: folds, fold_of: in_time(&ranks, count, folds), is_time_ordered: true })
            }
        }
    }

    pub fn held_out(&self, fold: usize) -> Vec<usize> {
        (0..self.fold_of.len()).filter(|&row| self.fold_of[row] == Some(fold)).collect()
    }

    /// From each row that counts, with its class.
    pub fn has_fold_of_one_class(&self, rows: impl Iterator<Item = (usize, f64)>) -> bool {
        let mut first_class = vec![None; self.count];
        let mut is_mixed = vec![false; self.count];
        for (fold, class) in rows.filter_map(|(row, class)| Some((self.fold_of[row]?, class))) {
            is_mixed[fold] |= *first_class[fold].get_or_insert(class) != class;
        }
        is_mixed.contains(&false)
    }

    pub fn trained_on(&self, fold: usize) -> Vec<usize> {
        let is_used = |own: Option<usize>| if self.is_time_ordered { own < Some(fold) } else { own != Some(fold) };
        (0..self.fold_of.len()).filter(|&row| is_used(self.fold_of[row])).collect()
    }
}

/// Each key's place among the different ones, and how many those are.
fn ranked(keys: &[f64]) -> (Vec<usize>, usize) {
    let mut distinct = keys.to_vec();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    (keys.iter().map(|key| distinct.partition_point(|other| other < key)).collect(), distinct.len())
}

/// Cuts the different times into one run more than there are folds. The first run takes what is left over.
fn in_time(ranks: &[usize], times: usize, folds: usize) -> Vec<Option<usize>> {
    let length = times / (folds + 1);
    let first_held_out = times - folds * length;
    ranks.iter().map(|rank| rank.checked_sub(first_held_out).map(|later| later / length)).collect()
}
