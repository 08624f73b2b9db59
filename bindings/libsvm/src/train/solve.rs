//! One dual problem, handed to the core.

use std::sync::Arc;

use svmo::internal::Code;
use svmo::internal::classic::{c_svc, epsilon_svr, nu_svc, nu_svr, one_class};
use svmo::internal::frame::{Exact, Fit, Job, common};
use svmo::internal::io::libsvm_model::SvmType;
use svmo::internal::model::{Expansion, Scorer, Scoring};
use svmo::internal::runtime::Context;
use svmo::{Ending, Report, Result};

use super::Trainer;
use super::plan::{PROBABILITY_FOLDS, all_but, fold_range};
use crate::print::Log;

/// The labels of the classes that a problem separates, the positive one first; `None` unless it classifies.
pub type Sides = Option<[i32; 2]>;

/// One decision function, whose `training_rows` are rows of the caller's problem.
pub type Function = Box<Expansion>;

/// Rough processor cycles for a fit, by which the core shares out its threads.
pub fn work(rows: usize) -> f64 {
    1e4 + (rows as f64).powi(2)
}

impl Trainer<'_> {
    pub(super) fn solve(&self, rows: Vec<usize>, sides: Sides, log: &mut Log, context: &Context) -> Result<Function> {
        self.solve_job(&self.job(rows, sides), &Exact::default(), sides, log, context)
    }

    pub(super) fn solve_job(
        &self,
        job: &Job,
        backend: &Exact,
        sides: Sides,
        log: &mut Log,
        context: &Context,
    ) -> Result<Function> {
        let train = match self.svm_type {
            SvmType::CSvc => c_svc::train,
            SvmType::NuSvc => nu_svc::train,
            SvmType::OneClass => one_class::train_as_libsvm,
            SvmType::EpsilonSvr => epsilon_svr::train,
            SvmType::NuSvr => nu_svr::train,
        };
        let Fit { scorer, report, findings, .. } = train(job, backend, context)?;
        let Scorer::Expansion(function) = scorer else { unreachable!("the classic methods give expansions") };
        let overflow = |_| Code::Overflow.error("training overflowed; scale the data or lower the cost".into());
        function.check().map_err(overflow)?;
        let found = |name: &str| findings[name].clone().into_table()[(0, 0)];
        self.summarise(&function, report, found, job, sides, log);
        Ok(function)
    }

    /// +1 or -1 on the two sides of a pair, and otherwise the label.
    pub(super) fn target(&self, row: usize, sides: Sides) -> f64 {
        match sides {
            Some([positive, _]) => 2.0 * f64::from(self.labels[row] as i32 == positive) - 1.0,
            None if self.svm_type == SvmType::OneClass => 1.0,
            None => self.labels[row],
        }
    }

    /// The factors of the cost for a positive and for a negative target.
    fn side_weights(&self, sides: Sides) -> [f64; 2] {
        let weight = |label| self.class_weights.iter().filter(|entry| entry.0 == label).map(|entry| entry.1).product();
        sides.filter(|_| self.svm_type == SvmType::CSvc).map_or([1.0; 2], |labels| labels.map(weight))
    }

    pub(super) fn job(&self, mut rows: Vec<usize>, sides: Sides) -> Job {
        // The answer does not need LIBSVM's order, and this one reads memory forwards.
        rows.sort();
        let targets: Vec<f64> = rows.iter().map(|&row| self.target(row, sides)).collect();
        let side_weights = self.side_weights(sides);
        let weight = |(&row, &target): (&usize, &f64)| self.row_weight(row) * side_weights[usize::from(target < 0.0)];
        let weights: Vec<f64> = rows.iter().zip(&targets).map(weight).collect();
        let mut settings = Arc::clone(&self.settings);
        if self.svm_type == SvmType::NuSvc {
            // A nu that suits all the rows can be too large for a fold, where LIBSVM still gives a model.
            let total: f64 = weights.iter().sum();
            let positive: f64 = weights.iter().zip(&targets).filter(|row| *row.1 > 0.0).map(|row| row.0).sum();
            let largest_nu = 2.0 * positive.min(total - positive) / total;
            if settings.get(common::NU) > largest_nu {
                settings = Arc::new(Arc::unwrap_or_clone(settings).with(common::NU, largest_nu));
            }
        }
        Job {
            rows: if rows.len() == self.rows.len() { self.rows.clone() } else { self.select(&rows) },
            weights,
            targets,
            numbers: rows.into_iter().map(|row| row as u32).collect(),
            classes: if sides.is_some() { 2 } else { 0 },
            settings,
            groups: Vec::new(),
            class_factors: Vec::new(),
        }
    }

    /// The lines that LIBSVM prints for each problem.
    fn summarise(
        &self,
        function: &Expansion,
        report: Report,
        found: impl Fn(&str) -> f64,
        job: &Job,
        sides: Sides,
        log: &mut Log,
    ) {
        let cost = match self.svm_type {
            SvmType::NuSvc => found("equivalent-cost"),
            SvmType::OneClass => 1.0,
            _ => self.settings.get(common::COST),
        };
        let coefficients = &function.outputs[0].values;
        let side_weights = self.side_weights(sides);
        let bounds = side_weights.map(|weight| cost * weight);
        if report.ending == Ending::IterationLimit {
            log.warn("\nWARNING: reaching max number of iterations");
        }
        log.info("*");
        log.info(format!("\noptimization finished, #iter = {}\n", report.iterations));
        match self.svm_type {
            SvmType::CSvc | SvmType::EpsilonSvr if bounds[0] == bounds[1] => {
                let total = coefficients.iter().fold(0.0, |total, value| total + value.abs());
                let rows: f64 = job.numbers.iter().map(|&row| self.row_weight(row as usize)).sum();
                log.info(format!("nu = {:.6}\n", total / (bounds[0] * rows)));
            }
            SvmType::NuSvc => log.info(format!("C = {cost:.6}\n")),
            SvmType::NuSvr => log.info(format!("epsilon = {:.6}\n", found("epsilon"))),
            _ => {}
        }
        log.info(format!("obj = {:.6}, rho = {:.6}\n", report.objective, -function.intercepts[0]));
        let is_bounded = |&(&value, &row): &(&f64, &u32)| {
            value.abs() >= cost * (self.row_weight(row as usize) * side_weights[usize::from(value < 0.0)])
        };
        let bounded = coefficients.iter().zip(&function.training_rows).filter(is_bounded).count();
        log.info(format!("nSV = {}, nBSV = {bounded}\n", coefficients.len()));
    }

    /// Each of the `shuffled` rows' decision values, by a function that was trained without that row's fold.
    pub(super) fn held_out_values(
        &self,
        shuffled: &[usize],
        sides: Sides,
        log: &mut Log,
        context: &Context,
    ) -> Result<Vec<f64>> {
        let folds = context.fit_each(&[work(shuffled.len()); PROBABILITY_FOLDS], |fold, context| {
            let range = fold_range(fold, PROBABILITY_FOLDS, shuffled.len());
            let mut log = Log::default();
            let held_out = &shuffled[range.clone()];
            let rest = all_but(shuffled, range);
            let has = |target: f64| rest.iter().any(|&row| self.target(row, sides) == target);
            // With one side missing the other wins outright, and with no rows neither does.
            if held_out.is_empty() || rest.is_empty() || (sides.is_some() && !(has(1.0) && has(-1.0))) {
                return Ok((vec![f64::from(has(1.0)) - f64::from(has(-1.0)); held_out.len()], log));
            }
            let function = self.solve(rest, sides, &mut log, context)?;
            if sides.is_some() {
                log.info(format!("Total nSV = {}\n", function.support_vectors.len()));
            }
            Ok((function.scores(&self.select(held_out), context)?.into_iter().collect(), log))
        })?;
        let (values, logs): (Vec<Vec<f64>>, Vec<Log>) = folds.into_iter().unzip();
        logs.into_iter().for_each(|later| log.append(later));
        Ok(values.concat())
    }
}
