//! Makes separately trained class scores comparable (Schmieder and Yang, "Maximum Discriminant Margin Transform of
//! Discriminant Functions").

mod transform;

use ndarray::{Array1, Array2};
use rand::seq::SliceRandom;

use self::transform::Rescaling;
use super::against_rest;
use crate::error::ensure;
use crate::methods::classic::{c_svc, one_class};
use crate::methods::frame::join_scorers;
use crate::methods::frame::prelude::*;
use crate::model::{LinearBank, Report, Scorer};
use crate::params::Parameter;

pub const METHOD: Method = Method {
    name: "mdm-svc",
    summary: "Joins a model for each class, or scores from any source, by a scale and an offset for each.",
    parameters: &[PARAMETERS, common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[
    &Parameter::choice(
        "scores",
        &["one-class", "one-against-rest", "given"],
        "What scores each class: one-class with nu, c-svc with cost, or the data itself, a feature for each class.",
    ),
    &common::NU.or("0.1"),
    &common::COST,
    &Parameter::real("held-out", "The share of each class's rows that fits the transform instead of the scorers.")
        .above(0.0)
        .at_most(0.9)
        .or("0.25"),
    &Parameter::real("margin-cost", "The price of the mean hinge loss, against the spread of the transformed scores.")
        .above(1.0)
        .at_most(1e9)
        .or("100000"),
    &Parameter::real("margin-tolerance", "The relative gap to which the transform is solved.").above(0.0).or("0.0001"),
    &Parameter::integer("max-cuts", "The most cutting planes for the transform.").at_least(1.0).or("1000"),
];

const SPLIT_STREAM: u64 = 0x3D3;
/// Each cut solves a dense programme with two variables for each class.
const MOST_CLASSES: usize = 200;

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("classes", job.classes, MOST_CLASSES)?;
    if job.settings.choice("scores") == "given" {
        return train_on_given_scores(job, context);
    }
    let (held_out, rest) = split(job)?;
    let fits = context.part(0.8).fit_each(&vec![(rest.len() as f64).powi(2); job.classes], |class, context| {
        if job.settings.choice("scores") == "one-against-rest" {
            return c_svc::train(&against_rest(&rest, class), context);
        }
        let members: Vec<usize> = (0..rest.len()).filter(|&row| rest.class(row) == class).collect();
        one_class::train(&Job { targets: vec![1.0; members.len()], classes: 0, ..rest.subset(&members) }, context)
    })?;
    let report = fits.iter().map(|fit| fit.report).fold(Report::default(), Report::and);
    let mut scorer = join_scorers(job, fits.into_iter().map(|fit| fit.scorer).collect())?;
    let rescaling = transform::fit(scorer.scores(&held_out.rows, context)?.view(), &held_out, &context.part(0.2))?;
    let Scorer::Expansion(raw) = &scorer else { unreachable!("both kinds of scorer are expansions of one kernel") };
    scorer = raw.rescaled(&rescaling.scales, &rescaling.offsets).into();
    let report = Report { objective: rescaling.report.objective, ..report.and(rescaling.report) };
    Ok(described(Fit::new(scorer, report), rescaling).with_rows("held-out-rows", &held_out, 0..held_out.len()))
}

fn train_on_given_scores(job: &Job, context: &Context) -> Result<Fit> {
    let (width, classes) = (job.rows.width(), job.classes);
    ensure!(width == classes, Data, "with scores given, {classes} classes need {classes} features, not {width}");
    let rescaling = transform::fit(job.rows.to_array(width)?.view(), job, context)?;
    let bank = LinearBank::new(Array2::from_diag(&Array1::from(rescaling.scales.clone())), rescaling.offsets.clone());
    Ok(described(Fit::new(bank, rescaling.report), rescaling))
}

fn described(fit: Fit, rescaling: Rescaling) -> Fit {
    fit.with_list("score-scales", rescaling.scales)
        .with_list("score-offsets", rescaling.offsets)
        .with_list("kept-raw-scores", [f64::from(rescaling.is_identity)])
}

/// The rows for the transform and those for the scorers, each with some of every class.
fn split(job: &Job) -> Result<(Job, Job)> {
    let (mut members, mut random) = (vec![Vec::new(); job.classes], job.random(SPLIT_STREAM));
    (0..job.len()).for_each(|row| members[job.class(row)].push(row));
    let mut is_held_out = vec![false; job.len()];
    for rows in &mut members {
        let number = job.numbers[rows[0]] + 1;
        ensure!(rows.len() > 1, Data, "mdm-svc needs two rows of each class; row {number} (counting from 1) is alone");
        rows.shuffle(&mut random);
        let count = ((job.settings.real("held-out") * rows.len() as f64).round() as usize).clamp(1, rows.len() - 1);
        rows[..count].iter().for_each(|&row| is_held_out[row] = true);
    }
    let (held_out, rest): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(|&row| is_held_out[row]);
    Ok((job.subset(&held_out), job.subset(&rest)))
}
