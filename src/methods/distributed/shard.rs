//! Makes a job of one rank's rows, with the classes, row numbers, scaling and `gamma` of all ranks' rows together.

use std::sync::Arc;
use std::time::Instant;

use ndarray::{Array1, Axis};

use crate::data::{Classes, Data, Rows, summaries_across};
use crate::error::{Result, ensure};
use crate::methods::frame::{
    Job, Prepared, Start, check_not_negative, class_factors, common, factors_of_rows, gamma, label_units, resolve,
    scaling_for, threshold,
};
use crate::model::Task;
use crate::params::Params;
use crate::runtime::Ranks;

/// Unlike other jobs, this one may lack some classes, or have no rows.
pub fn prepare(data: &Data, params: &Params, ranks: &Ranks) -> Result<Prepared> {
    let (method, mut settings) = resolve(params)?;
    let data = &*method.task().reading_of(data);
    let needs_labels = method.task() != Task::OneClass && data.rows() > 0;
    ensure!(data.labels().is_some() || !needs_labels, NoLabels, "{} needs labels, and the data has none", method.name);
    ranks.agree(&data.schema, "columns or class names")?;
    ensure!(
        data.folds.is_none(),
        NotAcrossRanks,
        "groups and folds of your own are not offered across ranks that hold rows"
    );
    let features = ranks.gather(data.features())?.into_iter().max().unwrap_or(0);
    let (first, total) = ranks.count(data.rows())?;
    ensure!(u32::try_from(total).is_ok(), TooLarge, "the ranks have {total} rows, and the limit is {}", u32::MAX);

    let labels = data.labels().unwrap_or(&[]);
    let mut weights = Vec::from_iter((0..data.rows()).map(|row| data.weight(row)));
    let is_classifier = method.task() == Task::Classification;
    ensure!(is_classifier || data.schema.class_names.is_empty(), BadLabel, "{} needs numbers as labels", method.name);
    if let Some(text) = settings.get(common::CLASS_WEIGHT) {
        let (classes, totals) = class_totals(labels, &weights, ranks)?;
        let each_once = Classes { of_row: (0..classes.len()).collect(), labels: classes };
        let factors = class_factors(&text, &each_once, &data.schema, &totals, false)?;
        for (weight, &label) in weights.iter_mut().zip(labels).filter(|(weight, _)| **weight > 0.0) {
            *weight *= factors[position(&each_once.labels, label)];
        }
    }
    let kept: Vec<usize> = (0..data.rows()).filter(|&row| weights[row] > 0.0).collect();
    ensure!(ranks.count(kept.len())?.1 > 0, NoRows, "no rank has a row of positive weight");
    let classes = if is_classifier { class_totals(labels, &weights, ranks)?.0 } else { Vec::new() };
    ensure!(
        classes.len() != 1,
        TooFewClasses,
        "every row has the label {}; {} needs two classes",
        classes[0],
        method.name
    );

    let mut rows = if kept.len() == data.rows() { data.rows.clone() } else { data.rows.select(kept.iter().copied()) };
    let row_weights = Vec::from_iter(kept.iter().map(|&row| data.weight(row)));
    let kernel = settings.get(common::KERNEL_NAME);
    check_not_negative(data, Some(kernel))?;
    let scaling = scaling_for(method, &settings, &rows, &row_weights, ranks)?;
    if let Some(scaling) = &scaling {
        rows = scaling.apply(&rows)?;
    }
    if kernel.has_gamma() && settings.get(common::GAMMA).is_none() {
        settings = settings.with(common::GAMMA, gamma::for_rows(Some(kernel), &rows, &row_weights, ranks)?);
    }
    let target = |&row: &usize| match method.task() {
        Task::Classification => position(&classes, labels[row]) as f64,
        Task::Regression => labels[row],
        Task::OneClass => 1.0,
    };
    let given = settings.clone();
    let weights = Vec::from_iter(kept.iter().map(|&row| weights[row]));
    let mut job = Job {
        class_factors: factors_of_rows(&given, &weights, &row_weights),
        weights,
        numbers: kept.iter().map(|&row| (first + row) as u32).collect(),
        ..Job::new(rows, kept.iter().map(target).collect(), classes.len(), settings)
    };
    if given.find(common::SCALE_LABELS) == Some(true) {
        job.settings = Arc::new(label_units::restated(method, &given, label_deviation(&job, ranks)?));
    }
    let classes = if method.task() == Task::OneClass { vec![-1.0, 1.0] } else { classes };
    threshold::check(method.task(), &given, &classes, &data.schema)?;
    let schema = Arc::clone(&data.schema);
    Ok(Prepared {
        method,
        job,
        start: Start::Cold,
        began: Instant::now(),
        given: Arc::new(given),
        warnings: None,
        features,
        classes,
        scaling,
        schema,
    })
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

/// The labels' weighted sample standard deviation over all ranks; 1 if they do not vary.
fn label_deviation(job: &Job, ranks: &Ranks) -> Result<f64> {
    let labels = Rows::from_array(Array1::from(job.targets.clone()).insert_axis(Axis(1)))?;
    let variance = summaries_across(&labels, &job.weights, ranks)?.first().map_or(0.0, |summary| summary.variance);
    Ok(label_units::corrected(variance.sqrt(), ranks.total(job.weights.iter().sum())?))
}
