//! Classes that no fold can both learn and predict.

use super::split::Split;
use crate::data::Data;
use crate::methods::frame::Job;
use crate::model::{Concern, Warning};
use crate::params::Value;

const MOST_NAMED: usize = 5;

/// `labels` are those of the job's classes.
pub fn of_classes(job: &Job, labels: &[f64], data: &Data, split: &Split) -> Vec<Warning> {
    let mut folds = vec![Vec::new(); job.classes];
    for row in (0..job.len()).filter(|_| job.classes > 0) {
        folds[job.class(row)].push(split.fold_of[job.numbers[row] as usize]);
    }
    let subject = |is_meant: &dyn Fn(&[Option<usize>]) -> bool| {
        let meant = labels.iter().zip(&folds).filter(|(_, folds)| is_meant(folds));
        subject(&Vec::from_iter(meant.map(|(&label, _)| label)), data)
    };
    let lone = subject(&|folds| folds.len() == 1).map(|subject| {
        let text =
            format!("{subject} only one row, which its fold must get wrong; add rows, or merge or drop such a class");
        Concern::ClassOfOneRow.warning(text)
    });
    let is_in_one_fold =
        |folds: &[Option<usize>]| folds.len() > 1 && folds.iter().all(|fold| fold.is_some() && *fold == folds[0]);
    let confined = subject(&is_in_one_fold).map(|subject| {
        let text = format!(
            "{subject} rows in only one group or fold, which must get them all wrong, and AUC leaves them out; group the \
             rows more finely, or merge or drop such a class"
        );
        Concern::ClassInOneFold.warning(text)
    });
    lone.into_iter().chain(confined).collect()
}

fn subject(labels: &[f64], data: &Data) -> Option<String> {
    // In double quotes, since single ones mark a parameter.
    let name = |&label: &f64| {
        data.class_name(label).map_or_else(|| Value::Number(label).to_string(), |name| format!("{name:?}"))
    };
    let names = Vec::from_iter(labels.iter().take(MOST_NAMED).map(name)).join(", ");
    Some(match labels.len() {
        0 => return None,
        1 => format!("the class {names} has"),
        2..=MOST_NAMED => format!("the classes {names} each have"),
        count => format!("{count} classes ({names}, ...) each have"),
    })
}
