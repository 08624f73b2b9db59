//! The way from data and parameters to a model, which is the same for every method.

use std::borrow::Cow;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ndarray::{Array1, ArrayView1, Axis};

use super::common::KernelName;
use super::earlier::Earlier;
use super::inputs::{check_intercept, check_memory, check_not_negative, check_row_numbers, scaling_for, weighted_rows};
use super::threshold::{self, Request};
use super::weights::factors_of_rows;
use super::{
    Fit, Fitter, Job, LowRank, Method, Start, Trainer, common, gamma, label_units, one_against_one, one_against_rest,
    out_of_time, probability, warnings,
};
use crate::data::{Classes, Data, FoldRule, Schema};
use crate::error::{Code, Error, Result, ensure};
use crate::model::{
    Concern, LinearBank, Model, Parts, Report, Rule, Scaling, Scorer, Task, Threshold, Warning, class_text, margin,
};
use crate::params::{Params, Settings, Value};
use crate::runtime::{Context, Ending, Logger, Progress, Ranks, Watcher, lock};

/// Trains a model.
pub fn fit(data: &Data, params: &Params) -> Result<Model> {
    fit_from(None, data, params, None, None)
}

/// Trains a model, calling `progress` now and then on this thread. If that returns false, training stops and the
/// model so far is returned, with [`Ending::Cancelled`](crate::Ending) in its report; a method that has nothing to
/// show by then gives [`Error::Cancelled`].
pub fn fit_with_progress(data: &Data, params: &Params, progress: impl FnMut(Progress) -> bool + Send) -> Result<Model> {
    let progress = Mutex::new(progress);
    fit_from(None, data, params, Some(&|state| lock(&progress)(state)), None)
}

/// Trains a model, starting from an `earlier` one if there is any.
pub fn fit_from(
    earlier: Option<&Model>,
    data: &Data,
    params: &Params,
    watcher: Option<Watcher>,
    logger: Option<Logger>,
) -> Result<Model> {
    let params = &*params_for(data, params)?;
    let (method, settings) = resolve(params)?;
    let context = context_for(&settings, watcher, logger);
    let model = data.lend(&context, |data, context| {
        let prepared = Prepared::resolved(data, method, settings, false)?.with_warnings(params);
        earlier.into_iter().fold(prepared, Prepared::starting_from).train(context)?.detached(context)
    })?;
    context.conclude_log();
    Ok(model)
}

/// `params`, with what data from a kernel callback implies.
pub fn params_for<'a>(data: &Data, params: &'a Params) -> Result<Cow<'a, Params>> {
    if data.rows.computed().is_none() {
        return Ok(Cow::Borrowed(params));
    }
    let (kernel, precomputed) = (common::KERNEL_NAME.name(), KernelName::Precomputed.name());
    let is_open = params.get(kernel).is_none_or(|stated| stated.to_string() == precomputed);
    ensure!(is_open, ConflictingParameters, "the data is a kernel of your own, so leave 'kernel' unset");
    Ok(Cow::Owned(params.clone().with(kernel, precomputed)))
}

/// The method that `params` names, and its checked settings.
pub fn resolve(params: &Params) -> Result<(&'static Method, Settings)> {
    let method = match params.get("method") {
        None => crate::methods::method("c-svc"),
        Some(Value::Text(name)) => crate::methods::method(name),
        Some(other) => crate::methods::method(&other.to_string()),
    }?;
    Ok((method, Settings::resolve(method.name, method.parameters().into_iter(), params)?))
}

/// Runs `work` on the threads that `params` asks for.
pub fn with_context<R>(
    params: &Params,
    watcher: Option<Watcher>,
    work: impl FnOnce(&Context) -> Result<R>,
) -> Result<R> {
    with_log(params, watcher, None, work)
}

/// As [`with_context`]; if the parameter `verbose` is set, the table of rounds goes to `logger`.
pub fn with_log<R>(
    params: &Params,
    watcher: Option<Watcher>,
    logger: Option<Logger>,
    work: impl FnOnce(&Context) -> Result<R>,
) -> Result<R> {
    let context = context_for(&resolve(params)?.1, watcher, logger);
    let result = work(&context)?;
    context.conclude_log();
    Ok(result)
}

fn context_for<'a>(settings: &Settings, watcher: Option<Watcher<'a>>, logger: Option<Logger<'a>>) -> Context<'a> {
    Context::with_log(settings.get(common::THREADS), watcher, logger.filter(|_| settings.get(common::VERBOSE)))
}

