//! Warnings about data that trains badly, and about fits that fell short.

use svmo::internal::data::{MAX_CLASSES, column_summaries};
use svmo::{Data, Ending, Params, Report, Result, Task};

use crate::console::say;
use crate::request::Request;
use crate::show::number;

/// Up to this many labels with fractions may well be classes, such as ratings in halves.
const MOST_FRACTIONAL_CLASSES: usize = 5;
/// More classes than this look like measurements, if they also average fewer than [`FEWEST_ROWS_PER_CLASS`].
const MOST_RARE_CLASSES: usize = 20;
const FEWEST_ROWS_PER_CLASS: usize = 3;
/// Enough to judge the features' ranges, and too few to delay training.
const SAMPLE_ROWS: usize = 2000;
/// A feature with this many times the range of others hides them from a kernel.
const UNEQUAL_RANGES: f64 = 50.0;

pub fn before_training(data: &Data, params: &Params) -> Result<()> {
    let request = Request::of(params)?;
    if request.task == Task::Classification {
        warn_of_measured_labels(data.labels().unwrap_or_default());
    }
    if params.get("scale").is_none() && !request.has_precomputed_kernel {
        warn_of_unequal_ranges(data)?;
    }
    Ok(())
}

fn warn_of_measured_labels(labels: &[f64]) {
    let mut classes = labels.to_vec();
    classes.sort_unstable_by(f64::total_cmp);
    classes.dedup();
    let has_fractions = classes.len() > MOST_FRACTIONAL_CLASSES && classes.iter().any(|label| label.fract() != 0.0);
    let are_rare = classes.len() > MOST_RARE_CLASSES && FEWEST_ROWS_PER_CLASS * classes.len() > labels.len();
    if (has_fractions || are_rare) && classes.len() <= MAX_CLASSES {
        let classes = classes.len();
        let rows = labels.len();
        say(format!("warning: {classes} classes in {rows} rows; did you mean regression (--method epsilon-svr)?"));
    }
}

fn warn_of_unequal_ranges(data: &Data) -> Result<()> {
    let sample = data.feature_rows().select((0..data.rows()).step_by(data.rows().div_ceil(SAMPLE_ROWS).max(1)));
    let summaries = column_summaries(&sample, &vec![1.0; sample.len()])?;
    let mut ranges: Vec<f64> = summaries.iter().map(|column| column.greatest - column.least).collect();
    ranges.retain(|&range| range > 0.0);
    ranges.sort_unstable_by(f64::total_cmp);
    // The lower quartile, since sparse data always has some rare features with small values.
    if let (Some(&narrow), Some(&wide)) = (ranges.get(ranges.len().saturating_sub(1) / 4), ranges.last())
        && wide >= UNEQUAL_RANGES * narrow
    {
        let narrow = number(narrow);
        let wide = number(wide);
        say(format!("warning: the features' ranges are very unequal ({narrow} against {wide}); try --scale"));
    }
    Ok(())
}

pub fn after_training(report: Report) {
    let remedy = match report.ending {
        Ending::Converged => return,
        Ending::TimeLimit => "raise --time-limit",
        Ending::IterationLimit => "try --scale, a lower --cost or a higher --max-iterations",
        _ => "try --scale, a lower --cost or a larger --tolerance",
    };
    say(format!(
        "warning: training did not converge ({}, at a gap of {}); {remedy}",
        report.ending,
        number(report.gap)
    ));
}
