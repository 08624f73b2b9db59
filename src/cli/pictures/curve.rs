//! A regression model's curve along one feature.

use plotters::prelude::*;
use svmo::internal::Code;
use svmo::internal::data::Layout;
use svmo::{Data, Model, Result};

use super::scene::{Feature, Scene, along, colour, span};
use super::{caption, page};

const STEPS: usize = 300;

pub fn curve(model: &Model, data: &Data, x: &Feature) -> Result<String> {
    let labels = data
        .labels()
        .ok_or_else(|| Code::NoLabels.error("a fitted curve is drawn over labels; the data has none".into()))?;
    let scene = Scene::new(model, data);
    let across = scene.span(x)?;
    let points: Vec<[f64; 1]> = (0..=STEPS).map(|step| [along(&across, step as f64 / STEPS as f64)]).collect();
    let fitted = model.predict(&scene.slice([x], &points)?)?;
    let labelled: Vec<usize> = scene.rows.iter().copied().filter(|&row| !labels[row].is_nan()).collect();
    let up = span(labelled.iter().map(|&row| labels[row]).chain(fitted.iter().copied()))?;
    let label_name = match &model.schema().layout {
        Layout::Table(table) => table.label.as_ref().map_or("label", |label| &label.name),
        _ => "label",
    };
    let legend = [("row".into(), colour(0)), ("prediction".into(), colour(1))];
    let place = |row: usize| (scene.value(row, x), labels[row]);
    page(&format!("Curve fitted by {}", caption(model.method(), 40)), &scene.subtitle(1), |page| {
        scene.frame(page, [(&x.name, across), (label_name, up)], &legend, place, |chart| {
            chart.draw_series(labelled.iter().map(|&row| Circle::new(place(row), 3, colour(0).filled())))?;
            let line = points.iter().map(|point| point[0]).zip(fitted);
            chart.draw_series(LineSeries::new(line, colour(1).stroke_width(3))).map(drop)
        })
    })
}
