//! The kernels that sum over the columns something other than a product.
//!
//! Each has an *overlap* of two values that is zero if either is, so that zeros can be skipped as in a dot product:
//!
//! ```text
//! intersection   min(x, y)
//! laplacian      |x - y|             = |x| + |y| - 2 overlap,   overlap = min(|x|, |y|) for like signs, else 0
//! chi-squared    (x - y)^2 / (x + y) =  x  +  y  - 4 overlap,   overlap = x y / (x + y)
//! ```

use super::function::Kernel;
use crate::simd::Real;

/// Keeps 0 / 0 out of the overlap of chi-squared, and is lost beside any value that matters.
pub const TINY: f64 = 1e-36;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    Least,
    LeastOfLikeSigns,
    Harmonic,
}

impl Overlap {
    pub fn of(kernel: Kernel) -> Option<Self> {
        match kernel {
            Kernel::Intersection => Some(Self::Least),
            Kernel::Laplacian { .. } => Some(Self::LeastOfLikeSigns),
            Kernel::ChiSquared { .. } => Some(Self::Harmonic),
            _ => None,
        }
    }

    /// What the sum of the overlaps is multiplied by.
    pub fn factor(self) -> f64 {
        match self {
            Self::Least => 1.0,
            Self::LeastOfLikeSigns => 2.0,
            Self::Harmonic => 4.0,
        }
    }

    #[inline(always)]
    pub fn between<T: Real>(self, x: T, y: T) -> T {
        let [x, y] = [x.into(), y.into()];
        T::of(match self {
            Self::Harmonic => x * y / (x + y + TINY),
            _ if (x < 0.0) != (y < 0.0) => 0.0,
            _ => f64::min(x.abs(), y.abs()),
        })
    }
}
