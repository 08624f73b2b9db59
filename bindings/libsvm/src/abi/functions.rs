//! The bodies of the exported functions, for either layout.
//!
//! LIBSVM's functions have no way to report an error. Ours write it to standard error, and return NULL, -1 or NaN.
#![allow(clippy::missing_safety_doc, reason = "each requires of its arguments what svm.h says")]

use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::ptr::{self, null_mut};

use svmo::internal::Code;
use svmo::internal::io::libsvm_model::{SvmType, read, read_file};
use svmo::internal::runtime::FloatMode;
use svmo::{Error, Result};

use super::features::{check_rows, with_rows};
use super::file_name;
use super::memory::{borrow, duplicate, fill, null, release};
use super::message;
use super::{CRow, Caller, RowForm, SvmModel, SvmProblem};
use crate::parameters::SvmParameter;
use crate::predict::with_decision_values;
use crate::print::{self, Callback, Printer, complain};
use crate::save::{save, write_model};
use crate::train::{Trainer, check_all_but_features, check_row_weights};

/// Keeps panics from reaching the host, and the host's floating-point traps from reaching us.
fn guarded<R>(body: impl FnOnce() -> R) -> Option<R> {
    FloatMode::standard(|| catch_unwind(AssertUnwindSafe(body)).ok())
}

/// Writes any error to standard error. A host that cancelled knows why.
fn attempt<R>(function: &str, body: impl FnOnce() -> Result<R>) -> Option<R> {
    let report = |error: &Error| {
        if !matches!(error, Error::Cancelled) {
            complain(format_args!("ERROR: {function}: {error}"));
        }
    };
    guarded(|| body().inspect_err(report).ok())?
}

fn given<'a, T>(argument: Option<&'a T>, name: &str) -> Result<&'a T> {
    argument.ok_or_else(|| null(name))
}

unsafe fn path(name: *const c_char) -> Result<PathBuf> {
    if name.is_null() {
        return Err(null("the file name"));
    }
    // SAFETY: the caller gives a C string.
    Ok(file_name::decoded(unsafe { CStr::from_ptr(name) }.to_bytes()))
}

type ClassWeights = Vec<(i32, f64)>;

/// The problem's labels, and the class weights that apply.
fn labels_and_weights<'a>(problem: &'a SvmProblem, param: &SvmParameter) -> Result<(&'a [f64], ClassWeights)> {
    let svm_type = param.svm_type()?;
    let class_weights = if svm_type.classifies() { param.class_weights()? } else { Vec::new() };
    Ok((problem.labels(svm_type)?, class_weights))
}

fn with_trainer<R>(
    problem: &SvmProblem,
    param: &SvmParameter,
    caller: &Caller,
    work: impl Fn(Trainer) -> Result<R>,
) -> Result<R> {
    let (labels, class_weights) = labels_and_weights(problem, param)?;
    let kernel = param.kernel()?.kind;
    with_rows(caller.rows(problem)?, kernel, &|rows| {
        let trainer = Trainer::new(rows, labels, param, &class_weights)?
            .with_row_weights(caller.row_weights(problem))?
            .with_class_order(caller.version.class_order())
            .with_printer(Printer::new(caller.relay));
        work(trainer)
    })
}

pub fn svm_train<const M: usize>(
    problem: Option<&SvmProblem>,
    param: Option<&SvmParameter>,
    caller: &Caller,
) -> *mut SvmModel<M> {
    let train = || {
        let problem = given(problem, "the problem")?;
        let param = given(param, "the parameter")?;
        let trained = with_trainer(problem, param, caller, |trainer| trainer.train())?;
        SvmModel::trained(*param, &trained.machine, &trained.support, caller.rows(problem)?)
    };
    attempt("svm_train", train).unwrap_or(null_mut())
}

pub unsafe fn svm_cross_validation(
    problem: Option<&SvmProblem>,
    param: Option<&SvmParameter>,
    folds: i32,
    out: *mut f64,
    caller: &Caller,
) {
    let predictions = attempt("svm_cross_validation", || {
        let problem = given(problem, "the problem")?;
        let param = given(param, "the parameter")?;
        with_trainer(problem, param, caller, |trainer| trainer.cross_validate(folds))
    });
    let predictions = predictions.unwrap_or_else(|| vec![f64::NAN; problem.map_or(0, SvmProblem::len)]);
    // SAFETY: the caller gives room for a number per row.
    unsafe { fill(out, &predictions) }
}

