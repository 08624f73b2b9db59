//! Text that is written as it comes, so that it may be of any length.

use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::Path;

use svmo::internal::Code;
use svmo::{Error, Result};
use tempfile::SpooledTempFile;

use crate::{console, files};

/// Text is passed on in runs of about this size.
const RUN_BYTES: usize = 1 << 16;
/// More text than this waits in a temporary file.
const MOST_SPOOLED_IN_MEMORY: usize = 4 << 20;

pub fn temporary_file_error(error: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Code::CannotWrite
        .error(format!("cannot use a temporary file in {}: {error}; TMPDIR names another folder", folder.display()))
}

pub struct Output {
    run: String,
    /// `None` if the text goes straight to standard output.
    spool: Option<SpooledTempFile>,
}

impl Output {
    /// Text for a file waits until it is whole, so that a failure keeps the old file.
    pub fn to(path: &Path) -> Self {
        if files::is_standard(path) { Self { run: String::new(), spool: None } } else { Self::held_back() }
    }

    pub fn held_back() -> Self {
        Self { run: String::new(), spool: Some(SpooledTempFile::new(MOST_SPOOLED_IN_MEMORY)) }
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        self.run.push_str(text);
        if self.run.len() >= RUN_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        match &mut self.spool {
            Some(spool) => spool.write_all(self.run.as_bytes()).map_err(temporary_file_error)?,
            None => console::print(&self.run)?,
        }
        self.run.clear();
        Ok(())
    }

    fn into_spool(mut self) -> Result<Option<SpooledTempFile>> {
        self.flush()?;
        self.spool.as_mut().map_or(Ok(()), Seek::rewind).map_err(temporary_file_error)?;
        Ok(self.spool)
    }

    /// Writes the lines that `other` has held back, as one.
    pub fn join_lines_of(&mut self, other: Self) -> Result<()> {
        let mut lines = other.into_spool()?.into_iter().flat_map(|spool| BufReader::new(spool).lines());
        lines.try_for_each(|line| self.write(&line.map_err(temporary_file_error)?))
    }

    pub fn finish(self, path: &Path) -> Result<()> {
        self.into_spool()?.map_or(Ok(()), |mut spool| files::write_from(path, &mut spool))
    }
}
