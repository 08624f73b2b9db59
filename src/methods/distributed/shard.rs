//! Makes a job of one rank's rows, with the classes, row numbers and `gamma` of all ranks' rows together.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::data::{Classes, Data, Rows, column_summaries};
use crate::error::{Result, ensure};
use crate::methods::frame::{Job, Prepared, class_factors, common, default_gamma, resolve};
use crate::model::Task;
use crate::params::Params;
use crate::runtime::Ranks;

/// Unlike other jobs, this one may lack some classes, or have no rows.
pub fn prepare(data: &Data, params: &Params, ranks: &Ranks) -> Result<Prepared> {
    let (method, mut settings) = resolve(params)?;
    ensure!(!settings.get(common::SCALE), Unsupported, "scale is not offered across ranks that hold rows");
    let scales_labels = settings.find(common::SCALE_LABELS) == Some(true);
    ensure!(!scales_labels, Unsupported, "scale-labels is not offered across ranks that hold rows");
    let data = &*method.task().reading_of(data);
    ensure!(data.labels().is_some() || data.rows() == 0, Data, "{} needs labels, and the data has none", method.name);
    ranks.agree(&data.schema, "columns or class names")?;
    let features = ranks.gather(data.features())?.into_iter().max().unwrap_or(0);
    let (first, total) = ranks.count(data.rows())?;
    ensure!(u32::try_from(total).is_ok(), Data, "the ranks have {total} rows, and the limit is {}", u32::MAX);

    let labels = data.labels().unwrap_or(&[]);
    let mut weights = Vec::from_iter((0..data.rows()).map(|row| data.weight(row)));
    let is_classifier = method.task() == Task::Classification;
    ensure!(is_classifier || data.schema.class_names.is_empty(), Data, "{} needs numbers as labels", method.name);
    if let Some(text) = settings.get(common::CLASS_WEIGHT) {
        let (classes, totals) = class_totals(labels, &weights, ranks)?;
        let each_once = Classes { of_row: (0..classes.len()).collect(), labels: classes };
        let factors = class_factors(&text, &each_once, &data.schema, &totals, false)?;
        for (weight, &label) in weights.iter_mut().zip(labels).filter(|(weight, _)| **weight > 0.0) {
            *weight *= factors[position(&each_once.labels, label)];
        }
    }
    let kept: Vec<usize> = (0..data.rows()).filter(|&row| weights[row] > 0.0).collect();
    ensure!(ranks.count(kept.len())?.1 > 0, Data, "no rank has a row of positive weight");
    let classes = if is_classifier { class_totals(labels, &weights, ranks)?.0 } else { Vec::new() };
    ensure!(classes.len() != 1, Data, "every row has the label {}; {} needs two classes", classes[0], method.name);

    let rows = if kept.len() == data.rows() { data.rows.clone() } else { data.rows.select(kept.iter().copied()) };
    if settings.get(common::KERNEL_NAME) != common::KernelName::Linear && settings.get(common::GAMMA).is_none() {
        let variance = overall_variance(&rows, &Vec::from_iter(kept.iter().map(|&row| data.weight(row))), ranks)?;
        settings = settings.with(common::GAMMA, default_gamma(variance)?);
    }
    let target = |&row: &usize| if is_classifier { position(&classes, labels[row]) as f64 } else { labels[row] };
    let job = Job {
        weights: kept.iter().map(|&row| weights[row]).collect(),
        numbers: kept.iter().map(|&row| (first + row) as u32).collect(),
        ..Job::new(rows, kept.iter().map(target).collect(), classes.len(), settings)
    };
    let given = (*job.settings).clone();
    let schema = Arc::clone(&data.schema);
    Ok(Prepared { method, job, given, warnings: None, features, classes, scaling: None, schema })
}

fn position(classes: &[f64], label: f64) -> usize {
    classes.partition_point(|&class| class < label)
}

/// The labels that have weight on some rank, ascending, and the total weight of each.
fn class_totals(labels: &[f64], weights: &[f64], ranks: &Ranks) -> Result<(Vec<f64>, Vec<f64>)> {
    let totalled = |pairs: Vec<(f64, f64)>| -> Result<(Vec<f64>, Vec<f64>)> {
        let classes = Classes::of(&Vec::from_iter(pairs.iter().map(|pair| pair.0)))?;
        let mut totals = vec![0.0; classes.labels.len()];
        classes.of_row.iter().zip(pairs).for_each(|(&class, (_, weight))| totals[class] += weight);
        Ok((classes.labels, totals))
    };
    let own = totalled(labels.iter().copied().zip(weights.iter().copied()).filter(|pair| pair.1 > 0.0).collect())?;
    totalled(ranks.concatenate(own.0.into_iter().zip(own.1).collect())?)
}

/// The sum of the columns' variances: the mean of that within the ranks, plus that between their means.
fn overall_variance(rows: &Rows, weights: &[f64], ranks: &Ranks) -> Result<f64> {
    let summaries = column_summaries(rows, weights)?;
    let within: f64 = summaries.iter().map(|summary| summary.variance).sum();
    let mut means = BTreeMap::new();
    means.extend(summaries.iter().map(|summary| (summary.column, summary.mean)));
    let shards = ranks.gather((weights.iter().sum::<f64>(), within, means))?;
    let total = shards.iter().map(|shard| shard.0).sum::<f64>();
    let mut centre = BTreeMap::new();
    for (weight, _, means) in &shards {
        means.iter().for_each(|(column, mean)| *centre.entry(column).or_insert(0.0) += weight / total * mean);
    }
    let share = |(weight, within, means): &(f64, f64, BTreeMap<u32, f64>)| {
        let offsets = centre.iter().map(|(&column, centre)| means.get(column).unwrap_or(&0.0) - centre);
        weight / total * (within + offsets.map(|offset: f64| offset * offset).sum::<f64>())
    };
    Ok(shards.iter().map(share).sum())
}
