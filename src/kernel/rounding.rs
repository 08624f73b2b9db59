//! How wrong a scheme's kernel values may be.

use super::function::Kernel;
use super::scheme::{Layout, Scheme};
use crate::simd::Real;

/// A bound on the error of one row's weighted sums of kernel values.
#[derive(Debug, Clone, Copy)]
pub struct SumError {
    /// For each unit of the sum of `|coefficient| value`.
    relative: f64,
    /// For each unit of the sum of `|coefficient|`.
    absolute: f64,
    largest_value: f64,
}

impl SumError {
    pub const UNKNOWN: Self = Self { relative: 0.0, absolute: f64::INFINITY, largest_value: 0.0 };

    /// `size` is the sum of `|coefficient|`, and `envelope` is at least the computed sum of `|coefficient| value`.
    pub fn bound(self, size: f64, envelope: f64) -> f64 {
        self.relative * envelope.abs().min(size * self.largest_value) + self.absolute * size
    }
}

impl Scheme {
    /// A generous estimate of the absolute error of a value between two support vectors, when computed in `T`.
    pub fn rounding_error<T: Real>(&self) -> f64 {
        /// Equal terms round the same way, so a long sum drifts by a rounding in about this many terms.
        const TERMS_PER_DRIFT: f64 = 32.0;
        // Beyond that, values come from the definition or are zero.
        let squared_radius = self.squared_radius.min(4.0 * self.outlying_norm());
        // A sum of k unlike terms wanders by about sqrt(k) roundings of its largest partial sum.
        let wander = (self.terms as f64).sqrt() / 2.0;
        let sum = 2.0
            + match self.layout {
                Layout::Binary => 0.0,
                Layout::Dense | Layout::Differences => wander,
                _ => wander.max(self.terms as f64 / TERMS_PER_DRIFT),
            };
        let roundings = match self.kernel {
            Kernel::Rbf { .. } if self.layout == Layout::Differences => 4.0 + sum + 4.0 * squared_radius.sqrt(),
            Kernel::Rbf { .. } | Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } => {
                4.0 + 2.0 * sum * squared_radius
            }
            Kernel::Linear | Kernel::Intersection => sum * squared_radius,
            Kernel::Polynomial { degree, .. } => (1.0 + sum * f64::from(degree)) * self.largest_value(),
            Kernel::Sigmoid { coef0, .. } => 4.0 + sum * (squared_radius + coef0.abs()),
            Kernel::Precomputed => 1.0,
        };
        roundings * T::ROUNDOFF
    }

    /// Whether `f32` can carry the values: far from its range limits and with most of its digits intact.
    pub fn suits_f32(&self) -> bool {
        const MODERATE: std::ops::Range<f64> = 1e-12..1e12;
        const LARGEST_RELATIVE_ERROR: f64 = 1e-4;
        self.layout != Layout::Lookup
            && MODERATE.contains(&self.largest_value())
            && MODERATE.contains(&self.squared_radius)
            && self.rounding_error::<f32>() < LARGEST_RELATIVE_ERROR * self.largest_value()
    }

    /// The worst that `T` can do to the sums of a row of this `|x'|^2`, whose products are summed in `steps` roundings.
    ///
    /// Labels rest on this, so it assumes that every rounding goes the same way. `of_integers` is the further error of an
    /// RBF kernel's `x'.y'` if the rows were [rounded](super::rounded).
    pub fn sum_error<T: Real>(&self, squared_norm: f64, steps: usize, of_integers: f64) -> SumError {
        /// Of the coefficient, of the kernel's function, and of the longest run of terms that is summed in `T`.
        const ROUNDINGS_OF_THE_SUM: f64 = 80.0;
        /// Of the features and the biases themselves.
        const ROUNDINGS_OF_THE_INPUTS: f64 = 6.0;
        /// A value below `2^-FAINT` is counted as wholly wrong.
        const FAINT: f64 = 30.0;
        /// Up to this error of `t`, the relative error of `2^t` is at most so much for each unit of it.
        const LARGEST_ERROR_OF_EXPONENT: f64 = 0.1;
        const PER_ERROR_OF_EXPONENT: f64 = 0.75;

        let of_product = (steps as f64 + ROUNDINGS_OF_THE_INPUTS) * T::ROUNDOFF;
        let of_sum = ROUNDINGS_OF_THE_SUM * T::ROUNDOFF;
        let largest_product = (squared_norm * self.squared_radius).sqrt();
        let norms = squared_norm + self.squared_radius;
        let of_exponential = |error: f64| match error <= LARGEST_ERROR_OF_EXPONENT {
            true => SumError {
                relative: PER_ERROR_OF_EXPONENT * error + of_sum,
                absolute: (1.0 - FAINT).exp2(),
                largest_value: 1.0,
            },
            false => SumError::UNKNOWN,
        };
        let of_signed = |absolute: f64| SumError { relative: 0.0, absolute, largest_value: 0.0 };
        match self.kernel {
            Kernel::Rbf { .. } if self.layout == Layout::Differences => {
                let of_differences = 2.0 * T::ROUNDOFF * (2.0 * FAINT * norms).sqrt();
                of_exponential(of_product * FAINT + of_differences)
            }
            Kernel::Rbf { .. } => {
                // Each run of a dense product is added to the biases.
                let of_biases = (ROUNDINGS_OF_THE_INPUTS + self.runs_of_columns() as f64) * T::ROUNDOFF * norms;
                of_exponential(2.0 * (of_product * largest_product + of_integers) + of_biases)
            }
            Kernel::Laplacian { .. } | Kernel::ChiSquared { .. } => of_exponential(of_product * norms),
            Kernel::Intersection => SumError {
                relative: 2.0 * of_product + of_sum,
                absolute: steps as f64 * f64::from(f32::MIN_POSITIVE),
                largest_value: squared_norm.min(self.squared_radius),
            },
            Kernel::Polynomial { coef0, degree, .. } => {
                let degree = f64::from(degree);
                let largest = ((largest_product + coef0.abs()) * (1.0 + of_product)).powf(degree);
                of_signed((degree * of_product + of_sum) * largest + f64::from(f32::MIN_POSITIVE))
            }
            Kernel::Sigmoid { coef0, .. } => of_signed(of_product * (largest_product + coef0.abs()) + of_sum),
            Kernel::Linear | Kernel::Precomputed => SumError::UNKNOWN,
        }
    }
}
