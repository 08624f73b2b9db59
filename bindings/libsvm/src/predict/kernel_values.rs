//! The kernel between one row and the caller's support vectors.
//!
//! The row is scattered into a table by index. Each support vector then takes one pass, whose only branch is its end.

use std::borrow::Cow;
use std::f64::consts::LOG2_E;

use svmo::Result;
use svmo::internal::Code;
use svmo::internal::io::libsvm_model::{KernelParameters, KernelType, Node};
use svmo::internal::simd::{MAX_WIDTH, Real, Routine, Simd};

use crate::abi::{CallerRow, DenseRow, RowList, Value, each_form};
use crate::rows::{first_fault, sorted};

/// Rows with larger indices are merged with each support vector instead, which keeps a thread's table within 16 MiB.
const LARGEST_SCATTERED_INDEX: i32 = 1 << 21;
/// Expanding `|s - x|^2` errs by some roundings of `|x|^2`. Up to this `gamma |x|^2`, that is about 1e-13 of a value.
const LARGEST_EXPANDED_EXPONENT: f64 = 256.0;

#[derive(Default)]
pub struct KernelValues {
    /// All zeros between calls.
    table: Vec<f64>,
    values: Vec<f64>,
}

impl KernelValues {
    pub fn compute(&mut self, kernel: KernelParameters, vectors: RowList, row: &[Node]) -> Result<&[f64]> {
        let KernelParameters { kind, degree, gamma, coef0 } = kernel;
        self.values.clear();
        if kind == KernelType::Precomputed {
            let mut look_up = |serial: f64| look_up(serial, row).map(|value| self.values.push(value));
            each_form!(vectors, vectors => vectors.iter().try_for_each(|vector| look_up(vector.first_value())))?;
            return Ok(&self.values);
        }
        let row = &checked_and_sorted(row)?;
        match vectors {
            RowList::Nodes(vectors) => self.measure(kernel, vectors, row),
            RowList::FloatNodes(vectors) => self.measure(kernel, vectors, row),
            RowList::Dense(vectors) => self.measure_dense(kind, vectors, row),
            RowList::FloatDense(vectors) => self.measure_dense(kind, vectors, row),
        }
        let count = self.values.len();
        match kind {
            KernelType::Polynomial => self.map(|product| (gamma * product + coef0).powi(degree.max(0))),
            KernelType::Sigmoid => self.map(|product| (gamma * product + coef0).tanh()),
            KernelType::Rbf => {
                self.values.resize(count.next_multiple_of(MAX_WIDTH), 0.0);
                f64::dispatch(Decay { rate: gamma, distances: &mut self.values });
            }
            KernelType::Linear | KernelType::Precomputed => {}
        }
        Ok(&self.values[..count])
    }

    fn map(&mut self, function: impl Fn(f64) -> f64) {
        self.values.iter_mut().for_each(|value| *value = function(*value));
    }

    /// Finds squared distances for the RBF kernel, and dot products for the others.
    fn measure(&mut self, kernel: KernelParameters, vectors: &[impl CallerRow], row: &[Node]) {
        let is_rbf = kernel.kind == KernelType::Rbf;
        let vectors = vectors.iter().copied();
        let last_index = row.last().map_or(0, |node| node.index);
        if last_index > LARGEST_SCATTERED_INDEX {
            let term = |s: f64, x: f64| if is_rbf { (s - x) * (s - x) } else { s * x };
            return self.values.extend(vectors.map(|vector| sum_over_union(vector, row, term)));
        }
        // One more entry, which stays zero, stands for every index past the row's last.
        let beyond = last_index as usize + 1;
        self.table.resize(self.table.len().max(beyond + 1), 0.0);
        row.iter().for_each(|node| self.table[node.index as usize] = node.value);
        let table = &self.table[..=beyond];
        let at = move |index: i32| table[(index as u32 as usize).min(beyond)];

        let norm: f64 = row.iter().map(|node| node.value * node.value).sum();
        if !is_rbf {
            self.values.extend(vectors.map(|vector| sum(vector, |node| node.value * at(node.index))));
        } else if kernel.gamma * norm <= LARGEST_EXPANDED_EXPONENT {
            let term = |node: Node| node.value * (node.value - 2.0 * at(node.index));
            self.values.extend(vectors.map(|vector| norm + sum(vector, term)));
        } else {
            let nonzeros = row.iter().filter(|node| node.value != 0.0).count();
            self.values.extend(vectors.map(|vector| exact_distance(vector, row, nonzeros, at)));
        }
        row.iter().for_each(|node| self.table[node.index as usize] = 0.0);
    }

