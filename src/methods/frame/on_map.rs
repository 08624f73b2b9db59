//! The backend that solves a dual on a low-rank map, in time linear in the rows.

use super::backend::Backend;
use super::common;
use super::job::Job;
use crate::error::Result;
use crate::kernel::Kernel;
use crate::kernel::low_rank::{StoredFeatures, StreamedFeatures};
use crate::model::{Expansion, LinearBank, Mapped, Scorer, Transform};
use crate::params::Settings;
use crate::plan::Route;
use crate::runtime::{Context, Ranks};
use crate::solver::dual::smoothed_newton;
use crate::solver::dual::{Dual, Solution};
use crate::solver::intercept::Intercept;

pub struct OnMap<'a> {
    pub transform: &'a Transform,
    pub ranks: &'a Ranks<'a>,
}

impl OnMap<'_> {
    /// Whether it can solve the problem that these settings state.
    pub fn serves(settings: &Settings) -> bool {
        let is_bounded = settings.find(common::COST).is_none_or(f64::is_finite);
        is_bounded && common::intercept(settings) == Intercept::Free && settings.get(common::DUALITY_GAP).is_none()
    }

    /// Whether the map's features can be computed as they are needed, so that no table of them is stored.
    pub fn streams(transform: &Transform) -> bool {
        matches!(transform, Transform::Landmarks(map) if map.kernel != Kernel::Precomputed)
    }
}

impl Backend for OnMap<'_> {
    fn ranks(&self) -> &Ranks<'_> {
        self.ranks
    }

    fn solve(&self, job: &Job, dual: Dual, context: &Context) -> Result<(Solution, Vec<f64>)> {
        let options = common::dual_options(&job.settings);
        context.log_route(&Route::STREAMED_MAP);
        let (solution, weights) = match self.transform {
            Transform::Landmarks(map) if Self::streams(self.transform) => {
                let mut features = StreamedFeatures::new(
                    map,
                    &job.rows,
                    context.portion(options.cache_bytes),
                    options.thresholds,
                    self.ranks,
                )?;
                smoothed_newton::solve(&mut features, dual, options, self.ranks, context)?
            }
            transform => {
                let rows = transform.apply(&job.rows, &context.part(0.0).without_time_limit())?;
                smoothed_newton::solve(&mut StoredFeatures::new(rows, self.ranks)?, dual, options, self.ranks, context)?
            }
        };
        Ok((solution, weights.to_vec()))
    }

    fn scorer(&self, _: &Job, weights: &[f64], intercept: f64) -> Result<Scorer> {
        let bank = LinearBank::single(weights.to_vec(), intercept);
        let Transform::Landmarks(map) = self.transform else {
            return Ok(Mapped { transform: self.transform.clone(), scorer: bank.into() }.into());
        };
        let mut expansion = Expansion::on_landmarks(map, &bank, &Context::new(1, None))?;
        let output = &mut expansion.outputs[0];
        output.values = self.ranks.broadcast(|| Ok(output.values.clone()))?;
        Ok(expansion.into())
    }
}
