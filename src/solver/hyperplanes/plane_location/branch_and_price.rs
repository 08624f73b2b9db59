//! Branch and price. A column is a set of points with a plane, and the master problem covers each point once.
//!
//! Pricing is a weighted sum of residuals, which some plane through the points minimises, so it is exact over the list
//! of those planes. Branching puts two points together or apart (Ryan and Foster's rule).

use std::collections::BTreeMap;
use std::rc::Rc;

use ndarray::Array1;

use super::local_search::refitted;
use super::problem::{Answer, Plane, Problem};
use crate::data::ordinal;
use crate::error::Result;
use crate::runtime::Context;
use crate::solver::general::branch::{Proof, Visit, branch_and_bound, relative_gap};
use crate::solver::general::convex::Programme;
use crate::solver::stop::Stopper;

/// For each point: the columns that a round adds, and that the master keeps.
const ADDED: usize = 1;
const KEPT: usize = 8;
/// A node's bound holds after any round, so a node that creeps can be split instead.
const MOST_ROUNDS: u64 = 1000;
/// A node's own gap is closed to this share of the tolerance, which leaves the rest to the branching.
const NODE_PRECISION: f64 = 0.25;
/// An amount this close to 0 or 1 is whole, to the convex solver's accuracy.
const WHOLE_WITHIN: f64 = 1e-6;
/// What leaving a point uncovered costs, as a multiple of the best objective.
const UNCOVERED: f64 = 10.0;

/// A bit for each point.
type Set = u64;

fn points_of(set: Set) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

#[derive(Clone, Copy)]
struct Column {
    set: Set,
    plane: usize,
}

#[derive(Clone)]
struct Node {
    /// A partition of the points into sets that stay together.
    blocks: Vec<Set>,
    /// Pairs that no column holds both of.
    apart: Vec<Set>,
    columns: Rc<[Column]>,
}

/// The master problem's optimum. A column's reduced cost is `count` plus `cover + residual * price` over its points.
struct Master {
    objective: f64,
    amounts: Vec<f64>,
    count: f64,
    cover: Vec<f64>,
    price: Vec<f64>,
}

struct Pricing<'a> {
    problem: &'a Problem,
    planes: Vec<Plane>,
    residuals: Vec<Array1<f64>>,
}

pub fn search(problem: &Problem, best: &mut Answer, tolerance: f64, context: &Context) -> Result<Proof> {
    let planes = [best.planes.clone(), problem.candidates()?].concat();
    let pricing = Pricing { problem, residuals: planes.iter().map(|plane| problem.residuals(plane)).collect(), planes };
    let set = |plane| (0..problem.len()).filter(|&point| best.members[point] == plane).map(|point| 1 << point).sum();
    let columns = (0..problem.planes).map(|plane| Column { set: set(plane), plane }).collect();
    let root = Node { blocks: (0..problem.len()).map(|point| 1 << point).collect(), apart: Vec::new(), columns };
    branch_and_bound(root, best.objective, Stopper::new(context, tolerance), |node| {
        let (bound, columns, amounts) = pricing.generate(node, best.objective, tolerance, context)?;
        if let Some(rounded) = pricing.round(&columns, &amounts, context) {
            best.improve(rounded);
        }
        let pair = most_fractional_pair(problem.len(), &columns, &amounts);
        Ok(Visit { bound, best: best.objective, children: pair.map_or(Vec::new(), |pair| node.split(pair, &columns)) })
    })
}

