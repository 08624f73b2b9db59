//! Output files. They go where a shell's redirection would send them, and are replaced whole wherever they can be.

mod abandoned;
mod destination;
mod draft;
mod in_place;
mod platform;

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use self::destination::Destination;
use crate::error::{Code, Result};

/// Writes a draft beside `path` and renames it into place, so that a failure keeps what was there.
///
/// Symbolic links are followed. A device, a pipe or one of this process's descriptors is written directly. A file that
/// no draft can stand in for, with the same owner and the same names, is overwritten once all its bytes are ready.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_to(path, write).map_err(|error| Code::CannotWrite.error(format!("cannot write {}: {error}", path.display())))
}

fn write_to(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let name = match destination::find(path)? {
        Destination::OwnDescriptor(file) => return fill(&file, write),
        Destination::Nameless => None,
        Destination::Name(name) => Some(name),
    };
    // Opening asks the system whether we may write, which renaming would not.
    let old = match (OpenOptions::new().write(true).open(path), &name) {
        (Err(error), Some(name)) if error.kind() == ErrorKind::NotFound => return create(name, write),
        (opened, _) => opened?,
    };
    if !platform::is_regular(&old)? {
        return fill(&old, write);
    }
    match name {
        Some(name) => replace(&name, old, write),
        None => in_place::overwrite(&old, &in_place::collect(write)?),
    }
}

fn create(name: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut draft = draft::beside(name)?;
    fill(draft.as_file(), write)?;
    platform::sync(draft.as_file())?;
    draft::rename(&mut draft, name)
}

fn replace(name: &Path, old: File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let Some(mut draft) = draft::in_place_of(name, &old.metadata()?)? else {
        return in_place::overwrite(&old, &in_place::collect(write)?);
    };
    fill(draft.as_file(), write)?;
    platform::sync(draft.as_file())?;
    // Windows may refuse to replace a file that is open.
    drop(old);
    match draft::rename(&mut draft, name) {
        // Such as a file that is mounted by itself into a container.
        Err(refusal) if draft::is_forbidden(&refusal) => {
            let bytes = std::fs::read(draft.path())?;
            in_place::overwrite(&OpenOptions::new().write(true).open(name)?, &bytes)
        }
        renamed => renamed,
    }
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::new(file);
    write(&mut writer)?;
    writer.flush()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_failure_halfway_keeps_the_old_file_whether_it_is_replaced_or_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        let fail_halfway = |file: &mut dyn Write| {
            file.write_all(&[0; 100_000])?;
            Err(io::Error::other("no more"))
        };
        fs::write(&path, "old").unwrap();
        assert!(write_atomically(&path, fail_halfway).is_err());
        fs::hard_link(&path, folder.path().join("second name")).unwrap();
        assert!(write_atomically(&path, fail_halfway).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
