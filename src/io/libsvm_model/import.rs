//! From LIBSVM's model to ours.

use std::collections::BTreeMap;
use std::path::Path;

use ndarray::Array2;

use super::{KernelType, Machine, NodeRows, first_index, read, read_file};
use crate::data::Layout;
use crate::error::Result;
use crate::model::{Calibration, LinearBank, Model, Parts, Platt, Rule, Task};
use crate::params::Params;

impl Model {
    /// Reads a LIBSVM model file.
    ///
    /// The classes keep the file's order, and a classifier's decision values are LIBSVM's negated. Index 1 is the first
    /// feature, unless a support vector uses index 0. A file does not say how many features there were, so
    /// [`Self::features`] is the least possible number, and wider data is accepted.
    pub fn import_libsvm(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        convert(read_file(path)?).map_err(|error| error.at(path.display()))
    }

    /// As [`Self::import_libsvm`], from the file's contents.
    pub fn from_libsvm_text(text: impl AsRef<[u8]>) -> Result<Self> {
        convert(read(text.as_ref())?)
    }
}

fn convert((machine, vectors): (Machine, NodeRows)) -> Result<Model> {
    let vectors = vectors.rows();
    let support_vectors = machine.kernel.support_vectors(&vectors, first_index(&vectors))?;
    let features = match machine.kernel.kind {
        KernelType::Precomputed => support_vectors.iter().map(|number| number.get(0) as usize + 1).max().unwrap_or(0),
        _ => support_vectors.width(),
    };
    let (rule, classes, sign) = match machine.svm_type.task() {
        Task::Classification => (Rule::Vote, machine.labels.iter().copied().map(f64::from).collect(), -1.0),
        Task::OneClass => (Rule::Sign, vec![-1.0, 1.0], 1.0),
        Task::Regression => (Rule::Value, Vec::new(), 1.0),
    };
    let mut params = Params::new(&machine.svm_type.method()).with("kernel", machine.kernel.kind.name());
    machine.kernel.used().for_each(|(name, value)| params.set(name, value));
    let mut arrays = BTreeMap::new();
    if machine.svm_type.classifies() {
        let sizes = Array2::from_shape_fn((1, machine.classes()), |(_, class)| f64::from(machine.class_sizes[class]));
        arrays.insert("support-by-class".into(), sizes);
    }
    let layout = match machine.kernel.kind {
        KernelType::Precomputed => Layout::Kernel { serials: Vec::new() },
        _ => Layout::Indexed { first: first_index(&vectors) as u32 },
    };
    // With one class there is no pair to vote on, and no decision function.
    let is_constant = classes.len() == 1;
    let scorer = match is_constant {
        true => LinearBank::single(vec![0.0], 0.0).into(),
        false => machine.expansion(support_vectors, sign)?.into(),
    };
    let (rule, calibration) = match is_constant {
        true => (Rule::Argmax, Some(Calibration::Softmax { sharpness: 1.0, offsets: Vec::new() })),
        false => (rule, calibration(machine)),
    };
    Model::from_parts(Parts { calibration, arrays, ..Parts::imported(params, features, classes, scorer, rule, layout) })
}

fn calibration(machine: Machine) -> Option<Calibration> {
    Some(match machine.svm_type.task() {
        Task::Classification => {
            // Our sigmoid is for the other class and takes the negated value, which together negate only the offset.
            let sigmoids = machine.prob_a?.into_iter().zip(machine.prob_b?);
            Calibration::Pairwise(sigmoids.map(|(slope, offset)| Platt { slope, offset: -offset }).collect())
        }
        Task::OneClass => Calibration::DensityMarks(machine.density_marks?),
        Task::Regression => Calibration::Laplace { scale: machine.prob_a?[0], residuals: Vec::new() },
    })
}
