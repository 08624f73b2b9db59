//! Training and cross-validation, with LIBSVM's order of classes, coefficients and random draws.
//!
//! Each fit begins with a [`Plan`], made on the calling thread, that holds all its draws. Its pairs and folds can then
//! run in any order. Rows are always named by their numbers in the caller's problem.

mod classifier;
mod cross_validation;
mod plan;
mod single_output;
mod solve;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub use plan::Classes;
use plan::Plan;
use svmo::internal::data::Rows;
use svmo::internal::io::libsvm_model::{KernelParameters, KernelType, Machine, Node, SvmType, first_index, to_rows};
use svmo::internal::linalg;
use svmo::internal::params::Settings;
use svmo::internal::runtime::Context;
use svmo::{Error, Progress, Result, Task};

use crate::parameters::SvmParameter;
use crate::print::{self, Log};
use crate::threads;

/// A checked problem with its parameters.
pub struct Trainer<'a> {
    svm_type: SvmType,
    kernel: KernelParameters,
    probability: bool,
    settings: Arc<Settings>,
    class_weights: &'a [(i32, f64)],
    rows: Rows,
    /// Not read for one-class training.
    labels: &'a [f64],
}

pub struct Trained {
    pub machine: Machine,
    /// Each support vector's row.
    pub support: Vec<usize>,
}

impl<'a> Trainer<'a> {
    pub fn new(
        rows: &[&[Node]],
        labels: &'a [f64],
        parameters: &SvmParameter,
        class_weights: &'a [(i32, f64)],
    ) -> Result<Self> {
        let (svm_type, kernel) = (parameters.svm_type()?, parameters.kernel()?);
        if rows.is_empty() {
            return Err(Error::Data("the training data has no rows".into()));
        }
        check_labels(svm_type.task(), labels)?;
        if svm_type.classifies() {
            check_class_weights(class_weights, labels)?;
        }
        let settings = Arc::new(parameters.settings()?);
        let rows = match kernel.kind {
            KernelType::Precomputed => kernel_matrix(rows)?,
            _ => to_rows(rows, first_index(rows))?,
        };
        Ok(Self { svm_type, kernel, probability: parameters.probability != 0, settings, class_weights, rows, labels })
    }

    pub fn train(&self) -> Result<Trained> {
        let (plan, mut log) = (self.plan((0..self.rows.len()).collect())?, Log::default());
        let trained = with_progress(|context| self.fit(&plan, &mut log, context));
        log.print();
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
}

/// Prints a dot for each second that `work` takes.
fn with_progress<R>(work: impl FnOnce(&Context) -> R) -> R {
    let dots = AtomicU64::new(0);
    let watcher = |progress: Progress| {
        if dots.fetch_max(progress.seconds as u64, Relaxed) < progress.seconds as u64 {
            print::info(".");
        }
        true
    };
    work(&threads::context(Some(&watcher)))
}

fn check_labels(task: Task, labels: &[f64]) -> Result<()> {
    let (allowed, rule) = match task {
        Task::Classification => (f64::from(i32::MIN)..=f64::from(i32::MAX), "within the range of an int"),
        Task::Regression => (f64::MIN..=f64::MAX, "finite"),
        _ => return Ok(()),
    };
    labels.iter().position(|label| !allowed.contains(label)).map_or(Ok(()), |row| {
        Err(Error::Data(format!(
            "the label of row {} (counting from 1) is {}; it must be {rule}",
            row + 1,
            labels[row]
        )))
    })
}

fn check_class_weights(class_weights: &[(i32, f64)], labels: &[f64]) -> Result<()> {
    for &(class, weight) in class_weights {
        if !labels.iter().any(|&label| label as i32 == class) {
            print::complain(format_args!("WARNING: class label {class} specified in weight is not found"));
        } else if !(0.0..=f64::MAX).contains(&weight) {
            return Err(Error::Parameter(format!("the weight of class {class} is {weight}; it must be 0 or more")));
        }
    }
    Ok(())
}

/// The square matrix that precomputed rows stand for: a row's serial number is the position of its column.
fn kernel_matrix(rows: &[&[Node]]) -> Result<Rows> {
    let fault = |row: usize, what: String| Error::Data(format!("row {} (counting from 1) {what}", row + 1));
    let serial = |(row, nodes): (usize, &&[Node])| {
        let serial = nodes.first().filter(|first| first.value >= 1.0).map(|first| first.value as usize);
        serial.ok_or_else(|| fault(row, "does not begin with a serial number of 1 or more".into()))
    };
    let serials: Vec<usize> = rows.iter().enumerate().map(serial).collect::<Result<_>>()?;
    let mut matrix = linalg::zeros(rows.len(), rows.len(), "the precomputed kernel")?;
    for (row, (mut values, nodes)) in matrix.rows_mut().into_iter().zip(rows).enumerate() {
        for (value, &serial) in values.iter_mut().zip(&serials) {
            let node = nodes.get(serial).filter(|node| node.value.is_finite());
            *value = node.ok_or_else(|| fault(row, format!("has no finite kernel value at position {serial}")))?.value;
        }
    }
    Rows::from_array(matrix)
}
