//! The steps by which data becomes a job: its checks, its weights and its scaling.

use super::common::{self, KernelName};
use super::method::Method;
use super::weights::class_factors;
use crate::data::{Classes, Data, Rows, negative_feature};
use crate::error::{Result, ensure, fail};
use crate::model::{Centred, Scaling, Task};
use crate::params::{Settings, Value};
use crate::runtime::{Ranks, memory};
use crate::solver::intercept::Intercept;

/// The scaling that the settings ask for, if any.
pub fn scaling_for(
    method: &Method,
    settings: &Settings,
    rows: &Rows,
    row_weights: &[f64],
    ranks: &Ranks,
) -> Result<Option<Scaling>> {
    if !settings.get(common::SCALE) {
        return Ok(None);
    }
    let centred = match settings.find(common::KERNEL_NAME).is_some_and(KernelName::refuses_negatives) {
        true => Centred::None,
        false if settings.get(common::STANDARDISE_ALL) => Centred::All,
        false => Centred::Measurements,
    };
    Scaling::fit(rows, row_weights, centred, method.task() == Task::OneClass, ranks).map(Some)
}

pub fn check_not_negative(data: &Data, kernel: Option<KernelName>) -> Result<()> {
    match kernel.filter(|kernel| kernel.refuses_negatives()).and_then(|_| data.rows.first_negative()) {
        Some(entry) => Err(negative_feature(entry, &data.schema)),
        None => Ok(()),
    }
}

/// The dual solver serves an intercept that is not free by a row of zeros, which only the linear kernel has.
pub fn check_intercept(method: &Method, settings: &Settings) -> Result<()> {
    let is_linear = settings.find(common::KERNEL_NAME) == Some(KernelName::Linear) || common::has_map(settings);
    ensure!(
        is_linear || method.one_dual().is_none() || common::intercept(settings) == Intercept::Free,
        ConflictingParameters,
        "an intercept that is not free needs the linear kernel, or a map"
    );
    Ok(())
}

/// Fails unless there is room for the fit's small allocations, which could not report failure themselves.
pub fn check_memory(method: &Method, settings: &Settings, data: &Data) -> Result<()> {
    /// A generous sum of the vectors that a fit keeps with an item for each row.
    const WORKING_BYTES_PER_ROW: usize = 512;
    /// One dual problem on data of this size allocates well under [`memory::LITTLE`] in small pieces.
    const FEW_ROWS: usize = 512;
    const FEW_FEATURES: usize = 512;
    let is_small = data.rows() <= FEW_ROWS && data.features() <= FEW_FEATURES;
    if is_small && method.one_dual().is_some() && !common::has_map(settings) {
        return memory::require_little("training");
    }
    memory::require_headroom(data.rows().saturating_mul(WORKING_BYTES_PER_ROW), "training")
}

pub fn check_row_numbers(method: &Method, settings: &Settings, rows: usize) -> Result<()> {
    let own = method.parameters.iter().copied().flatten().map(|declaration| declaration.parameter());
    for name in own.filter(|parameter| parameter.numbers_rows).map(|found| found.name()) {
        let Some(Value::Array(pairs)) = settings.value(name) else { continue };
        if let Some(row) = pairs.iter().step_by(2).find(|&&row| row >= rows as f64) {
            fail!(DoesNotSuitData, "{name} names row {row} (counting from 0), but the data has {rows} rows");
        }
    }
    Ok(())
}

/// The rows whose weight, class weight included, is not zero; and those weights.
pub fn weighted_rows(
    data: &Data,
    method: &Method,
    settings: &Settings,
    is_fold: bool,
) -> Result<(Vec<usize>, Vec<f64>)> {
    ensure!(data.rows() > 0, NoRows, "the training data has no rows");
    let labelled = data.labels().is_some() || method.task() == Task::OneClass;
    ensure!(labelled, NoLabels, "{} needs labels, and the data has none", method.name);
    let takes_text = method.task() == Task::Classification;
    ensure!(
        takes_text || data.schema.class_names.is_empty(),
        BadLabel,
        "{} needs numbers as labels, not text",
        method.name
    );
    let weighted = (0..data.rows()).map(|row| (row, data.weight(row))).filter(|&(_, weight)| weight > 0.0);
    let (mut kept, mut weights): (Vec<usize>, Vec<f64>) = weighted.unzip();
    if let (Some(text), Some(labels)) = (settings.get(common::CLASS_WEIGHT), data.labels()) {
        let classes = Classes::of(&kept.iter().map(|&row| labels[row]).collect::<Vec<_>>())?;
        let factors = class_factors(&text, &classes, &data.schema, &weights, is_fold)?;
        let weighted = weights.iter().zip(&classes.of_row).map(|(weight, &class)| weight * factors[class]);
        (kept, weights) = kept.into_iter().zip(weighted).filter(|&(_, weight)| weight > 0.0).unzip();
    }
    if kept.is_empty() {
        fail!(NoRows, "every row has weight 0");
    }
    ensure!(weights.iter().sum::<f64>().is_finite(), BadLabel, "the weights are so large that their sum overflows");
    Ok((kept, weights))
}
