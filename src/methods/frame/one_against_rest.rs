//! Serves several classes with a binary method, one model for each class against all the others.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use super::backend::{Backend, Shared, Start, TrainOn};
use super::fit::Fit;
use super::fitter::{ClassNames, Fitter};
use super::job::Job;
use super::joining::join_fits;
use super::low_rank::collapsed;
use super::multiclass::against_rest;
use super::shared_kernel::SharedKernel;
use super::{common, out_of_time};
use crate::error::Result;
use crate::kernel::Kernel;
use crate::model::{LinearBank, Report, Rule, Scorer};
use crate::runtime::{Context, Ranks};
use crate::solver::dual::{Dual, LANES, Solution, Variable};

/// For a binary method's job. Two classes make one problem either way.
pub fn is_wanted(job: &Job) -> bool {
    job.classes > 2 && job.settings.get(common::ONE_AGAINST_REST)
}

/// The binary job of one class.
pub fn job_of(job: &Job, class: usize) -> Job {
    let mut own = against_rest(job, class);
    if !job.class_factors.is_empty() && !job.settings.get(common::WEIGH_REST) {
        for row in (0..job.len()).filter(|&row| job.class(row) != class) {
            (own.weights[row], own.class_factors[row]) = (job.frequency(row), 1.0);
        }
    }
    own
}

/// One fit of those for each class.
pub fn join_classes(job: &Job, fits: Vec<Fit>) -> Result<Fit> {
    Ok(Fit { rule: Some(Rule::Argmax), calibration: None, ..join_fits(job, fits, "classes")? })
}

pub fn train(job: &Job, names: ClassNames, fitter: &Fitter, context: &Context) -> Result<Fit> {
    let is_exact = matches!(fitter, Fitter::Exact { .. });
    let shared = is_exact.then(|| job.gram(context).map(SharedKernel::new).map(Arc::new)).transpose()?;
    let groups = job.classes.div_ceil(LANES);
    let group = |number: usize| number * job.classes / groups..(number + 1) * job.classes / groups;
    let work = Vec::from_iter((0..groups).map(|number| group(number).len() as f64 * work_of_class(job)));
    let fits = context
        .fit_each(&work, |number, context| train_group(job, group(number), names, fitter, shared.as_ref(), context))?;
    join_classes(job, fits.into_iter().flatten().collect())
}

/// In rough processor cycles.
fn work_of_class(job: &Job) -> f64 {
    1e4 + (job.len() as f64).powi(2)
}

/// The fits of a few `classes`, which begin together if their problems allow it.
fn train_group(
    job: &Job,
    classes: Range<usize>,
    names: ClassNames,
    fitter: &Fitter,
    shared: Option<&Arc<SharedKernel>>,
    context: &Context,
) -> Result<Vec<Fit>> {
    let jobs = Vec::from_iter(classes.clone().map(|class| job_of(job, class)));
    let mut approaches = Vec::new();
    if let (Fitter::Exact { train, .. }, Some(shared)) = (fitter, shared)
        && job.kernel() == Kernel::Linear
        && context.interruption().is_none()
    {
        let problems = &mut jobs.iter().map(|job| variables_of(*train, job, context));
        approaches.extend(job.solver(&shared.gram).approach_together(problems, context)?.into_iter().map(Arc::new));
    }
    context.fit_each(&vec![work_of_class(job); jobs.len()], |place, context| {
        let (class, own) = (classes.start + place, &jobs[place]);
        let mut fitter = fitter.for_part(class, job.classes, shared.cloned().map(Shared::Whole));
        if let (Fitter::Exact { start, .. }, Some(approach)) = (&mut fitter, approaches.get(place)) {
            *start = Start::Approached(Arc::clone(approach));
        }
        let fit = match context.interruption().filter(|_| approaches.is_empty()) {
            Some(ending) => out_of_time::unbegun(job, &fitter, sides(own), sides(own), ending),
            None => out_of_time::train_or(&fitter, out_of_time::mean, own, context),
        };
        let fit = fit.map_err(|error| error.at(format!("class {} against the rest", names(class))))?;
        Ok(Fit { scorer: collapsed(fit.scorer)?, ..fit })
    })
}

/// The total weight of the rest, and of the class.
fn sides(job: &Job) -> [f64; 2] {
    [-1.0, 1.0].map(|side| job.targets.iter().zip(&job.weights).filter(|row| *row.0 == side).map(|row| row.1).sum())
}

/// The problem that a method states for this job.
fn variables_of(train: TrainOn, job: &Job, context: &Context) -> Result<Vec<Variable>> {
    let listener = Listener { ranks: Ranks::alone(), variables: RefCell::default() };
    train(job, &listener, &context.part(0.0))?;
    Ok(listener.variables.into_inner())
}

/// A backend that notes the problem, and leaves it unsolved.
struct Listener {
    ranks: Ranks<'static>,
    variables: RefCell<Vec<Variable>>,
}

impl Backend for Listener {
    fn ranks(&self) -> &Ranks<'_> {
        &self.ranks
    }

    fn solve(&self, _: &Job, dual: Dual, _: &Context) -> Result<(Solution, Vec<f64>)> {
        self.variables.replace(dual.iter().collect());
        Ok((
            Solution {
                values: Vec::new(),
                gradient: Vec::new(),
                multipliers: [0.0; 2],
                at_origin: 0.0,
                report: Report::default(),
            },
            Vec::new(),
        ))
    }

    fn scorer(&self, _: &Job, _: &[f64], _: f64) -> Result<Scorer> {
        Ok(LinearBank::single(vec![0.0], 0.0).into())
    }
}
