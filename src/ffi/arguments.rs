//! Checks C's pointers and lengths, and names the argument that is wrong.

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::slice;

use super::boundary::{Failure, Outcome};
use crate::runtime::memory;

/// More than this is taken for a slip, such as a negative number.
pub(super) const MOST_THREADS: usize = 1024;

/// Returns [`Failure::argument`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::ffi::boundary::Failure::argument(format!($($message)+)));
        }
    };
}
pub(super) use require;

pub fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| Failure::argument(format!("{name} is NULL")))
}

/// Writes an output that the caller may leave out.
pub fn offer<T>(output: Option<&mut T>, value: T) {
    if let Some(output) = output {
        *output = value;
    }
}

/// Has `predict` write its results. If it fails they are all NaN, so that none passes for an answer.
pub fn or_nan(results: &mut [f64], predict: impl FnOnce(&mut [f64]) -> crate::Result<()>) -> Outcome {
    Ok(predict(results).inspect_err(|_| results.fill(f64::NAN))?)
}

/// Gives a value to the caller, who frees it.
pub fn new_handle<T>(value: impl Into<T>) -> *mut T {
    Box::into_raw(Box::new(value.into()))
}

pub fn copy(numbers: &[f64]) -> Outcome<Vec<f64>> {
    let mut copy = memory::with_capacity(numbers.len(), "a copy of the caller's array")?;
    copy.extend_from_slice(numbers);
    Ok(copy)
}

fn check_extent<T>(pointer: *const T, length: usize, name: &str) -> Outcome {
    require!(!pointer.is_null(), "{name} is NULL");
    require!(pointer.is_aligned(), "{name} is not aligned for its type");
    require!(length <= isize::MAX as usize / size_of::<T>(), "{name} cannot have {length} items");
    Ok(())
}

/// # Safety
/// `pointer` is NULL or points to `length` items that do not change during `'a`.
pub unsafe fn array<'a, T>(pointer: *const T, length: usize, name: &str) -> Outcome<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check_extent(pointer, length, name)?;
    // SAFETY: checked above, as far as it can be; the rest is this function's contract.
    Ok(unsafe { slice::from_raw_parts(pointer, length) })
}

/// The first `needed` items of a buffer for results.
///
/// # Safety
/// `pointer` is NULL or points to `capacity` items that nothing else uses during `'a`.
pub unsafe fn buffer<'a, T>(pointer: *mut T, capacity: usize, needed: usize, name: &str) -> Outcome<&'a mut [T]> {
    require!(capacity >= needed, "{name} has room for {capacity} items, and {needed} are needed");
    if needed == 0 {
        return Ok(&mut []);
    }
    check_extent(pointer, needed, name)?;
    // SAFETY: checked above, as far as it can be; the rest is this function's contract.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, needed) })
}

/// As [`buffer`], for one that the caller may leave out by passing NULL and 0.
///
/// # Safety
/// As for [`buffer`].
pub unsafe fn optional_buffer<'a, T>(
    pointer: *mut T,
    capacity: usize,
    needed: usize,
    name: &str,
) -> Outcome<Option<&'a mut [T]>> {
    // SAFETY: the contract is the same.
    (!pointer.is_null() || capacity > 0).then(|| unsafe { buffer(pointer, capacity, needed, name) }).transpose()
}

/// # Safety
/// `pointer` is NULL or points to a C string that does not change during `'a`.
pub unsafe fn optional_text<'a>(pointer: *const c_char, name: &str) -> Outcome<Option<&'a str>> {
    // SAFETY: it is not NULL; the rest is this function's contract.
    let text = (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_str());
    text.transpose().map_err(|_| Failure::argument(format!("{name} is not UTF-8")))
}

/// # Safety
/// As for [`optional_text`].
pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    // SAFETY: the contract is the same.
    given(unsafe { optional_text(pointer, name) }?, name)
}

/// A file's name, which on Unix need not be UTF-8.
///
/// # Safety
/// As for [`optional_text`].
pub unsafe fn file_path<'a>(pointer: *const c_char) -> Outcome<&'a Path> {
    require!(!pointer.is_null(), "path is NULL");
    // SAFETY: it is not NULL; the rest is this function's contract.
    let name = unsafe { CStr::from_ptr(pointer) };
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name.to_bytes());
    #[cfg(not(unix))]
    let name = name.to_str().map_err(|_| Failure::argument("path is not UTF-8".into()))?;
    Ok(Path::new(name))
}
