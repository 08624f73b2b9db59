//! Saves a model as LIBSVM does.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use svmo::internal::io::libsvm_model::{Machine, Node, write};

use crate::rows::with_sorted;

/// As LIBSVM writes them. Its coefficients get all 17.
const SUPPORT_VECTOR_DIGITS: usize = 8;

/// Writes in place, not by renaming: callers pass temporary files that they hold open.
pub fn save(path: &Path, machine: &Machine, vectors: &[&[Node]]) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    write_model(&mut file, machine, vectors)?;
    file.flush()
}

pub fn write_model(out: &mut dyn Write, machine: &Machine, vectors: &[&[Node]]) -> io::Result<()> {
    with_sorted(vectors, machine.kernel.kind, |vectors| write(out, machine, vectors, SUPPORT_VECTOR_DIGITS))
}