pub unsafe fn svm_save_model<const M: usize>(name: *const c_char, model: Option<&SvmModel<M>>, form: RowForm) -> i32 {
    let saved = attempt("svm_save_model", || {
        let model = given(model, "the model")?;
        // SAFETY: the caller gives a C string.
        let path = unsafe { path(name) }?;
        // SAFETY: the caller names its rows' form.
        let view = unsafe { model.view(form) }?;
        // The status reports a file that cannot be written, so that needs no message.
        view.vectors
            .with_saved_nodes(view.kernel.kind, |vectors| Ok(save(&path, &model.to_machine(&view), vectors).is_ok()))
    });
    if saved == Some(true) { 0 } else { -1 }
}

pub unsafe fn svm_load_model<const M: usize>(name: *const c_char, form: RowForm) -> *mut SvmModel<M> {
    // SAFETY: the caller gives a C string.
    let load = || match read_file(&unsafe { path(name) }?) {
        // Programs probe for a model by loading it, and expect silence if there is none.
        Err(Error::Io(_)) => Ok(null_mut()),
        contents => contents.and_then(|(machine, vectors)| SvmModel::loaded(&machine, &vectors.rows(), form)),
    };
    attempt("svm_load_model", load).unwrap_or(null_mut())
}

pub unsafe fn svm_save_model_to_memory<const M: usize>(
    model: Option<&SvmModel<M>>,
    length: *mut usize,
    form: RowForm,
) -> *mut c_char {
    let saved = attempt("svm_save_model_to_memory", || {
        let model = given(model, "the model")?;
        // SAFETY: the caller names its rows' form.
        let view = unsafe { model.view(form) }?;
        let mut text = Vec::new();
        view.vectors.with_saved_nodes(view.kernel.kind, |vectors| {
            write_model(&mut text, &model.to_machine(&view), vectors)
                .map_err(|error| Code::CannotWrite.error(error.to_string()))
        })?;
        let text_length = text.len();
        text.push(0);
        Ok((duplicate(&text)?, text_length))
    });
    let (text, text_length) = saved.unwrap_or((null_mut(), 0));
    // SAFETY: the caller gives null, or room for one number.
    unsafe { fill(length, &[text_length]) };
    text.cast()
}

pub unsafe fn svm_load_model_from_memory<const M: usize>(
    text: *const c_char,
    length: usize,
    form: RowForm,
) -> *mut SvmModel<M> {
    let load = || {
        // SAFETY: the caller gives that many bytes.
        let text: &[u8] = unsafe { borrow(text.cast(), length, "the text") }?;
        // `sizeof` a string counts its terminator.
        let (machine, vectors) = read(text.strip_suffix(b"\0").unwrap_or(text))?;
        SvmModel::loaded(&machine, &vectors.rows(), form)
    };
    attempt("svm_load_model_from_memory", load).unwrap_or(null_mut())
}

pub fn svm_get_svm_type<const M: usize>(model: Option<&SvmModel<M>>) -> i32 {
    model.map_or(-1, |model| model.param.svm_type)
}

pub fn svm_get_nr_class<const M: usize>(model: Option<&SvmModel<M>>) -> i32 {
    model.map_or(0, |model| model.nr_class)
}

pub fn svm_get_nr_sv<const M: usize>(model: Option<&SvmModel<M>>) -> i32 {
    model.map_or(0, |model| model.l)
}

pub unsafe fn svm_get_labels<const M: usize>(model: Option<&SvmModel<M>>, out: *mut i32) {
    // SAFETY: the caller gives room for a number per class.
    unsafe { fill(out, model.map_or(&[], SvmModel::labels)) }
}

pub unsafe fn svm_get_sv_indices<const M: usize>(model: Option<&SvmModel<M>>, out: *mut i32) {
    // SAFETY: the caller gives room for a number per support vector.
    unsafe { fill(out, model.map_or(&[], SvmModel::support_indices)) }
}

pub fn svm_get_svr_probability<const M: usize>(model: Option<&SvmModel<M>>) -> f64 {
    model.and_then(SvmModel::laplace_scale).unwrap_or_else(|| {
        complain("Model doesn't contain information for SVR probability inference");
        0.0
    })
}

pub fn svm_check_probability_model<const M: usize>(model: Option<&SvmModel<M>>) -> i32 {
    model.is_some_and(SvmModel::has_probabilities).into()
}

/// The answer for a row that is refused. Callers reuse their buffer, and would otherwise read the last row's values.
///
/// # Safety
/// `out` is null, or has room for `count` numbers.
unsafe fn refuse(out: *mut f64, count: usize) -> f64 {
    if !out.is_null() {
        // SAFETY: this function's contract.
        (0..count).for_each(|index| unsafe { out.add(index).write(f64::NAN) });
    }
    f64::NAN
}

