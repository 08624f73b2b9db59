//! How the frame trains each part of a job: the whole, a pair of classes, or a fold.

use std::sync::Arc;

use super::backend::{Exact, PairKernel, Start, TrainOn};
use super::fit::Fit;
use super::job::Job;
use super::method::Train;
use super::on_map::OnMap;
use crate::error::Result;
use crate::kernel::ClassKernel;
use crate::model::Transform;
use crate::runtime::{Context, Ranks};

#[derive(Clone)]
pub enum Fitter<'a> {
    /// A method that solves its problem in its own way.
    Own(Train),
    /// A method that states one dual, on the job's kernel.
    Exact { train: TrainOn, start: Start, pair: Option<PairKernel> },
    /// The same, on a map whose features are computed as they are needed.
    OnMap { train: TrainOn, transform: &'a Transform },
}

impl Fitter<'_> {
    pub fn exact(train: TrainOn, start: Start) -> Self {
        Self::Exact { train, start, pair: None }
    }

    pub fn fit(&self, job: &Job, context: &Context) -> Result<Fit> {
        match self {
            Self::Own(train) => train(job, context),
            Self::Exact { train, start, pair } => train(job, &Exact::new(start.clone(), pair.clone()), context),
            Self::OnMap { train, transform } => train(job, &OnMap { transform, ranks: &Ranks::alone() }, context),
        }
    }

    /// For the `pair` with this number among so many `pairs`, whose `classes` may have a matrix that is `shared`.
    pub fn for_pair(&self, pair: usize, pairs: usize, classes: [usize; 2], shared: Option<&Arc<ClassKernel>>) -> Self {
        let Self::Exact { train, start, .. } = self else { return self.clone() };
        let start = match start {
            Start::Cold => Start::Cold,
            Start::LastCell(warm_start) => Start::LastCell(warm_start.for_part(pair, pairs)),
            Start::Earlier(earlier) => Start::Earlier(earlier.for_part(pair)),
        };
        Self::Exact { train: *train, start, pair: shared.map(|shared| PairKernel::new(shared, classes)) }
    }

    /// For some of the rows. Only an earlier model knows its coefficients by the rows' numbers.
    pub fn for_fold(&self) -> Self {
        match self {
            Self::Exact { train, start: start @ Start::Earlier(_), .. } => Self::exact(*train, start.clone()),
            Self::Exact { train, .. } => Self::exact(*train, Start::Cold),
            other => other.clone(),
        }
    }
}
