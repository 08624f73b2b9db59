//! Runs a method on the features of a low-rank kernel map.

use std::sync::Arc;

use ndarray::Array2;

use super::common::{self, KernelName, Map};
use super::{Fit, Job};
use crate::data::Rows;
use crate::error::{Result, fail};
use crate::kernel::Kernel;
use crate::kernel::low_rank::{FourierMap, LandmarkMap, greedy_landmarks};
use crate::model::{Expansion, Mapped, Scorer, Stack, Transform};
use crate::runtime::{Context, Ending};

const MAP_STREAM: u64 = 0x10A;
/// A matrix of this order takes 800 MB.
const MOST_LANDMARKS: usize = 10_000;

/// Kernel PCA wants more landmarks than components, but its eigendecomposition is cubic in them.
const FEWEST_FOR_PCA: usize = 2000;
const MOST_FOR_PCA: usize = 5000;

/// A map that was made for a job's rows.
pub struct LowRank {
    pub transform: Transform,
    /// The job's rows that it stands on, ascending.
    landmarks: Vec<usize>,
    /// Whether it was cut short.
    ending: Ending,
}

impl LowRank {
    /// The map that the parameters `map` and `map-rank` ask for, if any.
    pub fn requested(job: &Job, context: &Context) -> Result<Option<Self>> {
        if !job.is_mapped() {
            return Ok(None);
        }
        let rank = job.settings.get(common::MAP_RANK);
        let kernel = match job.settings.find(common::KERNEL_NAME) {
            Some(_) => job.kernel(),
            None => Kernel::Rbf { gamma: common::gamma(&job.settings) },
        };
        Ok(Some(match (job.settings.get(common::MAP), kernel) {
            (Map::RandomFeatures, Kernel::Rbf { gamma }) => {
                let mut columns = job.rows.used_columns()?;
                columns.resize(columns.len().max(1), 0);
                let map = FourierMap::new(gamma, columns, rank, &mut job.random(MAP_STREAM))?;
                Self { transform: map.into(), landmarks: Vec::new(), ending: Ending::Converged }
            }
            (Map::RandomFeatures, _) => fail!(Parameter, "the map random-features needs the kernel rbf"),
            (Map::KernelPca, _) => {
                let landmarks = random_landmarks(job, (2 * rank).clamp(FEWEST_FOR_PCA, MOST_FOR_PCA).max(rank))?;
                let map = LandmarkMap::principal(kernel, &job.rows.select(landmarks.iter().copied()), rank, context)?;
                Self { transform: map.into(), landmarks, ending: Ending::Converged }
            }
            (Map::IncompleteCholesky, _) => {
                let mut landmarks = greedy_landmarks(kernel, &job.rows, rank, context)?;
                let ending = context.interruption().filter(|_| landmarks.len() < rank).unwrap_or_default();
                landmarks.sort_unstable();
                Self { ending, ..Self::spanning(job, kernel, landmarks, context)? }
            }
            _ => Self::spanning(job, kernel, random_landmarks(job, rank)?, context)?,
        }))
    }

    /// The Nyström map of the job's kernel on at most `count` random rows. On all of them it is exact.
    pub fn nystrom(job: &Job, count: usize, context: &Context) -> Result<Self> {
        Self::spanning(job, job.kernel(), random_landmarks(job, count)?, context)
    }

    fn spanning(job: &Job, kernel: Kernel, landmarks: Vec<usize>, context: &Context) -> Result<Self> {
        let map = LandmarkMap::nystrom(kernel, &job.rows.select(landmarks.iter().copied()), context)?;
        Ok(Self { transform: map.into(), landmarks, ending: Ending::Converged })
    }

    /// Trains with the linear kernel on the mapped rows, and gives the fit as a function of the job's own rows.
    pub fn train(self, job: &Job, train: impl FnOnce(&Job, &Context) -> Result<Fit>, context: &Context) -> Result<Fit> {
        let rows = self.transform.apply(&job.rows, &context.part(0.2))?;
        self.train_on(rows, job, train, context)
    }

    /// As [`Self::train`] with the [Nyström map](Self::nystrom), for a method that only multiplies by the features.
    ///
    /// `train` gets the rows' kernel values and the basis whose product the features are, which saves making them.
    pub fn train_on_factors(
        job: &Job,
        count: usize,
        train: impl FnOnce(&Job, &Array2<f64>, &Context) -> Result<Fit>,
        context: &Context,
    ) -> Result<Fit> {
        let low_rank = Self::nystrom(job, count, context)?;
        let Transform::Landmarks(map) = low_rank.transform.clone() else { unreachable!("it has landmarks") };
        let values = Rows::from_array(map.kernel.matrix(&job.rows, &map.landmarks, &context.part(0.2))?)?;
        low_rank.train_on(values, job, |job, context| train(job, &map.basis, context), context)
    }

    fn train_on(
        self,
        rows: Rows,
        job: &Job,
        train: impl FnOnce(&Job, &Context) -> Result<Fit>,
        context: &Context,
    ) -> Result<Fit> {
        let settings = Arc::new((*job.settings).clone().with(common::KERNEL_NAME, KernelName::Linear));
        let mut fit = train(&Job { rows, settings, ..job.clone() }, &context.part(0.8))?;
        fit.report.ending = fit.report.ending.max(self.ending);
        fit.scorer = match (self.transform, collapsed(fit.scorer)?) {
            (Transform::Landmarks(map), Scorer::Linear(bank)) => {
                Expansion::on_landmarks(&map, &bank, &context.part(0.0).without_time_limit())?.into()
            }
            (transform, scorer) => Mapped { transform, scorer }.into(),
        };
        Ok(if self.landmarks.is_empty() { fit } else { fit.with_rows("landmark-rows", job, self.landmarks) })
    }
}

fn random_landmarks(job: &Job, count: usize) -> Result<Vec<usize>> {
    let count = count.min(job.len());
    job.limit("landmarks", count, MOST_LANDMARKS)?;
    let mut landmarks = rand::seq::index::sample(&mut job.random(MAP_STREAM), job.len(), count).into_vec();
    landmarks.sort_unstable();
    Ok(landmarks)
}

/// The scorer with weights in place of linear expansions.
pub fn collapsed(scorer: Scorer) -> Result<Scorer> {
    Ok(match scorer {
        Scorer::Expansion(expansion) => match expansion.as_linear() {
            Some(bank) => bank?.clone().into(),
            None => Scorer::Expansion(expansion),
        },
        Scorer::Stack(stack) => Stack(stack.0.into_iter().map(collapsed).collect::<Result<_>>()?).into(),
        Scorer::Mapped(mapped) => Mapped { transform: mapped.transform, scorer: collapsed(mapped.scorer)? }.into(),
        other => other,
    })
}
