//! Training the parts of a job one after another, as ranks must to stay in step.

use crate::error::Result;
use crate::methods::frame::{Job, one_against_rest};
use crate::model::class_pairs;
use crate::runtime::Context;

/// Trains each pair of classes, or each class against the rest, in turn; or the job itself if it has none.
pub fn each_part<R>(
    job: &Job,
    context: &Context,
    mut train: impl FnMut(&Job, &Context) -> Result<R>,
) -> Result<Vec<R>> {
    if job.classes == 0 {
        return Ok(vec![train(job, context)?]);
    }
    if one_against_rest::is_wanted(job) {
        let share = 1.0 / job.classes as f64;
        return (0..job.classes)
            .map(|class| train(&one_against_rest::job_of(job, class), &context.part(share)))
            .collect();
    }
    let share = 1.0 / class_pairs(job.classes).count() as f64;
    let train_pair = |(first, second)| {
        let rows: Vec<usize> = (0..job.len()).filter(|&row| [first, second].contains(&job.class(row))).collect();
        let targets = rows.iter().map(|&row| if job.class(row) == second { 1.0 } else { -1.0 }).collect();
        train(&Job { classes: 2, targets, ..job.subset(&rows) }, &context.part(share))
    };
    class_pairs(job.classes).map(train_pair).collect()
}
