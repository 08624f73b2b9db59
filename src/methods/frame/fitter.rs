//! How the frame trains each part of a job: the whole, a pair of classes, or a fold.

use super::backend::{Exact, Shared, Start, TrainOn};
use super::fit::Fit;
use super::job::Job;
use super::method::Train;
use super::on_map::OnMap;
use crate::error::Result;
use crate::model::Transform;
use crate::runtime::{Context, Ranks};

/// What a message calls the class at a position.
pub type ClassNames<'a> = &'a (dyn Fn(usize) -> String + Sync);

type TrainAgainstRest = fn(&Job, ClassNames, &Fitter, &Context) -> Result<Fit>;

#[derive(Clone)]
pub enum Fitter<'a> {
    /// A method that solves its problem in its own way.
    Own(Train),
    /// A method that states one dual, on the job's kernel.
    Exact { train: TrainOn, start: Start, shared: Option<Shared> },
    /// The same, on a map whose features are computed as they are needed.
    OnMap { train: TrainOn, transform: &'a Transform },
    /// Another fitter, for each class against the rest.
    AgainstRest { binary: Box<Fitter<'a>>, names: ClassNames<'a>, train: TrainAgainstRest },
}

impl Fitter<'_> {
    pub fn exact(train: TrainOn, start: Start) -> Self {
        Self::Exact { train, start, shared: None }
    }

    pub fn fit(&self, job: &Job, context: &Context) -> Result<Fit> {
        match self {
            Self::Own(train) => train(job, context),
            Self::Exact { train, start, shared } => train(job, &Exact::sharing(start.clone(), shared.clone()), context),
            Self::AgainstRest { binary, names, train } => train(job, *names, binary, context),
            Self::OnMap { train, transform } => train(job, &OnMap { transform, ranks: &Ranks::alone() }, context),
        }
    }

    /// For the `part` with this number among so many `parts`, which are pairs of classes or classes.
    pub fn for_part(&self, part: usize, parts: usize, shared: Option<Shared>) -> Self {
        let Self::Exact { train, start, .. } = self else { return self.clone() };
        let start = match start {
            Start::Cold | Start::Approached(_) => Start::Cold,
            Start::LastCell(warm_start) => Start::LastCell(warm_start.for_part(part, parts)),
            Start::Earlier(earlier) => Start::Earlier(earlier.for_part(part)),
        };
        Self::Exact { train: *train, start, shared }
    }

    /// For some of the rows. Only an earlier model knows its coefficients by the rows' numbers.
    pub fn for_fold(&self) -> Self {
        match self {
            Self::Exact { train, start: start @ Start::Earlier(_), .. } => Self::exact(*train, start.clone()),
            Self::Exact { train, .. } => Self::exact(*train, Start::Cold),
            Self::AgainstRest { binary, names, train } => {
                Self::AgainstRest { binary: Box::new(binary.for_fold()), names: *names, train: *train }
            }
            other => other.clone(),
        }
    }
}
