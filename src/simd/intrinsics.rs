//! Implements [`Simd`](super::Simd) from a table of one instruction set's intrinsics.

macro_rules! simd {
    (
        $token:ty, $type:ty, $vector:ty, registers: $registers:literal,
        memory: $splat:ident $load:ident $store:ident,
        load_bytes($bytes:ident) = $widen:expr;
        least($lanes:ident) = $least:expr;
        $($name:ident($($argument:ident),+) = $value:expr;)+
    ) => {
        impl Simd<$type> for $token {
            type Vector = $vector;
            const WIDTH: usize = size_of::<$vector>() / size_of::<$type>();
            const REGISTERS: usize = $registers;

            #[inline(always)]
            fn splat(self, value: $type) -> $vector {
                // SAFETY: `self` proves that the processor has the instruction.
                unsafe { $splat(value) }
            }

            #[inline(always)]
            fn load(self, from: &[$type]) -> $vector {
                // SAFETY: `self` proves the instruction, the slicing proves the length, and any alignment will do.
                unsafe { $load(from[..<Self as Simd<$type>>::WIDTH].as_ptr()) }
            }

            #[inline(always)]
            fn load_bytes(self, from: &[u8]) -> $vector {
                let $bytes = from[..<Self as Simd<$type>>::WIDTH].as_ptr();
                // SAFETY: as in `load`; each form reads exactly `WIDTH` bytes.
                unsafe { $widen }
            }

            #[inline(always)]
            fn store(self, to: &mut [$type], a: $vector) {
                // SAFETY: as in `load`.
                unsafe { $store(to[..<Self as Simd<$type>>::WIDTH].as_mut_ptr(), a) }
            }

            #[inline(always)]
            fn least(self, $lanes: $vector) -> $type {
                // SAFETY: `self` proves that the processor has the instructions, which touch no memory.
                unsafe { $least }
            }

            $(#[inline(always)]
            fn $name(self, $($argument: $vector),+) -> $vector {
                // SAFETY: `self` proves that the processor has the instructions, which touch no memory.
                unsafe { $value }
            })+
        }
    };
}

pub(super) use simd;
