//! `svm_parameter`: its checks, and its meaning for the core.

use std::ffi::CStr;
use std::ptr::null_mut;

use svmo::internal::Code;
use svmo::internal::classic;
use svmo::internal::io::libsvm_model::{KernelParameters, KernelType, SvmType};
use svmo::internal::params::Settings;
use svmo::{Error, Params, Result};

use crate::abi::memory::{borrow, release};
use crate::classes::{ClassOrder, Classes};
use crate::version::Version;

const UNKNOWN_TYPE: &CStr = c"unknown svm type";
const UNKNOWN_KERNEL: &CStr = c"unknown kernel type";

/// In a parameter set for training, both weight arrays hold `nr_weight` items.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SvmParameter {
    pub svm_type: i32,
    pub kernel_type: i32,
    pub degree: i32,
    pub gamma: f64,
    pub coef0: f64,
    pub cache_size: f64,
    pub eps: f64,
    pub cost: f64,
    nr_weight: i32,
    weight_label: *mut i32,
    weight: *mut f64,
    pub nu: f64,
    pub p: f64,
    pub shrinking: i32,
    pub probability: i32,
}

/// The defaults of `svm-train`.
impl Default for SvmParameter {
    fn default() -> Self {
        Self {
            svm_type: SvmType::CSvc as i32,
            kernel_type: KernelType::Rbf as i32,
            degree: 3,
            gamma: 0.0,
            coef0: 0.0,
            cache_size: 100.0,
            eps: 0.001,
            cost: 1.0,
            nr_weight: 0,
            weight_label: null_mut(),
            weight: null_mut(),
            nu: 0.5,
            p: 0.1,
            shrinking: 1,
            probability: 0,
        }
    }
}

impl SvmParameter {
    /// What a loaded model knows of its parameters.
    pub fn for_prediction(
        svm_type: SvmType,
        KernelParameters { kind, degree, gamma, coef0 }: KernelParameters,
    ) -> Self {
        Self { svm_type: svm_type as i32, kernel_type: kind as i32, degree, gamma, coef0, ..Self::default() }
    }

    pub fn svm_type(&self) -> Result<SvmType> {
        SvmType::from_code(self.svm_type).ok_or_else(|| refusal(UNKNOWN_TYPE))
    }

    pub fn kernel(&self) -> Result<KernelParameters> {
        let kind = KernelType::from_code(self.kernel_type).ok_or_else(|| refusal(UNKNOWN_KERNEL))?;
        Ok(KernelParameters { kind, degree: self.degree, gamma: self.gamma, coef0: self.coef0 })
    }

    /// Each weighted label, with its factor.
    pub fn class_weights(&self) -> Result<Vec<(i32, f64)>> {
        let count = self.nr_weight.max(0) as usize;
        // SAFETY: the type's invariant.
        let labels = unsafe { borrow(self.weight_label, count, "weight_label") }?;
        // SAFETY: the type's invariant.
        let weights = unsafe { borrow(self.weight, count, "weight") }?;
        Ok(labels.iter().copied().zip(weights.iter().copied()).collect())
    }

    /// # Safety
    /// Both weight arrays must be null or from `malloc`.
    pub unsafe fn free_weights(&mut self) {
        // SAFETY: the caller's promise.
        unsafe {
            release(&mut self.weight_label);
            release(&mut self.weight);
        }
    }

    /// LIBSVM's message for the first thing wrong. The `labels` are asked for only to check nu-SVC.
    pub fn first_fault<'a>(
        &self,
        version: Version,
        labels: impl FnOnce() -> &'a [f64],
        row_weights: Option<&[f64]>,
    ) -> Option<&'static CStr> {
        let Ok(svm_type) = self.svm_type() else { return Some(UNKNOWN_TYPE) };
        let Ok(kernel) = self.kernel() else { return Some(UNKNOWN_KERNEL) };
        let numbers = || kernel.used().chain(self.numbers_of(svm_type));
        // A number that is not used passes. NaN fails, being in no range.
        let holds = |name, test: fn(f64) -> bool| numbers().all(|(used, value)| used != name || test(value));
        let rules = [
            (holds("gamma", |gamma| gamma >= 0.0), c"gamma < 0"),
            (holds("degree", |degree| degree >= 0.0), c"degree of polynomial kernel < 0"),
            (self.cache_size > 0.0, c"cache_size <= 0"),
            (self.eps > 0.0, c"eps <= 0"),
            (holds("cost", |cost| cost > 0.0), c"C <= 0"),
            (holds("nu", |nu| nu > 0.0 && nu <= 1.0), c"nu <= 0 or nu > 1"),
            (holds("epsilon", |p| p >= 0.0), c"p < 0"),
            (matches!(self.shrinking, 0 | 1), c"shrinking != 0 and shrinking != 1"),
            (matches!(self.probability, 0 | 1), c"probability != 0 and probability != 1"),
            (
                version.has_density_marks() || self.probability == 0 || svm_type != SvmType::OneClass,
                c"one-class SVM probability output not supported yet",
            ),
            (svm_type != SvmType::NuSvc || is_feasible(self.nu, labels(), row_weights), c"specified nu is infeasible"),
            (holds("coef0", f64::is_finite), c"coef0 is not finite"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map(|(_, message)| message)
    }

    /// The numbers that this type uses, by the core's names.
    fn numbers_of(&self, svm_type: SvmType) -> impl Iterator<Item = (&'static str, f64)> {
        let cost = Some(("cost", self.cost));
        let nu = Some(("nu", self.nu));
        let epsilon = Some(("epsilon", self.p));
        let numbers = match svm_type {
            SvmType::CSvc => [cost, None],
            SvmType::NuSvc | SvmType::OneClass => [nu, None],
            SvmType::EpsilonSvr => [cost, epsilon],
            SvmType::NuSvr => [cost, nu],
        };
        numbers.into_iter().flatten()
    }

    /// The core's checked settings. `shrinking` has none: the solver decides that for itself.
    pub fn settings(&self) -> Result<Settings> {
        /// `svm_train` takes any cache size, and enlarges one that is too small.
        const LEAST_CACHE: f64 = 0.01;
        let svm_type = self.svm_type()?;
        let kernel = self.kernel()?;
        let name = svm_type.method();
        let mut params = Params::default()
            .with("kernel", kernel.kind.name())
            .with("tolerance", self.eps)
            .with("cache-mb", self.cache_size.max(LEAST_CACHE));
        kernel.used().chain(self.numbers_of(svm_type)).for_each(|(name, value)| params.set(name, value));
        // Asking the registry instead would link every method into the drop-in.
        let method = classic::METHODS.iter().find(|method| method.name() == name);
        let method = method.expect("each of LIBSVM's types is a classic method");
        Settings::resolve(method.name(), method.parameters().into_iter(), &params)
    }
}

fn refusal(message: &CStr) -> Error {
    Code::BadValue.error(message.to_string_lossy().into())
}

/// The most uneven pair decides, and that is the smallest class with the largest.
fn is_feasible(nu: f64, labels: &[f64], row_weights: Option<&[f64]>) -> bool {
    let classes = Classes::of(labels, 0..labels.len(), ClassOrder::FirstSeen);
    let weight = |&row: &usize| row_weights.map_or(1.0, |weights| weights[row].max(0.0));
    let sizes = || classes.members.iter().map(|rows| rows.iter().map(weight).sum::<f64>());
    let least = sizes().fold(f64::INFINITY, f64::min);
    let most = sizes().fold(0.0, f64::max);
    classes.labels.len() < 2 || nu * (least + most) / 2.0 <= least
}
