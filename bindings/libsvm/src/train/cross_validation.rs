//! Cross-validation on LIBSVM's folds.

use std::ops::Range;

use svmo::Result;
use svmo::internal::Code;
use svmo::internal::runtime::Context;

use super::plan::{Plan, all_but, fold_range, shuffled};
use super::solve::work;
use super::{Classes, Trained, Trainer};
use crate::predict::BatchPredictor;
use crate::print::{self, Log};

/// The plans that exist at once. Each lists its rows, so all those of leave-one-out would take rows^2 of memory.
const FOLDS_AT_ONCE: usize = 64;

impl Trainer<'_> {
    /// Each row's prediction by a model that was trained without its fold.
    pub fn cross_validate(&self, folds: i32) -> Result<Vec<f64>> {
        let (order, ranges) = self.deal(self.fold_count(folds)?);
        let mut predictions = vec![0.0; order.len()];
        self.with_progress(|context| {
            for ranges in ranges.chunks(FOLDS_AT_ONCE) {
                let plans = ranges.iter().map(|range| self.plan(all_but(&order, range.clone())));
                let plans: Vec<Plan> = plans.collect::<Result<_>>()?;
                let held_out = |fold: usize| &order[ranges[fold].clone()];
                let results = context.fit_each(&vec![work(order.len()); plans.len()], |fold, context| {
                    self.predict_fold(&plans[fold], held_out(fold), context)
                })?;
                for (fold, (labels, log)) in results.into_iter().enumerate() {
                    held_out(fold).iter().zip(labels).for_each(|(&row, label)| predictions[row] = label);
                    log.print(&self.printer)?;
                }
            }
            Ok(predictions)
        })
    }

    fn fold_count(&self, asked: i32) -> Result<usize> {
        let rows = self.rows.len();
        if asked < 2 || rows < 2 {
            return Err(
                Code::BadFolds.error(format!("cross-validation needs 2 folds and 2 rows, not {asked} and {rows}"))
            );
        }
        if asked as usize > rows {
            print::complain(
                "WARNING: # folds > # data. Will use # folds = # data instead (i.e., leave-one-out cross validation)",
            );
        }
        Ok(rows.min(asked as usize))
    }

    /// All the rows, fold after fold, and where each fold stands. Each class is spread evenly if there is room.
    fn deal(&self, folds: usize) -> (Vec<usize>, Vec<Range<usize>>) {
        let all = 0..self.rows.len();
        let is_stratified = self.svm_type.classifies() && folds < all.len();
        let strata =
            if is_stratified { Classes::of(self.labels, all, self.class_order).members } else { vec![all.collect()] };
        let strata: Vec<Vec<usize>> = strata.into_iter().map(shuffled).collect();
        let mut order = Vec::new();
        let mut ranges = Vec::new();
        for fold in 0..folds {
            let start = order.len();
            order.extend(strata.iter().flat_map(|rows| &rows[fold_range(fold, folds, rows.len())]));
            ranges.push(start..order.len());
        }
        (order, ranges)
    }

    fn predict_fold(&self, plan: &Plan, held_out: &[usize], context: &Context) -> Result<(Vec<f64>, Log)> {
        let mut log = Log::default();
        if held_out.len() == self.rows.len() {
            return Err(Code::TooFewClasses.error("every class has a single row, so one fold holds them all".into()));
        }
        let Trained { machine, support } = self.fit(plan, &mut log, context)?;
        let support_vectors = self.kernel.kernel().support_vectors(&self.select(&support))?;
        let predictor = BatchPredictor::new(&machine, support_vectors, self.probability)?;
        let labels = predictor.predict(&self.select(held_out), context)?.column(0).to_vec();
        Ok((labels, log))
    }
}
