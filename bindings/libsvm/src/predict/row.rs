//! One row's decision values, read straight from the caller's model, which may change between any two calls.

use std::cell::Cell;

use svmo::internal::data::dot;
use svmo::internal::io::libsvm_model::{Node, coefficient_row};
use svmo::internal::model::class_pairs;
use svmo::{Error, Result};

use super::kernel_values::KernelValues;
use crate::abi::ModelView;

/// A thread's buffers. They carry nothing from one call to the next but their capacity.
#[derive(Default)]
struct Scratch {
    kernel_values: KernelValues,
    class_starts: Vec<usize>,
    decision_values: Vec<f64>,
}

thread_local! {
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

pub fn with_decision_values<R>(model: &ModelView, row: &[Node], conclude: impl FnOnce(&[f64]) -> R) -> Result<R> {
    // Taken out, so that an error discards it; and it is missing while a thread ends.
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let Scratch { kernel_values, class_starts, decision_values } = &mut *scratch;
    let kernel_values = kernel_values.compute(model.kernel, model.vectors, row)?;
    decision_values.clear();
    if model.svm_type.classifies() {
        class_starts.clear();
        class_starts.push(0);
        model
            .class_sizes
            .iter()
            .for_each(|&size| class_starts.push(class_starts[class_starts.len() - 1] + size as usize));
        let side = |class: usize, opponent: usize| {
            let run = class_starts[class]..class_starts[class + 1];
            dot(&model.coefficients(coefficient_row(class, opponent))[run.clone()], &kernel_values[run])
        };
        let pairs = class_pairs(model.labels.len()).zip(model.rho);
        decision_values.extend(pairs.map(|((first, second), rho)| side(first, second) + side(second, first) - rho));
    } else {
        decision_values.push(dot(model.coefficients(0), kernel_values) - model.rho[0]);
    }
    if decision_values.iter().any(|value| value.is_nan()) {
        return Err(Error::Numerical("a decision value is NaN: the model holds one, or the kernel overflowed".into()));
    }
    let result = conclude(decision_values);
    _ = SCRATCH.try_with(|slot| slot.set(Some(scratch)));
    Ok(result)
}
