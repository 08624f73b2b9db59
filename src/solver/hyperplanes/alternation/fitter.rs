//! Fits planes to terms: one at a time by the dual solver, or all together by the cone solver.

use ndarray::ArrayView1;

use super::features::Features;
use super::planes::{Penalty, Planes, Term};
use crate::data::dot;
use crate::error::Result;
use crate::runtime::Context;
use crate::solver::dual::sums;
use crate::solver::dual::{Solver, Variable};
use crate::solver::general::convex::{Programme, Verdict};
use crate::solver::hyperplanes::nearest::p_norm;
use crate::solver::stop::Report;

/// How far a wall keeps its row from the plane, so that rounding cannot put it on the other side.
const CLEARANCE: f64 = 1e-5;
/// The dual solver takes a wall as a hinge at this margin, and this many times as steep as the steepest other.
const SOFT_WALL_MARGIN: f64 = 0.01;
const SOFT_WALL_STEEPNESS: f64 = 10.0;

/// The training rows, as the kernel sees them.
pub trait FeatureSpace {
    fn row_count(&self) -> usize;

    /// The value at each row of the plane with these coefficients on the rows.
    fn plane_values(&self, coefficients: &[f64], intercept: f64, context: &Context) -> Result<Vec<f64>>;

    /// The features in which the penalty measures norms.
    fn features(&self, penalty: Penalty, context: &Context) -> Result<Features>;
}

pub struct PlaneFitter<'a> {
    pub rows: &'a dyn FeatureSpace,
    pub penalty: Penalty,
    pub solver: Solver<'a>,
    features: Option<Features>,
    /// The steps of all solves so far.
    pub iterations: u64,
}

impl<'a> PlaneFitter<'a> {
    pub fn new(rows: &'a dyn FeatureSpace, solver: Solver<'a>, penalty: Penalty) -> Self {
        Self { rows, penalty, solver, features: None, iterations: 0 }
    }

    /// Appends the plane that minimises half its squared norm plus `factor` times the terms. The report gains the
    /// dual objective, which is a lower bound. The solve starts from the plane in the same place of `near`.
    pub fn add_plane(
        &mut self,
        planes: &mut Planes,
        terms: &[Term],
        factor: f64,
        near: Option<&Planes>,
        context: &Context,
    ) -> Result<()> {
        let rows = self.rows.row_count();
        let mut variables = dual_variables(terms, factor);
        let is_mixed = terms.iter().any(|term| term.side != terms[0].side);
        let (normal, intercept, values) = if is_mixed {
            if let Some(near) = near {
                let plane = planes.normals.len();
                let growth = near.factors.get(plane).map_or(1.0, |old| factor / old);
                start_near(&mut variables, &near.normals[plane], growth);
            }
            let solution = self.solver.solve(&variables, &context.part(0.0))?;
            self.iterations += solution.report.iterations;
            planes.report = planes.report.and(Report { objective: -solution.report.objective, ..solution.report });
            let normal = solution.by_row(&variables, rows);
            let intercept = solution.intercept();
            let values = self.rows.plane_values(&normal, intercept, context)?;
            (normal, intercept, values)
        } else {
            let side = terms.first().map_or(1.0, |term| term.side);
            (vec![0.0; rows], side, vec![side; rows])
        };
        planes.norms.push((dot(&normal, &values) - intercept * normal.iter().sum::<f64>()).max(0.0).sqrt());
        planes.normals.push(normal);
        planes.factors.push(factor);
        planes.intercepts.push(intercept);
        planes.values.push(values);
        Ok(())
    }

    pub fn features(&mut self, context: &Context) -> Result<&Features> {
        let features = match self.features.take() {
            Some(features) => features,
            None => self.rows.features(self.penalty, context)?,
        };
        Ok(self.features.insert(features))
    }

    /// The `count` planes that minimise the penalty plus the terms, or `None` if the walls leave no room.
    pub fn fit_jointly(&mut self, count: usize, terms: &[Term], context: &Context) -> Result<Option<Planes>> {
        self.iterations += 1;
        let penalty = self.penalty;
        let tolerance = self.solver.options.tolerance;
        let features = self.features(context)?;
        let width = features.table.ncols();
        let Verdict::Solved(optimum) = joint_programme(features, penalty, count, terms).solve(context)? else {
            return Ok(None);
        };
        let mut planes = Planes { report: optimum.report(tolerance), ..Planes::default() };
        for plane in optimum.values.chunks_exact(width + 1).take(count) {
            let weights = ArrayView1::from(&plane[..width]);
            let intercept = plane[width];
            planes.normals.push(features.normal(weights));
            planes.intercepts.push(intercept);
            planes.norms.push(p_norm(weights, penalty.p()));
            planes.values.push((features.table.dot(&weights) + intercept).to_vec());
        }
        Ok(Some(planes))
    }
}

fn dual_variables(terms: &[Term], factor: f64) -> Vec<Variable> {
    let steepest = terms.iter().filter(|term| !term.is_wall()).map(|term| term.cost).fold(0.0, f64::max);
    let variable = |term: &Term| {
        let (margin, cost) =
            if term.is_wall() { (SOFT_WALL_MARGIN, SOFT_WALL_STEEPNESS * steepest) } else { (1.0, term.cost) };
        Variable::towards(term.row, term.side * cost * factor, -term.side * margin)
    };
    terms.iter().map(variable).collect()
}

/// Starts the variables at a feasible point close to the given coefficients of the rows.
///
/// The bounds are `growth` times what they were. Coefficients that stood at them will do so again, so all grow alike.
fn start_near(variables: &mut [Variable], coefficients: &[f64], growth: f64) {
    /// Of a bound, but for rounding.
    const NEARLY: f64 = 1.0 - 1e-9;
    let was_bounded =
        |variable: &Variable| growth * coefficients[variable.row as usize] / (variable.low + variable.high) >= NEARLY;
    let growth = if variables.iter().any(was_bounded) { growth / NEARLY } else { 1.0 };
    let mut unspent: Vec<f64> = coefficients.iter().map(|coefficient| growth * coefficient).collect();
    for variable in variables.iter_mut() {
        variable.value = unspent[variable.row as usize].max(variable.low).min(variable.high);
        unspent[variable.row as usize] -= variable.value;
    }
    sums::restore(variables, [0.0; 2]);
}

/// The first variables are the planes in turn, each as its weights and then its intercept.
fn joint_programme(features: &Features, penalty: Penalty, count: usize, terms: &[Term]) -> Programme {
    let mut programme = Programme::default();
    let width = features.table.ncols();
    let mut new_plane = || (0..=width).map(|_| programme.variable(0.0)).collect();
    let planes: Vec<Vec<usize>> = (0..count).map(|_| new_plane()).collect();
    let largest = programme.variable(if let Penalty::Plain { factor, .. } = penalty { factor } else { 0.0 });
    if penalty == Penalty::Squared {
        programme.add_product(largest, largest, 0.5);
    }
    for plane in &planes {
        let weights: Vec<_> = plane[..width].iter().map(|&weight| (vec![(weight, 1.0)], 0.0)).collect();
        programme.p_norm_at_most(&weights, penalty.p(), largest);
    }
    for term in terms {
        let signed = features.table.row(term.row).into_iter().chain(&[1.0]).map(|value| term.side * value);
        let margin = planes[term.plane].iter().copied().zip(signed);
        if term.is_wall() {
            programme.at_least(margin, CLEARANCE);
        } else {
            let slack = programme.non_negative(term.cost);
            programme.at_least(margin.chain([(slack, 1.0)]), 1.0);
        }
    }
    programme
}
