//! Overwriting a file that cannot be replaced, with as little risk to it as can be.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use super::platform;
use crate::io::buffer::Buffer;

/// All that `write` writes, so that its failure comes before the file is touched.
pub fn collect(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Vec<u8>> {
    let mut bytes = Buffer(Vec::new());
    write(&mut bytes)?;
    Ok(bytes.0)
}

/// Writes what lies beyond the old end first, so that a full disk shows while the old contents are still whole.
pub fn overwrite(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let (over_old, beyond_old) = bytes.split_at(old_length.min(bytes.len() as u64) as usize);
    file.seek(SeekFrom::End(0))?;
    file.write_all(beyond_old).inspect_err(|_| _ = file.set_len(old_length))?;
    file.rewind()?;
    file.write_all(over_old)?;
    file.set_len(bytes.len() as u64)?;
    platform::sync(file)
}
