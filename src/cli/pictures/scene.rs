//! What the pictures of a model share: the rows to draw, a slice through the features, axes and a legend.

use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use svmo::internal::Code;
use svmo::internal::data::column_summaries;
use svmo::{Data, Model, Result};

use super::{Drawn, FONT, INK, Page, caption};
use crate::show;

/// More points than this hide each other, and make the file slow to open.
const MOST_POINTS: usize = 3000;
const MOST_ENTRIES: usize = 50_000_000;
const LEGEND_WIDTH: u32 = 180;
const MOST_IN_LEGEND: usize = 20;

pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub struct Feature {
    pub column: usize,
    pub name: String,
}

pub struct Scene<'a> {
    model: &'a Model,
    data: &'a Data,
    /// The rows that are drawn, evenly spread.
    pub rows: Vec<usize>,
    /// Those of them that are support vectors.
    pub support: Vec<usize>,
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model, data: &'a Data) -> Self {
        let stride = data.rows().div_ceil(MOST_POINTS).max(1);
        let support = model.support_rows_in(data).into_iter().filter(|row| row % stride == 0).collect();
        Self { model, data, rows: (0..data.rows()).step_by(stride).collect(), support }
    }

    pub fn value(&self, row: usize, feature: &Feature) -> f64 {
        self.data.feature_rows().row(row).get(feature.column)
    }

    pub fn span(&self, feature: &Feature) -> Result<Range<f64>> {
        span(self.rows.iter().map(|&row| self.value(row, feature)))
    }

    /// Rows that have the given values of `features`, and the data's mean in every other.
    pub fn slice<const N: usize>(&self, features: [&Feature; N], points: &[[f64; N]]) -> Result<Data> {
        let sample = self.data.feature_rows().select(self.rows.iter().copied());
        let summaries = column_summaries(&sample, &vec![1.0; sample.len()])?;
        let mut row: std::collections::BTreeMap<usize, f64> =
            summaries.iter().map(|summary| (summary.column as usize, summary.mean)).collect();
        row.retain(|&column, _| column < self.model.features());
        if row.len() * points.len() > MOST_ENTRIES {
            let limit = MOST_ENTRIES / points.len();
            return Err(
                Code::NotOffered.error(format!("{} features are too many to draw; the limit is {limit}", row.len()))
            );
        }
        let mut starts = vec![0];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        for point in points {
            row.extend(features.iter().map(|feature| feature.column).zip(*point));
            columns.extend(row.keys());
            values.extend(row.values());
            starts.push(values.len());
        }
        Data::csr((points.len(), self.model.features()), &starts, &columns, &values)
    }

    /// Says what the picture leaves out, given the number of features on its axes.
    pub fn subtitle(&self, axes: usize) -> String {
        let drawn = self.rows.len();
        let all = self.data.rows();
        let rows = if drawn < all { format!("{drawn} of {all} rows") } else { format!("{all} rows") };
        if self.model.features() > axes {
            format!("{rows}; the model is shown with the other features at their means")
        } else {
            rows
        }
    }

    /// Draws axes and a legend, and between them whatever `draw` does; then rings the support vectors.
    pub fn frame(
        &self,
        page: &Page,
        axes: [(&str, Range<f64>); 2],
        legend: &[(String, RGBColor)],
        place: impl Fn(usize) -> (f64, f64),
        draw: impl FnOnce(&mut Chart) -> Drawn,
    ) -> Drawn {
        let (plot, side) = page.split_horizontally(page.dim_in_pixel().0 - LEGEND_WIDTH);
        let [(x_name, across), (y_name, up)] = axes;
        let mut chart =
            ChartBuilder::on(&plot).x_label_area_size(50).y_label_area_size(75).build_cartesian_2d(across, up)?;
        draw(&mut chart)?;
        let places = self.support.iter().map(|&row| place(row)).filter(|place| !place.1.is_nan());
        chart.draw_series(places.map(|place| Circle::new(place, 5, INK.stroke_width(1))))?;
        let tick = |value: &f64| tick(*value);
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh().x_labels(8).x_label_formatter(&tick).y_label_formatter(&tick).label_style((FONT, 15));
        mesh.x_desc(caption(x_name, 60)).y_desc(caption(y_name, 50)).axis_desc_style((FONT, 17)).draw()?;

        let dots = legend.iter().take(MOST_IN_LEGEND).map(|(name, colour)| (caption(name, 17), colour.filled()));
        let ring = (!self.support.is_empty()).then(|| ("support vector".into(), INK.stroke_width(1)));
        for ((name, style), y) in dots.chain(ring).zip((12..).step_by(24)) {
            side.draw(&Circle::new((24, y), 5, style))?;
            side.draw(&Text::new(name, (38, y - 6), (FONT, 16).into_font().color(&INK)))?;
        }
        Ok(())
    }
}

/// Ticks are round numbers with rounding errors, which twelve digits drop.
fn tick(value: f64) -> String {
    show::label(format!("{value:.11e}").parse().unwrap_or(value) + 0.0, None)
}

/// A range with some room around the values.
pub fn span(values: impl Iterator<Item = f64>) -> Result<Range<f64>> {
    let (least, greatest) = values.fold((f64::MAX, f64::MIN), |ends, value| (value.min(ends.0), value.max(ends.1)));
    let size = least.abs().max(greatest.abs());
    if size > 1e100 {
        return Err(Code::TooLarge.error(format!("a value of {} is too large to draw", show::number(size))));
    }
    let room =
        if greatest - least > 1e-9 * size.max(1e-90) { 0.05 * (greatest - least) } else { (0.1 * size).max(1.0) };
    Ok(least - room..greatest + room)
}

/// The point that is `share` of the way through a range.
pub fn along(range: &Range<f64>, share: f64) -> f64 {
    range.start + share * (range.end - range.start)
}

/// Colours that stay apart for the colour-blind (Okabe and Ito, "Color Universal Design"), then others.
pub fn colour(class: usize) -> RGBColor {
    const FIRST: [(u8, u8, u8); 6] =
        [(0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167), (230, 159, 0), (86, 180, 233)];
    let (red, green, blue) =
        FIRST.get(class).copied().unwrap_or_else(|| HSLColor(class as f64 * 0.382 % 1.0, 0.6, 0.4).rgb());
    RGBColor(red, green, blue)
}
