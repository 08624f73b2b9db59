//! `svm_model`, and its life in `malloc` blocks.

use std::ffi::c_void;
use std::ptr::null_mut;

use svmo::Result;
use svmo::internal::io::libsvm_model::{Machine, Node};

use super::memory::{allocate, duplicate, release};
use super::row_list::{RowForm, RowList, each_form};
use super::vectors::{allocate_vectors, free_vectors};
use crate::parameters::SvmParameter;

/// `MARKS` is 1 in the layout that has `prob_density_marks`, and 0 in the older one.
///
/// Each array is null or as long as the counts say. Fields that the model's type does not use may hold anything, as
/// may the probability arrays and `sv_indices` until a function that needs them is called.
#[repr(C)]
pub struct SvmModel<const MARKS: usize> {
    pub param: SvmParameter,
    pub nr_class: i32,
    pub l: i32,
    /// Rows in the caller's [`RowForm`].
    pub(super) sv: *mut c_void,
    pub(super) sv_coef: *mut *mut f64,
    pub(super) rho: *mut f64,
    pub(super) prob_a: *mut f64,
    pub(super) prob_b: *mut f64,
    pub(super) density_marks: [*mut f64; MARKS],
    pub(super) sv_indices: *mut i32,
    pub(super) label: *mut i32,
    pub(super) n_sv: *mut i32,
    free_sv: i32,
}

impl<const MARKS: usize> SvmModel<MARKS> {
    /// A model whose support vectors are the caller's own `rows`.
    pub fn trained(param: SvmParameter, machine: &Machine, support: &[usize], rows: RowList) -> Result<*mut Self> {
        Self::build(param, machine, |model| {
            model.sv =
                each_form!(rows, rows => duplicate(&Vec::from_iter(support.iter().map(|&row| rows[row])))?.cast());
            model.sv_indices = duplicate(&support.iter().map(|&row| row as i32 + 1).collect::<Vec<_>>())?;
            model.l = support.len() as i32;
            Ok(())
        })
    }

    /// A model that owns its support vectors.
    pub fn loaded(machine: &Machine, vectors: &[&[Node]], form: RowForm) -> Result<*mut Self> {
        Self::build(SvmParameter::for_prediction(machine.svm_type, machine.kernel), machine, |model| {
            model.sv = allocate_vectors(vectors, form)?;
            model.free_sv = 1;
            model.l = vectors.len() as i32;
            Ok(())
        })
    }

    fn build(
        param: SvmParameter,
        machine: &Machine,
        add_vectors: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<*mut Self> {
        let mut block = allocate::<Self>(1)?;
        // SAFETY: the block is new and large enough, and all zeros is a model without arrays.
        let model = unsafe {
            block.write_bytes(0, 1);
            &mut *block
        };
        model.param = param;
        model.nr_class = machine.classes() as i32;
        model.add_arrays(machine).and_then(|()| add_vectors(model)).map(|()| block).inspect_err(|_| {
            // SAFETY: every array so far is a block of its own, and nobody else has seen the model.
            unsafe {
                model.free_arrays();
                release(&mut block);
            }
        })
    }

    fn add_arrays(&mut self, machine: &Machine) -> Result<()> {
        let optional = |values: &Option<Vec<f64>>| values.as_deref().map_or(Ok(null_mut()), duplicate);
        self.sv_coef = duplicate(&vec![null_mut(); machine.coefficients.len()])?;
        for (row, coefficients) in machine.coefficients.iter().enumerate() {
            // SAFETY: `sv_coef` has just been given a slot for each row.
            unsafe { self.sv_coef.add(row).write(duplicate(coefficients)?) };
        }
        self.rho = duplicate(&machine.rho)?;
        self.prob_a = optional(&machine.prob_a)?;
        self.prob_b = optional(&machine.prob_b)?;
        for marks in &mut self.density_marks {
            *marks = optional(&machine.density_marks)?;
        }
        if machine.svm_type.classifies() {
            self.label = duplicate(&machine.labels)?;
            self.n_sv = duplicate(&machine.class_sizes)?;
        }
        Ok(())
    }

    /// # Safety
    /// Every array must be null or a `malloc` block of its own. With `free_sv`, the support vectors are as a loaded
    /// model of this form has them.
    pub unsafe fn free_content(&mut self, form: RowForm) {
        // SAFETY: the caller's promise; the type's invariant gives the length of `sv`.
        unsafe {
            if self.free_sv != 0 && self.l > 0 && !self.sv.is_null() {
                free_vectors(self.sv, self.l as usize, form);
            }
            self.free_arrays();
        }
    }

    /// # Safety
    /// Every array must be null or a `malloc` block of its own.
    unsafe fn free_arrays(&mut self) {
        // SAFETY: the caller's promise; the type's invariant gives the length of `sv_coef`.
        unsafe {
            if !self.sv_coef.is_null() {
                (1..self.nr_class).for_each(|class| release(&mut *self.sv_coef.add(class as usize - 1)));
            }
            release(&mut self.sv);
            release(&mut self.sv_coef);
            let reals = [&mut self.rho, &mut self.prob_a, &mut self.prob_b].into_iter().chain(&mut self.density_marks);
            reals.for_each(|block| release(block));
            [&mut self.sv_indices, &mut self.label, &mut self.n_sv].into_iter().for_each(|block| release(block));
        }
    }
}

/// The numbers that a caller of the prediction functions has made room for.
impl<const MARKS: usize> SvmModel<MARKS> {
    pub fn decision_values(&self) -> usize {
        let classes = usize::try_from(self.nr_class).unwrap_or(0);
        self.param
            .svm_type()
            .map_or(0, |kind| if kind.classifies() { classes * classes.saturating_sub(1) / 2 } else { 1 })
    }

    pub fn probabilities(&self) -> usize {
        let classes = usize::try_from(self.nr_class).unwrap_or(0);
        self.param.svm_type().map_or(0, |kind| if kind.classifies() { classes } else { 2 })
    }
}
