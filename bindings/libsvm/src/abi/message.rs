//! Messages that `svm_check_parameter` makes up at run time.

use std::cell::Cell;
use std::ffi::c_char;

/// Room for any of our messages, which are one sentence long.
const CAPACITY: usize = 256;

thread_local! {
    /// LIBSVM's messages are static, and callers never free them. One buffer for each thread never moves or leaks.
    static MESSAGE: Cell<[u8; CAPACITY]> = const { Cell::new([0; CAPACITY]) };
}

/// A C string that lasts as long as this thread, and changes at its next call.
pub fn lend(text: &str) -> *const c_char {
    let mut bytes = [0; CAPACITY];
    let length = text.len().min(CAPACITY - 1);
    bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
    MESSAGE.set(bytes);
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}
