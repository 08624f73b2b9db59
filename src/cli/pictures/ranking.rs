//! The ROC and precision-recall curves.

use plotters::prelude::*;
use svmo::internal::Code;
use svmo::internal::select::{Ranking, class_scores};
use svmo::{Data, Model, Result, Task};

use super::scene::{Scene, colour};
use super::{caption, page};
use crate::show;

/// Points that are closer than this to the last one drawn would not show.
const FINEST: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum RankingCurve {
    Roc,
    PrecisionRecall,
}

/// For the positive class; without one, for each against the rest.
pub fn ranking(model: &Model, data: &Data, curve: RankingCurve) -> Result<String> {
    let is_roc = curve == RankingCurve::Roc;
    let mut legend = Vec::new();
    let mut lines = Vec::new();
    for (name, ranking) in rankings(model, data)? {
        let area = if is_roc { ranking.roc_area() } else { ranking.average_precision() };
        legend.push((format!("{area:.3} {name}"), colour(lines.len())));
        lines.push(thinned(if is_roc { ranking.roc() } else { stepped(ranking.precision_recall()) }));
    }
    let (title, area, across, up) = match curve {
        RankingCurve::Roc => ("ROC curve", "area under the curve", "false positive rate", "true positive rate"),
        RankingCurve::PrecisionRecall => ("Precision-recall curve", "average precision", "recall", "precision"),
    };
    let subtitle = format!("{} rows; the legend gives the {area}", data.rows());
    let mut scene = Scene::new(model, data);
    scene.support.clear();
    page(&format!("{title} of {}", caption(model.method(), 40)), &subtitle, |page| {
        scene.frame(
            page,
            [(across, -0.02..1.02), (up, -0.02..1.02)],
            &legend,
            |_| (0.0, 0.0),
            |chart| {
                if is_roc {
                    chart.draw_series(LineSeries::new([(0.0, 0.0), (1.0, 1.0)], BLACK.mix(0.2)))?;
                }
                for (number, line) in lines.into_iter().enumerate() {
                    chart.draw_series(LineSeries::new(line, colour(number).stroke_width(2)))?;
                }
                Ok(())
            },
        )
    })
}

fn rankings(model: &Model, data: &Data) -> Result<Vec<(String, Ranking)>> {
    if model.task() == Task::Regression {
        return Err(
            Code::ConflictingParameters.error("--curve needs a classifier, and this model is a regression".into())
        );
    }
    let labels = data.labels().ok_or_else(|| Code::NoLabels.error("--curve needs labels; the data has none".into()))?;
    let classes = model.classes();
    let values = model.decision_values(data)?;
    let scores: Vec<_> = values.rows().into_iter().map(|row| class_scores(model.rule(), row, classes.len())).collect();
    let of_class = |class: usize| {
        let is_positive =
            |label: f64| model.normal_label().map_or(label, |normal| normal.sign(label)) == classes[class];
        let point = |row: usize| (scores[row][class], is_positive(labels[row]), data.weight(row));
        let ranking = Ranking::new((0..data.rows()).map(point))?;
        Some((show::label(classes[class], model.class_name(classes[class])), ranking))
    };
    let has_curve = |&class: &usize| model.positive().is_none_or(|label| label == classes[class]);
    let found: Vec<_> = (0..classes.len()).filter(has_curve).filter_map(of_class).collect();
    if found.is_empty() {
        return Err(Code::TooFewClasses.error("--curve needs rows both in a class of the model and outside it".into()));
    }
    Ok(found)
}

/// Each precision holds over the recall that it adds, as in the average precision.
fn stepped(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let mut last_recall = 0.0;
    points
        .into_iter()
        .flat_map(|(recall, precision)| [(std::mem::replace(&mut last_recall, recall), precision), (recall, precision)])
        .collect()
}

fn thinned(mut points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let last = points.last().copied();
    points.dedup_by(|next, kept| (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) < FINEST);
    points.extend(last);
    points
}
