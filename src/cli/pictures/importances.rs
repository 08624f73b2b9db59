//! The columns that a model leans on, as a bar chart.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use svmo::{Explanation, Result};

use super::scene::colour;
use super::{FONT, INK, caption, page};
use crate::show;

const MOST_BARS: usize = 25;
/// In pixels.
const ROOM_FOR_NAMES: i32 = 220;

pub fn importances(explanation: &Explanation) -> Result<String> {
    let Explanation { metric, columns, .. } = explanation;
    let shown = &columns[..columns.len().min(MOST_BARS)];
    let spreads = Vec::from_iter(shown.iter().map(|column| if column.spread.is_nan() { 0.0 } else { column.spread }));
    let ends = || {
        shown.iter().zip(&spreads).flat_map(|(column, spread)| [column.importance - spread, column.importance + spread])
    };
    let (least, most) = (ends().fold(0.0, f64::min), ends().fold(0.0, f64::max));
    let margin = if most > least { 0.03 * (most - least) } else { 1.0 };
    let change = format!("{} {} by", metric.name(), if metric.is_a_loss() { "rises" } else { "falls" });
    let subtitle = format!("{} of {} columns; each line is the spread over the shuffles", shown.len(), columns.len());
    page("What shuffling each column costs", &subtitle, |page| {
        let (names, bars) = page.split_horizontally(ROOM_FOR_NAMES);
        let mut chart = ChartBuilder::on(&bars)
            .margin_right(20)
            .x_label_area_size(50)
            .build_cartesian_2d(least - margin..most + margin, 0.0..shown.len().max(1) as f64)?;
        chart
            .configure_mesh()
            .disable_y_mesh()
            .x_max_light_lines(0)
            .x_desc(change)
            .x_label_formatter(&|value| show::number(*value))
            .label_style((FONT, 15))
            .draw()?;
        let style = (FONT, 15).into_font().color(&INK).pos(Pos::new(HPos::Right, VPos::Center));
        for (rank, (column, spread)) in shown.iter().zip(&spreads).enumerate() {
            let middle = (shown.len() - rank) as f64 - 0.5;
            let corners = [(0.0, middle - 0.35), (column.importance, middle + 0.35)];
            chart.draw_series([Rectangle::new(corners, colour(0).filled())])?;
            let line = vec![(column.importance - spread, middle), (column.importance + spread, middle)];
            chart.draw_series([PathElement::new(line, INK.stroke_width(2))])?;
            let down = chart.backend_coord(&(0.0, middle)).1 - names.get_base_pixel().1;
            names.draw(&Text::new(caption(&column.name, 24), (ROOM_FOR_NAMES - 8, down), style.clone()))?;
        }
        Ok(())
    })
}
