//! The loss of a row's slack, and the convex loss that stands in for it during one step.

use super::parameters::{LOSS, LOSS_POWER, LOSS_WIDTH, LossName};
use crate::params::Settings;

/// The Welsch loss can be infinitely steep at zero.
const LEAST_SLACK: f64 = 1e-6;

#[derive(Clone, Copy)]
pub enum Loss {
    Hinge,
    /// `width^2 / 2 (1 - exp(-slack^2 / (2 width^2)))^power`
    Welsch {
        width: f64,
        power: f64,
    },
}

/// The factor of the slack, or of its square.
pub enum StandIn {
    Linear(f64),
    Squared(f64),
}

impl Loss {
    pub fn new(settings: &Settings) -> Self {
        match settings.get(LOSS) {
            LossName::Hinge => Self::Hinge,
            LossName::Welsch => Self::Welsch { width: settings.get(LOSS_WIDTH), power: settings.get(LOSS_POWER) },
        }
    }

    pub fn of(self, slack: f64) -> f64 {
        let Self::Welsch { width, power } = self else { return slack };
        width * width / 2.0 * rise(slack, width).powf(power)
    }

    /// It has the loss's slope at `slack`, and up to a power of 1 lies above it. Without a slack, the first step's.
    pub fn stand_in(self, slack: Option<f64>) -> StandIn {
        let Self::Welsch { width, power } = self else { return StandIn::Linear(1.0) };
        let Some(slack) = slack.map(|slack| slack.max(LEAST_SLACK)) else {
            return if power <= 0.5 { StandIn::Linear(width / 8f64.sqrt()) } else { StandIn::Squared(0.25) };
        };
        let rise = rise(slack, width);
        let factor = power / 4.0 * (1.0 - rise) * rise.powf(power - 1.0);
        if power <= 0.5 { StandIn::Linear(2.0 * slack * factor) } else { StandIn::Squared(factor) }
    }
}

fn rise(slack: f64, width: f64) -> f64 {
    -(-0.5 * (slack / width).powi(2)).exp_m1()
}
