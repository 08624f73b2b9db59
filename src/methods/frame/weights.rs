//! Class weights.

use super::common;
use crate::data::{Classes, Schema};
use crate::error::{Result, ensure, fail};
use crate::params::Settings;

/// The factor for each class that the text of `class-weight` asks for.
///
/// `absent_is_fine` is for folds, which can lack a class that the whole data has.
pub fn class_factors(
    text: &str,
    classes: &Classes,
    schema: &Schema,
    row_weights: &[f64],
    absent_is_fine: bool,
) -> Result<Vec<f64>> {
    let count = classes.labels.len();
    if text.trim().eq_ignore_ascii_case("balanced") {
        let mut totals = vec![0.0; count];
        classes.of_row.iter().zip(row_weights).for_each(|(&class, weight)| totals[class] += weight);
        let mean = totals.iter().sum::<f64>() / count as f64;
        return Ok(totals.into_iter().map(|total| mean / total).collect());
    }
    let entries = split_entries(text, schema);
    let mut factors = vec![1.0; count];
    for (position, entry) in entries.iter().enumerate() {
        let (label, weight) =
            entry.rsplit_once([':', '=']).map_or((None, *entry), |(label, weight)| (Some(label), weight));
        let Some(weight) = weight.trim().parse().ok().filter(|weight| (0.0..=f64::MAX).contains(weight)) else {
            fail!(
                BadValue,
                "class-weight: '{entry}' has no weight >= 0; write 'balanced', or pairs such as '-1:1,1:10'"
            );
        };
        let Some(label) = label else {
            ensure!(
                entries.len() == count,
                DoesNotSuitData,
                "class-weight has {} weights for {count} classes",
                entries.len()
            );
            factors[position] = weight;
            continue;
        };
        let wanted = schema.label_of(label.trim());
        match classes.labels.iter().position(|&known| wanted == Some(known)) {
            Some(class) => factors[class] = weight,
            None if absent_is_fine => {}
            None => fail!(DoesNotSuitData, "class-weight names the class '{label}', which the labels do not have"),
        }
    }
    Ok(factors)
}

/// Each row's class weight, from its weight with it and without; empty unless `class-weight` is set.
pub fn factors_of_rows(settings: &Settings, weights: &[f64], row_weights: &[f64]) -> Vec<f64> {
    if settings.get(common::CLASS_WEIGHT).is_none() {
        return Vec::new();
    }
    weights.iter().zip(row_weights).map(|(weight, own)| weight / own).collect()
}

/// Splits at commas, except those within a class's name, such as `(0,5]`.
fn split_entries<'a>(text: &'a str, schema: &Schema) -> Vec<&'a str> {
    let mut entries = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        let leads = |name: &&String| rest.strip_prefix(name.as_str()).is_some_and(|tail| tail.starts_with([':', '=']));
        let name = schema.class_names.iter().filter(leads).map(String::len).max().unwrap_or(0);
        let end = rest[name..].find(',').map_or(rest.len(), |comma| name + comma);
        entries.push(rest[..end].trim_end());
        let Some(tail) = rest.get(end + 1..) else { return entries };
        rest = tail;
    }
}
