//! The parameters of a tree of parts on a feature grid.

use crate::data::MAX_COUNT;
use crate::error::{Result, ensure, fail};
use crate::model::PartLayout;
use crate::params::{Declaration, Settings};

pub const FEATURE_GRID: Declaration<Option<Vec<f64>>> =
    Declaration::array("feature-grid", "For parts: the rows, columns and channels of each feature grid.");

pub const WINDOW: Declaration<Option<Vec<f64>>> =
    Declaration::array("window", "For parts: the rows and columns of cells that a part covers.");

pub const PARENTS: Declaration<Option<Vec<f64>>> =
    Declaration::array("parents", "For parts: the parent of each part after the root. By default, none.");

pub const ASPECTS: Declaration<usize> =
    Declaration::integer("aspects", "For parts: the templates of each part.").at_least(1.0).at_most(1000.0).or("1");

/// The layout that `feature-grid`, `window`, `parents` and `aspects` describe.
pub fn part_layout(settings: &Settings) -> Result<PartLayout> {
    let Ok(grid @ [1..=MAX_COUNT, 1..=MAX_COUNT, 1..=MAX_COUNT]) =
        <[usize; 3]>::try_from(whole_numbers(settings, FEATURE_GRID)?)
    else {
        fail!(BadValue, "parts need feature-grid: three positive numbers, of rows, columns and channels");
    };
    let Ok(window @ [1..=MAX_COUNT, 1..=MAX_COUNT]) = <[usize; 2]>::try_from(whole_numbers(settings, WINDOW)?) else {
        fail!(BadValue, "parts need window: two positive numbers, of rows and columns");
    };
    let layout =
        PartLayout { grid, window, parents: whole_numbers(settings, PARENTS)?, aspects: settings.get(ASPECTS) };
    layout.check()?;
    Ok(layout)
}

fn whole_numbers(settings: &Settings, parameter: Declaration<Option<Vec<f64>>>) -> Result<Vec<usize>> {
    let name = parameter.name();
    let values = settings.get(parameter).unwrap_or_default();
    let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..=MAX_COUNT as f64).contains(value);
    ensure!(values.iter().all(is_whole), BadValue, "{name} must be whole numbers from 0 to {MAX_COUNT}");
    Ok(values.iter().map(|&value| value as usize).collect())
}
