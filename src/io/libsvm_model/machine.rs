//! A model in LIBSVM's terms and signs, apart from its support vectors.

use ndarray::Array2;

use super::{Node, to_rows};
use crate::data::Rows;
use crate::error::{Result, ensure, fail};
use crate::kernel::{Coefficients, Kernel};
use crate::model::{Expansion, Task, class_pairs};

/// An enum whose variants have LIBSVM's codes, in order, and its names.
macro_rules! coded {
    ($type:ident { $($variant:ident = $name:literal,)+ }) => {
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        pub enum $type {
            #[default]
            $($variant,)+
        }

        impl $type {
            pub fn from_code(code: i32) -> Option<Self> {
                [$(Self::$variant),+].get(code as usize).copied()
            }

            pub fn from_name(name: &str) -> Option<Self> {
                [$(Self::$variant),+].into_iter().find(|variant| variant.name() == name)
            }

            pub fn name(self) -> &'static str {
                [$($name),+][self as usize]
            }
        }
    };
}

coded!(SvmType {
    CSvc = "c_svc",
    NuSvc = "nu_svc",
    OneClass = "one_class",
    EpsilonSvr = "epsilon_svr",
    NuSvr = "nu_svr",
});

coded!(KernelType {
    Linear = "linear",
    Polynomial = "polynomial",
    Rbf = "rbf",
    Sigmoid = "sigmoid",
    Precomputed = "precomputed",
});

impl SvmType {
    pub fn task(self) -> Task {
        match self {
            Self::CSvc | Self::NuSvc => Task::Classification,
            Self::OneClass => Task::OneClass,
            Self::EpsilonSvr | Self::NuSvr => Task::Regression,
        }
    }

    pub fn classifies(self) -> bool {
        self.task() == Task::Classification
    }

    /// The name of our method for it.
    pub fn method(self) -> String {
        self.name().replace('_', "-")
    }
}

/// A kernel as LIBSVM states it: a type, and three numbers of which it may use some.
#[derive(Debug, Clone, Copy, Default)]
pub struct KernelParameters {
    pub kind: KernelType,
    pub degree: i32,
    pub gamma: f64,
    pub coef0: f64,
}

impl KernelParameters {
    /// `None` for a kernel that LIBSVM lacks.
    pub fn of(kernel: Kernel) -> Option<Self> {
        let (kind, degree, coef0) = match kernel {
            Kernel::Linear => (KernelType::Linear, 0, 0.0),
            Kernel::Polynomial { degree, coef0, .. } => (KernelType::Polynomial, degree as i32, coef0),
            Kernel::Rbf { .. } => (KernelType::Rbf, 0, 0.0),
            Kernel::Sigmoid { coef0, .. } => (KernelType::Sigmoid, 0, coef0),
            Kernel::Precomputed => (KernelType::Precomputed, 0, 0.0),
            Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } | Kernel::Intersection => return None,
        };
        Some(Self { kind, degree, gamma: kernel.gamma().unwrap_or(0.0), coef0 })
    }

    pub fn kernel(self) -> Kernel {
        let Self { gamma, coef0, degree, .. } = self;
        match self.kind {
            KernelType::Linear => Kernel::Linear,
            KernelType::Polynomial => Kernel::Polynomial { gamma, coef0, degree: degree.max(0) as u32 },
            KernelType::Rbf => Kernel::Rbf { gamma },
            KernelType::Sigmoid => Kernel::Sigmoid { gamma, coef0 },
            KernelType::Precomputed => Kernel::Precomputed,
        }
    }

    /// The numbers that the kernel uses, by name, in a file's order.
    pub fn used(self) -> impl Iterator<Item = (&'static str, f64)> {
        let used = match self.kind {
            KernelType::Linear | KernelType::Precomputed => 0..0,
            KernelType::Polynomial => 0..3,
            KernelType::Rbf => 1..2,
            KernelType::Sigmoid => 1..3,
        };
        let all = [("degree", f64::from(self.degree)), ("gamma", self.gamma), ("coef0", self.coef0)];
        used.map(move |position| all[position])
    }

    /// What [`Kernel::support_vectors`] would give for these support vectors.
    pub fn support_vectors(self, vectors: &[&[Node]], first_index: i32) -> Result<Rows> {
        if self.kind != KernelType::Precomputed {
            return to_rows(vectors, first_index);
        }
        let mut numbers = Array2::zeros((vectors.len(), 1));
        for (position, (number, vector)) in numbers.iter_mut().zip(vectors).enumerate() {
            let Some(serial) = vector.first().filter(|node| node.value >= 1.0) else {
                fail!(DamagedModel, "support vector {} (counting from 1) has no serial number", position + 1);
            };
            *number = serial.value.trunc() - 1.0;
        }
        Rows::from_array(numbers)
    }
}

/// Which row of coefficients a support vector of `class` uses against `opponent`.
pub fn coefficient_row(class: usize, opponent: usize) -> usize {
    opponent - usize::from(opponent > class)
}

/// A decision value is `coefficients . kernel values - rho`, and above zero it favours a pair's first class.
#[derive(Debug, Clone, Default)]
pub struct Machine {
    pub svm_type: SvmType,
    pub kernel: KernelParameters,
    /// Empty unless it classifies, like `class_sizes`.
    pub labels: Vec<i32>,
    /// The count of each class's support vectors, which stand together.
    pub class_sizes: Vec<i32>,
    /// A row for each class but one, with an entry for each support vector; see [`coefficient_row`].
    pub coefficients: Vec<Vec<f64>>,
    /// One for each of [`class_pairs`].
    pub rho: Vec<f64>,
    /// Each pair's sigmoid slope, or a regression's Laplace scale.
    pub prob_a: Option<Vec<f64>>,
    /// Each pair's sigmoid offset.
    pub prob_b: Option<Vec<f64>>,
    pub density_marks: Option<Vec<f64>>,
}

impl Machine {
    pub const DENSITY_MARKS: usize = 10;

    /// LIBSVM's `nr_class`.
    pub fn classes(&self) -> usize {
        if self.svm_type.classifies() { self.labels.len() } else { 2 }
    }

    /// Its decision values times `sign`, as a function that scores rows in batches.
    pub fn expansion(&self, support_vectors: Rows, sign: f64) -> Result<Expansion> {
        ensure!(self.classes() > 1, CannotExport, "the model has a single class, so it has no decision function");
        let mut starts = vec![0];
        self.class_sizes.iter().for_each(|&size| starts.push(starts[starts.len() - 1] + size as usize));
        let output = |(first, second): (usize, usize)| {
            let side = |class: usize, opponent| (coefficient_row(class, opponent), starts[class]..starts[class + 1]);
            let runs = match self.svm_type.classifies() {
                true => [side(first, second), side(second, first)],
                false => [(0, 0..support_vectors.len()), (0, 0..0)],
            };
            let terms = runs.into_iter().flat_map(|(row, run)| run.map(move |at| (at, self.coefficients[row][at])));
            let (indices, values) =
                terms.filter(|term| term.1 != 0.0).map(|(at, value)| (at as u32, sign * value)).unzip();
            Coefficients { indices, values }
        };
        let outputs = class_pairs(self.classes()).map(output).collect();
        let intercepts = self.rho.iter().map(|rho| -sign * rho).collect();
        Ok(Expansion::new(self.kernel.kernel(), support_vectors, Vec::new(), outputs, intercepts))
    }
}