/// Data that is ready for its method: weighted, without weightless rows, scaled, and with `gamma` chosen.
pub struct Prepared {
    pub(crate) method: &'static Method,
    pub job: Job,
    pub start: Start,
    /// The time limit counts from here.
    pub(crate) began: Instant,
    /// The job's settings before `scale-labels` restated them: those that would train the model again.
    pub(crate) given: Arc<Settings>,
    /// What is wrong with the data; `None` if nobody will read the model's warnings.
    pub(crate) warnings: Option<Vec<Warning>>,
    pub(crate) features: usize,
    pub(crate) classes: Vec<f64>,
    pub(crate) scaling: Option<Scaling>,
    pub(crate) schema: Arc<Schema>,
}

impl Prepared {
    /// `is_fold` says that the data is part of something larger, and may lack some of its classes.
    pub fn new(data: &Data, params: &Params, is_fold: bool) -> Result<Self> {
        let (method, settings) = resolve(params)?;
        let prepared = Self::resolved(data, method, settings, is_fold)?;
        Ok(if is_fold { prepared } else { prepared.with_warnings(params) })
    }

    fn resolved(data: &Data, method: &'static Method, mut settings: Settings, is_fold: bool) -> Result<Self> {
        let began = Instant::now();
        let data = &*method.task().reading_of(data);
        check_row_numbers(method, &settings, data.rows())?;
        check_memory(method, &settings, data)?;
        let (kept, weights) = weighted_rows(data, method, &settings, is_fold)?;
        let mut rows =
            if kept.len() == data.rows() { data.rows.clone() } else { data.rows.select(kept.iter().copied()) };
        let kernel = settings.find(common::KERNEL_NAME);
        if kernel == Some(KernelName::Precomputed) {
            let needed = rows.source().len();
            let width = rows.width();
            ensure!(
                width == needed,
                WrongShape,
                "a precomputed kernel must be square, not {needed} rows by {width} columns"
            );
            ensure!(
                !settings.get(common::SCALE),
                ConflictingParameters,
                "scale does not apply to a precomputed kernel"
            );
        }
        // Class weights say what errors cost, not where the data lies.
        let row_weights: Vec<f64> = kept.iter().map(|&row| data.weight(row)).collect();
        check_not_negative(data, kernel)?;
        check_intercept(method, &settings)?;
        let scaling = scaling_for(method, &settings, &rows, &row_weights, &Ranks::alone())?;
        if let Some(scaling) = &scaling {
            rows = scaling.apply(&rows)?;
        }
        let has_gamma = method.declares(common::GAMMA.name()) || common::has_map(&settings);
        let is_stray = !has_gamma && settings.get(common::GAMMA).is_some();
        ensure!(
            !is_stray,
            ConflictingParameters,
            "{} has no kernel, so gamma applies only with the parameter map",
            method.name
        );
        let uses_gamma = has_gamma && kernel.is_none_or(KernelName::has_gamma);
        if uses_gamma && settings.get(common::GAMMA).is_none() {
            settings = settings.with(common::GAMMA, gamma::for_rows(kernel, &rows, &row_weights, &Ranks::alone())?);
        }

        let labels = || kept.iter().map(|&row| data.labels().map_or(1.0, |labels| labels[row])).collect::<Vec<_>>();
        let (targets, classes) = match method.task() {
            Task::Regression => (labels(), Vec::new()),
            Task::OneClass => (vec![1.0; kept.len()], vec![-1.0, 1.0]),
            Task::Classification => {
                let Classes { labels, of_row } = Classes::of(&labels())?;
                ensure!(
                    labels.len() > 1 || is_fold,
                    TooFewClasses,
                    "every row has the label {}; {} needs two classes",
                    data.class_name(labels[0]).map_or_else(|| labels[0].to_string(), |name| format!("{name:?}")),
                    method.name
                );
                (of_row.into_iter().map(|class| class as f64).collect(), labels)
            }
        };
        if !is_fold {
            threshold::check(method.task(), &settings, &classes, &data.schema)?;
        }
        let groups = match &data.folds {
            Some((FoldRule::GroupBy, groups)) => kept.iter().map(|&row| groups[row]).collect(),
            _ => Vec::new(),
        };
        let settings = Arc::new(settings);
        let mut job = Job {
            rows,
            targets,
            class_factors: factors_of_rows(&settings, &weights, &row_weights),
            weights,
            numbers: kept.into_iter().map(|row| row as u32).collect(),
            classes: if method.task() == Task::Classification { classes.len() } else { 0 },
            settings: Arc::clone(&settings),
            groups,
        };
        if settings.find(common::SCALE_LABELS) == Some(true) {
            job.settings = Arc::new(label_units::restated(method, &settings, label_units::deviation(&job)));
        }
        let schema = Arc::clone(&data.schema);
        let features = data.features();
        Ok(Self {
            method,
            job,
            start: Start::Cold,
            began,
            given: settings,
            warnings: None,
            features,
            classes,
            scaling,
            schema,
        })
    }

