//! Fits that did not converge.

use super::{advice, scaling};
use crate::methods::frame::common;
use crate::model::{Concern, Report, Rule, Scorer, Warning};
use crate::params::{HARD_MARGIN, Settings, shown};
use crate::runtime::Ending;

pub fn of_ending(report: Report, settings: &Settings) -> Option<Warning> {
    let has = |name: &str| settings.value(name).is_some();
    let advice = |last| advice([scaling(settings), has(common::COST.name()).then_some("a lower 'cost'"), Some(last)]);
    let cure = match report.ending {
        Ending::Converged => return None,
        Ending::Cancelled => "let it run to its end".into(),
        Ending::TimeLimit => "raise 'time-limit'".into(),
        _ if settings.find(common::COST) == Some(HARD_MARGIN) => {
            "no hard margin may exist, so set a finite 'cost'".into()
        }
        Ending::IterationLimit if has("epochs") && settings.value("refit") == Some(&false.into()) => {
            "only its 'epochs' end a fit without 'refit'".into()
        }
        Ending::IterationLimit if has(common::MAX_ROUNDS.name()) => advice("a higher 'max-rounds' or 'max-iterations'"),
        Ending::IterationLimit => advice("a higher 'max-iterations'"),
        Ending::Stalled => advice("a larger 'tolerance'"),
    };
    let text = format!("training did not converge ({}, at a gap of {}); {cure}", report.ending, shown(report.gap));
    Some(Concern::NoConvergence.warning(text))
}

/// For a fit whose time ran out before it had learnt anything.
pub fn of_constants(report: Report, scorer: &Scorer, rule: Rule) -> Option<Warning> {
    let constants = if report.ending == Ending::TimeLimit { constant_outputs(scorer) } else { 0 };
    let what = match scorer.outputs() {
        all if constants == all => "the model is a constant, which gives every row the same answer".into(),
        all if constants > 0 && rule == Rule::Vote => format!("{constants} of {all} pairs of classes are constants"),
        _ => return None,
    };
    Some(Concern::OnlyAConstant.warning(format!("the time ran out so early that {what}; raise 'time-limit'")))
}

fn constant_outputs(scorer: &Scorer) -> usize {
    match scorer {
        Scorer::Expansion(expansion) => expansion.outputs.iter().filter(|output| output.values.is_empty()).count(),
        Scorer::Linear(bank) => {
            let is_constant = |&output: &usize| bank.features().all(|(_, weights)| weights[output] == 0.0);
            (0..scorer.outputs()).filter(is_constant).count()
        }
        Scorer::Mapped(mapped) => constant_outputs(&mapped.scorer),
        Scorer::Stack(stack) => stack.0.iter().map(constant_outputs).sum(),
        _ => 0,
    }
}
