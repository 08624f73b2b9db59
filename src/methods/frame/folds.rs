//! Splits rows into folds.

use rand::seq::SliceRandom;

use crate::data::ordinal;
use crate::runtime::Random;

/// Each row's fold, at random. With `strata` (class labels), every fold gets its share of each.
pub fn assign_folds(rows: usize, strata: Option<&[f64]>, folds: usize, random: &mut Random) -> Vec<usize> {
    let mut order: Vec<usize> = (0..rows).collect();
    order.shuffle(random);
    if let Some(strata) = strata {
        order.sort_by_cached_key(|&index| ordinal(strata[index]));
    }
    let mut fold_of = vec![0; rows];
    order.into_iter().enumerate().for_each(|(rank, row)| fold_of[row] = rank % folds);
    fold_of
}

/// As [`assign_folds`], keeping together the rows whose `groups` are equal.
///
/// The largest groups go first, each to the fold that has the least share so far of the strata that it brings.
pub fn assign_group_folds(groups: &[f64], strata: Option<&[f64]>, folds: usize, random: &mut Random) -> Vec<usize> {
    let mut distinct = strata.unwrap_or(&[0.0]).to_vec();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    let stratum = |row: usize| strata.map_or(0, |strata| distinct.partition_point(|&label| label < strata[row]));
    let mut totals = vec![0.0; distinct.len()];
    (0..groups.len()).for_each(|row| totals[stratum(row)] += 1.0);

    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_cached_key(|&index| ordinal(groups[index]));
    let mut members: Vec<&[usize]> = order.chunk_by(|&a, &b| groups[a] == groups[b]).collect();
    members.shuffle(random);
    members.sort_by_cached_key(|rows| std::cmp::Reverse(rows.len()));
    let mut shares = vec![vec![0.0; distinct.len()]; folds];
    let mut sizes = vec![0; folds];
    let mut fold_of = vec![0; groups.len()];
    for rows in members {
        let load = |fold: usize| rows.iter().map(|&row| shares[fold][stratum(row)] / totals[stratum(row)]).sum::<f64>();
        let fold = (0..folds).min_by(|&a, &b| load(a).total_cmp(&load(b)).then(sizes[a].cmp(&sizes[b]))).unwrap_or(0);
        sizes[fold] += rows.len();
        for &row in rows {
            shares[fold][stratum(row)] += 1.0 / totals[stratum(row)];
            fold_of[row] = fold;
        }
    }
    fold_of
}
