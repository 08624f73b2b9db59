//! The classifier on a basis's scores.

use ndarray::{Array1, Array2};

use crate::data::Rows;
use crate::methods::frame::Fitter;
use crate::methods::frame::dense::UsedFeatures;
use crate::methods::frame::prelude::*;
use crate::methods::frame::{multiclass, one_against_one};
use crate::model::{Projection, Rule, Scorer};
use crate::solver::subspaces::grassmann::Basis;

/// `c-svc` on the scores `G'(x - mean)`, as a function of rows in which the job's features stand at `places`.
pub fn machine(job: &Job, places: &UsedFeatures, mean: &Array1<f64>, basis: &Basis, context: &Context) -> Result<Fit> {
    let basis = &basis.columns;
    let offsets = -mean.dot(basis);
    let scores = Rows::from_array((job.rows.to_array(basis.nrows())? - mean).dot(basis))?;
    let fit = Fit {
        rule: Some(Rule::Vote),
        ..one_against_one::train(
            &job.with_rows(scores),
            &|class| job.class_by_row(class),
            &Fitter::Own(multiclass::soft_margin),
            context,
        )?
    };
    let linear = match &fit.scorer {
        Scorer::Expansion(expansion) => expansion.as_linear(),
        _ => None,
    };
    let Some(linear) = linear else {
        return Ok(fit.after(Projection(places.bank(basis.clone(), offsets.to_vec()))));
    };
    let linear = linear?;
    let mut weights = Array2::zeros((basis.ncols(), linear.intercepts.len()));
    linear.features().for_each(|(score, values)| weights.row_mut(score).assign(&ndarray::aview1(values)));
    let intercepts = offsets.dot(&weights) + ndarray::aview1(&linear.intercepts);
    Ok(Fit { scorer: places.bank(basis.dot(&weights), intercepts.to_vec()).into(), ..fit })
}
