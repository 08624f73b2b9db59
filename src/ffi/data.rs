//! Data
//!
//! The library checks and copies what it is given, so the caller's arrays may go as soon as a call returns; only
//! svmo_data_borrow_dense() reads them where they are.
//! Features must be finite. Equal data gives equal results, in whatever form it came.

use crate::runtime::Context;
use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

use ndarray::{ArrayView2, ShapeBuilder};

use super::arguments::{MOST_THREADS, array, copy, given, new_handle, offer, require, text};
use super::boundary::{Failure, Outcome, boundary};
use super::callbacks::{Hook, KernelCallback};
use super::strings::Strings;
use super::types::{Layout, Status, Type};
use crate::data::{Compressed, Data, Float, MAX_COUNT, Major, Matrix, Rows};

thread_local! {
    static IMPORT_THREADS: Cell<usize> = const { Cell::new(1) };
}

fn import_context() -> Context<'static> {
    Context::new(IMPORT_THREADS.get(), None)
}

/// Rows of features, with optional labels and weights.
pub struct DataHandle {
    pub data: Data,
    pub strings: Strings,
}

impl From<Data> for DataHandle {
    fn from(data: Data) -> Self {
        Self { data, strings: Strings::new() }
    }
}

/// A C array whose type is known only at run time.
enum Items<'a, Narrow, Wide> {
    Narrow(&'a [Narrow]),
    Wide(&'a [Wide]),
}

/// # Safety
/// As for [`array`], with the type that `value_type` names.
unsafe fn reals<'a>(value_type: c_int, values: *const c_void, count: usize) -> Outcome<Items<'a, f32, f64>> {
    // SAFETY: the contract is the same.
    unsafe {
        match value_type {
            _ if value_type == Type::F32 as c_int => array(values.cast(), count, "values").map(Items::Narrow),
            _ if value_type == Type::F64 as c_int => array(values.cast(), count, "values").map(Items::Wide),
            _ => Err(Failure::argument(format!("value_type must be SVMO_F64 or SVMO_F32, not {value_type}"))),
        }
    }
}

/// With `borrows`, the values must outlive the data, which their type cannot say.
fn dense<V: Float>(
    values: &'static [V],
    shape: (usize, usize),
    strides: (usize, usize),
    borrows: bool,
) -> Outcome<Data> {
    if let Some(matrix) = Matrix::new(values, shape, strides) {
        let context = &import_context();
        let rows = if borrows { Rows::borrowing(Arc::new(matrix), context) } else { Rows::copying(&matrix, context) }?;
        return Ok(Data { states_width: true, ..Data::new(rows) });
    }
    let (rows, columns) = shape;
    let count = values.len();
    let strides = if rows == 0 || columns == 0 { (0, 0) } else { strides };
    // ndarray would read a stride beyond `isize::MAX` as a negative one.
    let view = ArrayView2::from_shape(shape.strides(strides), values).ok();
    let view = view.filter(|_| isize::try_from(strides.0.max(strides.1)).is_ok()).ok_or_else(|| {
        Failure::argument(format!("{rows} x {columns} values with strides {strides:?} reach past the {count} given"))
    })?;
    Ok(Data::dense(view)?)
}

fn sparse<I: Copy + TryInto<usize> + Sync>(
    (major, shape, base): (Major, (usize, usize), usize),
    (starts, indices): (&[I], &[I]),
    values: Items<f32, f64>,
) -> crate::Result<Rows> {
    match values {
        Items::Narrow(values) => {
            Rows::from_compressed(Compressed { major, shape, base, starts, indices, values }, &import_context())
        }
        Items::Wide(values) => {
            Rows::from_compressed(Compressed { major, shape, base, starts, indices, values }, &import_context())
        }
    }
}

fn check_shape(rows: usize, columns: usize) -> Outcome {
    require!(rows.max(columns) <= MAX_COUNT, "{rows} x {columns} is beyond the limit of {MAX_COUNT} each way");
    Ok(())
}

/// Sets the threads on which this thread's later calls check and copy a matrix; 0 means all cores. At first it is 1.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_set_import_threads(threads: usize) -> Status {
    boundary(|| {
        require!(threads <= MOST_THREADS, "threads must be at most {MOST_THREADS}, not {threads}");
        IMPORT_THREADS.set(threads);
        Ok(())
    })
}

/// Makes data from a matrix with one row per sample.
///
/// `values` holds `count` items of `value_type`, SVMO_F64 or SVMO_F32. Entry (i, j) is
/// values[i * row_stride + j * column_stride]: the strides are (columns, 1) for a row-major matrix, and (1, rows) for
/// a column-major one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_create_dense(
    rows: usize,
    columns: usize,
    value_type: c_int,
    values: *const c_void,
    count: usize,
    row_stride: usize,
    column_stride: usize,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    // SAFETY: the caller passes `count` values of this type, and they are copied before this returns.
    unsafe { make_dense((rows, columns), value_type, values, count, (row_stride, column_stride), false, data) }
}

/// As svmo_data_create_dense(), without the copy: `values` must stay in place and unchanged until the data is freed.
///
/// Models never refer to it. The library may still copy a matrix that is mostly zeros, or one of up to 2^25 entries
/// whose rows are not contiguous, because training is then faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_borrow_dense(
    rows: usize,
    columns: usize,
    value_type: c_int,
    values: *const c_void,
    count: usize,
    row_stride: usize,
    column_stride: usize,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    // SAFETY: the caller passes `count` values of this type, and keeps them until the data is freed.
    unsafe { make_dense((rows, columns), value_type, values, count, (row_stride, column_stride), true, data) }
}

