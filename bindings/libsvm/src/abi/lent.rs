//! The caller's rows, read where they are for the length of one call.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use svmo::internal::data::{Form, Lender, Row, Strided};
use svmo::internal::io::libsvm_model::Node;

use super::row::{CRow, CallerRow};

/// Rows that each have a finite value for every one of `width` consecutive indices.
#[derive(Debug)]
pub struct DenseRows {
    rows: Vec<CRow>,
    width: usize,
}

impl DenseRows {
    /// # Safety
    /// Each row has `width` nodes, and they outlive every use of the result.
    pub unsafe fn new(rows: &[CRow], width: usize) -> Self {
        Self { rows: rows.to_vec(), width }
    }
}

impl Lender for DenseRows {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.width)
    }

    fn row(&self, index: usize) -> Row<'_> {
        // SAFETY: the contract of `new`.
        Row::Strided(Strided::Nodes(unsafe { std::slice::from_raw_parts(self.rows[index].0, self.width) }))
    }

    fn form(&self) -> Form {
        Form::Double
    }
}

/// A precomputed kernel: a row's first node has its serial number, which is the position of its column in every row.
///
/// A fit reads few of the rows, so each is checked when it is first read.
#[derive(Debug)]
pub struct KernelRows {
    rows: Vec<CRow>,
    /// The greatest serial number.
    width: usize,
    states: Vec<AtomicU8>,
    has_fault: AtomicBool,
}

const UNREAD: u8 = 0;
const WHOLE: u8 = 1;
const SHORT: u8 = 2;

impl KernelRows {
    /// `None` unless every row begins with a serial number that the first row has a place for.
    ///
    /// # Safety
    /// The rows outlive every use of the result.
    pub unsafe fn new(rows: &[CRow]) -> Option<Self> {
        let mut width = 0;
        for row in rows {
            width = width.max(row.nodes().next().filter(|first| first.value >= 1.0)?.value as usize);
        }
        rows.first()?.nodes().nth(width)?;
        let states = rows.iter().map(|_| AtomicU8::new(UNREAD)).collect();
        Some(Self { rows: rows.to_vec(), width, states, has_fault: AtomicBool::new(false) })
    }

    /// Whether a row that was read is too short, or has a value that is not finite.
    pub fn has_fault(&self) -> bool {
        self.has_fault.load(Relaxed)
    }

    fn inspect(&self, index: usize) -> u8 {
        let tally = |(count, is_finite): (usize, bool), node: Node| (count + 1, is_finite & node.value.is_finite());
        let (count, is_finite) = self.rows[index].nodes().take(self.width + 1).fold((0, true), tally);
        let state = if count > self.width { WHOLE } else { SHORT };
        self.has_fault.fetch_or(state == SHORT || !is_finite, Relaxed);
        self.states[index].store(state, Relaxed);
        state
    }
}

impl Lender for KernelRows {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.width)
    }

    fn row(&self, index: usize) -> Row<'_> {
        let state = match self.states[index].load(Relaxed) {
            UNREAD => self.inspect(index),
            known => known,
        };
        let count = if state == WHOLE { self.width } else { 0 };
        // SAFETY: `inspect` has counted these nodes after the first, and by the contract of `new` they are still there.
        Row::Strided(Strided::Nodes(unsafe { std::slice::from_raw_parts(self.rows[index].0.add(1), count) }))
    }

    fn form(&self) -> Form {
        Form::Double
    }

    fn own_column(&self, index: usize) -> usize {
        self.rows[index].first_value() as usize - 1
    }
}
