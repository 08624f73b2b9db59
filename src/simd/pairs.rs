//! Products of 16-bit integers, two in each lane, which run at up to twice the rate of `f32`'s.
//!
//! NEON multiplies as many of these in an instruction as of `f32`, so there, as in portable code, nothing is gained.

use super::Simd;

/// A vector's lanes hold bits here, and not numbers: two `i16`, or one `i32`.
pub trait Pairs: Copy {
    type Simd: Simd<f32>;

    fn simd(self) -> Self::Simd;
    /// Adds the two products in each lane to its sum, which wraps around.
    fn add_products(self, a: Vector<Self>, b: Vector<Self>, sums: Vector<Self>) -> Vector<Self>;
    /// The sums as numbers.
    fn to_numbers(self, sums: Vector<Self>) -> Vector<Self>;
}

pub type Vector<P> = <<P as Pairs>::Simd as Simd<f32>>::Vector;

/// A loop that can run on any instruction set that has [`Pairs`].
pub trait PairRoutine {
    fn run<P: Pairs>(self, pairs: P);
}

#[cfg(target_arch = "x86_64")]
pub use super::x86_pairs::{dispatch, pay};

/// Whether these products are faster than those of `f32` on this processor.
#[cfg(not(target_arch = "x86_64"))]
pub fn pay() -> bool {
    false
}

/// Runs a routine. The products must [`pay`].
#[cfg(not(target_arch = "x86_64"))]
pub fn dispatch(_: impl PairRoutine) {
    unreachable!("no rows are rounded on this processor");
}
