//! Regression and one-class models, which have one decision function.

use svmo::Result;
use svmo::internal::frame::platt::{fit_density_marks, fit_laplace_scale};
use svmo::internal::io::libsvm_model::{General, SvmType};
use svmo::internal::model::Scoring;
use svmo::internal::runtime::Context;

use super::{Trained, Trainer};
use crate::print::{LAPLACE_NOTE, Log};

impl Trainer<'_> {
    pub(super) fn fit_single_output(
        &self,
        rows: &[usize],
        shuffle: Option<&[usize]>,
        log: &mut Log,
        context: &Context,
    ) -> Result<Trained> {
        let mut machine = self.empty_machine();
        if let Some(shuffled) = shuffle {
            machine.prob_a = Some(vec![self.laplace_scale(shuffled, log, context)?]);
        }
        let mut function = self.solve(rows.to_vec(), None, log, context)?;
        if self.probability && self.svm_type == SvmType::OneClass {
            let values: Vec<f64> = function.scores(&self.select(rows), context)?.into_iter().collect();
            machine.density_marks = fit_density_marks(&values);
            if machine.density_marks.is_none() {
                log.warn("WARNING: no probability model, which needs 5 training rows on each side of the boundary");
            }
        }
        machine.rho = vec![-function.intercepts[0]];
        machine.coefficients = vec![function.outputs.remove(0).values];
        Ok(Trained { machine, support: function.training_rows.iter().map(|&row| row as usize).collect() })
    }

    fn laplace_scale(&self, shuffled: &[usize], log: &mut Log, context: &Context) -> Result<f64> {
        let values = self.held_out_values(shuffled, None, log, context)?;
        let errors: Vec<f64> = shuffled.iter().zip(values).map(|(&row, value)| self.labels[row] - value).collect();
        let scale = fit_laplace_scale(&errors, &vec![1.0; errors.len()]);
        log.info(format!("{LAPLACE_NOTE} {}\n", General(scale, 6)));
        Ok(scale)
    }
}