impl Pricing<'_> {
    /// Adds columns until none helps. Gives the node's bound, and the columns with their amounts.
    fn generate(
        &self,
        node: &Node,
        best: f64,
        tolerance: f64,
        context: &Context,
    ) -> Result<(f64, Vec<Column>, Vec<f64>)> {
        let mut columns = node.columns.to_vec();
        let mut bound = 0f64;
        let points = self.problem.len();
        let mut stopper = Stopper::new(context, NODE_PRECISION * tolerance).at_most(MOST_ROUNDS).without_progress();
        loop {
            let master = self.master(&columns, UNCOVERED * best, context)?;
            let mut priced: Vec<_> = (0..self.planes.len()).map(|plane| self.cheapest(node, &master, plane)).collect();
            priced.sort_by_cached_key(|item| ordinal(item.0));
            // No solution uses more columns than there are planes.
            let shortfall = self.problem.planes as f64 * priced[0].0.min(0.0);
            bound = bound.max(master.objective + shortfall);
            stopper.count(1);
            let cannot_beat_best = relative_gap(bound, best) <= tolerance;
            if cannot_beat_best || stopper.check(relative_gap(bound, master.objective)).is_some() {
                return Ok((bound, columns, master.amounts));
            }
            let mut old: Vec<_> = columns.iter().map(|&column| (self.reduced_cost(&master, column), column)).collect();
            old.sort_by_cached_key(|item| ordinal(item.0));
            let new = priced.into_iter().take(ADDED * points).filter(|column| column.0 < 0.0);
            columns = old.into_iter().take(KEPT * points).chain(new).map(|column| column.1).collect();
        }
    }

    fn master(&self, columns: &[Column], uncovered: f64, context: &Context) -> Result<Master> {
        let mut programme = Programme::default();
        columns.iter().for_each(|_| _ = programme.non_negative(0.0));
        let count = programme.at_most((0..columns.len()).map(|index| (index, 1.0)), self.problem.planes as f64);
        let mut cover = Vec::new();
        let mut price = Vec::new();
        for (point, residual) in
            self.problem.loss.state(&mut programme, &self.problem.weights, 1.0).into_iter().enumerate()
        {
            let holders = || columns.iter().enumerate().filter(|(_, column)| column.set >> point & 1 == 1);
            let missing = programme.non_negative(uncovered);
            cover.push(programme.equal(holders().map(|(index, _)| (index, 1.0)).chain([(missing, 1.0)]), 1.0));
            let residuals = holders().map(|(index, column)| (index, self.residuals[column.plane][point]));
            price.push(programme.at_most(residuals.chain([(residual, -1.0)]), 0.0));
        }
        let optimum = programme.optimum(context)?;
        let [cover, price] = [cover, price].map(|rows| rows.into_iter().map(|row| optimum.multipliers[row]).collect());
        let amounts = optimum.values[..columns.len()].to_vec();
        Ok(Master { objective: optimum.bound, amounts, count: optimum.multipliers[count], cover, price })
    }

    fn reduced_cost(&self, master: &Master, Column { set, plane }: Column) -> f64 {
        master.count + self.cost_of_points(master, set, plane)
    }

    fn cost_of_points(&self, master: &Master, set: Set, plane: usize) -> f64 {
        points_of(set).map(|point| master.cover[point] + master.price[point] * self.residuals[plane][point]).sum()
    }

    /// The plane's best column at this node, with its reduced cost.
    fn cheapest(&self, node: &Node, master: &Master, plane: usize) -> (f64, Column) {
        let wanted = node.blocks.iter().filter(|&&block| self.cost_of_points(master, block, plane) < 0.0);
        self.cheapest_within(node, master, Column { set: wanted.sum(), plane })
    }

    fn cheapest_within(&self, node: &Node, master: &Master, column: Column) -> (f64, Column) {
        let Some(&pair) = node.apart.iter().find(|&&pair| column.set & pair == pair) else {
            return (self.reduced_cost(master, column), column);
        };
        let without = |block: &Set| self.cheapest_within(node, master, Column { set: column.set & !block, ..column });
        let ways = node.blocks.iter().filter(|&block| block & pair != 0).map(without);
        ways.min_by(|a, b| a.0.total_cmp(&b.0)).expect("each point is in a block")
    }

    /// An answer from the sets that the master uses most.
    fn round(&self, columns: &[Column], amounts: &[f64], context: &Context) -> Option<Answer> {
        let mut sets = BTreeMap::<Set, (f64, f64, usize)>::new();
        for (column, &amount) in columns.iter().zip(amounts) {
            let (total, most, plane) = sets.entry(column.set).or_insert((0.0, amount, column.plane));
            *total += amount;
            if amount > *most {
                *most = amount;
                *plane = column.plane;
            }
        }
        let mut sets: Vec<_> =
            sets.into_iter().map(|(set, (total, _, plane))| (total, Column { set, plane })).collect();
        sets.sort_by_cached_key(|item| ordinal(-item.0));
        let chosen: Vec<Column> = sets.iter().map(|set| set.1).cycle().take(self.problem.planes).collect();
        let planes: Vec<Plane> = chosen.iter().map(|column| self.planes[column.plane].clone()).collect();
        let mut answer = (!planes.is_empty()).then(|| self.problem.answer(planes))?;
        let holder =
            |(point, &nearest)| chosen.iter().position(|column| column.set >> point & 1 == 1).unwrap_or(nearest);
        let members: Vec<usize> = (0usize..).zip(&answer.members).map(holder).collect();
        refitted(self.problem, &members, &answer.planes, context).into_iter().for_each(|better| answer.improve(better));
        Some(answer)
    }
}

fn most_fractional_pair(points: usize, columns: &[Column], amounts: &[f64]) -> Option<Set> {
    let fractionality = |pair: Set| {
        let together: f64 =
            columns.iter().zip(amounts).filter(|(column, _)| column.set & pair == pair).map(|it| it.1).sum();
        (together.min(1.0 - together), pair)
    };
    let pairs = (0..points).flat_map(|a| (a + 1..points).map(move |b| 1 << a | 1 << b));
    pairs.map(fractionality).filter(|pair| pair.0 > WHOLE_WITHIN).max_by(|a, b| a.0.total_cmp(&b.0)).map(|pair| pair.1)
}

impl Node {
    fn split(&self, pair: Set, columns: &[Column]) -> Vec<Self> {
        let (joined, mut blocks): (Vec<Set>, Vec<Set>) = self.blocks.iter().partition(|&block| block & pair != 0);
        if joined.len() == 1 {
            return Vec::new();
        }
        blocks.push(joined.iter().sum());
        let those =
            |keep: fn(u32) -> bool| columns.iter().copied().filter(|it| keep((it.set & pair).count_ones())).collect();
        vec![
            Self {
                blocks: self.blocks.clone(),
                apart: [&self.apart[..], &[pair]].concat(),
                columns: those(|held| held < 2),
            },
            Self { blocks, apart: self.apart.clone(), columns: those(|held| held != 1) },
        ]
    }
}
