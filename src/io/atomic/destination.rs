//! Where a path leads, once its symbolic links are followed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Destination {
    /// A name that is not a link. There need be no such file yet.
    Name(PathBuf),
    /// A copy of a descriptor that this process has open, as `/dev/stdout` names one. It shares the position in the
    /// file, so that output goes on from what is already there.
    OwnDescriptor(File),
    /// Something in `/proc`, whose links lead to open files whatever their text says.
    Nameless,
}

/// Follows links one at a time, because the last may dangle or stand for a descriptor.
pub fn find(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        let folder = folder_of(&path);
        if let Ok(real_folder) = fs::canonicalize(folder) {
            if let Some(file) = own_descriptor(&real_folder, &path) {
                return file.map(Destination::OwnDescriptor);
            }
            if real_folder.starts_with("/proc") {
                return Ok(Destination::Nameless);
            }
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::Name(path)),
        }
    }
    Err(io::Error::other("its symbolic links run in a circle, or are too many"))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(unix)]
fn own_descriptor(real_folder: &Path, path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::{BorrowedFd, RawFd};

    const DESCRIPTOR_FOLDERS: [&str; 3] = ["/proc/self/fd", "/proc/thread-self/fd", "/dev/fd"];
    let number: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let is_this_folder = |folder: &&str| fs::canonicalize(folder).is_ok_and(|folder| folder == real_folder);
    let is_open = DESCRIPTOR_FOLDERS.iter().any(is_this_folder) && fs::symlink_metadata(path).is_ok();
    // SAFETY: the system lists the descriptor as open, the caller named it, and it is borrowed only to be copied.
    is_open.then(|| unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned().map(File::from))
}

#[cfg(not(unix))]
fn own_descriptor(_real_folder: &Path, _path: &Path) -> Option<io::Result<File>> {
    None
}
