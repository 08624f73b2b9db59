//! Serves several classes with a binary method, one model for each pair.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Axis;

use super::{Finding, Fit, Fitter, Job, common, out_of_time, probability, warnings};
use crate::data::{Rows, ordinal};
use crate::error::Result;
use crate::kernel::{ClassKernel, Coefficients};
use crate::model::{
    Calibration, Expansion, LinearBank, MatrixExpansion, Report, Rule, Scorer, Stack, Warning, class_pairs,
};
use crate::params::Settings;
use crate::runtime::{Context, memory};

/// What listing the pairs, or joining their fits, takes for each pair and each coefficient in small allocations.
const BYTES_PER_PAIR: usize = 320;
const BYTES_PER_TERM: usize = 24;
const WHAT: &str = "a model for each pair of classes";

/// The kernel matrix that the pairs of these classes can share, if that gains anything.
pub fn class_kernel(
    rows: &Rows,
    settings: &Settings,
    members: &[Vec<usize>],
    context: &Context,
) -> Option<Arc<ClassKernel>> {
    let options = common::dual_options(settings);
    ClassKernel::new(common::kernel(settings), rows, members, options.cache_bytes, options.thresholds, context)
        .map(Arc::new)
}

/// `labels` name the classes in messages.
pub fn train(job: &Job, labels: &[f64], fitter: &Fitter, context: &Context) -> Result<Fit> {
    let pairs = Rule::Vote.outputs(job.classes);
    memory::require(pairs * BYTES_PER_PAIR, WHAT)?;
    let every = Vec::from_iter(0..pairs);
    join_pairs(job, train_pairs(job, labels, &every, fitter, context)?)
}

/// The fits of the `wanted` ones among [`class_pairs`].
pub fn train_pairs(
    job: &Job,
    labels: &[f64],
    wanted: &[usize],
    fitter: &Fitter,
    context: &Context,
) -> Result<Vec<Fit>> {
    let mut members = vec![Vec::new(); job.classes];
    (0..job.len()).for_each(|row| members[job.class(row)].push(row));
    let is_exact = matches!(fitter, Fitter::Exact { .. });
    let shared = is_exact.then(|| class_kernel(&job.rows, &job.settings, &members, context)).flatten();
    let totals = Vec::from_iter(members.iter().map(|rows| rows.iter().map(|&row| job.weights[row]).sum::<f64>()));
    let frequencies =
        Vec::from_iter(members.iter().map(|rows| rows.iter().map(|&row| job.frequency(row)).sum::<f64>()));
    let pairs: Vec<_> = class_pairs(job.classes).collect();
    let work =
        |&(first, second): &(usize, usize)| 1e4 + ((members[first].len() + members[second].len()) as f64).powi(2);
    context.fit_each(&Vec::from_iter(wanted.iter().map(|&pair| work(&pairs[pair]))), |place, context| {
        let pair = wanted[place];
        let (first, second) = pairs[pair];
        if let Some(ending) = context.interruption().filter(|_| pairs.len() > 1) {
            return out_of_time::unbegun_pair(
                job,
                fitter,
                [totals[first], totals[second]],
                [frequencies[first], frequencies[second]],
                ending,
            );
        }
        let part = if job.classes == 2 { job.clone() } else { job.subset(&merged(&members[first], &members[second])) };
        let mut part = Job { classes: 2, ..part };
        part.targets.iter_mut().for_each(|target| *target = if *target == second as f64 { 1.0 } else { -1.0 });
        let fitter = fitter.for_pair(pair, pairs.len(), [first, second], shared.as_ref());
        probability::train_binary(&part, &fitter, context).map_err(|error| match pairs.len() {
            1 => error,
            _ => error.at(format!("classes {} and {}", labels[first], labels[second])),
        })
    })
}

/// One fit of those for each pair of classes.
pub fn join_pairs(job: &Job, fits: Vec<Fit>) -> Result<Fit> {
    let terms =
        |fit: &Fit| if let Scorer::Expansion(expansion) = &fit.scorer { expansion.training_rows.len() } else { 0 };
    memory::require(fits.iter().map(|fit| BYTES_PER_PAIR + BYTES_PER_TERM * terms(fit)).sum(), WHAT)?;
    let report = fits.iter().map(|fit| fit.report).fold(Report::default(), Report::and);
    let sigmoid = |fit: &Fit| match &fit.calibration {
        Some(Calibration::Pairwise(sigmoids)) => sigmoids.first().copied(),
        _ => None,
    };
    let calibration = fits.iter().map(sigmoid).collect::<Option<_>>().map(Calibration::Pairwise);
    let warnings = join_warnings(&fits);
    let (scorers, findings) = fits.into_iter().map(|fit| (fit.scorer, fit.findings)).unzip();
    Ok(Fit {
        calibration,
        warnings,
        findings: join_findings(findings),
        ..Fit::new(join_scorers(job, scorers)?, report)
    })
}

/// Each warning once, with the number of pairs that it is for.
fn join_warnings(fits: &[Fit]) -> Vec<Warning> {
    let mut counts = BTreeMap::new();
    fits.iter().flat_map(|fit| &fit.warnings).for_each(|warning| *counts.entry(warning).or_insert(0) += 1);
    counts.into_iter().map(|(warning, count)| warnings::for_pairs(warning, count, fits.len())).collect()
}

fn merged(first: &[usize], second: &[usize]) -> Vec<usize> {
    let mut rows = [first, second].concat();
    // The stable sort finds the two runs.
    rows.sort();
    rows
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

fn join_findings(mut by_pair: Vec<BTreeMap<String, Finding>>) -> BTreeMap<String, Finding> {
    let pairs = by_pair.len();
    if pairs == 1 {
        return by_pair.remove(0);
    }
    let mut rows = BTreeMap::<_, Vec<u32>>::new();
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for (pair, findings) in by_pair.into_iter().enumerate() {
        for (name, finding) in findings {
            match finding {
                Finding::Rows(found) => rows.entry(name).or_default().extend(found),
                Finding::Table(table) => tables.entry(name).or_default().push((pair, table)),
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
            Ok(stacked) if lists.len() == pairs => _ = joined.insert(name, Finding::Table(stacked)),
            _ => {
                joined.extend(tables.into_iter().map(|(pair, table)| (format!("{name}-{pair}"), Finding::Table(table))))
            }
        }
    }
    joined
}
