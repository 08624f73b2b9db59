//! Branch and bound on each point's plane. A node's bound is the optimum on the points that have one.

use super::problem::{Answer, Problem, Residual};
use crate::error::{Error, Result};
use crate::runtime::Context;
use crate::solver::general::branch::{Proof, Visit, branch_and_bound};
use crate::solver::stop::Stopper;

#[derive(Clone, Default)]
struct Node {
    members: Vec<(usize, usize)>,
    /// For each plane in use, the coordinate along which its residuals run. An l1 distance runs along one of them.
    responses: Vec<usize>,
}

pub fn search(problem: &Problem, best: &mut Answer, tolerance: f64, context: &Context) -> Result<Proof> {
    branch_and_bound(Node::default(), best.objective, Stopper::new(context, tolerance), |node| {
        let gauges: Vec<_> = node.responses.iter().map(|&response| problem.axis(response)).collect();
        let (mut planes, bound) = match (!gauges.is_empty()).then(|| problem.refit(&node.members, &gauges, context)) {
            None | Some(Err(Error::Numerical(_))) => (vec![problem.axis(problem.label())], 0.0),
            Some(fitted) => fitted?,
        };
        let residuals = problem.answer(planes.clone()).residuals;
        planes.resize(problem.planes, problem.axis(problem.label()));
        best.improve(problem.answer(planes));
        let open = (0..problem.len()).filter(|&point| node.members.iter().all(|member| member.0 != point));
        let worst = open.max_by(|&a, &b| residuals[a].total_cmp(&residuals[b]));
        Ok(Visit {
            bound,
            best: best.objective,
            children: worst.map_or(Vec::new(), |point| children(problem, node, point)),
        })
    })
}

/// The point joins a plane in use, or begins the next.
fn children(problem: &Problem, node: &Node, point: usize) -> Vec<Node> {
    let used = node.responses.len();
    let first_response = if problem.residual == Residual::L1 { 0 } else { problem.label() };
    let joins = (0..used).map(|plane| (plane, None));
    let begins = (first_response..problem.dimensions()).filter(|_| used < problem.planes).map(|it| (used, Some(it)));
    let child = |(plane, response): (usize, Option<usize>)| {
        let mut child = node.clone();
        child.members.push((point, plane));
        child.responses.extend(response);
        child
    };
    joins.chain(begins).map(child).collect()
}
