//! SVG pictures.

mod boundary;
mod curve;
mod heat_map;
mod importances;
mod ranking;
mod scene;

pub use boundary::boundary;
pub use curve::curve;
pub use heat_map::heat_map;
pub use importances::importances;
use plotters::coord::Shift;
use plotters::prelude::*;
pub use ranking::{RankingCurve, ranking};
pub use scene::Feature;
use svmo::Result;
use svmo::internal::Code;

type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

const SIZE: (u32, u32) = (860, 620);
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(40, 40, 40);

/// A page with a title and a line below it, on which `draw` has the rest.
fn page(title: &str, subtitle: &str, draw: impl FnOnce(&Page) -> Drawn) -> Result<String> {
    let mut svg = String::new();
    let fill = |page: Page| {
        page.fill(&WHITE)?;
        page.draw(&Text::new(title, (20, 14), (FONT, 24).into_font().color(&INK)))?;
        page.draw(&Text::new(subtitle, (20, 44), (FONT, 16).into_font().color(&INK)))?;
        draw(&page.margin(70, 10, 10, 10))?;
        page.present()
    };
    fill(SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())
        .map_err(|error| Code::CannotWrite.error(format!("cannot draw the picture: {error}")))?;
    Ok(svg)
}

/// A name from a user's file, short enough for the page. Plotters escapes the markup.
fn caption(name: &str, longest: usize) -> String {
    let kept: String = crate::show::printable(name).chars().take(longest).collect();
    if name.chars().nth(longest).is_some() { kept + "..." } else { kept }
}
