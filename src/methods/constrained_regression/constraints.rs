//! The constraints that the parameters state.

use super::parameters::{CONSTRAINT, EDGES, EQUALITIES, INEQUALITIES, PresetName};
use crate::data::Row;
use crate::error::{Result, ensure};
use crate::params::Settings;
use crate::runtime::Context;
use crate::runtime::memory;
use crate::solver::constrained_duals::constrained_smo::Constraint;
use crate::solver::general::convex::{Programme, Verdict};

/// About what a constraint with one term takes, with its two allocations.
const BYTES_PER_CONSTRAINT: usize = 128;

enum Preset {
    None,
    NonNegative,
    Simplex,
    /// Pairs of features whose weights may not fall.
    Isotonic(Vec<[usize; 2]>),
}

pub struct Constraints {
    preset: Preset,
    pub list: Vec<Constraint>,
}

impl Constraints {
    /// Fails if no weights can satisfy them.
    pub fn new(settings: &Settings, width: usize, context: &Context) -> Result<Self> {
        let mut constraints = Self { preset: Preset::new(settings, width)?, list: Vec::new() };
        constraints.list = constraints.preset.constraints(width)?;
        let from_preset = constraints.list.len();
        for (declaration, is_equality) in [(INEQUALITIES, false), (EQUALITIES, true)] {
            let name = declaration.name();
            let numbers = settings.get(declaration).unwrap_or_default();
            let count = numbers.len();
            let each = width + 1;
            ensure!(
                count.is_multiple_of(each),
                BadValue,
                "{name} has {count} numbers; each constraint on {width} features takes {each}"
            );
            for (index, row) in numbers.chunks_exact(each).enumerate() {
                let constraint = normalised(Row::Dense(&row[..width]).nonzeros(), row[width], is_equality);
                constraints.list.extend(
                    constraint.map_err(|error| error.at(format!("{name}, row {} (counting from 1)", index + 1)))?,
                );
            }
        }
        if constraints.list.len() > from_preset {
            ensure!(constraints.are_feasible(width, context)?, Infeasible, "the constraints contradict each other");
        }
        Ok(constraints)
    }

    fn are_feasible(&self, width: usize, context: &Context) -> Result<bool> {
        // Feasibility does not depend on the unit, and the convex solver is surest near 1.
        let unit = self.list.iter().map(|constraint| constraint.limit.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let mut programme = Programme::default();
        (0..width).for_each(|_| _ = programme.variable(0.0));
        for constraint in &self.list {
            let terms = constraint.normal().nonzeros();
            let limit = constraint.limit / unit;
            _ = if constraint.is_equality { programme.equal(terms, limit) } else { programme.at_most(terms, limit) };
        }
        Ok(!matches!(programme.solve(context)?, Verdict::Infeasible))
    }

    /// Makes weights that satisfy the preset within a tolerance satisfy it exactly.
    pub fn enforce_preset(&self, weights: &mut [f64]) {
        if matches!(self.preset, Preset::NonNegative | Preset::Simplex) {
            weights.iter_mut().filter(|weight| **weight < 0.0).for_each(|weight| *weight = 0.0);
        }
        match &self.preset {
            Preset::Simplex => {
                let sum = weights.iter().sum::<f64>();
                let even = 1.0 / weights.len() as f64;
                weights.iter_mut().for_each(|weight| *weight = if sum == 0.0 { even } else { *weight / sum });
            }
            Preset::Isotonic(edges) => {
                while edges.iter().any(|&[low, high]| weights[low] > weights[high]) {
                    edges.iter().for_each(|&[low, high]| weights[high] = weights[high].max(weights[low]));
                }
            }
            Preset::None | Preset::NonNegative => {}
        }
    }
}

impl Preset {
    fn new(settings: &Settings, width: usize) -> Result<Self> {
        let name = settings.get(CONSTRAINT);
        let edges = settings.get(EDGES);
        ensure!(
            edges.is_none() || name == PresetName::Isotonic,
            ConflictingParameters,
            "edges applies only with constraint = isotonic"
        );
        Ok(match (name, edges) {
            (PresetName::NonNegative, _) => Self::NonNegative,
            (PresetName::Simplex, _) => Self::Simplex,
            (PresetName::Isotonic, None) => Self::Isotonic((1..width).map(|feature| [feature - 1, feature]).collect()),
            (PresetName::Isotonic, Some(ends)) => {
                let is_feature = |end: &f64| end.fract() == 0.0 && (0.0..width as f64).contains(end);
                let (pairs, odd) = ends.as_chunks::<2>();
                let are_pairs = odd.is_empty() && ends.iter().all(is_feature);
                ensure!(are_pairs, BadValue, "edges must be pairs of the {width} features' numbers, counted from 0");
                Self::Isotonic(pairs.iter().map(|pair| pair.map(|end| end as usize)).filter(|[u, v]| u != v).collect())
            }
            (PresetName::None, _) => Self::None,
        })
    }

    fn constraints(&self, width: usize) -> Result<Vec<Constraint>> {
        let signs = || {
            memory::require(BYTES_PER_CONSTRAINT * width, "the constraints")?;
            (0..width).map(|feature| normalised([(feature, -1.0)], 0.0, false)).collect::<Result<Vec<_>>>()
        };
        let order = |&[low, high]: &[usize; 2]| {
            let terms = if low < high { [(low, 1.0), (high, -1.0)] } else { [(high, -1.0), (low, 1.0)] };
            normalised(terms, 0.0, false)
        };
        let sum = || normalised((0..width).map(|feature| (feature, 1.0)), 1.0, true);
        let constraints = match self {
            Self::None => Vec::new(),
            Self::NonNegative => signs()?,
            Self::Simplex => signs()?.into_iter().chain([sum()?]).collect(),
            Self::Isotonic(edges) => edges.iter().map(order).collect::<Result<_>>()?,
        };
        Ok(constraints.into_iter().flatten().collect())
    }
}

/// `None` for a constraint without terms that always holds.
fn normalised(
    terms: impl IntoIterator<Item = (usize, f64)>,
    limit: f64,
    is_equality: bool,
) -> Result<Option<Constraint>> {
    let (columns, mut values): (Vec<u32>, Vec<f64>) = terms.into_iter().map(|(at, value)| (at as u32, value)).unzip();
    let length = values.iter().copied().fold(0.0, f64::hypot);
    if length == 0.0 {
        ensure!(limit == 0.0 || (limit > 0.0 && !is_equality), BadValue, "a constraint without terms cannot hold");
        return Ok(None);
    }
    ensure!(length.is_finite() && (limit / length).is_finite(), BadValue, "a constraint's numbers are out of range");
    values.iter_mut().for_each(|value| *value /= length);
    Ok(Some(Constraint { columns, values, limit: limit / length, is_equality }))
}