pub unsafe fn svm_predict_values<const M: usize>(
    model: Option<&SvmModel<M>>,
    row: CRow,
    out: *mut f64,
    form: RowForm,
) -> f64 {
    let predict = || {
        // SAFETY: the caller names its rows' form.
        let (view, row) = unsafe { (given(model, "the model")?.view(form)?, form.read(&row)?) };
        with_decision_values(&view, &row, |values| {
            // SAFETY: the caller gives room for a number per pair of classes.
            unsafe { fill(out, values) };
            view.decider().label(values)
        })
    };
    // SAFETY: as above.
    attempt("svm_predict", predict)
        .unwrap_or_else(|| unsafe { refuse(out, model.map_or(0, SvmModel::decision_values)) })
}

pub fn svm_predict<const M: usize>(model: Option<&SvmModel<M>>, row: CRow) -> f64 {
    // SAFETY: nothing is written to a null buffer, and only callers with LIBSVM's own rows come here.
    unsafe { svm_predict_values(model, row, null_mut(), RowForm::Nodes) }
}

pub unsafe fn svm_predict_probability<const M: usize>(
    model: Option<&SvmModel<M>>,
    row: CRow,
    out: *mut f64,
    form: RowForm,
) -> f64 {
    let Some((model, probability_model)) = model.zip(model.and_then(SvmModel::probability_model)) else {
        // SAFETY: nothing is written to a null buffer, and the caller names its rows' form.
        return unsafe { svm_predict_values(model, row, null_mut(), form) };
    };
    let predict = || {
        // SAFETY: the caller names its rows' form.
        let (view, row) = unsafe { (model.view(form)?, form.read(&row)?) };
        let mut probabilities = vec![0.0; model.probabilities()];
        let conclude = |values: &[f64]| view.decider().probabilities(probability_model, values, &mut probabilities);
        let label = with_decision_values(&view, &row, conclude)?;
        // SAFETY: the caller gives room for a number per class.
        unsafe { fill(out, &probabilities) };
        Ok(label)
    };
    // SAFETY: as above.
    attempt("svm_predict_probability", predict).unwrap_or_else(|| unsafe { refuse(out, model.probabilities()) })
}

pub unsafe fn svm_free_model_content<const M: usize>(model: Option<&mut SvmModel<M>>, form: RowForm) {
    if let Some(model) = model {
        // SAFETY: the caller gives a model made of `malloc` blocks.
        unsafe { model.free_content(form) }
    }
}

pub unsafe fn svm_free_and_destroy_model<const M: usize>(model: Option<&mut *mut SvmModel<M>>) {
    if let Some(model) = model {
        // SAFETY: the caller gives null, or a model that is, and is made of, `malloc` blocks.
        unsafe {
            svm_free_model_content(model.as_mut(), RowForm::Nodes);
            release(model);
        }
    }
}

pub unsafe fn svm_destroy_param(param: Option<&mut SvmParameter>) {
    if let Some(param) = param {
        // SAFETY: the caller gives weights that are null or from `malloc`.
        unsafe { param.free_weights() }
    }
}

pub fn svm_check_parameter<const M: usize>(
    problem: Option<&SvmProblem>,
    param: Option<&SvmParameter>,
    caller: &Caller,
) -> *const c_char {
    let Some(param) = param else { return c"the parameter is NULL".as_ptr() };
    let check = || {
        let labels = || problem.and_then(|problem| problem.labels(SvmType::NuSvc).ok()).unwrap_or_default();
        let row_weights = problem.and_then(|problem| caller.row_weights(problem));
        if let Some(fault) = param.first_fault(caller.version, labels, row_weights) {
            return fault.as_ptr();
        }
        // Only the 3.24 shared library has the older layout. Perl's binding loads it, and checks before it fills in rows.
        let may_read_rows = M > 0;
        let verdict = match problem.filter(|_| may_read_rows) {
            Some(problem) => labels_and_weights(problem, param).and_then(|(labels, class_weights)| {
                let rows = caller.rows(problem)?;
                check_all_but_features(problem.len(), labels, param, &class_weights)?;
                row_weights.map_or(Ok(()), check_row_weights)?;
                param.settings()?;
                check_rows(rows, param.kernel()?.kind)
            }),
            // Programs check their parameters this way before they have data.
            None => param.settings().map(drop),
        };
        verdict.map_or_else(|error| message::lend(&error.to_string()), |()| ptr::null())
    };
    guarded(check).unwrap_or(c"the check itself failed".as_ptr())
}

pub unsafe fn svm_set_print_string_function(callback: Option<Callback>) {
    // SAFETY: the caller gives a function that takes a C string.
    unsafe { print::set_callback(callback) }
}
