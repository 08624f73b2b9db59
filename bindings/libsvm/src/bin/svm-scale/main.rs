//! LIBSVM's `svm-scale`.

mod ranges;
mod scaler;

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use ranges::{Interval, Ranges};
use scaler::Scaler;
use svmo::internal::io::libsvm_model::first_index;
use svmo_libsvm::print::complain;
use svmo_libsvm::programs::{Arguments, DataFile, Examples, Failure, Outcome, run};

const USAGE: &str = "\
Usage: svm-scale [options] data_filename
This is svmo's replacement for LIBSVM's program. It writes the scaled data to standard output.
  -l LOW       what each feature's least value becomes; the default is -1
  -u HIGH      what each feature's greatest value becomes; the default is 1
  -y LOW HIGH  also scale the labels
  -s FILE      save the ranges
  -r FILE      use saved ranges, and their limits
";

fn main() -> ExitCode {
    run(USAGE, scale)
}

fn scale(mut arguments: Arguments) -> Outcome {
    let mut limits = Interval(-1.0, 1.0);
    let mut label_limits = None;
    let mut save_path = None;
    let mut restore_path = None;
    while let Some(letter) = arguments.next_option() {
        match letter {
            'l' => limits.0 = arguments.real()?,
            'u' => limits.1 = arguments.real()?,
            'y' => label_limits = Some(Interval(arguments.real()?, arguments.real()?)),
            's' => save_path = Some(arguments.path()?),
            'r' => restore_path = Some(arguments.path()?),
            _ => return Err(arguments.unknown_option()),
        }
    }
    if !limits.is_proper() || label_limits.is_some_and(|limits| !limits.is_proper()) {
        return Err(Failure::message("inconsistent lower/upper specification"));
    }
    if save_path.is_some() && restore_path.is_some() {
        return Err(Failure::message("cannot use -r and -s simultaneously"));
    }
    let data_path = arguments.path()?;
    if !arguments.is_finished() {
        return Err(Failure::Usage(None));
    }
    let unopened = || Failure::Message(format!("can't open file {}", data_path.display()));
    let examples = DataFile::open(&data_path).ok_or_else(unopened)?.read(usize::MAX)?;
    let rows = examples.nodes.rows();

    let has_index_zero = first_index(&rows) == 0;
    if has_index_zero {
        complain("WARNING: minimal feature index is 0, but indices should start from 1");
    }

    let mut ranges = Ranges::of(&rows, &examples.labels, limits, label_limits);
    if let Some(path) = restore_path {
        for index in ranges.restore(&path)? {
            complain(format_args!(
                "WARNING: feature index {index} appeared in file {} was not seen in the scaling factor file {}. \
                 The feature is scaled to 0.",
                data_path.display(),
                path.display()
            ));
        }
    }
    if let Some(path) = save_path {
        if has_index_zero {
            complain(format_args!(
                "WARNING: scaling factors with indices smaller than 1 are not stored to the file {}.",
                path.display()
            ));
        }
        ranges.save(&path).map_err(|error| Failure::Message(format!("can't open file {}\n{error}", path.display())))?;
    }
    write_scaled(&examples, &ranges)
}

fn write_scaled(examples: &Examples, ranges: &Ranges) -> Outcome {
    let scaler = Scaler::new(ranges);
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut written = 0;
    for (row, &label) in examples.nodes.rows().iter().zip(&examples.labels) {
        written += scaler.write_row(&mut out, label, row)?;
    }
    out.flush()?;
    if written > examples.nodes.node_count() {
        complain(format_args!(
            "WARNING: original #nonzeros {}\n       > new      #nonzeros {written}\n\
             If feature values are non-negative and sparse, use -l 0 rather than the default -l -1",
            examples.nodes.node_count()
        ));
    }
    Ok(())
}
