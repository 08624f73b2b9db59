//! Runs a method on the features of a low-rank kernel map.

use std::sync::Arc;

use ndarray::Array2;

use super::common::{self, KernelName, Map};
use super::on_map::OnMap;
use super::{Finding, Fit, Job};
use crate::data::Rows;
use crate::data::distinct;
use crate::error::{Result, fail};
use crate::kernel::Kernel;
use crate::kernel::low_rank::{FourierMap, LandmarkMap, greedy_landmarks};
use crate::model::{Expansion, LinearBank, Mapped, Scorer, Stack, Transform};
use crate::plan;
use crate::runtime::{Context, Ending, Ranks};

const MAP_STREAM: u64 = 0x10A;
/// A matrix of this order takes 800 MB.
const MOST_LANDMARKS: usize = 10_000;

/// Across ranks, the pivots of the incomplete Cholesky factorisation are sought in a sample.
const CANDIDATES_PER_PIVOT: usize = 20;

/// Kernel PCA wants more landmarks than components, but its eigendecomposition is cubic in them.
const FEWEST_FOR_PCA: usize = 2000;
const MOST_FOR_PCA: usize = 5000;

/// A map that was made for a job's rows.
pub struct LowRank {
    pub transform: Transform,
    /// The numbers of the rows that it stands on, ascending.
    landmarks: Vec<u32>,
    /// Whether it was cut short.
    ending: Ending,
}

impl LowRank {
    /// The map that the parameters `map` and `map-rank` ask for, if any.
    ///
    /// Across ranks, it is made for the rows of all, and is the same on each.
    pub fn requested(job: &Job, ranks: &Ranks, context: &Context) -> Result<Option<Self>> {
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
                let mut columns = distinct(ranks.concatenate(job.rows.used_columns()?)?);
                columns.resize(columns.len().max(1), 0);
                let map = ranks.broadcast(|| FourierMap::new(gamma, columns, rank, &mut job.random(MAP_STREAM)))?;
                Self { transform: map.into(), landmarks: Vec::new(), ending: Ending::Converged }
            }
            (Map::RandomFeatures, _) => fail!(ConflictingParameters, "the map random-features needs the kernel rbf"),
            (Map::KernelPca, _) => {
                let landmarks = random_rows(job, (2 * rank).clamp(FEWEST_FOR_PCA, MOST_FOR_PCA).max(rank), ranks)?;
                let map = ranks.broadcast(|| LandmarkMap::principal(kernel, &landmarks.rows, rank, context))?;
                Self { transform: map.into(), landmarks: landmarks.numbers, ending: Ending::Converged }
            }
            (Map::IncompleteCholesky, _) => {
                let sample =
                    (ranks.size() > 1).then(|| random_rows(job, CANDIDATES_PER_PIVOT * rank, ranks)).transpose()?;
                let candidates = sample.as_ref().unwrap_or(job);
                let mut pivots = ranks.broadcast(|| greedy_landmarks(kernel, &candidates.rows, rank, context))?;
                let ending = ranks.interruption(context)?.filter(|_| pivots.len() < rank).unwrap_or_default();
                pivots.sort_unstable();
                Self { ending, ..Self::spanning(kernel, candidates.subset(&pivots), ranks, context)? }
            }
            _ => Self::spanning(kernel, random_rows(job, rank, ranks)?, ranks, context)?,
        }))
    }

    /// The Nyström map of the job's kernel on at most `count` random rows. On all of them it is exact.
    pub fn nystrom(job: &Job, count: usize, context: &Context) -> Result<Self> {
        let ranks = &Ranks::alone();
        Self::spanning(job.kernel(), random_rows(job, count, ranks)?, ranks, context)
    }

    fn spanning(kernel: Kernel, landmarks: Job, ranks: &Ranks, context: &Context) -> Result<Self> {
        landmarks.limit("landmarks", landmarks.len(), MOST_LANDMARKS)?;
        let map = ranks.broadcast(|| LandmarkMap::nystrom(kernel, &landmarks.rows, context))?;
        Ok(Self { transform: map.into(), landmarks: landmarks.numbers, ending: Ending::Converged })
    }

    /// Whether to solve with [`OnMap`], and not on a table of the features.
    pub fn is_worth_streaming(&self, job: &Job) -> bool {
        let Transform::Landmarks(map) = &self.transform else { return false };
        let are_many = plan::streams_map(job.len(), job.classes, map.rank(), job.settings.thresholds);
        are_many && OnMap::streams(&self.transform) && OnMap::serves(&job.settings)
    }

    /// For a fit whose parts were solved with [`OnMap`]: they come to share one copy of the map.
    pub fn finish(self, mut fit: Fit) -> Result<Fit> {
        if let Scorer::Stack(stack) = &fit.scorer
            && let Some(shared) = sharing_one_map(&stack.0)?
        {
            fit.scorer = shared;
        }
        Ok(with_landmarks(fit, self.landmarks, self.ending))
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
        fit.scorer = match (self.transform, collapsed(fit.scorer)?) {
            (Transform::Landmarks(map), Scorer::Linear(bank)) => {
                Expansion::on_landmarks(&map, &bank, &context.part(0.0).without_time_limit())?.into()
            }
            (transform, scorer) => Mapped { transform, scorer }.into(),
        };
        Ok(with_landmarks(fit, self.landmarks, self.ending))
    }
}

fn with_landmarks(mut fit: Fit, landmarks: Vec<u32>, ending: Ending) -> Fit {
    fit.report.ending = fit.report.ending.max(ending);
    if !landmarks.is_empty() {
        fit.findings.insert("landmark-rows".into(), Finding::Rows(landmarks));
    }
    fit
}

/// `None` unless all the scorers stand on the map; one that ran out of time is a constant.
fn sharing_one_map(scorers: &[Scorer]) -> Result<Option<Scorer>> {
    let mut expansions = Vec::new();
    let mut banks = Vec::new();
    for scorer in scorers {
        match scorer {
            Scorer::Expansion(expansion) => expansions.push(expansion),
            Scorer::Mapped(mapped) => {
                banks.extend(if let Scorer::Linear(bank) = &mapped.scorer { Some(&**bank) } else { None })
            }
            _ => return Ok(None),
        }
    }
    Ok(match &scorers[0] {
        Scorer::Expansion(first) => {
            let outputs = expansions.iter().flat_map(|expansion| expansion.outputs.clone()).collect();
            let intercepts = expansions.iter().flat_map(|expansion| expansion.intercepts.clone()).collect();
            Some(Expansion::new(first.kernel, first.support_vectors.clone(), Vec::new(), outputs, intercepts).into())
        }
        Scorer::Mapped(first) => {
            Some(Mapped { transform: first.transform.clone(), scorer: LinearBank::joined(&banks)?.into() }.into())
        }
        _ => None,
    })
}

/// The job on at most `count` of all ranks' rows. Which they are does not depend on how the rows are spread.
fn random_rows(job: &Job, count: usize, ranks: &Ranks) -> Result<Job> {
    let (first, total) = ranks.count(job.len())?;
    let mut chosen = rand::seq::index::sample(&mut job.random(MAP_STREAM), total, count.min(total)).into_vec();
    chosen.sort_unstable();
    let own = chosen.into_iter().filter_map(|row| row.checked_sub(first)).filter(|&row| row < job.len());
    job.subset(&Vec::from_iter(own)).gathered(ranks)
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
