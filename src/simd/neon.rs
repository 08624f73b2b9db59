//! The vector operations on NEON, which every 64-bit ARM processor has.

use std::arch::aarch64::*;

use super::intrinsics::simd;
use super::{Real, Routine, Simd};

#[derive(Clone, Copy)]
pub struct Neon;

/// A function of its own, as each of the other instruction sets has, so that a disassembly can find the hot loops.
#[inline(never)]
pub fn run_neon<T: Real, R: Routine<T>>(routine: R) -> R::Output
where
    Neon: Simd<T>,
{
    routine.run(Neon)
}

// NEON's own minimum and maximum treat NaN otherwise than x86's, so these compare and select.

simd! {
    Neon, f32, float32x4_t, registers: 32,
    memory: vdupq_n_f32 vld1q_f32 vst1q_f32,
    load_bytes(from) = {
        let bytes = vcreate_u8(from.cast::<u32>().read_unaligned().into());
        vcvtq_f32_u32(vmovl_u16(vget_low_u16(vmovl_u8(bytes))))
    };
    least(a) = vminnmvq_f32(a);
    zip_low(a, b) = vzip1q_f32(a, b);
    zip_high(a, b) = vzip2q_f32(a, b);
    add(a, b) = vaddq_f32(a, b);
    sub(a, b) = vsubq_f32(a, b);
    mul(a, b) = vmulq_f32(a, b);
    div(a, b) = vdivq_f32(a, b);
    mul_add(a, b, c) = vfmaq_f32(c, a, b);
    min(a, b) = vbslq_f32(vcltq_f32(a, b), a, b);
    max(a, b) = vbslq_f32(vcgtq_f32(a, b), a, b);
    if_less(a, b, then, otherwise) = vbslq_f32(vcltq_f32(a, b), then, otherwise);
    rough_reciprocal(a) = {
        // The estimate has 8 bits, and a step of Newton's method doubles them.
        let estimate = vrecpeq_f32(a);
        vmulq_f32(estimate, vrecpsq_f32(a, estimate))
    };
    times_power_of_two(a, shifted) = vreinterpretq_f32_u32(vaddq_u32(
        vreinterpretq_u32_f32(a),
        vshlq_n_u32::<23>(vreinterpretq_u32_f32(shifted)),
    ));
}

simd! {
    Neon, f64, float64x2_t, registers: 32,
    memory: vdupq_n_f64 vld1q_f64 vst1q_f64,
    load_bytes(from) = vcvtq_f64_u64(vcombine_u64(vcreate_u64(from.read().into()), vcreate_u64(from.add(1).read().into())));
    least(a) = vminnmvq_f64(a);
    zip_low(a, b) = vzip1q_f64(a, b);
    zip_high(a, b) = vzip2q_f64(a, b);
    add(a, b) = vaddq_f64(a, b);
    sub(a, b) = vsubq_f64(a, b);
    mul(a, b) = vmulq_f64(a, b);
    div(a, b) = vdivq_f64(a, b);
    mul_add(a, b, c) = vfmaq_f64(c, a, b);
    min(a, b) = vbslq_f64(vcltq_f64(a, b), a, b);
    max(a, b) = vbslq_f64(vcgtq_f64(a, b), a, b);
    if_less(a, b, then, otherwise) = vbslq_f64(vcltq_f64(a, b), then, otherwise);
    rough_reciprocal(a) = vdivq_f64(vdupq_n_f64(1.0), a);
    times_power_of_two(a, shifted) = vreinterpretq_f64_u64(vaddq_u64(
        vreinterpretq_u64_f64(a),
        vshlq_n_u64::<52>(vreinterpretq_u64_f64(shifted)),
    ));
}
