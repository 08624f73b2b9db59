//! What a method returns.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};

use super::Job;
use crate::error::Result;
use crate::model::{Calibration, Mapped, Report, Rule, Scorer, Transform, Warning};
use crate::runtime::Context;
use crate::solver::dual::Variable;

/// Something that a method found. It becomes a named array of the model.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Finding {
    /// Numbers of rows in the caller's data. One against one takes the union over the pairs.
    Rows(Vec<u32>),
    /// One against one stacks tables of one row; others get the pair's number after their name.
    Table(Array2<f64>),
}

/// A binary method's one output is positive for the target +1. A multiclass method has an output for each class.
#[derive(Debug, Clone)]
pub struct Fit {
    pub scorer: Scorer,
    pub report: Report,
    /// Set only to depart from the rule that goes with the kind of [`super::Trainer`].
    pub rule: Option<Rule>,
    /// Set by a method whose outputs are probabilities in their own right.
    pub calibration: Option<Calibration>,
    pub findings: BTreeMap<String, Finding>,
    /// What only the method can know; see [`super::warnings`] for the rest.
    pub warnings: Vec<Warning>,
}

impl Fit {
    pub fn new(scorer: impl Into<Scorer>, report: Report) -> Self {
        Self {
            scorer: scorer.into(),
            report,
            rule: None,
            calibration: None,
            findings: BTreeMap::new(),
            warnings: Vec::new(),
        }
    }

    /// Solves a dual problem of one group on the job's kernel, and makes its coefficients a kernel expansion.
    pub fn of_dual(job: &Job, variables: &[Variable], context: &Context) -> Result<Self> {
        let solution = job.solve_dual(variables, context)?;
        let expansion = job.expansion(&solution.by_row(variables, job.len()), solution.intercept())?;
        Ok(Self::new(expansion, solution.report))
    }

    /// For a fit on transformed rows: the same fit as a function of the original ones.
    #[must_use]
    pub fn after(self, transform: impl Into<Transform>) -> Self {
        Self { scorer: Mapped { transform: transform.into(), scorer: self.scorer }.into(), ..self }
    }

    #[must_use]
    pub fn with_table(mut self, name: &str, table: Array2<f64>) -> Self {
        self.findings.insert(name.into(), Finding::Table(table));
        self
    }

    #[must_use]
    pub fn with_list(self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.with_table(name, Array1::from_iter(values).insert_axis(Axis(0)))
    }

    /// Records some of the job's rows. The name should end in `-rows`, by which bindings know to count from 1.
    #[must_use]
    pub fn with_rows(mut self, name: &str, job: &Job, rows: impl IntoIterator<Item = usize>) -> Self {
        self.findings.insert(name.into(), Finding::Rows(rows.into_iter().map(|row| job.numbers[row]).collect()));
        self
    }
}

impl Finding {
    pub fn into_table(self) -> Array2<f64> {
        match self {
            Self::Rows(rows) => Array1::from_iter(rows.into_iter().map(f64::from)).insert_axis(Axis(0)),
            Self::Table(table) => table,
        }
    }
}
