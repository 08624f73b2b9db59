//! One row's decision values, read straight from the caller's model, which may change between any two calls.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use svmo::Result;
use svmo::internal::Code;
use svmo::internal::data::dot;
use svmo::internal::io::libsvm_model::{KernelType, Node, coefficient_row};
use svmo::internal::kernel::{LEAST_LARGE, column_weight};
use svmo::internal::model::class_pairs;

use super::kernel_values::{KernelValues, checked_and_sorted};
use crate::abi::{CallerRow, ModelView, each_form};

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
    // The weights of a linear kernel's large columns are summed apart, as training checked them.
    let is_large = |node: &Node| model.kernel.kind == KernelType::Linear && node.value.abs() >= LEAST_LARGE;
    let (large, rest): (Vec<Node>, Cow<[Node]>) = match row.iter().any(is_large) {
        true => {
            let (large, rest) = checked_and_sorted(row)?.iter().partition(|node| is_large(node));
            (large, Cow::Owned(rest))
        }
        false => (Vec::new(), Cow::Borrowed(row)),
    };
    let kernel_values = kernel_values.compute(model.kernel, model.vectors, &rest)?;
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
    for &node in &large {
        add_large_column(model, class_starts, node, decision_values);
    }
    if decision_values.iter().any(|value| value.is_nan()) {
        return Err(
            Code::Overflow.error("a decision value is NaN: the model holds one, or the kernel overflowed".into())
        );
    }
    let result = conclude(decision_values);
    _ = SCRATCH.try_with(|slot| slot.set(Some(scratch)));
    Ok(result)
}

fn column_of(vectors: &[impl CallerRow], index: i32) -> Vec<f64> {
    vectors.iter().map(|vector| vector.nodes().find(|own| own.index == index).map_or(0.0, |own| own.value)).collect()
}

/// Adds one node's part to each decision value of a linear model.
fn add_large_column(model: &ModelView, class_starts: &[usize], node: Node, decision_values: &mut [f64]) {
    let column = each_form!(model.vectors, vectors => column_of(vectors, node.index));
    let terms = |coefficient_row: usize, run: Range<usize>| {
        let terms = model.coefficients(coefficient_row)[run.clone()].iter().copied().zip(column[run].iter().copied());
        terms.filter(|term| term.0 != 0.0)
    };
    if !model.svm_type.classifies() {
        decision_values[0] += node.value * column_weight(&Vec::from_iter(terms(0, 0..column.len())));
        return;
    }
    let side = |class: usize, opponent: usize| {
        terms(coefficient_row(class, opponent), class_starts[class]..class_starts[class + 1])
    };
    for ((first, second), value) in class_pairs(model.labels.len()).zip(decision_values) {
        *value += node.value * column_weight(&Vec::from_iter(side(first, second).chain(side(second, first))));
    }
}
