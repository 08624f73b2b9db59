//! The best machine for every budget, from one eigendecomposition.

use ndarray::{Array1, Array2, Axis, s};

use super::budget::Splits;
use super::column::{Column, ColumnPath};
use super::parameters::{BUDGET, LOSS};
use crate::kernel::low_rank::leading_whitening;
use crate::linalg;
use crate::methods::frame::prelude::*;
use crate::model::first_greatest;
use crate::runtime::Ending;

pub struct Path<'a> {
    /// Classes by columns.
    codes: &'a Array2<f64>,
    /// Features by principal dimensions.
    basis: Array2<f64>,
    columns: Vec<ColumnPath>,
    pub splits: Splits,
}

impl<'a> Path<'a> {
    pub fn fit(job: &Job, codes: &'a Array2<f64>, context: &Context) -> Result<Self> {
        let budget = job.settings.get(BUDGET);
        let weights = Array1::from(job.weights.clone()) / job.weights.iter().sum::<f64>();
        let rows = job.rows.to_array(job.rows.width().max(1))?;
        let weighted = &rows * &weights.sqrt().insert_axis(Axis(1));
        let basis = leading_whitening(&linalg::transposed_product(weighted.view(), weighted.view(), context)?, budget)?;
        context.check()?;
        let features = linalg::product(rows.view(), basis.view(), context)?;
        let columns = context.fit_each(&vec![features.len() as f64; codes.ncols()], |column, context| {
            let signs = (0..job.len()).map(|row| codes[(job.class(row), column)]).collect();
            Column { features: features.view(), weights: &weights, signs }.path(job.settings.get(LOSS), context)
        })?;
        let splits = Splits::new(&columns.iter().map(|column| &column.risks[..]).collect::<Vec<_>>(), budget);
        Ok(Self { codes, basis, columns, splits })
    }

    pub fn ending(&self) -> Ending {
        self.columns.iter().map(|column| column.ending).max().unwrap_or_default()
    }

    /// The weight of the job's rows that the machine of each budget gets wrong.
    pub fn errors(&self, job: &Job, context: &Context) -> Result<Vec<f64>> {
        let features = linalg::product(job.rows.to_array(self.basis.nrows())?.view(), self.basis.view(), context)?;
        let mut values = linalg::zeros(job.len(), self.columns.len(), "decision values")?;
        let mut last = vec![0; self.columns.len()];
        let error = |budget: usize| {
            context.check()?;
            let shares = self.splits.of(budget);
            for (column, &share) in shares.iter().enumerate().filter(|&(column, &share)| share != last[column]) {
                let coefficients = self.columns[column].coefficients(share);
                values.column_mut(column).assign(&features.slice(s![.., ..share]).dot(&coefficients));
            }
            last = shares;
            let scores = linalg::product(values.view(), self.codes.t(), context)?;
            let is_wrong = |&row: &usize| first_greatest(scores.row(row).iter().copied()) != job.class(row);
            Ok((0..job.len()).filter(is_wrong).fold(0.0, |sum, row| sum + job.weights[row]))
        };
        (0..self.splits.risks.len()).map(error).collect()
    }

    /// Features by classes: a class's score is the product of its code with the columns' values.
    pub fn weights(&self, budget: usize) -> Array2<f64> {
        let mut weights = Array2::zeros((self.basis.nrows(), self.columns.len()));
        for ((mut weights, column), share) in
            weights.columns_mut().into_iter().zip(&self.columns).zip(self.splits.of(budget))
        {
            weights.assign(&self.basis.slice(s![.., ..share]).dot(&column.coefficients(share)));
        }
        weights.dot(&self.codes.t())
    }
}
