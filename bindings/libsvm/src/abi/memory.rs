//! Arrays that C lends to us, and blocks that we hand to C.

use std::ffi::c_void;
use std::ptr::null_mut;

use svmo::internal::Code;
use svmo::{Error, Result};

/// An empty array may have any address. `name` is for the error.
///
/// # Safety
/// Unless null, `items` must point to `count` items that stay unchanged for `'a`.
#[inline]
pub unsafe fn borrow<'a, T>(items: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if items.is_null() => Err(null(name)),
        // SAFETY: the caller's promise.
        _ => Ok(unsafe { std::slice::from_raw_parts(items, count) }),
    }
}

/// # Safety
/// Unless null, `buffer` must have room for the items, which it need not hold yet.
pub unsafe fn fill<T: Copy>(buffer: *mut T, items: &[T]) {
    if !buffer.is_null() {
        // SAFETY: the caller's promise.
        unsafe { buffer.copy_from(items.as_ptr(), items.len()) }
    }
}

#[cold]
pub fn null(name: &str) -> Error {
    Code::BadRow.error(format!("{name} is NULL"))
}

/// A `malloc` block with room for `count` items. It is never null, since null means "absent" in a model.
pub fn allocate<T>(count: usize) -> Result<*mut T> {
    // SAFETY: `malloc` has no preconditions.
    granted(unsafe { libc::malloc(count.saturating_mul(size_of::<T>()).max(1)) })
}

/// As [`allocate`], with every byte zero.
pub fn allocate_zeros<T>(count: usize) -> Result<*mut T> {
    // SAFETY: `calloc` has no preconditions.
    granted(unsafe { libc::calloc(count.max(1), size_of::<T>()) })
}

fn granted<T>(block: *mut c_void) -> Result<*mut T> {
    if block.is_null() { Err(Code::OutOfMemory.error("out of memory for the model".into())) } else { Ok(block.cast()) }
}

/// A copy in a `malloc` block.
pub fn duplicate<T: Copy>(items: &[T]) -> Result<*mut T> {
    // SAFETY: the block is new, and large enough.
    allocate(items.len()).inspect(|&block| unsafe { fill(block, items) })
}

/// Frees a block and nulls the pointer.
///
/// # Safety
/// The pointer must be null, or the only one in use to a `malloc` block.
pub unsafe fn release<T>(block: &mut *mut T) {
    // SAFETY: the caller's promise.
    unsafe { libc::free(std::mem::replace(block, null_mut()).cast()) }
}
