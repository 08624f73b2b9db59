//! Products of pairs of integers on AVX2, and on AVX-512 with VNNI.

use std::arch::x86_64::*;

use super::pairs::{PairRoutine, Pairs};
use super::x86::{Avx2, Avx512};
use super::{Level, level};

/// Made only by [`run_vnni`].
#[derive(Clone, Copy)]
struct Vnni(Avx512);

/// Whether these products are faster than those of `f32` on this processor.
pub fn pay() -> bool {
    level() == Level::Avx2 || (level() == Level::Avx512 && is_x86_feature_detected!("avx512vnni"))
}

/// Runs a routine. The products must [`pay`].
pub fn dispatch(routine: impl PairRoutine) {
    assert!(pay(), "no rows are rounded on this processor");
    // SAFETY: `pay` has seen that the processor has these instructions.
    unsafe { if level() == Level::Avx512 { run_vnni(routine) } else { run_avx2_pairs(routine) } }
}

#[target_feature(enable = "avx2,fma,avx512f,avx512vl,avx512bw,avx512dq,avx512vnni")]
fn run_vnni(routine: impl PairRoutine) {
    routine.run(Vnni(Avx512::proven()));
}

#[target_feature(enable = "avx2,fma")]
fn run_avx2_pairs(routine: impl PairRoutine) {
    routine.run(Avx2::proven());
}

impl Pairs for Vnni {
    type Simd = Avx512;

    #[inline(always)]
    fn simd(self) -> Avx512 {
        self.0
    }

    #[inline(always)]
    fn add_products(self, a: __m512, b: __m512, sums: __m512) -> __m512 {
        // SAFETY: `self` proves that the processor has the instruction, which touches no memory.
        unsafe { add_products_in_one(a, b, sums) }
    }

    #[inline(always)]
    fn to_numbers(self, sums: __m512) -> __m512 {
        // SAFETY: as above.
        unsafe { _mm512_cvtepi32_ps(_mm512_castps_si512(sums)) }
    }
}

/// Given the intrinsic, the compiler splits it into a product and a sum, which takes twice as long.
#[inline]
#[target_feature(enable = "avx512f,avx512vnni")]
fn add_products_in_one(a: __m512, b: __m512, mut sums: __m512) -> __m512 {
    // SAFETY: it changes only the register of the sums.
    unsafe {
        std::arch::asm!("vpdpwssd {}, {}, {}", inout(zmm_reg) sums, in(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    sums
}

impl Pairs for Avx2 {
    type Simd = Self;

    #[inline(always)]
    fn simd(self) -> Self {
        self
    }

    #[inline(always)]
    fn add_products(self, a: __m256, b: __m256, sums: __m256) -> __m256 {
        // SAFETY: `self` proves that the processor has the instructions, which touch no memory.
        unsafe {
            let products = _mm256_madd_epi16(_mm256_castps_si256(a), _mm256_castps_si256(b));
            _mm256_castsi256_ps(_mm256_add_epi32(products, _mm256_castps_si256(sums)))
        }
    }

    #[inline(always)]
    fn to_numbers(self, sums: __m256) -> __m256 {
        // SAFETY: as above.
        unsafe { _mm256_cvtepi32_ps(_mm256_castps_si256(sums)) }
    }
}
