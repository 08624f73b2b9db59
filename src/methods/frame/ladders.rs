//! The search that a method declares for itself, which `tune` runs unless it is given a grid.

use std::ops::Range;

use super::common::{self, KernelName};
use super::job::Job;
use crate::params::{Declaration, Settings};

/// Neighbouring values of a ladder of powers differ by this factor, unless it says otherwise.
const USUAL_FACTOR: f64 = 4.0;
/// How many steps a search may go past each end of a ladder of powers.
const MOST_STEPS_PAST_END: usize = 3;

/// Close enough to the optimum to rank the cells.
pub const ROUGH_TOLERANCE: (&str, f64) = (common::TOLERANCE.name(), 0.01);

#[derive(Debug, Clone, Copy)]
pub struct DefaultSearch {
    /// The grid's axes. One is left out if the caller has set its parameter.
    pub ladders: &'static [Ladder],
    /// Values that make the cells quick to compare, for parameters that the caller has not set. The last fit, which
    /// gives the model, goes without them.
    pub economies: &'static [(&'static str, f64)],
}

impl DefaultSearch {
    pub const fn over(ladders: &'static [Ladder]) -> Self {
        Self { ladders, economies: &[] }
    }

    pub const fn sparing(self, economies: &'static [(&'static str, f64)]) -> Self {
        Self { economies, ..self }
    }
}

/// The values that a search tries for one parameter. Those in the labels' units are multiples of their deviation.
#[derive(Debug, Clone, Copy)]
pub struct Ladder {
    pub name: &'static str,
    rungs: Rungs,
    pub unit: Unit,
    pub applies: fn(&Settings) -> bool,
}

#[derive(Debug, Clone, Copy)]
enum Rungs {
    Powers {
        least: f64,
        factor: f64,
        count: usize,
    },
    /// The search begins with those from `first` up to `end`.
    Listed {
        values: &'static [f64],
        first: usize,
        end: usize,
    },
}

/// What a ladder's values are multiples of.
#[derive(Debug, Clone, Copy)]
pub enum Unit {
    One,
    Of(fn(&Job) -> f64),
    /// The largest `nu` at which the classes can be balanced in every fold.
    LargestNu,
}

impl Ladder {
    /// `count` values from `least` up, in factors of 4.
    pub const fn powers<T>(parameter: &Declaration<T>, least: f64, count: usize) -> Self {
        Self::new(parameter.name(), Rungs::Powers { least, factor: USUAL_FACTOR, count })
    }

    /// The same, in wider steps: for methods whose fits are dear.
    pub const fn coarse<T>(parameter: &Declaration<T>, least: f64, count: usize) -> Self {
        Self::new(parameter.name(), Rungs::Powers { least, factor: USUAL_FACTOR * USUAL_FACTOR, count })
    }

    /// These ascending values and no others.
    pub const fn listed<T>(parameter: &Declaration<T>, values: &'static [f64]) -> Self {
        Self::starting_with(parameter, values, 0..values.len())
    }

    /// The values in `first`, and the others only if the best cell comes next to them.
    pub const fn starting_with<T>(parameter: &Declaration<T>, values: &'static [f64], first: Range<usize>) -> Self {
        Self::new(parameter.name(), Rungs::Listed { values, first: first.start, end: first.end })
    }

    const fn new(name: &'static str, rungs: Rungs) -> Self {
        Self { name, rungs, unit: Unit::One, applies: |_| true }
    }

    pub const fn times(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub const fn only_if(self, applies: fn(&Settings) -> bool) -> Self {
        Self { applies, ..self }
    }

    /// The values, before their unit, as far as the search may go; and the part that it begins with.
    pub fn values(&self) -> (Vec<f64>, Range<usize>) {
        match self.rungs {
            Rungs::Listed { values, first, end } => (values.to_vec(), first..end),
            Rungs::Powers { least, factor, count } => {
                let spare = if factor == USUAL_FACTOR { MOST_STEPS_PAST_END } else { 1 };
                let value = |step: usize| least * factor.powi(step as i32 - spare as i32);
                ((0..count + 2 * spare).map(value).collect(), spare..spare + count)
            }
        }
    }
}

pub const COSTS: Ladder = Ladder::powers(&common::COST, 0.125, 7);

/// For a method that is linear by default. On scaled features a plane needs far less cost than the RBF kernel does,
/// and is slow to find under more.
pub const LINEAR_COSTS: Ladder = Ladder::powers(&common::COST, 1.0 / 128.0, 4).times(Unit::Of(cost_unit));

pub const FEW_COSTS: Ladder = Ladder::coarse(&common::COST, 1.0, 2);

pub const NUS: Ladder = Ladder::starting_with(&common::NU, &[0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 0.9], 2..8);

pub const GAMMAS: Ladder = around_default_gamma(Ladder::powers(&common::GAMMA, 1.0 / 64.0, 6));

pub const FEW_GAMMAS: Ladder = around_default_gamma(Ladder::powers(&common::GAMMA, 0.25, 2));

/// For the dearest methods, whose grids must not grow.
pub const TWO_COSTS: Ladder = Ladder::listed(&common::COST, &[1.0 / 64.0, 0.25]).times(Unit::Of(cost_unit));

pub const TWO_GAMMAS: Ladder = around_default_gamma(Ladder::listed(&common::GAMMA, &[0.25, 1.0]));

/// What suits a plain SVM.
pub const PLAIN: DefaultSearch = DefaultSearch::over(&[COSTS, GAMMAS]);

const fn around_default_gamma(ladder: Ladder) -> Ladder {
    ladder.times(Unit::Of(|job| common::gamma(&job.settings))).only_if(|settings| settings.get(common::GAMMA).is_some())
}

fn cost_unit(job: &Job) -> f64 {
    const WITH_A_KERNEL: f64 = 64.0;
    let is_linear = job.settings.find(common::KERNEL_NAME).is_none_or(|kernel| kernel == KernelName::Linear);
    if is_linear && job.settings.get(common::GAMMA).is_none() { 1.0 } else { WITH_A_KERNEL }
}
