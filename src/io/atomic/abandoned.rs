//! Drafts that a killed process left behind.

use std::fs::{self, DirEntry, File, TryLockError};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

/// A draft's name is this, the process's number, a hyphen and a count.
pub const PREFIX: &str = ".svmo-";
/// How long a draft must have lain untouched. A lock may not show on another machine that shares the folder.
const AGE_IF_UNLOCKED: Duration = Duration::from_secs(60);
const AGE_WITHOUT_LOCKS: Duration = Duration::from_secs(24 * 60 * 60);
/// On Windows a lock would keep the writer itself from reading its draft back.
const USES_LOCKS: bool = cfg!(unix);

/// Marks a draft as in use until it is closed, or its process ends.
pub fn claim(draft: &File) {
    if USES_LOCKS {
        // Where this fails, a search for abandoned drafts cannot lock it either, and goes by its age.
        let _ = draft.try_lock();
    }
}

/// Nothing that fails here should keep a result from being written.
pub fn remove_from(folder: &Path) {
    // Saving many models in one folder must not list it each time.
    static LAST_FOLDER: AtomicU32 = AtomicU32::new(0);
    let checksum = crc32fast::hash(folder.as_os_str().as_encoded_bytes());
    if LAST_FOLDER.swap(checksum, Ordering::Relaxed) == checksum {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_abandoned) {
        let _ = fs::remove_file(entry.path());
    }
}

fn is_abandoned(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let numbers = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.split_once('-'));
    if !numbers.is_some_and(|(process, count)| process.parse::<u32>().is_ok() && count.parse::<u64>().is_ok()) {
        return false;
    }
    let age = entry.metadata().ok().filter(|file| file.is_file()).and_then(|file| file.modified().ok()?.elapsed().ok());
    let Some(age) = age.filter(|&age| age >= AGE_IF_UNLOCKED) else { return false };
    match File::open(entry.path()).map(|draft| draft.try_lock_shared()) {
        Ok(Ok(())) if USES_LOCKS => true,
        Ok(Err(TryLockError::WouldBlock)) => false,
        _ => age >= AGE_WITHOUT_LOCKS,
    }
}
