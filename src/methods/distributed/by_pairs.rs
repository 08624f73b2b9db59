//! Many classes on few ranks: each rank trains whole pairs, and exchanges nothing until they are done.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::data::ordinal;
use crate::error::Result;
use crate::kernel::Coefficients;
use crate::methods::frame::one_against_one::{join_pairs, train_pairs};
use crate::methods::frame::{Finding, Fit, Fitter, Job, Start, TrainOn};
use crate::model::{Calibration, Report, Scorer, Warning, class_pairs};
use crate::runtime::{Context, Ranks};

/// A pair's fit without its support vectors, which every rank has.
#[derive(Serialize, Deserialize)]
struct Brief {
    pair: usize,
    numbers: Vec<u32>,
    output: Coefficients,
    intercept: f64,
    report: Report,
    calibration: Option<Calibration>,
    findings: BTreeMap<String, Finding>,
    warnings: Vec<Warning>,
}

/// Every rank has the same, whole `job`. `labels` name its classes in messages.
pub fn fit(job: &Job, labels: &[f64], train: TrainOn, ranks: &Ranks, context: &Context) -> Result<Fit> {
    let own = own_pairs(job, ranks);
    let fits = train_pairs(job, &|class| labels[class].to_string(), &own, &Fitter::exact(train, Start::Cold), context)?;
    let mut briefs = ranks.concatenate(own.into_iter().zip(fits).map(brief).collect())?;
    briefs.sort_by_cached_key(|brief| brief.pair);
    let whole = |Brief { numbers, output, intercept, report, calibration, findings, warnings, .. }| {
        let rows: Vec<usize> = numbers.iter().filter_map(|number| job.numbers.binary_search(number).ok()).collect();
        let expansion = job.expansion_on(job.kernel(), &rows, vec![output], vec![intercept])?;
        Ok(Fit { calibration, findings, warnings, ..Fit::new(expansion, report) })
    };
    join_pairs(job, briefs.into_iter().map(whole).collect::<Result<_>>()?)
}

fn brief((pair, fit): (usize, Fit)) -> Brief {
    let (numbers, output, intercept) = match &fit.scorer {
        Scorer::Expansion(expansion) => {
            (expansion.training_rows.clone(), expansion.outputs[0].clone(), expansion.intercepts[0])
        }
        // A fit whose time ran out is a constant.
        Scorer::Linear(bank) => (Vec::new(), Coefficients::default(), bank.intercepts[0]),
        _ => unreachable!("an exact dual gives an expansion"),
    };
    let Fit { report, calibration, findings, warnings, .. } = fit;
    Brief { pair, numbers, output, intercept, report, calibration, findings, warnings }
}

/// The largest pairs go first, each to the rank that has the least work so far.
fn own_pairs(job: &Job, ranks: &Ranks) -> Vec<usize> {
    let mut sizes = vec![0.0; job.classes];
    (0..job.len()).for_each(|row| sizes[job.class(row)] += 1.0);
    let work = |(first, second): (usize, usize)| f64::powi(sizes[first] + sizes[second], 2);
    let mut pairs: Vec<(usize, f64)> = class_pairs(job.classes).map(work).enumerate().collect();
    pairs.sort_by_cached_key(|item| ordinal(-item.1));
    let mut loads = vec![0.0; ranks.size()];
    let mut own = Vec::new();
    for (pair, work) in pairs {
        let rank = (0..ranks.size()).min_by(|&a, &b| f64::total_cmp(&loads[a], &loads[b])).unwrap_or(0);
        loads[rank] += work;
        own.extend((rank == ranks.rank()).then_some(pair));
    }
    own
}
