//! What training refuses, found without training, so that `svm_check_parameter` can refuse it first.

use svmo::internal::Code;
use svmo::internal::io::libsvm_model::{KernelType, Node};
use svmo::{Error, Result, Task};

use crate::parameters::SvmParameter;
use crate::{print, rows};

/// Training checks the features while it copies them, which saves a pass.
pub fn check_all_but_features(
    rows: usize,
    labels: &[f64],
    parameters: &SvmParameter,
    class_weights: &[(i32, f64)],
) -> Result<()> {
    let task = parameters.svm_type()?.task();
    if rows == 0 {
        return Err(Code::NoRows.error("the training data has no rows".into()));
    }
    check_labels(task, labels)?;
    if task == Task::Classification {
        check_class_weights(class_weights, labels)?;
    }
    Ok(())
}

/// The rows are sorted.
pub fn check_features(rows: &[&[Node]], kernel: KernelType) -> Result<()> {
    if kernel == KernelType::Precomputed {
        return check_kernel_values(rows.len(), |row, position| Some(rows[row].get(position)?.value)).map(drop);
    }
    for (row, nodes) in rows.iter().enumerate() {
        if let Some(fault) = rows::first_fault(nodes) {
            return Err(row_error(row, &fault));
        }
    }
    Ok(())
}

/// A row whose weight is not above 0 is left out, as in LIBSVM with weights.
pub fn check_row_weights(weights: &[f64]) -> Result<()> {
    if let Some(row) = weights.iter().position(|weight| !weight.is_finite()) {
        return Err(row_error(row, &format!("has the weight {}; weights must be finite", weights[row])));
    }
    if weights.iter().any(|&weight| weight > 0.0) { Ok(()) } else { Err(no_weighted_rows()) }
}

pub fn no_weighted_rows() -> Error {
    Code::NoRows.error("no training row has a weight above 0".into())
}

pub fn warn_of_absent_classes(class_weights: &[(i32, f64)], labels: &[f64]) {
    for &(class, _) in class_weights {
        if !has_class(labels, class) {
            print::complain(format_args!("WARNING: class label {class} specified in weight is not found"));
        }
    }
}

fn has_class(labels: &[f64], class: i32) -> bool {
    labels.iter().any(|&label| label as i32 == class)
}

fn row_error(row: usize, fault: &str) -> Error {
    Code::BadRow.error(format!("row {} (counting from 1) {fault}", row + 1))
}

fn check_labels(task: Task, labels: &[f64]) -> Result<()> {
    let (allowed, rule) = match task {
        Task::Classification => (f64::from(i32::MIN)..=f64::from(i32::MAX), "within the range of an int"),
        Task::Regression => (f64::MIN..=f64::MAX, "finite"),
        _ => return Ok(()),
    };
    let Some(row) = labels.iter().position(|label| !allowed.contains(label)) else { return Ok(()) };
    Err(Code::BadLabel.error(format!(
        "the label of row {} (counting from 1) is {}; it must be {rule}",
        row + 1,
        labels[row]
    )))
}

fn check_class_weights(class_weights: &[(i32, f64)], labels: &[f64]) -> Result<()> {
    for &(class, weight) in class_weights {
        if !(0.0..=f64::MAX).contains(&weight) && has_class(labels, class) {
            return Err(Code::BadValue.error(format!("the weight of class {class} is {weight}; it must be 0 or more")));
        }
    }
    Ok(())
}

/// Each row needs a value at the position that each row's serial number gives. The result is those numbers.
pub fn check_kernel_values(rows: usize, value_at: impl Fn(usize, usize) -> Option<f64>) -> Result<Vec<usize>> {
    let mut serials = Vec::with_capacity(rows);
    for row in 0..rows {
        let Some(serial) = value_at(row, 0).filter(|&first| first >= 1.0) else {
            return Err(row_error(row, "does not begin with a serial number of 1 or more"));
        };
        serials.push(serial as usize);
    }
    for row in 0..rows {
        if let Some(serial) = serials.iter().find(|&&serial| !value_at(row, serial).is_some_and(f64::is_finite)) {
            return Err(row_error(row, &format!("has no finite kernel value at position {serial}")));
        }
    }
    Ok(serials)
}