    /// As [`Self::measure`]. The row was dense too, so the table is no longer than it was.
    fn measure_dense<V: Value>(&mut self, kind: KernelType, vectors: &[DenseRow<V>], row: &[Node]) {
        let width = row.last().map_or(0, |node| node.index as usize + 1);
        self.table.resize(self.table.len().max(width), 0.0);
        row.iter().for_each(|node| self.table[node.index as usize] = node.value);
        let dense = &mut self.table[..width];
        let vectors = vectors.iter().map(DenseRow::values);
        if kind == KernelType::Rbf {
            self.values.extend(vectors.map(|vector| dense_sum(vector, dense, |s, x| (s - x) * (s - x))));
        } else {
            self.values.extend(vectors.map(|vector| dense_sum(vector, dense, |s, x| s * x)));
        }
        dense.fill(0.0);
    }
}

pub fn checked_and_sorted(row: &[Node]) -> Result<Cow<'_, [Node]>> {
    if first_fault(row).is_none() {
        return Ok(Cow::Borrowed(row));
    }
    let row = sorted(row);
    match first_fault(&row) {
        Some(fault) => Err(Code::BadRow.error(format!("the row {fault}"))),
        None => Ok(row),
    }
}

/// A precomputed value stands at the position, not the index, that the support vector's serial number gives.
fn look_up(serial: f64, row: &[Node]) -> Result<f64> {
    let node = row.get(serial as usize).filter(|_| serial >= 1.0);
    node.map(|node| node.value)
        .ok_or_else(|| Code::BadRow.error(format!("the row has no kernel value at position {serial}")))
}

/// Two partial sums, so that an addition need not wait for the one before.
#[inline(always)]
fn sum(vector: impl CallerRow, term: impl Fn(Node) -> f64) -> f64 {
    let mut nodes = vector.nodes();
    let mut even = 0.0;
    let mut odd = 0.0;
    while let Some(node) = nodes.next() {
        even += term(node);
        let Some(node) = nodes.next() else { break };
        odd += term(node);
    }
    even + odd
}

/// The sum of `term` over all positions. The shorter of the two goes on with zeros.
#[inline(always)]
fn dense_sum<V: Value>(vector: &[V], row: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    /// Independent sums, which the compiler puts in vector registers.
    const LANES: usize = 8;
    let common = vector.len().min(row.len()) / LANES * LANES;
    let mut sums = [0.0; LANES];
    for (s, x) in vector[..common].as_chunks::<LANES>().0.iter().zip(row[..common].as_chunks::<LANES>().0) {
        (0..LANES).for_each(|lane| sums[lane] += term(s[lane].into(), x[lane]));
    }
    let term_at = |at: usize| term(vector.get(at).map_or(0.0, |&s| s.into()), row.get(at).copied().unwrap_or(0.0));
    sums.into_iter().chain((common..vector.len().max(row.len())).map(term_at)).sum()
}

/// `|vector - row|^2` without cancellation. One pass is enough if the vector covers all the row's `nonzeros`.
#[inline(always)]
fn exact_distance(vector: impl CallerRow, row: &[Node], nonzeros: usize, at: impl Fn(i32) -> f64) -> f64 {
    let (distance, covered) = vector.nodes().fold((0.0, 0), |(distance, covered), node| {
        let x = at(node.index);
        (distance + (node.value - x) * (node.value - x), covered + usize::from(x != 0.0))
    });
    if covered == nonzeros { distance } else { sum_over_union(vector, row, |s, x| (s - x) * (s - x)) }
}

/// The only sum that needs a support vector's nodes in order. They are the caller's own, so they may not be.
fn sum_over_union(vector: impl CallerRow, row: &[Node], term: impl Fn(f64, f64) -> f64) -> f64 {
    let mut row = row.iter().peekable();
    let mut total = 0.0;
    for node in sorted(&vector.to_nodes()).iter() {
        while let Some(earlier) = row.next_if(|other| other.index < node.index) {
            total += term(0.0, earlier.value);
        }
        total += term(node.value, row.next_if(|other| other.index == node.index).map_or(0.0, |other| other.value));
    }
    row.fold(total, |total, later| total + term(0.0, later.value))
}

/// Replaces each distance by `exp(-rate distance)`.
struct Decay<'a> {
    rate: f64,
    distances: &'a mut [f64],
}

impl Routine<f64> for Decay<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, simd: S) {
        let factor = simd.splat(-self.rate * LOG2_E);
        for lanes in self.distances.chunks_exact_mut(S::WIDTH) {
            let [values] = simd.exp2([simd.mul(factor, simd.load(lanes))]);
            simd.store(lanes, values);
        }
    }
}
