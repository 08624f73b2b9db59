//! The support vectors that a loaded model owns, in the `malloc` blocks that each form of LIBSVM would free.

use std::ffi::c_void;

use svmo::Result;
use svmo::internal::Code;
use svmo::internal::io::libsvm_model::Node;

use super::memory::{allocate, allocate_zeros, duplicate, release};
use super::row::{DenseRow, FloatNode, Value};
use super::row_list::RowForm;

/// A model's `SV`. A failure leaves nothing allocated.
pub fn allocate_vectors(vectors: &[&[Node]], form: RowForm) -> Result<*mut c_void> {
    check_that_form_holds(vectors, form)?;
    match form {
        RowForm::Nodes => in_one_block(vectors, |node| node),
        RowForm::FloatNodes => in_one_block(vectors, |Node { index, value }| FloatNode { index, value: value as f32 }),
        RowForm::Dense => in_a_block_each::<f64>(vectors),
        RowForm::FloatDense => in_a_block_each::<f32>(vectors),
    }
}

/// Frees the vectors, and leaves the list.
///
/// # Safety
/// `list` holds `count` rows of this form. Dense rows have a block each, and others share the first one's.
pub unsafe fn free_vectors(list: *mut c_void, count: usize, form: RowForm) {
    // SAFETY: the caller's promise. Dense rows have one layout, whatever their values are.
    unsafe {
        if form.is_dense() {
            (0..count).for_each(|row| release(&mut (*list.cast::<DenseRow<c_void>>().add(row)).values));
        } else if count > 0 {
            release(&mut *list.cast::<*mut c_void>());
        }
    }
}

fn check_that_form_holds(vectors: &[&[Node]], form: RowForm) -> Result<()> {
    let is_single = matches!(form, RowForm::FloatNodes | RowForm::FloatDense);
    let is_beyond = |node: &&Node| {
        (is_single && (node.value as f32).is_infinite()) || (form.is_dense() && !(0..i32::MAX).contains(&node.index))
    };
    for (number, vector) in (1..).zip(vectors) {
        if let Some(Node { index, value }) = vector.iter().find(is_beyond) {
            let fault = format!("support vector {number} has {index}:{value:e}, which this svm_node cannot hold");
            return Err(Code::DamagedModel.error(fault));
        }
    }
    Ok(())
}

fn in_one_block<N>(vectors: &[&[Node]], convert: impl Fn(Node) -> N) -> Result<*mut c_void> {
    if vectors.is_empty() {
        return allocate(0);
    }
    let mut block = allocate::<N>(vectors.iter().map(|vector| vector.len() + 1).sum())?;
    let mut next = block;
    let mut starts = Vec::with_capacity(vectors.len());
    for vector in vectors {
        starts.push(next);
        for &node in vector.iter().chain([&Node::END]) {
            // SAFETY: the block was sized for exactly these writes.
            unsafe {
                next.write(convert(node));
                next = next.add(1);
            }
        }
    }
    // SAFETY: nobody else has seen the block.
    duplicate(&starts).map(<*mut _>::cast).inspect_err(|_| unsafe { release(&mut block) })
}

/// Every block has room for the widest vector, because programs read a model's vectors as a matrix.
fn in_a_block_each<V: Value>(vectors: &[&[Node]]) -> Result<*mut c_void> {
    let dim = |vector: &[Node]| vector.iter().map(|node| node.index + 1).max().unwrap_or(0);
    let widest = vectors.iter().map(|vector| dim(vector)).max().unwrap_or(0);
    let mut rows: Vec<DenseRow<V>> = Vec::with_capacity(vectors.len());
    let filled = vectors.iter().try_for_each(|vector| {
        let values = allocate_zeros::<V>(widest as usize)?;
        // SAFETY: the indices were checked to be 0 or more, and all are below `widest`.
        vector.iter().for_each(|node| unsafe { values.add(node.index as usize).write(V::nearest(node.value)) });
        rows.push(DenseRow { dim: dim(vector), values });
        Ok(())
    });
    let list = filled.and_then(|()| duplicate(&rows)).map(<*mut _>::cast);
    // SAFETY: nobody else has seen the blocks.
    list.inspect_err(|_| rows.iter_mut().for_each(|row| unsafe { release(&mut row.values) }))
}
