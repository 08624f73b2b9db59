//! LIBSVM's `svm-train`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use svmo::Task;
use svmo::internal::io::libsvm_model::{KernelType, Node};
use svmo_libsvm::parameters::SvmParameter;
use svmo_libsvm::print;
use svmo_libsvm::programs::{Arguments, DataFile, Failure, Outcome, Scores, run};
use svmo_libsvm::save::save;
use svmo_libsvm::train::{Trained, Trainer, checked_copy};
use svmo_libsvm::version::Version;

const USAGE: &str = "\
Usage: svm-train [options] training_set_file [model_file]
This is svmo's replacement for LIBSVM's program. Defaults are in brackets.
  -s TYPE     0 C-SVC, 1 nu-SVC, 2 one-class, 3 epsilon-SVR, 4 nu-SVR [0]
  -t KERNEL   0 linear: x.y                      1 polynomial: (gamma x.y + coef0)^degree
              2 RBF: exp(-gamma |x - y|^2)       3 sigmoid: tanh(gamma x.y + coef0)
              4 precomputed: each row is 0:serial, then its kernel values [2]
  -d DEGREE   [3]
  -g GAMMA    [1 over the largest index]
  -r COEF0    [0]
  -c COST     the price of an error, in types 0, 3 and 4 [1]
  -n NU       in types 1, 2 and 4 [0.5]
  -p EPSILON  the largest error that is free, in type 3 [0.1]
  -m MIB      memory for kernel values [100]
  -e GAP      how near to optimal training must come [0.001]
  -h 0|1      accepted and ignored: the solver chooses when to shrink
  -b 0|1      also fit a probability model [0]
  -wLABEL W   multiply the cost of that class by W, in type 0
  -v FOLDS    cross-validate, and write no model
  -q          print only errors and the result of -v
";

#[derive(Default)]
struct Options {
    parameters: SvmParameter,
    class_weights: Vec<(i32, f64)>,
    folds: Option<i32>,
}

fn main() -> ExitCode {
    run(USAGE, train)
}

fn read_options(arguments: &mut Arguments) -> Outcome<Options> {
    let mut options = Options::default();
    let parameters = &mut options.parameters;
    while let Some(letter) = arguments.next_option() {
        match letter {
            's' => parameters.svm_type = arguments.integer()?,
            't' => parameters.kernel_type = arguments.integer()?,
            'd' => parameters.degree = arguments.integer()?,
            'g' => parameters.gamma = arguments.real()?,
            'r' => parameters.coef0 = arguments.real()?,
            'c' => parameters.cost = arguments.real()?,
            'n' => parameters.nu = arguments.real()?,
            'p' => parameters.p = arguments.real()?,
            'm' => parameters.cache_size = arguments.real()?,
            'e' => parameters.eps = arguments.real()?,
            'h' => parameters.shrinking = arguments.integer()?,
            'b' => parameters.probability = arguments.integer()?,
            'w' => options.class_weights.push((arguments.attached_integer(), arguments.real()?)),
            'v' => options.folds = Some(arguments.integer()?),
            'q' => print::silence(),
            _ => return Err(arguments.unknown_option()),
        }
    }
    if options.folds.is_some_and(|folds| folds < 2) {
        return Err(Failure::Usage(Some("n-fold cross validation: n must >= 2".into())));
    }
    Ok(options)
}

fn train(mut arguments: Arguments) -> Outcome {
    let Options { mut parameters, class_weights, folds } = read_options(&mut arguments)?;
    let data_path = arguments.path()?;
    let model_path = arguments.path().unwrap_or_else(|_| {
        let mut name = data_path.file_name().unwrap_or_default().to_owned();
        name.push(".model");
        PathBuf::from(name)
    });
    let unopened = || Failure::Message(format!("can't open input file {}", data_path.display()));
    let examples = DataFile::open(&data_path).ok_or_else(unopened)?.read(usize::MAX)?;
    let rows = examples.nodes.rows();

    let largest_index = rows.iter().filter_map(|row| row.last()).map(|node| node.index).max().unwrap_or(0);
    if parameters.gamma == 0.0 && largest_index > 0 {
        parameters.gamma = 1.0 / f64::from(largest_index);
    }
    if parameters.kernel_type == KernelType::Precomputed as i32 {
        check_serials(&rows, largest_index)?;
    }
    if let Some(fault) = parameters.first_fault(Version::LATEST, || &examples.labels, None) {
        return Err(Failure::Message(format!("ERROR: {}", fault.to_string_lossy())));
    }

    let features = checked_copy(&rows, parameters.kernel()?.kind)?;
    let trainer = Trainer::new(features, &examples.labels, &parameters, &class_weights)?;
    if let Some(folds) = folds {
        return report_validation(parameters.svm_type()?.task(), &trainer.cross_validate(folds)?, &examples.labels);
    }
    let Trained { machine, support } = trainer.train()?;
    let vectors: Vec<_> = support.into_iter().map(|row| rows[row]).collect();
    save(&model_path, &machine, &vectors)
        .map_err(|error| Failure::Message(format!("can't save model to file {}\n{error}", model_path.display())))
}

fn check_serials(rows: &[&[Node]], largest_index: i32) -> Outcome {
    for (line, row) in (1..).zip(rows) {
        let fault = match row.first() {
            Some(&Node { index: 0, value }) if (1..=largest_index).contains(&(value as i32)) => continue,
            Some(Node { index: 0, .. }) => "sample_serial_number out of range",
            _ => "first column must be 0:sample_serial_number",
        };
        return Err(Failure::Message(format!("Wrong input format: {fault}\nat line {line}")));
    }
    Ok(())
}

fn report_validation(task: Task, predictions: &[f64], labels: &[f64]) -> Outcome {
    let mut scores = Scores::default();
    let mut out = std::io::stdout();
    predictions.iter().zip(labels).for_each(|(&prediction, &label)| scores.add(prediction, label));
    if task == Task::Regression {
        writeln!(out, "Cross Validation Mean squared error = {}", scores.mean_squared_error())?;
        writeln!(out, "Cross Validation Squared correlation coefficient = {}", scores.squared_correlation())?;
    } else {
        writeln!(out, "Cross Validation Accuracy = {}%", scores.percent_correct())?;
    }
    Ok(())
}