/// # Safety
/// As for [`reals`], until this returns or, if it `borrows`, until the data is freed.
unsafe fn make_dense(
    shape: (usize, usize),
    value_type: c_int,
    values: *const c_void,
    count: usize,
    strides: (usize, usize),
    borrows: bool,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    boundary(|| {
        let data = given(data, "data")?;
        check_shape(shape.0, shape.1)?;
        // SAFETY: the contract is the same.
        *data = new_handle(match unsafe { reals(value_type, values, count) }? {
            Items::Narrow(values) => dense(values, shape, strides, borrows)?,
            Items::Wide(values) => dense(values, shape, strides, borrows)?,
        });
        Ok(())
    })
}

/// Makes data from a compressed sparse matrix with one row per sample.
///
/// With `layout` SVMO_CSR, `starts` has rows + 1 items, and row i holds the entries from starts[i] up to
/// starts[i + 1], whose columns are in `indices`, in any order. SVMO_CSC exchanges rows and columns. Both arrays are
/// of `index_type`, SVMO_I32 or SVMO_I64, and count from `base`, 0 or 1. `indices` and `values` have `count` items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_create_sparse(
    rows: usize,
    columns: usize,
    value_type: c_int,
    values: *const c_void,
    count: usize,
    layout: c_int,
    index_type: c_int,
    starts: *const c_void,
    indices: *const c_void,
    base: usize,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    boundary(|| {
        let data = given(data, "data")?;
        check_shape(rows, columns)?;
        let by_row = layout == Layout::Csr as c_int;
        let is_wide = index_type == Type::I64 as c_int;
        require!(by_row || layout == Layout::Csc as c_int, "layout must be SVMO_CSR or SVMO_CSC, not {layout}");
        require!(
            is_wide || index_type == Type::I32 as c_int,
            "index_type must be SVMO_I32 or SVMO_I64, not {index_type}"
        );
        let (major, lanes) = if by_row { (Major::Row, rows) } else { (Major::Column, columns) };
        let form = (major, (rows, columns), base);
        // SAFETY: the caller passes a start for each lane and one more, and `count` entries, of these types.
        let rows = unsafe {
            let values = reals(value_type, values, count)?;
            if is_wide {
                let starts = array::<i64>(starts.cast(), lanes + 1, "starts")?;
                sparse(form, (starts, array(indices.cast(), count, "indices")?), values)?
            } else {
                let starts = array::<i32>(starts.cast(), lanes + 1, "starts")?;
                sparse(form, (starts, array(indices.cast(), count, "indices")?), values)?
            }
        };
        *data = new_handle(Data::new(rows));
        Ok(())
    })
}

/// Makes data whose kernel values a function of yours computes: for strings, graphs and the like.
///
/// Columns are training rows. For training, `rows` and `columns` are equal; for prediction, `rows` is the number of new
/// ones. Values are asked for in blocks and cached. Leave the parameter "kernel" unset: the model is one with the
/// kernel "precomputed". `kernel` and `user` must stay valid until the data is freed; no model refers to them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_create_kernel(
    rows: usize,
    columns: usize,
    kernel: KernelCallback,
    user: *mut c_void,
    data: Option<&mut *mut DataHandle>,
) -> Status {
    boundary(|| {
        let data = given(data, "data")?;
        require!(kernel.is_some(), "kernel is NULL");
        let hook = Hook { callback: kernel, user };
        *data = new_handle(Data::from_kernel((rows, columns), move |rows, columns, values| {
            hook.fill(rows, columns, values)
        })?);
        Ok(())
    })
}

/// Sets a class label or a regression target for each row. Any finite numbers will do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_set_labels(
    data: Option<&mut DataHandle>,
    labels: *const f64,
    count: usize,
) -> Status {
    // SAFETY: the caller passes `count` labels.
    boundary(|| Ok(given(data, "data")?.data.set_labels(copy(unsafe { array(labels, count, "labels") }?)?)?))
}

/// Sets a weight for each row. Weight 0 is the same as removing the row, and 2 the same as repeating it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_set_weights(
    data: Option<&mut DataHandle>,
    weights: *const f64,
    count: usize,
) -> Status {
    // SAFETY: the caller passes `count` weights.
    boundary(|| Ok(given(data, "data")?.data.set_weights(copy(unsafe { array(weights, count, "weights") }?)?)?))
}

/// Sets a value for each row, from which cross-validation and tuning make their folds.
///
/// | rule         | folds                                                                                         |
/// |--------------|-----------------------------------------------------------------------------------------------|
/// | group-by     | rows with equal values share one, also in the folds of the parameter "probability"            |
/// | fold-by      | each different value is one, whatever number is asked for                                     |
/// | time-ordered | the values are times, cut into runs; each run but the first is predicted from those before it |
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_data_set_folds(
    data: Option<&mut DataHandle>,
    rule: *const c_char,
    values: *const f64,
    count: usize,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string, and `count` values.
        let (rule, values) = unsafe { (text(rule, "rule")?, array(values, count, "values")?) };
        Ok(given(data, "data")?.data.set_folds(rule.parse()?, copy(values)?)?)
    })
}

/// The numbers of rows and features, and the labels, one for each row, or NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_data_info(
    data: Option<&DataHandle>,
    rows: Option<&mut usize>,
    features: Option<&mut usize>,
    labels: Option<&mut *const f64>,
) -> Status {
    boundary(|| {
        let data = &given(data, "data")?.data;
        offer(rows, data.rows());
        offer(features, data.features());
        offer(labels, data.labels().map_or(std::ptr::null(), <[f64]>::as_ptr));
        Ok(())
    })
}

/// Frees data. Models that were trained on it do not need it.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_data_free(data: Option<Box<DataHandle>>) {
    drop(data);
}
