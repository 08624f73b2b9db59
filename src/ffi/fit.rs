//! Training

use super::arguments::{given, new_handle, offer};
use super::boundary::boundary;
use super::data::DataHandle;
use super::model::ModelHandle;
use super::params::ParamsHandle;
use super::types::{Ending, Status};

/// Trains a model.
///
/// A fit that stops early still returns SVMO_OK and the model so far, so ask svmo_model_report() how it ended. Only a
/// method that is cancelled before it has anything to show gives SVMO_ERROR_CANCELLED.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_fit(
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let data = &given(data, "data")?.data;
        let params = given(params, "params")?;
        let model = given(model, "model")?;
        let fitted = params.hooks.callbacks().fit(data, &params.params)?;
        *model = new_handle(fitted);
        Ok(())
    })
}

/// As svmo_fit(), starting from an earlier model: for data with rows appended, or for another cost.
///
/// The optimum is that of svmo_fit(), whatever the earlier model is. The five classic methods and l2-svc get there
/// sooner if the rows that it was trained on have kept their places.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_refit(
    earlier: Option<&ModelHandle>,
    data: Option<&DataHandle>,
    params: Option<&ParamsHandle>,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let earlier = &given(earlier, "earlier")?.model;
        let data = &given(data, "data")?.data;
        let params = given(params, "params")?;
        let model = given(model, "model")?;
        *model = new_handle(params.hooks.callbacks().refit(earlier, data, &params.params)?);
        Ok(())
    })
}

/// How the fit ended, the optimality gap that it reached, the value of what the method minimises, and the solver's
/// steps. For a fit of several parts: the worst ending and gap, and the total objective and steps.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_model_report(
    model: Option<&ModelHandle>,
    ending: Option<&mut Ending>,
    gap: Option<&mut f64>,
    objective: Option<&mut f64>,
    iterations: Option<&mut u64>,
) -> Status {
    boundary(|| {
        let report = given(model, "model")?.model.report();
        offer(ending, report.ending.into());
        offer(gap, report.gap);
        offer(objective, report.objective);
        offer(iterations, report.iterations);
        Ok(())
    })
}
