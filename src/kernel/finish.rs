//! The last step of every kernel value.

use super::function::Kernel;
use crate::simd::{Real, Routine, Simd};

/// The vectors that are finished side by side. Four of the widest are one tile.
pub const VECTORS: usize = 4;

/// Turns each `t` into its kernel value, in place. The length must be a multiple of [`VECTORS`] vectors.
pub struct Finish<'a, T> {
    pub kernel: Kernel,
    pub values: &'a mut [T],
}

impl<T: Real> Routine<T> for Finish<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        debug_assert!(self.values.len().is_multiple_of(VECTORS * S::WIDTH));
        let runs = self.values.chunks_exact_mut(VECTORS * S::WIDTH);
        match self.kernel {
            Kernel::Linear | Kernel::Precomputed | Kernel::Intersection => {}
            Kernel::Rbf { .. } | Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } => {
                for run in runs {
                    store(simd, simd.exp2(load(simd, run)), run);
                }
            }
            Kernel::Polynomial { degree, .. } => {
                for run in runs {
                    store(simd, power(simd, load(simd, run), degree), run);
                }
            }
            Kernel::Sigmoid { .. } => {
                for run in runs {
                    store(simd, tanh(simd, load(simd, run)), run);
                }
            }
        }
    }
}

#[inline(always)]
fn load<T: Real, S: Simd<T>>(simd: S, run: &[T]) -> [S::Vector; VECTORS] {
    let mut vectors = [simd.splat(T::ZERO); VECTORS];
    for (number, vector) in vectors.iter_mut().enumerate() {
        *vector = simd.load(&run[number * S::WIDTH..]);
    }
    vectors
}

#[inline(always)]
fn store<T: Real, S: Simd<T>>(simd: S, vectors: [S::Vector; VECTORS], run: &mut [T]) {
    for (number, vector) in vectors.into_iter().enumerate() {
        simd.store(&mut run[number * S::WIDTH..], vector);
    }
}

/// By repeated squaring.
#[inline(always)]
fn power<T: Real, S: Simd<T>>(simd: S, mut squares: [S::Vector; VECTORS], mut degree: u32) -> [S::Vector; VECTORS] {
    let mut powers = [simd.splat(T::of(1.0)); VECTORS];
    while degree > 0 {
        for (power, square) in powers.iter_mut().zip(&mut squares) {
            if degree & 1 == 1 {
                *power = simd.mul(*power, *square);
            }
            *square = simd.mul(*square, *square);
        }
        degree >>= 1;
    }
    powers
}

/// tanh |t| = (1 - e) / (1 + e) with e = exp(-2 |t|).
#[inline(always)]
fn tanh<T: Real, S: Simd<T>>(simd: S, mut values: [S::Vector; VECTORS]) -> [S::Vector; VECTORS] {
    let zero = simd.splat(T::ZERO);
    let one = simd.splat(T::of(1.0));
    let mut exponents = values;
    for t in &mut exponents {
        *t = simd.mul(simd.splat(T::of(2.0 * std::f64::consts::LOG2_E)), simd.min(*t, simd.sub(zero, *t)));
    }
    for (t, e) in values.iter_mut().zip(simd.exp2(exponents)) {
        let size = simd.div(simd.sub(one, e), simd.add(one, e));
        *t = simd.if_less(*t, zero, simd.sub(zero, size), size);
    }
    values
}