    /// Makes the model carry warnings, as a fold's does not. `params` are the caller's.
    #[must_use]
    pub fn with_warnings(self, params: &Params) -> Self {
        let mut found = warnings::of_features(&self.job, params);
        if self.job.classes > 2 && self.schema.class_names.is_empty() {
            let labels = Vec::from_iter((0..self.job.len()).map(|row| self.classes[self.job.class(row)]));
            found.extend(warnings::of_labels(&labels, self.job.classes));
        }
        if self.method.is_binary() {
            found.extend(warnings::of_pairs(&self.job, params));
        }
        if threshold::depends_on_positive(&self.given) {
            found.extend(threshold::doubt(&self.job, &self.classes, &self.schema));
        }
        Self { warnings: Some(found), ..self }
    }

    /// Makes the fit start from an earlier model's coefficients, where its method can.
    #[must_use]
    pub fn starting_from(mut self, model: &Model) -> Self {
        let earlier = Earlier::of(model, &self.classes, &self.given)
            .filter(|_| !self.job.is_mapped() && self.job.settings.find(common::ONE_AGAINST_REST) != Some(true));
        self.start = earlier.map_or(Start::Cold, Start::Earlier);
        self
    }

    /// The model may still share the training rows; see [`Model::detached`].
    pub fn train(self, context: &Context) -> Result<Model> {
        let job = &self.job;
        if job.classes == 1 {
            // Only a fold can lack all classes but one, and it then predicts that one.
            let constant = Fit::new(LinearBank::single(vec![0.0], 0.0), Report::default());
            return self.finish(Fit { rule: Some(Rule::Argmax), ..constant });
        }
        let seconds = job.settings.get(common::TIME_LIMIT).unwrap_or(f64::INFINITY);
        let context = &context.part(1.0).limited_to(seconds - self.began.elapsed().as_secs_f64());
        let request = Request::of(self.method.task(), &self.given)?;
        let share = if matches!(request, Some(Request::BestFor(_))) { 0.25 } else { 1.0 };
        let mut outcome = self.map_and_run(job, &self.start, &context.part(share));
        if out_of_time::has_run_out(&outcome, context) {
            // The map was unfinished, so the method fares as if its own first step had been.
            outcome = self.run(job, &Fitter::Own(|_, _| Err(Error::Cancelled)), context);
        }
        let mut fit = outcome?;
        let mut best_margin = None;
        if let Some(Request::BestFor(metric)) = request {
            best_margin =
                Some(threshold::best_margin(self.held_out_margins(&fit, &context.part(1.0 - share))?, metric));
            fit.report.ending = fit.report.ending.max(context.interruption().unwrap_or_default());
        }
        // The poor answers of a fit that was cut short need no other cause.
        if self.warnings.is_some() && fit.report.ending < Ending::IterationLimit {
            let hurried = context.part(0.0).cancelled_when_overdue();
            let found = warnings::of_answers(self.method, job, &fit.scorer, self.rule(&fit), &hurried);
            // A threshold is the cure for a model that would predict one class.
            let is_cured = |warning: &Warning| {
                let curable = [Concern::PredictsOneClass, Concern::PredictsFewClasses, Concern::WorseThanLinear];
                request.is_some() && curable.contains(&warning.concern)
            };
            let is_new = |warning: &Warning| fit.warnings.iter().all(|own| own.concern != warning.concern);
            let found = found.filter(|warning| !hurried.cancelled() && !is_cured(warning) && is_new(warning));
            fit.warnings.extend(found);
        }
        let mut model = self.finish(fit)?;
        if let Some(margin) = best_margin {
            let Parts { params, classes, schema, calibration, .. } = &model.0;
            let positive = threshold::positive_class(params, classes, schema);
            model.0.threshold = Some(Threshold::at_margin(margin, positive, calibration.as_ref()));
        }
        Ok(model)
    }

    /// Each row's margin under a model that was trained without it, whether it is positive, and its weight.
    fn held_out_margins(&self, whole: &Fit, context: &Context) -> Result<Vec<(f64, bool, f64)>> {
        let settings = Arc::new(Settings::clone(&self.job.settings).with(common::PROBABILITY, false));
        let job = &Job { settings, ..self.job.clone() };
        let train = |job: &Job, context: &Context| self.map_and_run(job, &Start::Cold, context);
        let (rows, values) = probability::held_out_values(job, whole, &train, context)?;
        let positive = threshold::positive_class(self.given.params(), &self.classes, &self.schema);
        let observe = |(&row, values): (&usize, ArrayView1<f64>)| {
            (margin(&values.to_vec(), positive), job.class(row) == positive, job.frequency(row))
        };
        Ok(rows.iter().zip(values.rows()).map(observe).collect())
    }

