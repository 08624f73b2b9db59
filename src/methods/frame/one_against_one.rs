//! Serves several classes with a binary method, one model for each pair.

use std::sync::Arc;

use super::backend::{PairKernel, Shared};
use super::fitter::ClassNames;
use super::joining::{BYTES_PER_PART, WHAT, join_fits};
use super::{Fit, Fitter, Job, common, out_of_time, probability, warnings};
use crate::data::Rows;
use crate::error::Result;
use crate::kernel::ClassKernel;
use crate::model::{Rule, class_pairs};
use crate::params::Settings;
use crate::runtime::{Context, memory};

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

pub fn train(job: &Job, names: ClassNames, fitter: &Fitter, context: &Context) -> Result<Fit> {
    let pairs = Rule::Vote.outputs(job.classes);
    memory::require(pairs * BYTES_PER_PART, WHAT)?;
    let every = Vec::from_iter(0..pairs);
    join_pairs(job, train_pairs(job, names, &every, fitter, context)?)
}

/// The fits of the `wanted` ones among [`class_pairs`].
pub fn train_pairs(
    job: &Job,
    names: ClassNames,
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
            return out_of_time::unbegun(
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
        let fitter = fitter.for_part(
            pair,
            pairs.len(),
            shared.as_ref().map(|shared| Shared::Pair(PairKernel::new(shared, [first, second]))),
        );
        probability::train_binary(&part, &fitter, context).map_err(|error| match pairs.len() {
            1 => error,
            _ => error.at(format!("classes {} and {}", names(first), names(second))),
        })
    })
}

/// One fit of those for each pair of classes.
pub fn join_pairs(job: &Job, fits: Vec<Fit>) -> Result<Fit> {
    join_fits(job, fits, warnings::PAIRS)
}

fn merged(first: &[usize], second: &[usize]) -> Vec<usize> {
    let mut rows = [first, second].concat();
    // The stable sort finds the two runs.
    rows.sort();
    rows
}
