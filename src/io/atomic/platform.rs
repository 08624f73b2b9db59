//! Questions about an open file that the standard library gets wrong on some systems.

use std::fs::File;
use std::io;

/// Sends the file to its disk, as surely as its file system can.
///
/// On macOS `sync_all` is `F_FULLFSYNC`, which network shares refuse. Some file systems have no `fsync` either.
#[cfg(unix)]
pub fn sync(file: &File) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    const NOT_OFFERED: [i32; 4] = [libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL, libc::ENOTTY];
    let is_not_offered = |error: &io::Error| error.raw_os_error().is_some_and(|code| NOT_OFFERED.contains(&code));
    // SAFETY: the descriptor is open for as long as `file` is borrowed.
    let fsync = || if unsafe { libc::fsync(file.as_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) };
    file.sync_all()
        .or_else(|error| if is_not_offered(&error) { fsync() } else { Err(error) })
        .or_else(|error| if is_not_offered(&error) { Ok(()) } else { Err(error) })
}

#[cfg(not(unix))]
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Whether it is a file on a disk. Windows has no metadata for a device such as `NUL`, so its type is asked first.
#[cfg(windows)]
pub fn is_regular(file: &File) -> io::Result<bool> {
    use std::os::windows::io::{AsRawHandle, RawHandle};

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetFileType(file: RawHandle) -> u32;
    }
    const CHARACTER_DEVICE: u32 = 2;
    const PIPE: u32 = 3;

    // SAFETY: the handle is open for as long as `file` is borrowed.
    let kind = unsafe { GetFileType(file.as_raw_handle()) };
    Ok(kind != CHARACTER_DEVICE && kind != PIPE && file.metadata()?.is_file())
}

#[cfg(not(windows))]
pub fn is_regular(file: &File) -> io::Result<bool> {
    Ok(file.metadata()?.is_file())
}
