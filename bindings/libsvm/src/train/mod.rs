//! Training and cross-validation, with LIBSVM's order of classes, coefficients and random draws.
//!
//! Each fit begins with a [`Plan`], made on the calling thread, that holds all its draws. Its pairs and folds can then
//! run in any order. Rows are always named by their numbers in the caller's problem.

mod checks;
mod classifier;
mod cross_validation;
mod plan;
mod single_output;
mod solve;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub use checks::{check_all_but_features, check_features, check_kernel_values, check_row_weights};
use plan::Plan;
use svmo::internal::data::Rows;
use svmo::internal::io::libsvm_model::{KernelParameters, KernelType, Machine, Node, SvmType, first_index, to_rows};
use svmo::internal::linalg;
use svmo::internal::params::Settings;
use svmo::internal::runtime::Context;
use svmo::{Progress, Result};

use crate::classes::{ClassOrder, Classes};
use crate::parameters::SvmParameter;
use crate::print::{Log, Printer, Relay};
use crate::threads;

/// A checked problem with its parameters.
pub struct Trainer<'a> {
    svm_type: SvmType,
    kernel: KernelParameters,
    probability: bool,
    class_order: ClassOrder,
    settings: Arc<Settings>,
    class_weights: &'a [(i32, f64)],
    rows: Rows,
    /// Not read for one-class training.
    labels: &'a [f64],
    row_weights: Option<&'a [f64]>,
    printer: Printer,
}

pub struct Trained {
    pub machine: Machine,
    /// Each support vector's row.
    pub support: Vec<usize>,
}

impl<'a> Trainer<'a> {
    pub fn new(
        rows: Rows,
        labels: &'a [f64],
        parameters: &SvmParameter,
        class_weights: &'a [(i32, f64)],
    ) -> Result<Self> {
        let svm_type = parameters.svm_type()?;
        let kernel = parameters.kernel()?;
        checks::check_all_but_features(rows.len(), labels, parameters, class_weights)?;
        if svm_type.classifies() {
            checks::warn_of_absent_classes(class_weights, labels);
        }
        let settings = Arc::new(parameters.settings()?);
        let probability = parameters.probability != 0;
        let class_order = ClassOrder::default();
        let printer = Printer::new(Relay::NONE);
        Ok(Self {
            svm_type,
            kernel,
            probability,
            class_order,
            settings,
            class_weights,
            rows,
            labels,
            row_weights: None,
            printer,
        })
    }

    pub fn with_row_weights(self, row_weights: Option<&'a [f64]>) -> Result<Self> {
        row_weights.map_or(Ok(()), check_row_weights)?;
        Ok(Self { row_weights, ..self })
    }

    #[must_use]
    pub fn with_printer(self, printer: Printer) -> Self {
        Self { printer, ..self }
    }

    #[must_use]
    pub fn with_class_order(self, class_order: ClassOrder) -> Self {
        Self { class_order, ..self }
    }

    pub fn train(&self) -> Result<Trained> {
        let plan = self.plan((0..self.rows.len()).collect())?;
        let mut log = Log::default();
        let trained = self.with_progress(|context| self.fit(&plan, &mut log, context));
        log.print(&self.printer)?;
        trained
    }

    fn fit(&self, plan: &Plan, log: &mut Log, context: &Context) -> Result<Trained> {
        match plan {
            Plan::Pairs { classes, shuffles } => self.fit_classifier(classes, shuffles, log, context),
            Plan::Single { rows, shuffle } => self.fit_single_output(rows, shuffle.as_deref(), log, context),
        }
    }

    fn empty_machine(&self) -> Machine {
        Machine { svm_type: self.svm_type, kernel: self.kernel, ..Machine::default() }
    }

    fn select(&self, rows: &[usize]) -> Rows {
        self.rows.select(rows.iter().copied())
    }

    fn row_weight(&self, row: usize) -> f64 {
        self.row_weights.map_or(1.0, |weights| weights[row])
    }

    /// Prints a dot for each second that `work` takes.
    fn with_progress<R>(&self, work: impl FnOnce(&Context) -> R) -> R {
        let dots = AtomicU64::new(0);
        let watcher = |progress: Progress| {
            if dots.fetch_max(progress.seconds as u64, Relaxed) < progress.seconds as u64 {
                self.printer.info(".");
            }
            self.printer.check().is_ok()
        };
        work(&threads::context(Some(&watcher)))
    }
}

/// A copy of sorted rows. Precomputed ones become a square matrix: a row's serial number is the position of its column.
pub fn checked_copy(rows: &[&[Node]], kernel: KernelType) -> Result<Rows> {
    checks::check_features(rows, kernel)?;
    if kernel != KernelType::Precomputed {
        return to_rows(rows, first_index(rows));
    }
    let serials: Vec<usize> = rows.iter().map(|nodes| nodes[0].value as usize).collect();
    let mut matrix = linalg::zeros(rows.len(), rows.len(), "the precomputed kernel")?;
    for (mut values, nodes) in matrix.rows_mut().into_iter().zip(rows) {
        for (value, &serial) in values.iter_mut().zip(&serials) {
            *value = nodes[serial].value;
        }
    }
    Rows::from_array(matrix)
}
