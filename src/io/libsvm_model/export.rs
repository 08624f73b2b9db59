//! From our model to LIBSVM's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::ranges::write_ranges;
use super::{General, KernelParameters, Machine, Node, NodeRows, SvmType, coefficient_row, write};
use crate::data::Layout;
use crate::error::{Code, Result, ensure, fail};
use crate::io::foreign::{PairFunction, as_expansion, check_plain, pair_functions, whole_labels};
use crate::io::write_atomically;
use crate::kernel::Kernel;
use crate::model::{Calibration, Expansion, Model, Scorer, Task, class_pairs};
use crate::runtime::memory;

const REFUSAL: &str = "LIBSVM's format cannot hold this model";

impl Model {
    /// Writes a LIBSVM model file that predicts as this model does, or says why the format cannot hold it.
    ///
    /// It holds kernel and linear models with whole-number labels. If the kernel is not linear and the model has
    /// `scale`, the scaling goes to a second file, named `path` with `.range` added: rows must then pass through
    /// `svm-scale -r` with that file. On failure, a model file that was already there is kept.
    pub fn export_libsvm(&self, path: impl AsRef<Path>) -> Result<()> {
        let (machine, vectors) = convert(self)?;
        if let (Some(ranges), Some(scaling)) = (self.libsvm_range_file(path.as_ref()), &self.0.scaling) {
            write_atomically(&ranges, |file| write_ranges(file, scaling, self.features()))?;
        }
        write_atomically(path.as_ref(), |file| write(file, &machine, &vectors.rows(), General::EXACT))
    }

    /// The range file that [`Self::export_libsvm`] writes beside `path`, if this model needs one.
    pub fn libsvm_range_file(&self, path: impl AsRef<Path>) -> Option<PathBuf> {
        let mut name = path.as_ref().as_os_str().to_owned();
        name.push(".range");
        needs_ranges(self).then(|| name.into())
    }

    /// What [`Self::export_libsvm`] would write, for a model that needs no range file.
    pub fn to_libsvm_text(&self) -> Result<String> {
        /// The longest `index:value `.
        const NODE_BYTES: usize = 36;
        ensure!(!needs_ranges(self), CannotExport, "{REFUSAL} alone: it scales its features, so export it to a file");
        let (machine, vectors) = convert(self)?;
        let numbers = vectors.node_count() + machine.coefficients.iter().map(Vec::len).sum::<usize>();
        let mut text = memory::with_capacity(numbers * NODE_BYTES, "the model's text")?;
        write(&mut text, &machine, &vectors.rows(), General::EXACT)
            .map_err(|error| Code::CannotWrite.error(error.to_string()))?;
        text.shrink_to_fit();
        Ok(String::from_utf8(text).expect("the format is ASCII"))
    }
}

/// A linear model takes its scaling into its weights.
fn needs_ranges(model: &Model) -> bool {
    let is_nonlinear = matches!(&model.0.scorer, Scorer::Expansion(expansion) if expansion.kernel != Kernel::Linear);
    is_nonlinear && model.0.scaling.is_some()
}

fn convert(model: &Model) -> Result<(Machine, NodeRows)> {
    check_plain(model, REFUSAL)?;
    let has_ties_to_break = model.0.breaks_ties && model.classes().len() > 2;
    ensure!(!has_ties_to_break, CannotExport, "{REFUSAL}: it breaks ties; train it without 'break-ties'");
    let scales_index_zero = needs_ranges(model) && model.schema().layout == Layout::Indexed { first: 0 };
    ensure!(!scales_index_zero, CannotExport, "{REFUSAL}: it scales the index 0, which svm-scale cannot");
    let expansion = as_expansion(model, REFUSAL)?;
    let Some(kernel) = KernelParameters::of(expansion.kernel) else {
        fail!(CannotExport, "LIBSVM has none of the kernels laplacian, chi-squared and intersection");
    };
    let mut machine = Machine { svm_type: svm_type(model), kernel, ..Machine::default() };
    let order = if machine.svm_type.classifies() {
        machine.labels = whole_labels(model.classes(), REFUSAL)?;
        lay_out_pairs(&mut machine, pair_functions(&expansion, model.0.rule, model.classes().len()))?
    } else {
        machine.rho = vec![-expansion.intercepts[0]];
        machine.coefficients = vec![expansion.outputs[0].values.clone()];
        expansion.outputs[0].indices.clone()
    };
    if let Some(calibration) = &model.0.calibration {
        add_probabilities(&mut machine, calibration)?;
    }
    Ok((machine, support_vectors(&expansion, &order, &model.schema().layout)?))
}

