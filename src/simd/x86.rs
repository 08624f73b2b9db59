//! The vector operations on AVX2 and AVX-512.

use std::arch::x86_64::*;

use super::intrinsics::simd;
use super::{Level, Real, Routine, Simd};

/// Made only by [`Self::proven`].
#[derive(Clone, Copy)]
pub struct Avx2(());

/// Made only by [`Self::proven`].
#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx2 {
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    pub fn proven() -> Self {
        Self(())
    }
}

impl Avx512 {
    #[inline]
    #[target_feature(enable = "avx2,fma,avx512f,avx512vl,avx512bw,avx512dq")]
    pub fn proven() -> Self {
        Self(())
    }
}

pub fn best_level() -> Level {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")) {
        Level::Portable
    } else if is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
    {
        Level::Avx512
    } else {
        Level::Avx2
    }
}

#[target_feature(enable = "avx2,fma")]
pub fn run_avx2<T: Real, R: Routine<T>>(routine: R) -> R::Output
where
    Avx2: Simd<T>,
{
    routine.run(Avx2::proven())
}

#[target_feature(enable = "avx2,fma,avx512f,avx512vl,avx512bw,avx512dq")]
pub fn run_avx512<T: Real, R: Routine<T>>(routine: R) -> R::Output
where
    Avx512: Simd<T>,
{
    routine.run(Avx512::proven())
}

/// Functions that hand a vector through an empty piece of assembly, which the compiler does not move past another.
macro_rules! pins {
    ($($name:ident: $vector:ty, $register:ident, $feature:literal;)+) => {$(
        #[inline]
        #[target_feature(enable = $feature)]
        fn $name(mut a: $vector) -> $vector {
            // SAFETY: it has no instruction.
            unsafe { std::arch::asm!("/* {0} */", inout($register) a, options(nomem, nostack, preserves_flags)) };
            a
        }
    )+};
}

pins! {
    pin_256_ps: __m256, ymm_reg, "avx";
    pin_256_pd: __m256d, ymm_reg, "avx";
    pin_512_ps: __m512, zmm_reg, "avx512f";
    pin_512_pd: __m512d, zmm_reg, "avx512f";
}

simd! {
    Avx512, f32, __m512, registers: 32,
    memory: _mm512_set1_ps _mm512_loadu_ps _mm512_storeu_ps,
    load_bytes(from) = _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128(from.cast())));
    least(a) = _mm512_reduce_min_ps(a);
    in_order(a) = pin_512_ps(a);
    add(a, b) = _mm512_add_ps(a, b);
    sub(a, b) = _mm512_sub_ps(a, b);
    mul(a, b) = _mm512_mul_ps(a, b);
    div(a, b) = _mm512_div_ps(a, b);
    mul_add(a, b, c) = _mm512_fmadd_ps(a, b, c);
    min(a, b) = _mm512_min_ps(a, b);
    max(a, b) = _mm512_max_ps(a, b);
    if_less(a, b, then, otherwise) = _mm512_mask_blend_ps(_mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b), otherwise, then);
    rough_reciprocal(a) = _mm512_rcp14_ps(a);
    zip_low(a, b) = _mm512_permutex2var_ps(a, _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23), b);
    zip_high(a, b) =
        _mm512_permutex2var_ps(a, _mm512_setr_epi32(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), b);
    times_power_of_two(a, shifted) = _mm512_scalef_ps(a, _mm512_sub_ps(shifted, _mm512_set1_ps(f32::ROUNDER)));
}

