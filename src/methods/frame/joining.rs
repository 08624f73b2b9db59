//! Makes one fit of those for each pair of classes, or for each class against the rest.

use std::collections::BTreeMap;

use ndarray::Axis;

use super::{Finding, Fit, Job, warnings};
use crate::data::ordinal;
use crate::error::Result;
use crate::kernel::Coefficients;
use crate::model::{Calibration, Expansion, LinearBank, MatrixExpansion, Report, Scorer, Stack, Warning};
use crate::runtime::memory;

/// What listing the parts, or joining their fits, takes for each part and each coefficient in small allocations.
pub const BYTES_PER_PART: usize = 320;
const BYTES_PER_TERM: usize = 24;
pub const WHAT: &str = "a model for each pair of classes";

/// Messages call what was fitted `parts`.
pub fn join_fits(job: &Job, fits: Vec<Fit>, parts: &str) -> Result<Fit> {
    let terms =
        |fit: &Fit| if let Scorer::Expansion(expansion) = &fit.scorer { expansion.training_rows.len() } else { 0 };
    memory::require(fits.iter().map(|fit| BYTES_PER_PART + BYTES_PER_TERM * terms(fit)).sum(), WHAT)?;
    let report = fits.iter().map(|fit| fit.report).fold(Report::default(), Report::and);
    let sigmoid = |fit: &Fit| match &fit.calibration {
        Some(Calibration::Pairwise(sigmoids)) => sigmoids.first().copied(),
        _ => None,
    };
    let calibration = fits.iter().map(sigmoid).collect::<Option<_>>().map(Calibration::Pairwise);
    let warnings = join_warnings(&fits, parts);
    let (scorers, findings) = fits.into_iter().map(|fit| (fit.scorer, fit.findings)).unzip();
    Ok(Fit {
        calibration,
        warnings,
        findings: join_findings(findings),
        ..Fit::new(join_scorers(job, scorers)?, report)
    })
}

/// Each warning once, with the number of parts that it is for.
fn join_warnings(fits: &[Fit], parts: &str) -> Vec<Warning> {
    let mut counts = BTreeMap::new();
    fits.iter().flat_map(|fit| &fit.warnings).for_each(|warning| *counts.entry(warning).or_insert(0) += 1);
    counts.into_iter().map(|(warning, count)| warnings::for_parts(warning, count, fits.len(), parts)).collect()
}

/// One scorer with the outputs of all, which were trained on subsets of `job`. They share what they can.
pub fn join_scorers(job: &Job, mut scorers: Vec<Scorer>) -> Result<Scorer> {
    if scorers.len() == 1 {
        return Ok(scorers.remove(0));
    }
    if let Some(joined) = MatrixExpansion::joined(&scorers) {
        return Ok(joined.into());
    }
    let mut expansions = Vec::new();
    let mut banks = Vec::new();
    for scorer in &scorers {
        match scorer {
            Scorer::Expansion(expansion) if expansion.training_rows.len() == expansion.support_vectors.len() => {
                expansions.push(&**expansion);
            }
            Scorer::Linear(bank) => banks.push(&**bank),
            _ => {}
        }
    }
    if banks.len() == scorers.len() {
        return Ok(LinearBank::joined(&banks)?.into());
    }
    if expansions.len() == scorers.len() && expansions.iter().all(|each| each.kernel == expansions[0].kernel) {
        return Ok(join_expansions(job, &expansions)?.into());
    }
    Ok(Stack(scorers).into())
}

fn join_expansions(job: &Job, expansions: &[&Expansion]) -> Result<Expansion> {
    let mut row_of = vec![0; job.numbers.iter().max().map_or(0, |&last| last as usize + 1)];
    job.numbers.iter().enumerate().for_each(|(row, &number)| row_of[number as usize] = row);
    let rows_of =
        |expansion: &&Expansion| expansion.training_rows.iter().map(|&number| row_of[number as usize]).collect();
    let rows: Vec<Vec<usize>> = expansions.iter().map(rows_of).collect();
    let mut used = vec![false; job.len()];
    rows.iter().flatten().for_each(|&row| used[row] = true);
    // Grouped by class, an output's terms are few runs, which prediction sums faster.
    let mut support: Vec<usize> = (0..job.len()).filter(|&row| used[row]).collect();
    support.sort_by_cached_key(|&index| ordinal(job.targets[index]));
    let mut index_of = vec![0; job.len()];
    support.iter().zip(0..).for_each(|(&row, index)| index_of[row] = index);

    let mut outputs = Vec::new();
    for (expansion, rows) in expansions.iter().zip(&rows) {
        for output in &expansion.outputs {
            let support_vectors = output.indices.iter().map(|&vector| index_of[rows[vector as usize]]);
            let mut terms: Vec<(u32, f64)> = support_vectors.zip(output.values.iter().copied()).collect();
            terms.sort_by_cached_key(|term| term.0);
            let (indices, values) = terms.into_iter().unzip();
            outputs.push(Coefficients { indices, values });
        }
    }
    let intercepts = expansions.iter().flat_map(|expansion| expansion.intercepts.iter().copied()).collect();
    job.expansion_on(expansions[0].kernel, &support, outputs, intercepts)
}

fn join_findings(mut by_part: Vec<BTreeMap<String, Finding>>) -> BTreeMap<String, Finding> {
    let count = by_part.len();
    if count == 1 {
        return by_part.remove(0);
    }
    let mut rows = BTreeMap::<_, Vec<u32>>::new();
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for (part, findings) in by_part.into_iter().enumerate() {
        for (name, finding) in findings {
            match finding {
                Finding::Rows(found) => rows.entry(name).or_default().extend(found),
                Finding::Table(table) => tables.entry(name).or_default().push((part, table)),
            }
        }
    }
    let mut joined = BTreeMap::new();
    for (name, mut rows) in rows {
        rows.sort_unstable();
        rows.dedup();
        joined.insert(name, Finding::Rows(rows));
    }
    for (name, tables) in tables {
        let lists: Vec<_> = tables.iter().map(|(_, table)| table.view()).filter(|table| table.nrows() == 1).collect();
        match ndarray::concatenate(Axis(0), &lists) {
            Ok(stacked) if lists.len() == count => _ = joined.insert(name, Finding::Table(stacked)),
            _ => {
                joined.extend(tables.into_iter().map(|(part, table)| (format!("{name}-{part}"), Finding::Table(table))))
            }
        }
    }
    joined
}
