//! Vector arithmetic, written once and compiled for each instruction set.
//!
//! A hot loop implements [`Routine`] against the [`Simd`] operations, and [`Real::dispatch`] runs the copy that suits
//! the processor. Everything between the two must be `#[inline(always)]`, or it is compiled for the baseline.

mod aligned;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod intrinsics;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only x86 gains from these"))]
pub mod pairs;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;
#[cfg(target_arch = "x86_64")]
mod x86_pairs;

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::OnceLock;

pub use aligned::Aligned;

/// The most lanes that any instruction set has. Arrays that a routine scans are padded to a multiple of it.
pub const MAX_WIDTH: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// The best level that the processor has and `SVMO_SIMD` allows.
fn level() -> Level {
    static LEVEL: OnceLock<Level> = OnceLock::new();
    *LEVEL.get_or_init(|| {
        #[cfg(target_arch = "x86_64")]
        let best = x86::best_level();
        #[cfg(target_arch = "aarch64")]
        let best = Level::Neon;
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let best = Level::Portable;
        match std::env::var("SVMO_SIMD").as_deref() {
            Ok("portable") => Level::Portable,
            #[cfg(target_arch = "x86_64")]
            Ok("avx2") => best.min(Level::Avx2),
            _ => best,
        }
    })
}

/// The instruction set in use: `avx512`, `avx2`, `neon` or `portable`. The variable `SVMO_SIMD` caps it.
pub fn instruction_set() -> &'static str {
    match level() {
        Level::Portable => "portable",
        #[cfg(target_arch = "aarch64")]
        Level::Neon => "neon",
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => "avx2",
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => "avx512",
    }
}

/// Asks for the cache lines of `items`, ahead of their use.
#[inline(always)]
pub fn prefetch<T>(items: &[T]) {
    const LINE: usize = 64;
    let bytes = items.as_ptr_range();
    let mut line = bytes.start.cast::<i8>().map_addr(|address| address & !(LINE - 1));
    while line < bytes.end.cast() {
        // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line);
        }
        // SAFETY: as above, for every 64-bit ARM processor.
        #[cfg(target_arch = "aarch64")]
        unsafe {
            std::arch::asm!("prfm pldl1keep, [{}]", in(reg) line, options(readonly, nostack, preserves_flags));
        }
        line = line.wrapping_add(LINE);
    }
}

/// A loop that can run on any instruction set.
pub trait Routine<T: Real> {
    type Output;
    fn run<S: Simd<T>>(self, simd: S) -> Self::Output;
}

/// Lane-wise operations on `T`. Holding a value of the type proves that the processor has them.
pub trait Simd<T: Real>: Copy {
    type Vector: Copy;
    const WIDTH: usize;
    const REGISTERS: usize;