    fn rule(&self, fit: &Fit) -> Rule {
        fit.rule.unwrap_or(match (self.method.trainer, self.method.task()) {
            (Trainer::Multiclass(_), _) => Rule::Argmax,
            (_, Task::Classification) if one_against_rest::is_wanted(&self.job) => Rule::Argmax,
            (_, Task::Classification) => Rule::Vote,
            (_, Task::Regression) => Rule::Value,
            (_, Task::OneClass) => Rule::Sign,
        })
    }

    fn map_and_run(&self, job: &Job, start: &Start, context: &Context) -> Result<Fit> {
        let fitter = &match self.method.trainer {
            Trainer::OneDual(_, train) => Fitter::exact(train, start.clone()),
            Trainer::Binary(train)
            | Trainer::Multiclass(train)
            | Trainer::Regression(train)
            | Trainer::OneClass(train) => Fitter::Own(train),
        };
        let map = LowRank::requested(job, &Ranks::alone(), &context.part(if job.is_mapped() { 0.1 } else { 0.0 }))?;
        match (map, self.method.one_dual()) {
            (Some(map), Some(train)) if map.is_worth_streaming(job) => {
                let fit = self.run(job, &Fitter::OnMap { train, transform: &map.transform }, &context.part(0.9))?;
                map.finish(fit)
            }
            (Some(map), _) => map.train(job, |job, context| self.run(job, fitter, context), &context.part(0.9)),
            (None, _) => self.run(job, fitter, context),
        }
    }

    /// Runs the fitter as the method's kind of trainer is run.
    fn run(&self, job: &Job, fitter: &Fitter, context: &Context) -> Result<Fit> {
        let names = &|class: usize| class_text(self.classes[class], &self.schema);
        match (self.method.trainer, self.method.task()) {
            (Trainer::Multiclass(_), _) => probability::train_multiclass(job, fitter, context),
            (_, Task::Classification) if one_against_rest::is_wanted(job) => {
                let binary = Box::new(fitter.clone());
                let fitter = Fitter::AgainstRest { binary, names, train: one_against_rest::train };
                probability::train_multiclass(job, &fitter, context)
            }
            (_, Task::Classification) => one_against_one::train(job, names, fitter, context),
            (_, Task::Regression) => probability::train_regression(job, fitter, context),
            (_, Task::OneClass) => probability::train_one_class(job, fitter, context),
        }
    }

    /// Makes a model of a fit to this job.
    pub fn finish(self, mut fit: Fit) -> Result<Model> {
        let rule = self.rule(&fit);
        if let Scorer::Expansion(expansion) = &fit.scorer
            && self.job.classes > 0
            && !expansion.training_rows.is_empty()
        {
            let mut counts = Array1::zeros(self.job.classes);
            let rows = expansion.training_rows.iter().filter_map(|&number| self.job.row_numbered(number));
            rows.for_each(|row| counts[self.job.class(row)] += 1.0);
            fit = fit.with_table("support-by-class", counts.insert_axis(Axis(0)));
        }
        let Self { given, features, classes, scaling, schema, .. } = self;
        let ending = warnings::of_ending(fit.report, &given);
        let constant = warnings::of_constants(fit.report, &fit.scorer, rule);
        let warnings = self.warnings.into_iter().flatten().chain(fit.warnings).chain(constant).chain(ending).collect();
        let arrays = fit.findings.into_iter().map(|(name, finding)| (name, finding.into_table())).collect();
        let Fit { scorer, calibration, report, .. } = fit;
        let threshold = match Request::of(rule.task(), &given)? {
            Some(Request::Given(value)) if classes.len() == 2 => {
                // Some methods have probabilities without being asked.
                Threshold::check_value(value, calibration.is_some())?;
                let positive = threshold::positive_class(given.params(), &classes, &schema);
                Some(Threshold::at_value(value, positive, calibration.as_ref()))
            }
            _ => None,
        };
        Model::from_parts(Parts {
            needs: Vec::new(),
            params: common::portable_params(&given),
            features,
            accepts_wider: false,
            classes,
            scaling,
            scorer,
            rule,
            breaks_ties: rule == Rule::Vote && given.get(common::BREAK_TIES),
            threshold,
            warnings,
            calibration,
            report,
            arrays,
            schema,
        })
        .map_err(|error| {
            Code::Overflow.error(format!("training overflowed; scale the data or lower the cost ({error})"))
        })
    }
}

impl Model {
    /// The same model, holding no reference to its training data.
    pub(crate) fn detached(mut self, context: &Context) -> Result<Self> {
        self.0.scorer.detach(context)?;
        Ok(self)
    }
}
