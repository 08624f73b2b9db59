//! A classifier's regions over two features.

use plotters::prelude::*;
use svmo::{Data, Model, Result, Task};

use super::scene::{Feature, Scene, along, colour};
use super::{caption, page};
use crate::show;

/// The regions are sampled on this many cells each way.
const CELLS: usize = 200;
const UNKNOWN: RGBColor = RGBColor(130, 130, 130);

pub fn boundary(model: &Model, data: &Data, x: &Feature, y: &Feature) -> Result<String> {
    let scene = Scene::new(model, data);
    let across = scene.span(x)?;
    let up = scene.span(y)?;
    let at = |column: f64, row: f64| (along(&across, column / CELLS as f64), along(&up, row / CELLS as f64));
    let centre = |cell: usize| at((cell % CELLS) as f64 + 0.5, (cell / CELLS) as f64 + 0.5).into();
    let centres: Vec<[f64; 2]> = (0..CELLS * CELLS).map(centre).collect();
    let regions = model.predict(&scene.slice([x, y], &centres)?)?.to_vec();

    let colour_of = |label: f64| model.classes().iter().position(|&class| class == label).map_or(UNKNOWN, colour);
    let mut strips = Vec::new();
    for (row, cells) in regions.chunks(CELLS).enumerate() {
        let mut column = 0;
        for run in cells.chunk_by(|a, b| a == b) {
            let corners = [at(column as f64, row as f64), at((column + run.len()) as f64, row as f64 + 1.0)];
            strips.push(Rectangle::new(corners, pale(colour_of(run[0])).filled()));
            column += run.len();
        }
    }
    let names = match model.task() {
        Task::OneClass => vec!["outlier".into(), "normal".into()],
        _ => show::class_labels(model),
    };
    let legend: Vec<_> = names.into_iter().zip((0..).map(colour)).collect();
    let place = |row: usize| (scene.value(row, x), scene.value(row, y));
    let dot = |&row: &usize| {
        Circle::new(place(row), 3, data.labels().map_or(UNKNOWN, |labels| colour_of(labels[row])).filled())
    };
    page(&format!("Decision regions of {}", caption(model.method(), 40)), &scene.subtitle(2), |page| {
        scene.frame(page, [(&x.name, across.clone()), (&y.name, up.clone())], &legend, place, |chart| {
            chart.draw_series(strips)?;
            chart.draw_series(scene.rows.iter().map(dot)).map(drop)
        })
    })
}

fn pale(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    let lighten = |channel: u8| 255 - (255 - channel) / 5;
    RGBColor(lighten(red), lighten(green), lighten(blue))
}