    fn splat(self, value: T) -> Self::Vector;
    /// Reads the first `WIDTH` items.
    fn load(self, from: &[T]) -> Self::Vector;
    /// Reads the first `WIDTH` bytes, as numbers.
    fn load_bytes(self, from: &[u8]) -> Self::Vector;
    /// Overwrites the first `WIDTH` items.
    fn store(self, to: &mut [T], a: Self::Vector);
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `if a < b { then } else { otherwise }`.
    fn if_less(self, a: Self::Vector, b: Self::Vector, then: Self::Vector, otherwise: Self::Vector) -> Self::Vector;
    /// `1 / a` to at least 11 bits.
    fn rough_reciprocal(self, a: Self::Vector) -> Self::Vector;
    /// `a * 2^n`, where `shifted` is `n + T::ROUNDER` and the result is a normal number.
    fn times_power_of_two(self, a: Self::Vector, shifted: Self::Vector) -> Self::Vector;
    fn least(self, a: Self::Vector) -> T;
    /// The lanes of the first halves of `a` and `b` in turn: `a[0], b[0], a[1], b[1], ...`.
    fn zip_low(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Likewise of their second halves.
    fn zip_high(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Transposes the square of the first `WIDTH` vectors. Each round of zips moves one bit from a lane's number to a
    /// vector's.
    #[inline(always)]
    fn transpose(self, square: [Self::Vector; MAX_WIDTH]) -> [Self::Vector; MAX_WIDTH] {
        // Written out, because a loop would force the vectors out of their registers.
        let square = self.zip_halves(square);
        let square = if Self::WIDTH >= 4 { self.zip_halves(square) } else { square };
        let square = if Self::WIDTH >= 8 { self.zip_halves(square) } else { square };
        if Self::WIDTH >= 16 { self.zip_halves(square) } else { square }
    }

    #[inline(always)]
    fn zip_halves(self, square: [Self::Vector; MAX_WIDTH]) -> [Self::Vector; MAX_WIDTH] {
        let mut zipped = square;
        for vector in 0..Self::WIDTH / 2 {
            zipped[2 * vector] = self.zip_low(square[vector], square[vector + Self::WIDTH / 2]);
            zipped[2 * vector + 1] = self.zip_high(square[vector], square[vector + Self::WIDTH / 2]);
        }
        zipped
    }

    /// `a`, computed before the argument of any later call. Left alone, the compiler puts one chain of operations
    /// after another to save registers, and the processor then waits on each link.
    #[inline(always)]
    fn in_order(self, a: Self::Vector) -> Self::Vector {
        a
    }

    /// `2^t` of each vector, for `t <= 0`, to about one unit in the last place; never below `2^T::LEAST_EXPONENT`.
    ///
    /// Each is a long chain of operations, so several go side by side to keep the processor busy.
    #[inline(always)]
    fn exp2<const N: usize>(self, exponents: [Self::Vector; N]) -> [Self::Vector; N] {
        let mut shifted = exponents;
        let mut fractions = exponents;
        for vector in 0..N {
            let mut t = self.max(exponents[vector], self.splat(T::LEAST_EXPONENT));
            // Rounding can leave `t` above 0, and by much only in problems that `f32` is never given.
            if T::ROUNDOFF < f32::ROUNDOFF {
                t = self.min(t, self.splat(T::ZERO));
            }
            fractions[vector] = self.in_order(t);
            shifted[vector] = self.add(fractions[vector], self.splat(T::ROUNDER));
        }
        for vector in 0..N {
            let whole = self.sub(shifted[vector], self.splat(T::ROUNDER));
            fractions[vector] = self.in_order(self.sub(fractions[vector], whole));
        }
        let mut powers = [self.splat(T::EXP2[0]); N];
        for &coefficient in &T::EXP2[1..] {
            for vector in 0..N {
                powers[vector] =
                    self.in_order(self.mul_add(powers[vector], fractions[vector], self.splat(coefficient)));
            }
        }
        for vector in 0..N {
            powers[vector] = self.times_power_of_two(powers[vector], shifted[vector]);
        }
        powers
    }
}

/// `f32` or `f64`.
pub trait Real:
    Copy
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + crate::runtime::memory::Number
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    const ZERO: Self;
    const INFINITY: Self;
    /// The unit roundoff: half the spacing of the numbers above 1.
    const ROUNDOFF: f64;
    /// Adding this rounds a small number to an integer, which lands in the low bits.
    const ROUNDER: Self;
    /// Far enough above underflow that products with `2^LEAST_EXPONENT` stay off the slow subnormal path.
    const LEAST_EXPONENT: Self;
    /// `2^r` on [-1/2, 1/2], highest power first: 1 + r times the Chebyshev interpolant of `(2^r - 1) / r`.
    const EXP2: &'static [Self];
    /// The rows in a kernel tile: 256 bytes of them.
    const TILE: usize = 256 / size_of::<Self>();
    /// The numbers in a cache line.
    const LINE: usize = 64 / size_of::<Self>();
    type Line: AsRef<[Self]>;

    /// The whole lines at the start of `values`.
    fn lines(values: &[Self]) -> &[Self::Line];
    fn of(value: f64) -> Self;
    fn dispatch<R: Routine<Self>>(routine: R) -> R::Output;
}

macro_rules! real {
    ($type:ty, least_exponent: $least:expr, exp2: $exp2:expr) => {
        impl Real for $type {
            const ZERO: Self = 0.0;
            const INFINITY: Self = <$type>::INFINITY;
            const ROUNDOFF: f64 = <$type>::EPSILON as f64 / 2.0;
            const ROUNDER: Self = 1.5 / <$type>::EPSILON;
            const LEAST_EXPONENT: Self = $least;
            const EXP2: &'static [Self] = &$exp2;
            type Line = [Self; Self::LINE];

            #[inline(always)]
            fn lines(values: &[Self]) -> &[Self::Line] {
                values.as_chunks().0
            }

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            fn dispatch<R: Routine<Self>>(routine: R) -> R::Output {
                match level() {
                    // SAFETY: `level` never exceeds what the processor reports.
                    #[cfg(target_arch = "x86_64")]
                    Level::Avx512 => unsafe { x86::run_avx512(routine) },
                    // SAFETY: as above.
                    #[cfg(target_arch = "x86_64")]
                    Level::Avx2 => unsafe { x86::run_avx2(routine) },
                    #[cfg(target_arch = "aarch64")]
                    Level::Neon => neon::run_neon(routine),
                    Level::Portable => portable::run_portable(routine),
                }
            }
        }
    };
}

real!(f32, least_exponent: -80.0, exp2: [
    1.545_316_3e-4, 1.339_086_3e-3, 9.618_083e-3, 5.550_357e-2, 0.240_226_5, std::f32::consts::LN_2, 1.0,
]);
real!(f64, least_exponent: -900.0, exp2: [
    7.070_977_866_508_139e-9, 1.020_590_541_376_559_5e-7, 1.321_545_163_322_143_4e-6, 1.525_267_292_485_073_7e-5,
    1.540_353_042_477_652_9e-4, 1.333_355_820_079_459_2e-3, 9.618_129_107_618_665e-3, 5.550_410_866_465_167e-2,
    0.240_226_506_959_100_75, 0.693_147_180_559_946_2, 1.0,
]);
