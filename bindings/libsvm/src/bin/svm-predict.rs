//! LIBSVM's `svm-predict`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::ExitCode;

use svmo::Task;
use svmo::internal::data::{Rows, RowsBuilder};
use svmo::internal::io::libsvm_model::{General, KernelType, Machine, Node, first_index, read_file, to_rows};
use svmo_libsvm::predict::BatchPredictor;
use svmo_libsvm::print::{self, LAPLACE_NOTE};
use svmo_libsvm::programs::{Arguments, DataFile, Failure, Outcome, Scores, run};
use svmo_libsvm::threads;

const USAGE: &str = "\
Usage: svm-predict [options] test_file model_file output_file
This is svmo's replacement for LIBSVM's program.
  -b 0|1  also write probabilities; the default is 0
  -q      print only errors
";

/// The numbers read at a time, so that a file of any length fits in memory.
const BATCH: usize = 1 << 22;

fn main() -> ExitCode {
    run(USAGE, predict)
}

fn predict(mut arguments: Arguments) -> Outcome {
    let mut by_probability = false;
    while let Some(letter) = arguments.next_option() {
        match letter {
            'b' => by_probability = arguments.integer()? != 0,
            'q' => print::silence(),
            _ => return Err(arguments.unknown_option()),
        }
    }
    let data_path = arguments.path()?;
    let model_path = arguments.path()?;
    let output_path = arguments.path()?;
    let unopened = || Failure::Message(format!("can't open input file {}", data_path.display()));
    let data = DataFile::open(&data_path).ok_or_else(unopened)?;
    let (machine, vectors) = read_file(&model_path)
        .map_err(|error| Failure::Message(format!("can't open model file {}\n{error}", model_path.display())))?;
    check_probability_model(&machine, by_probability)?;

    // Opened last, so that a wrong argument does not empty it.
    let unwritable = |error| Failure::Message(format!("can't open output file {}\n{error}", output_path.display()));
    let mut out = BufWriter::new(File::create(&output_path).map_err(unwritable)?);
    if by_probability {
        introduce_probabilities(&machine, &mut out)?;
    }
    let scores = predict_file(data, &machine, &vectors.rows(), by_probability, &mut out)?;
    out.flush()?;
    if machine.svm_type.task() == Task::Regression {
        print::info(format!("Mean squared error = {} (regression)\n", scores.mean_squared_error()));
        print::info(format!("Squared correlation coefficient = {} (regression)\n", scores.squared_correlation()));
    } else {
        let Scores { correct, count, .. } = scores;
        print::info(format!("Accuracy = {}% ({correct}/{count}) (classification)\n", scores.percent_correct()));
    }
    Ok(())
}

fn check_probability_model(machine: &Machine, is_wanted: bool) -> Outcome {
    let is_present = match machine.svm_type.task() {
        Task::Classification => machine.prob_a.is_some() && machine.prob_b.is_some(),
        Task::OneClass => machine.density_marks.is_some(),
        _ => machine.prob_a.is_some(),
    };
    match (is_wanted, is_present) {
        // Scripts match LIBSVM's spelling.
        (true, false) => return Err(Failure::message("Model does not support probabiliy estimates")),
        (false, true) => print::info("Model supports probability estimates, but disabled in prediction.\n"),
        _ => {}
    }
    Ok(())
}

fn introduce_probabilities(machine: &Machine, out: &mut impl Write) -> Outcome {
    match (machine.svm_type.task(), &machine.prob_a) {
        (Task::Regression, Some(scale)) => {
            print::info(format!("{LAPLACE_NOTE}{}\n", General(scale[0], General::BRIEF)))
        }
        (Task::OneClass, _) => writeln!(out, "label normal outlier")?,
        _ => writeln!(out, "labels{}", machine.labels.iter().map(|label| format!(" {label}")).collect::<String>())?,
    }
    Ok(())
}

fn predict_file(
    mut data: DataFile,
    machine: &Machine,
    vectors: &[&[Node]],
    by_probability: bool,
    out: &mut impl Write,
) -> Outcome<Scores> {
    let mut scores = Scores::default();
    let context = threads::context(None);
    loop {
        let first_line = data.lines_read() + 1;
        let examples = data.read(BATCH)?;
        let nodes = examples.nodes.rows();
        if nodes.is_empty() {
            return Ok(scores);
        }
        let first_index = first_index(vectors).min(first_index(&nodes));
        let rows = match machine.kernel.kind {
            KernelType::Precomputed => kernel_values(&nodes, vectors, first_line)?,
            _ => to_rows(&nodes, first_index)?,
        };
        let predictor =
            BatchPredictor::new(machine, machine.kernel.support_vectors(vectors, first_index)?, by_probability)?;
        for (results, &label) in predictor.predict(&rows, &context)?.rows().into_iter().zip(&examples.labels) {
            scores.add(results[0], label);
            write!(out, "{}", General(results[0], if results.len() == 1 { General::EXACT } else { General::BRIEF }))?;
            results
                .iter()
                .skip(1)
                .try_for_each(|&probability| write!(out, " {}", General(probability, General::BRIEF)))?;
            writeln!(out)?;
        }
    }
}

/// Precomputed values count by their position after the first node.
fn kernel_values(rows: &[&[Node]], vectors: &[&[Node]], first_line: usize) -> Outcome<Rows> {
    let needed =
        vectors.iter().filter_map(|vector| vector.first()).map(|serial| serial.value as usize).max().unwrap_or(0);
    if let Some(short) = rows.iter().position(|row| row.len() <= needed && needed > 0) {
        let line = first_line + short;
        return Err(Failure::Message(format!(
            "Wrong input format at line {line}\nthe model needs {needed} kernel values"
        )));
    }
    let mut builder = RowsBuilder::for_shape(rows.len(), needed, rows.len() * needed)?;
    for row in rows {
        builder.push_row(row.iter().skip(1).take(needed).map(|node| node.value).enumerate())?;
    }
    Ok(builder.finish()?)
}