fn svm_type(model: &Model) -> SvmType {
    match (model.task(), model.method()) {
        (Task::Classification, "nu-svc") => SvmType::NuSvc,
        (Task::Classification, _) => SvmType::CSvc,
        (Task::OneClass, _) => SvmType::OneClass,
        (Task::Regression, "nu-svr") => SvmType::NuSvr,
        (Task::Regression, _) => SvmType::EpsilonSvr,
    }
}

/// Fills in the coefficients, and returns the expansion's index of each of LIBSVM's support vectors.
///
/// A term is filed under the class that it favours. For an SVM that is its row's class; in other models a support vector can
/// favour several classes, and is then repeated.
fn lay_out_pairs(machine: &mut Machine, functions: impl Iterator<Item = PairFunction>) -> Result<Vec<u32>> {
    let classes = machine.classes();
    let mut vectors = BTreeMap::<(usize, u32), Vec<(usize, f64)>>::new();
    for ((first, second), function) in class_pairs(classes).zip(functions) {
        machine.rho.push(function.rho);
        for (vector, value) in function.by_vector.into_iter().filter(|term| term.1 != 0.0) {
            let (class, opponent) = if value > 0.0 { (first, second) } else { (second, first) };
            vectors.entry((class, vector)).or_default().push((coefficient_row(class, opponent), value));
        }
    }
    machine.class_sizes = vec![0; classes];
    let row = |_| memory::filled(0.0, vectors.len(), "the coefficients");
    machine.coefficients = (1..classes).map(row).collect::<Result<_>>()?;
    for (position, (&(class, _), terms)) in vectors.iter().enumerate() {
        machine.class_sizes[class] += 1;
        terms.iter().for_each(|&(row, value)| machine.coefficients[row][position] = value);
    }
    Ok(vectors.into_keys().map(|(_, vector)| vector).collect())
}

fn add_probabilities(machine: &mut Machine, calibration: &Calibration) -> Result<()> {
    match calibration {
        Calibration::Pairwise(sigmoids) => {
            machine.prob_a = Some(sigmoids.iter().map(|sigmoid| sigmoid.slope).collect());
            machine.prob_b = Some(sigmoids.iter().map(|sigmoid| -sigmoid.offset).collect());
        }
        // A softmax's odds between two classes are a sigmoid of their difference, and coupling recovers it.
        Calibration::Softmax { sharpness, offsets } => {
            machine.prob_a = Some(vec![-sharpness; machine.rho.len()]);
            let mut by_pair =
                Vec::from_iter(class_pairs(offsets.len()).map(|(first, second)| offsets[second] - offsets[first]));
            by_pair.resize(machine.rho.len(), 0.0);
            machine.prob_b = Some(by_pair);
        }
        Calibration::Logistic => fail!(CannotExport, "{REFUSAL}: its probabilities are those of LIBLINEAR"),
        Calibration::DensityMarks(marks) => {
            ensure!(marks.len() == Machine::DENSITY_MARKS, CannotExport, "{REFUSAL}: it has {} marks", marks.len());
            machine.density_marks = Some(marks.clone());
        }
        Calibration::Laplace { scale, .. } => machine.prob_a = Some(vec![*scale]),
    }
    Ok(())
}

/// Indices and serial numbers are those of the training file, so that its test files still suit the model.
fn support_vectors(expansion: &Expansion, order: &[u32], layout: &Layout) -> Result<NodeRows> {
    let first = i32::from(*layout != Layout::Indexed { first: 0 });
    let serial = |row: f64| match layout {
        Layout::Kernel { serials } => serials.get(row as usize).map_or(row + 1.0, |&serial| serial.into()),
        _ => row + 1.0,
    };
    let mut vectors = NodeRows::default();
    for row in order.iter().map(|&vector| expansion.support_vectors.row(vector as usize)) {
        if expansion.kernel == Kernel::Precomputed {
            vectors.push(Node { index: 0, value: serial(row.get(0)) })?;
        } else {
            row.nonzeros()
                .try_for_each(|(column, value)| vectors.push(Node { index: column as i32 + first, value }))?;
        }
        vectors.end_row();
    }
    Ok(vectors)
}
