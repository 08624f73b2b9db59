//! Saves a model as LIBSVM does.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use svmo::internal::io::libsvm_model::{Machine, Node, write};

const SUPPORT_VECTOR_DIGITS: usize = 8;

/// Writes in place, not by renaming: callers pass temporary files that they hold open.
pub fn save(path: &Path, machine: &Machine, vectors: &[&[Node]]) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    write(&mut file, machine, vectors, SUPPORT_VECTOR_DIGITS)?;
    file.flush()
}
