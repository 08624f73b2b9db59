//! The last step of every kernel value.

use super::Kernel;
use crate::simd::{Real, Routine, Simd};

/// Turns each `t` into its kernel value, in place. The length must be whole vectors.
pub struct Finish<'a, T> {
    pub kernel: Kernel,
    pub values: &'a mut [T],
}

impl<T: Real> Routine<T> for Finish<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<T>>(self, simd: S) {
        let zero = simd.splat(T::ZERO);
        let one = simd.splat(T::of(1.0));
        let vectors = self.values.chunks_exact_mut(S::WIDTH);
        match self.kernel {
            Kernel::Linear | Kernel::Precomputed => {}
            Kernel::Rbf { .. } => {
                for vector in vectors {
                    simd.store(vector, simd.exp2(simd.load(vector)));
                }
            }
            Kernel::Polynomial { degree, .. } => {
                for vector in vectors {
                    let mut square = simd.load(vector);
                    let mut power = one;
                    let mut bits = degree;
                    while bits > 0 {
                        if bits & 1 == 1 {
                            power = simd.mul(power, square);
                        }
                        square = simd.mul(square, square);
                        bits >>= 1;
                    }
                    simd.store(vector, power);
                }
            }
            // tanh |t| = (1 - e) / (1 + e) with e = exp(-2 |t|).
            Kernel::Sigmoid { .. } => {
                let factor = simd.splat(T::of(2.0 * std::f64::consts::LOG2_E));
                for vector in vectors {
                    let t = simd.load(vector);
                    let e = simd.exp2(simd.mul(factor, simd.min(t, simd.sub(zero, t))));
                    let size = simd.div(simd.sub(one, e), simd.add(one, e));
                    simd.store(vector, simd.if_less(t, zero, simd.sub(zero, size), size));
                }
            }
        }
    }
}
