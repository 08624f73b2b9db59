//! Rust's text as C's.

use std::ffi::CString;

/// A NUL would end the text early, so each becomes the replacement character.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{FFFD}")).unwrap_or_default()
}
