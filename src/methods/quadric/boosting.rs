//! Discrete AdaBoost over surfaces.

use super::parameters::MEMBERS;
use super::problem::Problem;
use super::surface::Surface;
use crate::methods::frame::prelude::*;
use crate::model::{Activation, Report};
use crate::runtime::Ending;

/// Of a sum of shares of the weight.
const ROUNDING: f64 = 1e-9;

pub struct Member {
    pub surface: Surface,
    pub vote: f64,
}

/// At least one member. One without errors would outvote all others, and so stands alone.
pub fn boost(job: &Job, problem: &Problem, context: &Context) -> Result<(Vec<Member>, Report)> {
    let count = job.settings.get(MEMBERS);
    let total = job.weights.iter().sum::<f64>();
    let mut weights = job.weights.clone();
    let mut members = Vec::new();
    let mut report = Report::default();
    while members.len() < count && report.ending < Ending::TimeLimit {
        let (surface, own) = problem.solve(&weights, &context.part(1.0 / count as f64))?;
        report = report.and(own);
        let values = surface.values_and_slopes(&problem.points).0;
        let is_wrong = |row: usize| Activation::Sign.of(values[row]) != job.targets[row];
        let error: f64 = (0..job.len()).filter(|&row| is_wrong(row)).map(|row| weights[row] / total).sum();
        // The last member's errors weigh exactly half, up to rounding, and to repeat it gains nothing.
        let is_useless = error >= 0.5 - ROUNDING;
        if error == 0.0 || (is_useless && members.is_empty()) {
            return Ok((vec![Member { surface, vote: 1.0 }], report));
        }
        if is_useless {
            break;
        }
        members.push(Member { surface, vote: ((1.0 - error) / error).ln() / 2.0 });
        for (row, weight) in weights.iter_mut().enumerate() {
            *weight /= 2.0 * if is_wrong(row) { error } else { 1.0 - error };
        }
    }
    Ok((members, report))
}
