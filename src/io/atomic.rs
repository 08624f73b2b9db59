//! Files that are replaced whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

/// Writes a file beside `path` and renames it into place, so that a failure keeps what was there.
///
/// A device or a pipe is written directly, and a symbolic link is followed.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.flush()
    };
    let attempt = || {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&OpenOptions::new().write(true).open(path)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = new_draft(folder)?;
        fill(draft.as_file())?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|error: io::Error| Error::Io(format!("cannot write {}: {error}", path.display())))
}

/// A file that goes when dropped. The crate's own would be private to their owner whatever the umask, and their random
/// names leave an allocation in the host's thread, which Valgrind reports.
fn new_draft(folder: &Path) -> io::Result<NamedTempFile> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    loop {
        let path = folder.join(format!(".svmo-{}-{}", std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed)));
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return Ok(NamedTempFile::from_parts(created?, TempPath::try_from_path(path)?)),
        }
    }
}
