//! Drafts: files that go when dropped, unless they are renamed into place.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::{NamedTempFile, TempPath};

use super::abandoned::{self, PREFIX};
use super::destination::folder_of;

/// An empty draft in the folder of `name`. The crate's own would be private to their owner whatever the umask, and
/// their random names leave an allocation in the host's thread, which Valgrind reports.
pub fn beside(name: &Path) -> io::Result<NamedTempFile> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    abandoned::remove_from(folder_of(name));
    loop {
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let path = folder_of(name).join(format!("{PREFIX}{}-{number}", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => {
                let file = created?;
                abandoned::claim(&file);
                return Ok(NamedTempFile::from_parts(file, TempPath::try_from_path(path)?));
            }
        }
    }
}

/// An empty draft with the owner and permissions of the file `old`, or `None` if no draft can take its place.
pub fn in_place_of(name: &Path, old: &Metadata) -> io::Result<Option<NamedTempFile>> {
    if has_other_names(old) {
        return Ok(None);
    }
    let draft = match beside(name) {
        Err(error) if is_forbidden(&error) => return Ok(None),
        draft => draft?,
    };
    // The owner goes first, since changing it clears some permissions.
    let copied = copy_owner(old, draft.as_file()).and_then(|()| draft.as_file().set_permissions(old.permissions()));
    Ok(copied.is_ok().then_some(draft))
}

/// Puts the draft in place. The crate's own `persist` fails on Windows for paths over 260 characters.
pub fn rename(draft: &mut NamedTempFile, name: &Path) -> io::Result<()> {
    std::fs::rename(draft.path(), name).inspect(|()| draft.disable_cleanup(true))
}

/// Whether the folder is closed to changes. A full disk is not that, and must not put the old file at risk.
pub fn is_forbidden(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy)
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(unix)]
fn copy_owner(old: &Metadata, draft: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    let new = draft.metadata()?;
    if new.uid() == old.uid() && new.gid() == old.gid() {
        return Ok(());
    }
    fchown(draft, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn has_other_names(_file: &Metadata) -> bool {
    false
}

#[cfg(not(unix))]
fn copy_owner(_old: &Metadata, _draft: &File) -> io::Result<()> {
    Ok(())
}
