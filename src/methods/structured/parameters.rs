//! The parameters.

use crate::methods::frame::multiclass::RELATIVE_GAP;
use crate::methods::frame::prelude::*;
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
