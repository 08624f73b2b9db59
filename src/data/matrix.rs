//! A caller's dense matrix, in any memory order.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use super::row::Row;
use super::storage::{Contiguous, Form, Lender};
use super::strided::Strided;

/// `f32` or `f64`.
pub trait Float: Copy + Debug + Into<f64> + Send + Sync + RefUnwindSafe + sealed::AsRow + 'static {}

impl Float for f32 {}
impl Float for f64 {}

mod sealed {
    use super::{Contiguous, Form, Row, Strided};

    pub trait AsRow: Sized {
        const FORM: Form;

        fn row(values: &[Self], step: usize) -> Row<'_>;

        fn contiguous(values: &[Self], step: usize, width: usize) -> Contiguous<'_>;
    }

    impl AsRow for f32 {
        const FORM: Form = Form::Single;

        fn row(values: &[Self], step: usize) -> Row<'_> {
            if step == 1 { Row::Single(values) } else { Row::Strided(Strided::Single { values, step }) }
        }

        fn contiguous(values: &[Self], step: usize, width: usize) -> Contiguous<'_> {
            Contiguous::Single { values, step, width }
        }
    }

    impl AsRow for f64 {
        const FORM: Form = Form::Double;

        fn row(values: &[Self], step: usize) -> Row<'_> {
            if step == 1 { Row::Dense(values) } else { Row::Strided(Strided::Double { values, step }) }
        }

        fn contiguous(values: &[Self], step: usize, width: usize) -> Contiguous<'_> {
            Contiguous::Double { values, step, width }
        }
    }
}

/// Entry (i, j) is `values[i * strides.0 + j * strides.1]`.
#[derive(Debug, Clone, Copy)]
pub struct Matrix<'a, V> {
    values: &'a [V],
    shape: (usize, usize),
    strides: (usize, usize),
}

impl<'a, V: Float> Matrix<'a, V> {
    /// `None` if it is empty, reaches past the values, or repeats one value along its rows.
    pub fn new(values: &'a [V], shape: (usize, usize), strides: (usize, usize)) -> Option<Self> {
        let strides = (strides.0, if shape.1 == 1 { 1 } else { strides.1 });
        let last_row = shape.0.checked_sub(1)?.checked_mul(strides.0)?;
        let last = last_row.checked_add(shape.1.checked_sub(1)?.checked_mul(strides.1)?)?;
        (last < values.len() && strides.1 > 0).then_some(Self { values, shape, strides })
    }

    pub fn as_contiguous(self) -> Option<Contiguous<'a>> {
        (self.strides.1 == 1).then(|| V::contiguous(self.values, self.strides.0, self.shape.1))
    }

    pub fn row_at(self, index: usize) -> Row<'a> {
        let extent = (self.shape.1 - 1) * self.strides.1 + 1;
        V::row(&self.values[index * self.strides.0..][..extent], self.strides.1)
    }
}

impl<V: Float> Lender for Matrix<'_, V> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn row(&self, index: usize) -> Row<'_> {
        self.row_at(index)
    }

    fn contiguous(&self) -> Option<Contiguous<'_>> {
        self.as_contiguous()
    }

    fn form(&self) -> Form {
        V::FORM
    }
}
