//! Classes that own regions between hyperplanes: the leaves of a tree, or the cells of an arrangement.

use serde::{Deserialize, Serialize};

use super::{Model, Scorer, Scoring};
use crate::data::{MAX_CLASSES, Rows};
use crate::error::{Result, ensure};
use crate::runtime::Context;

/// Rows are scored this many at a time, so that many planes need little memory.
pub(super) const SLICE: usize = 1024;

/// The rows on given sides of some planes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub class: usize,
    /// A plane, and whether the region lies where its value is positive.
    pub sides: Vec<(usize, bool)>,
}

/// How deep a row lies in a region, from its signed values on the region's planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Depth {
    /// Positive in one leaf of a tree alone.
    Least,
    /// Greatest in the cell that is cheapest to reach.
    Sum,
}

/// A class's value is the row's greatest depth in one of its regions.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Regions {
    pub planes: Scorer,
    pub regions: Vec<Region>,
    pub depth: Depth,
    /// One for each class; or just one, which is half of the second class's value less the first's.
    pub outputs: usize,
}

impl Regions {
    fn by_class(&self, values: &[f64], classes: &mut [f64]) {
        classes.fill(f64::NEG_INFINITY);
        let mut lowest = 0f64;
        for Region { class, sides } in &self.regions {
            let signed = sides.iter().map(|&(plane, positive)| if positive { values[plane] } else { -values[plane] });
            let depth = match self.depth {
                Depth::Least => signed.reduce(f64::min).unwrap_or(1.0),
                Depth::Sum => signed.sum(),
            };
            classes[*class] = classes[*class].max(depth);
            lowest = lowest.min(depth);
        }
        // A class without a region comes last.
        classes.iter_mut().for_each(|value| *value = value.max(lowest - 1.0));
    }
}

impl Scoring for Regions {
    fn outputs(&self) -> usize {
        self.outputs
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let mut classes = vec![0.0; self.outputs.max(2)];
        for (slice, out) in out.chunks_mut(SLICE * self.outputs).enumerate() {
            let rows = rows.select(slice * SLICE..slice * SLICE + out.len() / self.outputs);
            let values = self.planes.scores(&rows, context)?;
            for (values, out) in values.rows().into_iter().zip(out.chunks_exact_mut(self.outputs)) {
                self.by_class(values.as_slice().expect("scores are row-major"), &mut classes);
                match out {
                    [value] => *value = (classes[1] - classes[0]) / 2.0,
                    _ => out.copy_from_slice(&classes),
                }
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.planes.check()?;
        let planes = self.planes.outputs();
        let fits =
            |region: &Region| region.class < self.outputs.max(2) && region.sides.iter().all(|side| side.0 < planes);
        ensure!(
            matches!(self.planes, Scorer::Linear(_) | Scorer::Expansion(_))
                && (1..=MAX_CLASSES).contains(&self.outputs)
                && !self.regions.is_empty()
                && self.regions.iter().all(fits),
            DamagedModel,
            "a region names a class or a plane that the model lacks"
        );
        Ok(())
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.planes.detach(context)
    }
}

impl Model {
    /// Its tree or arrangement, or one for each pair of classes; empty if it has another shape.
    #[doc(hidden)]
    pub fn regions(&self) -> Vec<&Regions> {
        let parts = match &self.0.scorer {
            Scorer::Stack(stack) => &stack.0[..],
            scorer => std::slice::from_ref(scorer),
        };
        parts
            .iter()
            .filter_map(|part| if let Scorer::Regions(regions) = part { Some(&**regions) } else { None })
            .collect()
    }

    /// The weights and intercept of one of the linear `planes`, for features as they are before any scaling.
    #[doc(hidden)]
    pub fn equation(&self, planes: &Scorer, plane: usize) -> Option<(Vec<(usize, f64)>, f64)> {
        let Scorer::Linear(bank) = planes else { return None };
        let bank = self.0.scaling.as_ref().map_or_else(|| (**bank).clone(), |scaling| bank.before(scaling));
        Some((bank.features().map(|(feature, weights)| (feature, weights[plane])).collect(), bank.intercepts[plane]))
    }
}
