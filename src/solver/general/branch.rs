//! Best-first branch and bound, for objectives that are not negative.

use std::collections::BTreeMap;

use crate::error::{Result, unless_cancelled};
use crate::runtime::Ending;
use crate::solver::stop::{Report, Stopper};

/// The search ends at its iteration limit when this many nodes are waiting.
const MOST_WAITING: usize = 1 << 20;
/// Gaps are relative to the objective, or to this if that is smaller.
const SMALLEST_SCALE: f64 = 1e-4;

/// What was learnt at one node.
pub struct Visit<Node> {
    /// Nothing under the node has a lower objective.
    pub bound: f64,
    /// The lowest objective found so far, anywhere.
    pub best: f64,
    /// Between them they hold everything under the node.
    pub children: Vec<Node>,
}

/// How far a search has shown its best answer to be from the optimum.
#[derive(Debug, Clone, Copy)]
pub struct Proof {
    pub bound: f64,
    pub gap: f64,
    pub nodes: u64,
    pub ending: Ending,
}

impl Proof {
    /// For a search that has nothing more to try, or was cut short. The stopper has counted its nodes.
    pub fn conclude(bound: f64, best: f64, mut stopper: Stopper) -> Self {
        let bound = bound.max(0.0).min(best);
        let gap = relative_gap(bound, best);
        stopper.note_stuck();
        let ending = stopper.check(gap).expect("a loop that is stuck ends");
        Self { bound, gap, nodes: stopper.iterations(), ending }
    }

    pub fn report(self, objective: f64) -> Report {
        Report { ending: self.ending, gap: self.gap, objective, iterations: self.nodes }
    }
}

pub fn relative_gap(bound: f64, best: f64) -> f64 {
    match best.is_finite() {
        true => (best - bound) / best.max(SMALLEST_SCALE),
        false => f64::from(bound.is_finite()),
    }
}

/// Visits nodes, lowest bound first, until the stopper accepts the gap to the `best` objective.
pub fn branch_and_bound<Node>(
    root: Node,
    mut best: f64,
    mut stopper: Stopper,
    mut visit: impl FnMut(&Node) -> Result<Visit<Node>>,
) -> Result<Proof> {
    // Numbers that are not negative have the order of their bits. Among equals the newest comes first.
    let mut waiting = BTreeMap::new();
    waiting.insert((0f64.to_bits(), u64::MAX), root);
    let mut serial = u64::MAX;
    // The least bound of the nodes that will not be split.
    let mut closed = f64::INFINITY;
    while let Some(((inherited, _), node)) = waiting.pop_first() {
        let inherited = f64::from_bits(inherited);
        if waiting.len() >= MOST_WAITING {
            let visited = stopper.iterations();
            stopper = stopper.at_most(visited);
        }
        if stopper.check(relative_gap(inherited, best)).is_some() {
            closed = closed.min(inherited);
            break;
        }
        let Some(visit) = unless_cancelled(visit(&node))? else {
            closed = closed.min(inherited);
            break;
        };
        let bound = if visit.bound > inherited { visit.bound } else { inherited };
        best = visit.best;
        stopper.count(1);
        if visit.children.is_empty() || relative_gap(bound, best) <= stopper.tolerance() {
            closed = closed.min(bound);
            continue;
        }
        for child in visit.children {
            serial -= 1;
            waiting.insert((bound.to_bits(), serial), child);
        }
    }
    Ok(Proof::conclude(closed, best, stopper))
}
