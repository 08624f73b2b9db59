//! The decision values and probabilities of each fold, and all of them as one table.

use ndarray::Array2;

use super::split::Split;
use crate::model::{Model, Rule, class_pairs};

/// A table of all the rows may have this many entries, which is 256 MiB. Many pairs of classes can have far more.
pub const MOST_HELD_OUT_VALUES: usize = 1 << 25;

/// Some numbers for each row of a fold, whose model may lack some classes.
pub struct HeldOut {
    classes: Vec<f64>,
    rule: Rule,
    values: Vec<f64>,
}

impl HeldOut {
    pub fn decision_values(model: &Model, values: Vec<f64>) -> Self {
        Self { classes: model.classes().to_vec(), rule: model.rule(), values }
    }

    /// Of the rows with these decision values.
    pub fn probabilities(model: &Model, values: &[f64]) -> Option<Self> {
        let classes = model.classes().to_vec();
        // A model of one class is sure of it.
        let mut probabilities = vec![1.0; values.len() / model.outputs() * classes.len()];
        if classes.len() != 1 {
            let calibration = model.0.calibration.as_ref().filter(|_| model.has_probabilities())?;
            let rows = values.chunks(model.outputs()).zip(probabilities.chunks_mut(classes.len()));
            rows.for_each(|(values, out)| calibration.probabilities(values, out));
        }
        Some(Self { classes, rule: Rule::Argmax, values: probabilities })
    }
}

/// The labels that each output is about.
fn subjects(rule: Rule, classes: &[f64]) -> Vec<[f64; 2]> {
    match rule {
        Rule::Value | Rule::Sign => vec![[0.0; 2]],
        Rule::Vote => class_pairs(classes.len()).map(|(first, second)| [classes[first], classes[second]]).collect(),
        Rule::Argmax => classes.iter().map(|&label| [label; 2]).collect(),
    }
}

/// In the columns of a model of all the ascending `classes`. A row in no fold has NaN, and an output that its fold's
/// model lacks has `absent`. `None` if a fold has no values, if their kinds differ, or if the table would be too large.
pub fn joined(folds: Vec<Option<HeldOut>>, split: &Split, classes: &[f64], absent: f64) -> Option<Array2<f64>> {
    let folds: Vec<HeldOut> = folds.into_iter().collect::<Option<_>>()?;
    let mut rules = folds.iter().filter(|fold| fold.classes.len() != 1).map(|fold| fold.rule);
    let rule = rules.next().filter(|&first| rules.all(|rule| rule == first))?;
    let all = subjects(rule, classes);
    let rows = split.fold_of.len();
    if rows.saturating_mul(all.len()) > MOST_HELD_OUT_VALUES {
        return None;
    }
    let mut table = Array2::from_elem((rows, all.len()), f64::NAN);
    for (number, fold) in folds.iter().enumerate() {
        let column =
            |own: [f64; 2]| Some(all.partition_point(|other| *other < own)).filter(|&at| all.get(at) == Some(&own));
        let columns = Vec::from_iter(subjects(fold.rule, &fold.classes).into_iter().map(column));
        for (row, values) in split.held_out(number).into_iter().zip(fold.values.chunks(columns.len())) {
            table.row_mut(row).fill(absent);
            columns.iter().zip(values).for_each(|(column, &value)| _ = column.map(|at| table[(row, at)] = value));
        }
    }
    Some(table)
}

impl Extend<Self> for HeldOut {
    /// With later rows of the same fold.
    fn extend<I: IntoIterator<Item = Self>>(&mut self, parts: I) {
        self.values.extend(parts.into_iter().flat_map(|part| part.values));
    }
}
