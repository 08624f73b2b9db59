//! Values between two rows that both lie far out, such as two with one huge fill value.
//!
//! The SIMD loops find a distance from the rows' norms, and a huge norm leaves no digits for a short distance. A row
//! that lies far out is far from every ordinary row, so only values between two such rows need the definition.

use super::function::Kernel;
use super::scheme::{Layout, Scheme};
use crate::data::Row;
use crate::simd::Real;

/// Up to these `|x'|^2` a value errs by about 1e-11 in `f64`: when it comes from norms, and from differences.
const OUTLYING_NORM: f64 = 16_384.0;
const OUTLYING_NORM_OF_DIFFERENCES: f64 = 1e9;
/// A value below this is nothing beside the diagonal's 1, even if its exponent is wrong by a few.
const FAINT: f64 = 1e-20;

impl Scheme {
    /// The `|x'|^2` beyond which a row is outlying; infinite if the kernel is no function of a distance.
    pub fn outlying_norm(&self) -> f64 {
        match self.kernel {
            Kernel::Rbf { .. } if self.layout == Layout::Differences => OUTLYING_NORM_OF_DIFFERENCES,
            Kernel::Rbf { .. } | Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } => OUTLYING_NORM,
            _ => f64::INFINITY,
        }
    }

    /// Puts right the `value` of two outlying rows, each as it was given and with its `|x'|^2`.
    pub fn mend<T: Real>(&self, value: &mut T, one: (Row, f64), other: (Row, f64)) {
        let norms = one.1 + other.1;
        let size = if self.layout == Layout::Differences { 100.0 * norms.sqrt() } else { norms };
        let is_surely_faint = (*value).into() < FAINT && T::ROUNDOFF * self.terms as f64 * size < 1.0;
        if !is_surely_faint {
            *value = T::of(self.kernel.value(one.0, other.0));
        }
    }
}
