//! Splits rows into folds.

use rand::seq::SliceRandom;

use crate::order::SortByNumber;
use crate::runtime::Random;

/// Each row's fold, at random. With `strata` (class labels), every fold gets its share of each.
pub fn assign_folds(rows: usize, strata: Option<&[f64]>, folds: usize, random: &mut Random) -> Vec<usize> {
    let mut order: Vec<usize> = (0..rows).collect();
    order.shuffle(random);
    if let Some(strata) = strata {
        order.sort_by_number(|&item| strata[item]);
    }
    let mut fold_of = vec![0; rows];
    order.into_iter().enumerate().for_each(|(rank, row)| fold_of[row] = rank % folds);
    fold_of
}
