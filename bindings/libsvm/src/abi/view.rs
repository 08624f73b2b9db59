//! A caller's model, checked and seen as slices for the length of one call.

use svmo::internal::Code;
use svmo::internal::io::libsvm_model::{KernelParameters, Machine, SvmType};
use svmo::internal::model::Rule;
use svmo::{Result, Task};

use super::memory::{borrow, null};
use super::{RowForm, RowList, SvmModel};
use crate::predict::{Decider, ProbabilityModel};

/// What prediction needs. The fields mean what [`Machine`]'s do.
pub struct ModelView<'a> {
    pub svm_type: SvmType,
    pub kernel: KernelParameters,
    pub vectors: RowList<'a>,
    pub labels: &'a [i32],
    pub class_sizes: &'a [i32],
    pub rho: &'a [f64],
    /// Each points to `vector_count` numbers.
    coefficients: &'a [*mut f64],
    vector_count: usize,
}

impl ModelView<'_> {
    #[inline]
    pub fn coefficients(&self, row: usize) -> &[f64] {
        // SAFETY: the field's invariant.
        unsafe { borrow(self.coefficients[row], self.vector_count, "sv_coef") }.unwrap_or_default()
    }

    pub fn decider(&self) -> Decider<'_> {
        Decider { task: self.svm_type.task(), labels: self.labels }
    }
}

impl<const MARKS: usize> SvmModel<MARKS> {
    /// # Safety
    /// The support vectors have this form.
    pub unsafe fn view(&self, form: RowForm) -> Result<ModelView<'_>> {
        let svm_type = self.param.svm_type()?;
        let kernel = self.param.kernel()?;
        let classes = if svm_type.classifies() { self.nr_class } else { 2 };
        if classes < 1 || self.l < 0 {
            return Err(Code::DamagedModel.error(format!("a model cannot have nr_class {classes} and l {}", self.l)));
        }
        let classes = classes as usize;
        let vector_count = self.l as usize;
        let labelled = if svm_type.classifies() { classes } else { 0 };
        // SAFETY: the type's invariant, and the caller's promise.
        let view = unsafe {
            ModelView {
                svm_type,
                kernel,
                vectors: RowList::new(self.sv, vector_count, form, "the model's SV")?,
                labels: borrow(self.label, labelled, "the model's label")?,
                class_sizes: borrow(self.n_sv, labelled, "the model's nSV")?,
                rho: borrow(self.rho, Rule::Vote.outputs(classes), "the model's rho")?,
                coefficients: borrow(self.sv_coef, classes - 1, "the model's sv_coef")?,
                vector_count,
            }
        };
        if vector_count > 0 && view.coefficients.iter().any(|row| row.is_null()) {
            return Err(null("a row of the model's sv_coef"));
        }
        let total: Option<usize> = view.class_sizes.iter().map(|&size| usize::try_from(size).ok()).sum();
        if svm_type.classifies() && total != Some(vector_count) {
            return Err(Code::DamagedModel.error(format!("the model's nSV does not add up to its l, {vector_count}")));
        }
        Ok(view)
    }

    fn marks(&self) -> *mut f64 {
        self.density_marks.first().copied().unwrap_or_default()
    }

    /// Looks only at the pointers.
    pub fn has_probabilities(&self) -> bool {
        self.param.svm_type().is_ok_and(|svm_type| match svm_type.task() {
            Task::Classification => !self.prob_a.is_null() && !self.prob_b.is_null(),
            Task::OneClass => !self.marks().is_null(),
            _ => !self.prob_a.is_null(),
        })
    }

    pub fn probability_model(&self) -> Option<ProbabilityModel<'_>> {
        let task = self.param.svm_type().ok().filter(|_| self.has_probabilities())?.task();
        let pairs = || Rule::Vote.outputs(self.nr_class.max(0) as usize);
        // SAFETY: the type's invariant.
        unsafe {
            match task {
                Task::Classification => Some(ProbabilityModel::Sigmoids {
                    slopes: borrow(self.prob_a, pairs(), "probA").ok()?,
                    offsets: borrow(self.prob_b, pairs(), "probB").ok()?,
                }),
                Task::OneClass => {
                    borrow(self.marks(), Machine::DENSITY_MARKS, "the marks").ok().map(ProbabilityModel::DensityMarks)
                }
                _ => None,
            }
        }
    }

    pub fn laplace_scale(&self) -> Option<f64> {
        self.param.svm_type().ok().filter(|svm_type| svm_type.task() == Task::Regression)?;
        // SAFETY: the type's invariant.
        unsafe { self.prob_a.as_ref() }.copied()
    }

    /// Empty if the field is null, like [`Self::support_indices`].
    pub fn labels(&self) -> &[i32] {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.label, self.nr_class.max(0) as usize, "label") }.unwrap_or_default()
    }

    pub fn support_indices(&self) -> &[i32] {
        // SAFETY: the type's invariant.
        unsafe { borrow(self.sv_indices, self.l.max(0) as usize, "sv_indices") }.unwrap_or_default()
    }

    pub fn to_machine(&self, view: &ModelView) -> Machine {
        let mut machine = Machine {
            svm_type: view.svm_type,
            kernel: view.kernel,
            labels: view.labels.to_vec(),
            class_sizes: view.class_sizes.to_vec(),
            coefficients: (0..view.coefficients.len()).map(|row| view.coefficients(row).to_vec()).collect(),
            rho: view.rho.to_vec(),
            prob_a: self.laplace_scale().map(|scale| vec![scale]),
            ..Machine::default()
        };
        match self.probability_model() {
            Some(ProbabilityModel::Sigmoids { slopes, offsets }) => {
                machine.prob_a = Some(slopes.to_vec());
                machine.prob_b = Some(offsets.to_vec());
            }
            Some(ProbabilityModel::DensityMarks(marks)) => machine.density_marks = Some(marks.to_vec()),
            None => {}
        }
        machine
    }
}