simd! {
    Avx512, f64, __m512d, registers: 32,
    memory: _mm512_set1_pd _mm512_loadu_pd _mm512_storeu_pd,
    load_bytes(from) = _mm512_cvtepi32_pd(_mm256_cvtepu8_epi32(_mm_loadu_si64(from)));
    least(a) = _mm512_reduce_min_pd(a);
    in_order(a) = pin_512_pd(a);
    add(a, b) = _mm512_add_pd(a, b);
    sub(a, b) = _mm512_sub_pd(a, b);
    mul(a, b) = _mm512_mul_pd(a, b);
    div(a, b) = _mm512_div_pd(a, b);
    mul_add(a, b, c) = _mm512_fmadd_pd(a, b, c);
    min(a, b) = _mm512_min_pd(a, b);
    max(a, b) = _mm512_max_pd(a, b);
    if_less(a, b, then, otherwise) = _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b), otherwise, then);
    rough_reciprocal(a) = _mm512_rcp14_pd(a);
    zip_low(a, b) = _mm512_permutex2var_pd(a, _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), b);
    zip_high(a, b) = _mm512_permutex2var_pd(a, _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15), b);
    times_power_of_two(a, shifted) = _mm512_scalef_pd(a, _mm512_sub_pd(shifted, _mm512_set1_pd(f64::ROUNDER)));
}

simd! {
    Avx2, f32, __m256, registers: 16,
    memory: _mm256_set1_ps _mm256_loadu_ps _mm256_storeu_ps,
    load_bytes(from) = _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadu_si64(from)));
    least(a) = {
        let four = _mm_min_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps::<1>(a));
        let two = _mm_min_ps(four, _mm_movehl_ps(four, four));
        _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)))
    };
    in_order(a) = pin_256_ps(a);
    add(a, b) = _mm256_add_ps(a, b);
    sub(a, b) = _mm256_sub_ps(a, b);
    mul(a, b) = _mm256_mul_ps(a, b);
    div(a, b) = _mm256_div_ps(a, b);
    mul_add(a, b, c) = _mm256_fmadd_ps(a, b, c);
    min(a, b) = _mm256_min_ps(a, b);
    max(a, b) = _mm256_max_ps(a, b);
    if_less(a, b, then, otherwise) = _mm256_blendv_ps(otherwise, then, _mm256_cmp_ps::<_CMP_LT_OQ>(a, b));
    rough_reciprocal(a) = _mm256_rcp_ps(a);
    zip_low(a, b) = _mm256_permute2f128_ps::<0x20>(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
    zip_high(a, b) = _mm256_permute2f128_ps::<0x31>(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
    times_power_of_two(a, shifted) = _mm256_castsi256_ps(_mm256_add_epi32(
        _mm256_castps_si256(a),
        _mm256_slli_epi32::<23>(_mm256_castps_si256(shifted)),
    ));
}

simd! {
    Avx2, f64, __m256d, registers: 16,
    memory: _mm256_set1_pd _mm256_loadu_pd _mm256_storeu_pd,
    load_bytes(from) = _mm256_cvtepi32_pd(_mm_cvtepu8_epi32(_mm_loadu_si32(from)));
    least(a) = {
        let two = _mm_min_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd::<1>(a));
        _mm_cvtsd_f64(_mm_min_sd(two, _mm_unpackhi_pd(two, two)))
    };
    in_order(a) = pin_256_pd(a);
    add(a, b) = _mm256_add_pd(a, b);
    sub(a, b) = _mm256_sub_pd(a, b);
    mul(a, b) = _mm256_mul_pd(a, b);
    div(a, b) = _mm256_div_pd(a, b);
    mul_add(a, b, c) = _mm256_fmadd_pd(a, b, c);
    min(a, b) = _mm256_min_pd(a, b);
    max(a, b) = _mm256_max_pd(a, b);
    if_less(a, b, then, otherwise) = _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd::<_CMP_LT_OQ>(a, b));
    rough_reciprocal(a) = _mm256_div_pd(_mm256_set1_pd(1.0), a);
    zip_low(a, b) = _mm256_permute2f128_pd::<0x20>(_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
    zip_high(a, b) = _mm256_permute2f128_pd::<0x31>(_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
    times_power_of_two(a, shifted) = _mm256_castsi256_pd(_mm256_add_epi64(
        _mm256_castpd_si256(a),
        _mm256_slli_epi64::<52>(_mm256_castpd_si256(shifted)),
    ));
}
