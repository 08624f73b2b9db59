//! Makes separately trained class scores comparable (Schmieder and Yang, "Maximum Discriminant Margin Transform of
//! Discriminant Functions").

mod parameters;
mod rescaling;

use ndarray::{Array1, Array2};
use rand::seq::SliceRandom;

use self::parameters::{HELD_OUT, MARGIN_COST, MARGIN_TOLERANCE, MAX_CUTS, NU, SCORES, ScoreSource};
use self::rescaling::Rescaling;
use crate::error::ensure;
use crate::methods::frame::multiclass::{against_rest, soft_margin};
use crate::methods::frame::prelude::*;
use crate::methods::frame::{join_scorers, warnings};
use crate::model::{LinearBank, Report, Rule, Scorer};
use crate::runtime::Ending;

pub const METHOD: Method = Method {
    name: "mdm-svc",
    summary: "Joins a model for each class, or scores from any source, by a scale and an offset for each.",
    parameters: &[PARAMETERS, common::KERNEL, common::DUAL_SOLVER],
    search: DefaultSearch::over(&[NUS, COSTS, ladders::TWO_GAMMAS]),
    trainer: Trainer::Multiclass(train),
};

const PARAMETERS: Group = &[&SCORES, &NU, &common::COST, &HELD_OUT, &MARGIN_COST, &MARGIN_TOLERANCE, &MAX_CUTS];

const SPLIT_STREAM: u64 = 0x3D3;
/// Each cut solves a dense programme with two variables for each class.
const MOST_CLASSES: usize = 200;

const NUS: Ladder = Ladder::listed(&NU, &[0.1, 0.4]).only_if(|settings| settings.get(SCORES) == ScoreSource::OneClass);

const COSTS: Ladder = ladders::TWO_COSTS.only_if(|settings| settings.get(SCORES) == ScoreSource::OneAgainstRest);

fn train(job: &Job, context: &Context) -> Result<Fit> {
    job.limit("classes", job.classes, MOST_CLASSES)?;
    let train_scorer: fn(&Job, usize, &Context) -> Result<Fit> = match job.settings.get(SCORES) {
        ScoreSource::Given => return train_on_given_scores(job, context),
        ScoreSource::OneClass => train_on_own_rows,
        ScoreSource::OneAgainstRest => |job, class, context| soft_margin(&against_rest(job, class), context),
    };
    let (held_out, rest) = split(job)?;
    let work = vec![(rest.len() as f64).powi(2); job.classes];
    let fits = context.part(0.8).fit_each(&work, |class, context| train_scorer(&rest, class, context))?;
    let report = fits.iter().map(|fit| fit.report).fold(Report::default(), Report::and);
    let mut scorer = join_scorers(job, fits.into_iter().map(|fit| fit.scorer).collect())?;
    let rescaling = rescaling::fit(scorer.scores(&held_out.rows, context)?.view(), &held_out, &context.part(0.2))?;
    let Scorer::Expansion(raw) = &scorer else { unreachable!("both kinds of scorer are expansions of one kernel") };
    scorer = raw.rescaled(&rescaling.scales, &rescaling.offsets).into();
    let report = Report { objective: rescaling.report.objective, ..report.and(rescaling.report) };
    let mut fit = described(Fit::new(scorer, report), rescaling);
    if report.ending < Ending::IterationLimit {
        let hurried = context.part(0.0).cancelled_when_overdue();
        let found = warnings::of_held_out(&rest, &held_out, &fit.scorer, Rule::Argmax, &hurried);
        fit.warnings.extend(found.filter(|_| !hurried.cancelled()));
    }
    Ok(fit.with_rows("held-out-rows", &held_out, 0..held_out.len()))
}

/// The one-class machine on the rows of one class.
fn train_on_own_rows(job: &Job, class: usize, context: &Context) -> Result<Fit> {
    let members: Vec<usize> = (0..job.len()).filter(|&row| job.class(row) == class).collect();
    let own = Job { targets: vec![1.0; members.len()], classes: 0, ..job.subset(&members) };
    Fit::of_dual(&own, &duals::one_class(&own, job.settings.get(NU)), context)
}

fn train_on_given_scores(job: &Job, context: &Context) -> Result<Fit> {
    let width = job.rows.width();
    let classes = job.classes;
    ensure!(width == classes, WrongShape, "with scores given, {classes} classes need {classes} features, not {width}");
    let rescaling = rescaling::fit(job.rows.to_array(width)?.view(), job, context)?;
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
    let mut members = vec![Vec::new(); job.classes];
    let mut random = job.random(SPLIT_STREAM);
    (0..job.len()).for_each(|row| members[job.class(row)].push(row));
    let mut is_held_out = vec![false; job.len()];
    for rows in &mut members {
        let number = job.numbers[rows[0]] + 1;
        ensure!(
            rows.len() > 1,
            TooFewClasses,
            "mdm-svc needs two rows of each class; row {number} (counting from 1) is alone"
        );
        rows.shuffle(&mut random);
        let count = ((job.settings.get(HELD_OUT) * rows.len() as f64).round() as usize).clamp(1, rows.len() - 1);
        rows[..count].iter().for_each(|&row| is_held_out[row] = true);
    }
    let (held_out, rest): (Vec<usize>, Vec<usize>) = (0..job.len()).partition(|&row| is_held_out[row]);
    Ok((job.subset(&held_out), job.subset(&rest)))
}
