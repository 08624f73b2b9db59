//! The file that a C string names.

use std::path::PathBuf;

#[cfg(unix)]
pub fn decoded(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

/// LIBSVM's `fopen` reads the name in the system's code page, while its bindings often give UTF-8. Text in a code page
/// is almost never valid UTF-8, so both can be served.
#[cfg(windows)]
pub fn decoded(name: &[u8]) -> PathBuf {
    use std::os::windows::ffi::OsStringExt;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn MultiByteToWideChar(page: u32, flags: u32, text: *const u8, bytes: i32, out: *mut u16, room: i32) -> i32;
    }
    const SYSTEM_CODE_PAGE: u32 = 0;

    if let Ok(name) = str::from_utf8(name) {
        return name.into();
    }
    let mut wide = vec![0; name.len()];
    let length = name.len().min(i32::MAX as usize) as i32;
    // SAFETY: both arrays have at least `length` items, and the function writes no more.
    let count = unsafe { MultiByteToWideChar(SYSTEM_CODE_PAGE, 0, name.as_ptr(), length, wide.as_mut_ptr(), length) };
    std::ffi::OsString::from_wide(&wide[..count as usize]).into()
}
