//! Features that do not suit the kernel.

use super::spaced;
use crate::data::{Row, Rows};
use crate::kernel::Kernel;
use crate::methods::frame::common::{self, KernelName};
use crate::methods::frame::job::Job;
use crate::model::{Concern, Warning};
use crate::params::{Params, shown};

const ROWS_FOR_RANGES: usize = 200;
/// A feature with this many times the range of others hides them from a kernel.
const UNEQUAL_RANGES: f64 = 50.0;
const ROWS_FOR_GAMMA: usize = 20;
/// A row whose kernel values with all the others sum to less than this gets little but the intercept for an answer.
const LEAST_REACH: f64 = 0.05;
/// The sampled rows that may still be within reach of others when gamma is too large.
const MOST_WITHIN_REACH: usize = ROWS_FOR_GAMMA / 10;
const ROWS_FOR_DISTANCES: usize = 20;
/// About the most pairs of rows whose two kernel values are compared.
const PAIRS_FOR_SYMMETRY: usize = 5000;
/// As a share of the values' size. A matrix that went through text or single precision is this far from symmetric.
const ROUNDING: f64 = 1e-4;

/// `params` are those that the caller has set.
pub fn of_features(job: &Job, params: &Params) -> Vec<Warning> {
    let has_chosen = |name: &str| params.get(name).is_some();
    let kernel = job.settings.find(common::KERNEL_NAME);
    if kernel == Some(KernelName::Precomputed) {
        let asymmetry = asymmetry(&job.rows, &job.numbers).map(|text| Concern::NotSymmetric.warning(text));
        return asymmetry.into_iter().chain(distances(&job.rows)).collect();
    }
    let gamma = job.settings.get(common::GAMMA).filter(|_| kernel.is_none_or(|kernel| kernel == KernelName::Rbf));
    let ranges = if has_chosen(common::SCALE.name()) { None } else { unequal_ranges(&job.rows) };
    let isolation = gamma
        .and_then(|gamma| isolation(&job.rows, gamma, has_chosen(common::GAMMA.name())))
        .map(|text| Concern::GammaTooLarge.warning(text));
    ranges.map(|text| Concern::UnequalRanges.warning(text)).into_iter().chain(isolation).collect()
}

fn unequal_ranges(rows: &Rows) -> Option<String> {
    let mut sample = rows.select(spaced(rows.len(), ROWS_FOR_RANGES));
    if sample.width() > 16 * sample.stored() {
        sample = sample.select_columns(&sample.used_columns().ok()?).ok()?;
    }
    let mut ranges = ranges_of_columns(&sample);
    ranges.retain(|&range| range > 0.0);
    let wide = ranges.iter().copied().reduce(f64::max)?;
    if ranges.iter().all(|&range| wide < UNEQUAL_RANGES * range) {
        return None;
    }
    // The lower quartile, since sparse data always has some rare features with small values.
    ranges.sort_unstable_by(f64::total_cmp);
    let narrow = ranges[(ranges.len() - 1) / 4];
    (wide >= UNEQUAL_RANGES * narrow).then(|| {
        format!("the features' ranges are very unequal ({} against {}); try 'scale'", shown(narrow), shown(wide))
    })
}

fn ranges_of_columns(rows: &Rows) -> Vec<f64> {
    let mut least = vec![f64::MAX; rows.width()];
    let mut greatest = vec![f64::MIN; rows.width()];
    // These comparisons become vector instructions, which `f64::min` does not.
    let include = |least: &mut f64, greatest: &mut f64, value: f64| {
        *least = if value < *least { value } else { *least };
        *greatest = if value > *greatest { value } else { *greatest };
    };
    if rows.is_sparse() {
        let mut counts = vec![0; rows.width()];
        for (column, value) in rows.iter().flat_map(Row::nonzeros) {
            include(&mut least[column], &mut greatest[column], value);
            counts[column] += 1;
        }
        for column in (0..rows.width()).filter(|&column| counts[column] < rows.len()) {
            include(&mut least[column], &mut greatest[column], 0.0);
        }
    } else {
        let mut values = vec![0.0; rows.width()];
        for row in rows.iter() {
            row.copy_to(0, &mut values);
            for ((least, greatest), &value) in least.iter_mut().zip(&mut greatest).zip(&values) {
                include(least, greatest, value);
            }
        }
    }
    greatest.iter().zip(least).map(|(greatest, least)| greatest - least).collect()
}

/// A training row stands to the others as a new row does to all of them.
fn isolation(rows: &Rows, gamma: f64, is_chosen: bool) -> Option<String> {
    let is_within_reach = |&row: &usize| {
        let mut reach = 0.0;
        (0..rows.len()).filter(|&other| other != row).any(|other| {
            reach += Kernel::Rbf { gamma }.value(rows.row(row), rows.row(other));
            reach >= LEAST_REACH
        })
    };
    let allowed = MOST_WITHIN_REACH.min(rows.len() / 10);
    let is_sound = rows.len() < 2 || spaced(rows.len(), ROWS_FOR_GAMMA).filter(is_within_reach).nth(allowed).is_some();
    (!is_sound).then(|| {
        let gamma = shown(gamma);
        let other_cure = if is_chosen { ", or leave it unset" } else { "" };
        format!("'gamma' = {gamma} is so large that every new row gets the same answer; lower it{other_cure}")
    })
}

fn distances(rows: &Rows) -> Option<Warning> {
    let value = |row: usize, other: usize| Row::get(rows.row(row), rows.own_column(other));
    let sample = spaced(rows.len(), ROWS_FOR_DISTANCES);
    let of_pairs = || sample.clone().flat_map(|row| sample.clone().map(move |other| value(row, other)));
    let rounding = ROUNDING * of_pairs().fold(0.0, f64::max);
    let has_zero_diagonal = sample.clone().all(|row| value(row, row).abs() < rounding);
    (has_zero_diagonal && of_pairs().all(|value| value >= -rounding)).then(|| {
        Concern::Distances.warning(
            "the precomputed kernel's diagonal is zero, so it holds distances and not similarities; give exp(-gamma d^2) \
             for each distance d",
        )
    })
}

/// `numbers` are the rows' own, in the caller's data.
fn asymmetry(rows: &Rows, numbers: &[u32]) -> Option<String> {
    let count = rows.len();
    let value = |row: usize, other: usize| Row::get(rows.row(row), rows.own_column(other));
    let differs = |&(row, other): &(usize, usize)| {
        let values = [value(row, other), value(other, row)];
        let size = values.into_iter().chain([value(row, row), value(other, other)]).map(f64::abs).fold(0.0, f64::max);
        values[0] != values[1] && (values[0] - values[1]).abs() > ROUNDING * size
    };
    // Each offset pairs every row with another, and all offsets up to half the rows make all the pairs.
    let offsets = spaced(count / 2, PAIRS_FOR_SYMMETRY.div_ceil(count)).map(|offset| offset + 1);
    let mut pairs = offsets.flat_map(|offset| (0..count).map(move |row| (row, (row + offset) % count)));
    let (row, other) = pairs.find(differs)?;
    let [first, second] = [row, other].map(|row| numbers[row] + 1);
    Some(format!(
        "the precomputed kernel is not symmetric: rows {first} and {second} (counting from 1) give {} and {} for each \
         other; column j must hold the kernel value with row j, and plain features need another 'kernel'",
        shown(value(row, other)),
        shown(value(other, row)),
    ))
}
