//! A search's scores over its first two parameters.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use svmo::{Metric, Result, Tuning};

use super::{Drawn, FONT, INK, Page, caption, page};
use crate::show;

const LEFT: i32 = 110;
const BOTTOM: i32 = 55;
/// The least room, in pixels, for a number.
const TEXT_ROOM: (i32, i32) = (52, 16);
const SKIPPED: RGBColor = RGBColor(250, 243, 228);
const FAILED: RGBColor = RGBColor(215, 215, 215);

/// One direction of the map. A search over fewer than two parameters has blank sides.
struct Side {
    name: String,
    ticks: Vec<String>,
}

pub fn heat_map(tuning: &Tuning) -> Result<String> {
    let side = |axis: usize| match tuning.axes.get(axis) {
        Some((name, values)) => {
            Side { name: name.clone(), ticks: values.iter().map(|value| caption(&show::value(value), 12)).collect() }
        }
        None => Side { name: String::new(), ticks: vec![String::new()] },
    };
    let across = side(0);
    let up = side(1);
    let depth = tuning.scores.len() / (across.ticks.len() * up.ticks.len());
    let better = if tuning.metric.is_a_loss() { f64::min } else { f64::max };
    let scores: Vec<f64> =
        tuning.scores.chunks(depth).map(|scores| scores.iter().copied().fold(f64::NAN, better)).collect();
    let skipped: Vec<bool> = tuning.skipped.chunks(depth).map(|cells| !cells.contains(&false)).collect();
    let best = tuning.cell(tuning.best);
    let best: Vec<String> = best
        .iter()
        .filter(|(name, _)| tuning.axes.iter().any(|axis| axis.0 == *name))
        .map(|(name, value)| format!("{name} {}", show::value(value)))
        .collect();
    let score = show::score(tuning.metric, tuning.scores[tuning.best]);
    let others = if depth > 1 { "; each cell is the best over the other parameters" } else { "" };
    let title = format!("Cross-validated {} of {}", tuning.metric.name(), tuning.model.method());
    page(&title, &format!("Darker is better. The best is {score}, at {}{others}", best.join(", ")), |page| {
        draw(page, [&across, &up], &scores, &skipped, tuning.best / depth, tuning.metric)
    })
}

fn draw(page: &Page, [across, up]: [&Side; 2], scores: &[f64], skipped: &[bool], best: usize, metric: Metric) -> Drawn {
    let width = page.dim_in_pixel().0 as i32 - LEFT - 10;
    let height = page.dim_in_pixel().1 as i32 - BOTTOM;
    let columns = across.ticks.len() as i32;
    let rows = up.ticks.len() as i32;
    let corner = |column: i32, row: i32| (LEFT + width * column / columns, height - height * row / rows);
    let centre = |column: i32, row: i32| {
        (LEFT + width * (2 * column + 1) / (2 * columns), height - height * (2 * row + 1) / (2 * rows))
    };
    let corners = |cell: i32| [corner(cell / rows, cell % rows + 1), corner(cell / rows + 1, cell % rows)];
    let style =
        |size: u32, colour: &RGBColor, side| (FONT, size).into_font().color(colour).pos(Pos::new(side, VPos::Center));

    let ranks = ranks(scores, metric);
    for (cell, (&score, rank)) in (0..).zip(scores.iter().zip(ranks)) {
        let (colour, text) = match (skipped[cell as usize], score.is_nan()) {
            (true, _) => (SKIPPED, "skipped".into()),
            (_, true) => (FAILED, "-".into()),
            _ => (shade(rank), show::score(metric, score)),
        };
        page.draw(&Rectangle::new(corners(cell), colour.filled()))?;
        if width / columns >= TEXT_ROOM.0 && height / rows >= TEXT_ROOM.1 {
            let colour = if rank > 0.6 { WHITE } else { INK };
            page.draw(&Text::new(text, centre(cell / rows, cell % rows), style(15, &colour, HPos::Center)))?;
        }
    }
    let [(left, top), (right, bottom)] = corners(best as i32);
    let outline = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top), (right, top)];
    page.draw(&PathElement::new(outline, RGBColor(230, 120, 0).stroke_width(4)))?;
    for (column, tick) in (0..).zip(&across.ticks).step_by((1 + TEXT_ROOM.0 * columns / width) as usize) {
        page.draw(&Text::new(tick.as_str(), (centre(column, 0).0, height + 16), style(15, &INK, HPos::Center)))?;
    }
    for (row, tick) in (0..).zip(&up.ticks).step_by((1 + TEXT_ROOM.1 * rows / height) as usize) {
        page.draw(&Text::new(tick.as_str(), (LEFT - 8, centre(0, row).1), style(15, &INK, HPos::Right)))?;
    }
    page.draw(&Text::new(across.name.as_str(), (LEFT + width / 2, height + 42), style(18, &INK, HPos::Center)))?;
    page.draw(&Text::new(
        up.name.as_str(),
        (14, height / 2),
        style(18, &INK, HPos::Center).transform(FontTransform::Rotate270),
    ))
}

/// The share of the other cells that each one beats. Shading by rank keeps a few bad cells from flattening the rest.
fn ranks(scores: &[f64], metric: Metric) -> Vec<f64> {
    let merit = |score: &f64| if metric.is_a_loss() { -score } else { *score };
    let mut sorted: Vec<f64> = scores.iter().filter(|score| !score.is_nan()).map(merit).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.dedup();
    let rank = |score| sorted.partition_point(|&other| other < merit(score)) as f64 / (sorted.len().max(2) - 1) as f64;
    scores.iter().map(rank).collect()
}

fn shade(rank: f64) -> RGBColor {
    let mix = |pale: f64, dark: f64| (pale + rank * (dark - pale)) as u8;
    RGBColor(mix(240.0, 8.0), mix(246.0, 60.0), mix(252.0, 125.0))
}
