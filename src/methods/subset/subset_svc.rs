//! `c-svc` on a subset in which each row carries the weight of the neighbours that it replaces.

use super::neighbours::{Neighbours, Search};
use super::representatives::{Representative, choose, facing};
use crate::error::ensure;
use crate::linalg;
use crate::methods::frame::join_scorers;
use crate::methods::frame::prelude::*;
use crate::model::{Report, Rule, class_pairs};

pub const METHOD: Method = Method {
    name: "subset-svc",
    summary: "An approximate c-svc with a smaller model, trained on one weighted row from each group of neighbours.",
    parameters: &[&[&common::COST, &NEIGHBOURS, &BOUNDARY, &SEARCH], common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[ladders::FEW_COSTS, ladders::FEW_GAMMAS]),
    // One against one, but not through the shared wrapper: a class is searched once, and not again for each pair.
    trainer: Trainer::Multiclass(train),
};

const NEIGHBOURS: Declaration<usize> =
    Declaration::integer("neighbours", "The neighbours of each row. More give a smaller subset; 0 keeps every row.")
        .at_most(1000.0)
        .or("5");

const BOUNDARY: Declaration<bool> =
    Declaration::flag("boundary", "First drop the rows that are no neighbour of any row of the other class.");

const SEARCH: Declaration<Search> = Declaration::choice(
    "neighbour-search",
    "Hashing is faster on many rows, and misses some neighbours. Auto hashes classes of more than 50,000 rows.",
);

/// The share of the progress that goes to the search for neighbours.
const SEARCH_SHARE: f64 = 0.6;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let subsets = subsets(job, &context.part(SEARCH_SHARE))?;
    let pairs: Vec<_> = class_pairs(job.classes).collect();
    let of_pair = |pair: usize| match pairs[pair] {
        _ if job.settings.get(BOUNDARY) => subsets[pair].clone(),
        (first, second) => [&subsets[first][..], &subsets[second]].concat(),
    };
    let work: Vec<f64> = (0..pairs.len()).map(|pair| (of_pair(pair).len() as f64).powi(2)).collect();
    let fits = context.part(1.0 - SEARCH_SHARE).fit_each(&work, |pair, context| {
        let job = binary_job(job, of_pair(pair), pairs[pair].1);
        Fit::of_dual(&job, &duals::classifier(&job, job.settings.get(common::COST)), context)
    })?;
    let report = fits.iter().map(|fit| fit.report).fold(Report::default(), Report::and);
    let scorer = join_scorers(job, fits.into_iter().map(|fit| fit.scorer).collect())?;
    with_subsets(Fit { rule: Some(Rule::Vote), ..Fit::new(scorer, report) }, job, &subsets)
}

/// The representatives of each class or, with the boundary filter, of each pair of classes.
fn subsets(job: &Job, context: &Context) -> Result<Vec<Vec<Representative>>> {
    let count = job.settings.get(NEIGHBOURS);
    let seed = job.settings.get(common::SEED) as u64;
    let search = job.settings.get(SEARCH);
    let neighbours = Neighbours::new(&job.rows, job.kernel(), count, search, seed, context)?;
    let mut members = vec![Vec::new(); job.classes];
    (0..job.len()).for_each(|row| members[job.class(row)].push(row as u32));
    if !job.settings.get(BOUNDARY) {
        let work: Vec<f64> = members.iter().map(|rows| (rows.len() as f64).powi(2)).collect();
        return context.fit_each(&work, |class, context| choose(job, &members[class], &neighbours, context));
    }
    ensure!(count > 0, BadValue, "boundary needs neighbours to be at least 1");
    let pairs: Vec<_> = class_pairs(job.classes).map(|(first, second)| (&members[first], &members[second])).collect();
    let work: Vec<f64> = pairs.iter().map(|(first, second)| first.len() as f64 * second.len() as f64).collect();
    context.fit_each(&work, |pair, context| {
        let side = |rows: &[u32], others: &[u32]| {
            choose(job, &facing(rows, others, &neighbours, &context.part(0.4))?, &neighbours, &context.part(0.1))
        };
        let (first, second) = pairs[pair];
        Ok([side(first, second)?, side(second, first)?].concat())
    })
}

fn binary_job(job: &Job, mut subset: Vec<Representative>, positive_class: usize) -> Job {
    subset.sort_by_cached_key(|&(row, _)| row);
    let (rows, weights): (Vec<usize>, Vec<f64>) = subset.into_iter().unzip();
    let targets = rows.iter().map(|&row| if job.class(row) == positive_class { 1.0 } else { -1.0 }).collect();
    Job { targets, weights, classes: 2, ..job.subset(&rows) }
}

/// Records the chosen rows, and their weights: one list or, with the boundary filter, one for each pair.
fn with_subsets(fit: Fit, job: &Job, subsets: &[Vec<Representative>]) -> Result<Fit> {
    let mut rows: Vec<usize> = subsets.iter().flatten().map(|&(row, _)| row).collect();
    rows.sort_unstable();
    rows.dedup();
    let lists = if job.settings.get(BOUNDARY) { subsets.len() } else { 1 };
    let mut weights = linalg::zeros(lists, rows.len(), "the subset's weights")?;
    for (index, subset) in subsets.iter().enumerate() {
        for &(row, weight) in subset {
            weights[(index % lists, rows.partition_point(|&other| other < row))] = weight;
        }
    }
    Ok(fit.with_rows("subset-rows", job, rows).with_table("subset-weights", weights))
}
