//! The parameters.

use crate::data::MAX_COUNT;
use crate::error::{ensure, fail};
use crate::methods::frame::multiclass::RELATIVE_GAP;
use crate::methods::frame::prelude::*;
use crate::model::PartLayout;
use crate::params::Settings;
use crate::solver::multiclass::structured_ascent::{Options, Update};

pub const SAMPLES: Declaration<usize> =
    Declaration::integer("samples", "The candidate outputs to ask for at each visit.").at_least(1.0).or("64");

pub const ONLINE: Declaration<bool> =
    Declaration::flag("online", "Store nothing for each example. It needs far more visits to converge.");

choices! {
    pub enum UpdateName {
        Exact = "exact",
        OnePass = "one-pass",
    }
}

pub const UPDATE: Declaration<UpdateName> =
    Declaration::choice("update", "How a visit shares its step among the candidates.");

pub const FEATURE_GRID: Declaration<Option<Vec<f64>>> =
    Declaration::array("feature-grid", "For parts: the rows, columns and channels of each feature grid.");

pub const WINDOW: Declaration<Option<Vec<f64>>> =
    Declaration::array("window", "For parts: the rows and columns of cells that a part covers.");

pub const PARENTS: Declaration<Option<Vec<f64>>> =
    Declaration::array("parents", "For parts: the parent of each part after the root. By default, none.");

pub const ASPECTS: Declaration<usize> =
    Declaration::integer("aspects", "For parts: the templates of each part.").at_least(1.0).at_most(1000.0).or("1");

choices! {
    pub enum Sampler {
        Suppression = "suppression",
        Aspects = "aspects",
    }
}

pub const SAMPLER: Declaration<Sampler> = Declaration::choice(
    "sampler",
    "For parts: candidates have roots that overlap little, or take the root's aspects in turn.",
);

pub fn ascent_options(settings: &Settings) -> Options {
    Options {
        cost: settings.get(common::COST),
        samples: settings.get(SAMPLES),
        is_online: settings.get(ONLINE),
        update: match settings.get(UPDATE) {
            UpdateName::Exact => Update::Exact,
            UpdateName::OnePass => Update::OnePass,
        },
        tolerance: settings.get(RELATIVE_GAP),
        max_visits: settings.get(common::MAX_ITERATIONS).map(|count| count as u64),
        seed: settings.get(common::SEED) as u64,
    }
}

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
