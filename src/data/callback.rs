//! A kernel matrix whose values the caller computes on request.

use std::cell::RefCell;
use std::panic::AssertUnwindSafe;

use super::dataset::Data;
use super::row::{Computed, Row};
use super::rows::Rows;
use super::storage::{Form, Lender, MAX_COUNT};
use crate::error::{Code, Error, Result, ensure};
use crate::runtime::Context;

type Fill = dyn Fn(&[usize], &[usize], &mut [f64]) -> Result<()> + Send + Sync;

thread_local! {
    /// A callback's failure, kept until the library call ends. Callbacks run on the calling thread.
    static FAILURE: RefCell<Option<Error>> = const { RefCell::new(None) };
}

struct KernelCallback {
    shape: (usize, usize),
    fill: AssertUnwindSafe<Box<Fill>>,
}

impl Data {
    /// A kernel of your own, for strings, graphs and the like, without its whole matrix.
    ///
    /// `fill(rows, columns, values)` writes, row by row, the kernel value of each of `rows` with each of `columns`.
    /// Columns are training rows, so for training the shape is square; for prediction it is new rows by training rows.
    /// It runs on the thread that called the library. Its error ends that call, and is what the call returns.
    ///
    /// The model is one with the kernel `precomputed`.
    ///
    /// ```
    /// let words = ["cat", "cart", "dog", "dig"];
    /// let shared = move |a: usize, b: usize| words[a].chars().filter(|&letter| words[b].contains(letter)).count();
    /// let data = svmo::Data::from_kernel((4, 4), move |rows, columns, values| {
    ///     for (&row, values) in rows.iter().zip(values.chunks_mut(columns.len())) {
    ///         columns.iter().zip(values).for_each(|(&column, value)| *value = shared(row, column) as f64);
    ///     }
    ///     Ok(())
    /// })?;
    /// let data = data.with_labels([1.0, 1.0, 2.0, 2.0])?;
    /// assert_eq!(svmo::fit(&data, &svmo::Params::default())?.predict(&data)?[3], 2.0);
    /// # Ok::<(), svmo::Error>(())
    /// ```
    pub fn from_kernel(
        shape: (usize, usize),
        fill: impl Fn(&[usize], &[usize], &mut [f64]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        ensure!(shape.0.max(shape.1) <= MAX_COUNT, TooLarge, "a kernel has at most {MAX_COUNT} rows and columns");
        let callback = KernelCallback { shape, fill: AssertUnwindSafe(Box::new(fill)) };
        Ok(Self { states_width: true, ..Self::new(Rows::lent(std::sync::Arc::new(callback))) })
    }
}

impl Rows {
    /// Runs `work` as these rows' callback needs, if they have one: on the calling thread alone, whatever the parameters
    /// say; and to fail if the callback did, since a single value has no way to say so itself.
    pub(crate) fn with_callback_rules<R>(
        &self,
        context: &Context,
        work: impl FnOnce(&Context) -> Result<R>,
    ) -> Result<R> {
        if self.computed().is_none() {
            return work(context);
        }
        let earlier = FAILURE.take();
        let outcome = work(&context.part(1.0).on_this_thread());
        FAILURE.replace(earlier).map_or(outcome, Err)
    }
}

impl Computed for KernelCallback {
    fn width(&self) -> usize {
        self.shape.1
    }

    fn fill(&self, rows: &[usize], columns: &[usize], values: &mut [f64]) -> Result<()> {
        if let Some(failure) = FAILURE.with_borrow(Clone::clone) {
            return Err(failure);
        }
        if values.is_empty() {
            return Ok(());
        }
        // A value that the callback forgets is then noticed.
        values.fill(f64::NAN);
        let checked = (self.fill)(rows, columns, values).and_then(|()| {
            let Some(place) = values.iter().position(|value| !value.is_finite()) else { return Ok(()) };
            let [row, column] = [rows[place / columns.len()], columns[place % columns.len()]].map(|number| number + 1);
            Err(Code::NotFinite.error(format!(
                "the kernel's value for row {row} and column {column} (counting from 1) is {}",
                values[place]
            )))
        });
        checked.inspect_err(|failure| FAILURE.set(Some(failure.clone())))
    }
}

impl Lender for KernelCallback {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn row(&self, index: usize) -> Row<'_> {
        Row::Computed(self, index)
    }

    fn form(&self) -> Form {
        Form::Double
    }

    fn computed(&self) -> Option<&dyn Computed> {
        Some(self)
    }
}

impl std::fmt::Debug for KernelCallback {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("KernelCallback").field("shape", &self.shape).finish_non_exhaustive()
    }
}
