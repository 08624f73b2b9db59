//! The vector operations as short array loops, which the compiler maps to whatever the baseline offers.

use super::{Real, Routine, Simd};

#[derive(Clone, Copy)]
pub struct Portable;

/// A function of its own, as each of the other instruction sets has, so that no caller gets a copy of it.
#[inline(never)]
pub fn run_portable<T: Real, R: Routine<T>>(routine: R) -> R::Output
where
    Portable: Simd<T>,
{
    routine.run(Portable)
}

macro_rules! lanewise {
    ($($name:ident($($argument:ident),+) = $value:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self::Vector),+) -> Self::Vector {
            std::array::from_fn(|lane| {
                $(let $argument = $argument[lane];)+
                $value
            })
        }
    )+};
}

macro_rules! portable {
    ($type:ty, $width:literal) => {
        impl Simd<$type> for Portable {
            type Vector = [$type; $width];
            const WIDTH: usize = $width;
            const REGISTERS: usize = 16;

            #[inline(always)]
            fn splat(self, value: $type) -> Self::Vector {
                [value; $width]
            }

            #[inline(always)]
            fn load(self, from: &[$type]) -> Self::Vector {
                let from = &from[..$width];
                std::array::from_fn(|lane| from[lane])
            }

            #[inline(always)]
            fn load_bytes(self, from: &[u8]) -> Self::Vector {
                let from = &from[..$width];
                std::array::from_fn(|lane| from[lane].into())
            }

            #[inline(always)]
            fn store(self, to: &mut [$type], a: Self::Vector) {
                to[..$width].copy_from_slice(&a);
            }

            #[inline(always)]
            fn least(self, a: Self::Vector) -> $type {
                a.into_iter().fold(<$type as Real>::INFINITY, <$type>::min)
            }

            #[inline(always)]
            fn zip_low(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                std::array::from_fn(|lane| [a, b][lane % 2][lane / 2])
            }

            #[inline(always)]
            fn zip_high(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                std::array::from_fn(|lane| [a, b][lane % 2][($width + lane) / 2])
            }

            lanewise! {
                add(a, b) = a + b;
                sub(a, b) = a - b;
                mul(a, b) = a * b;
                div(a, b) = a / b;
                mul_add(a, b, c) = a * b + c;
                min(a, b) = if a < b { a } else { b };
                max(a, b) = if a > b { a } else { b };
                if_less(a, b, then, otherwise) = if a < b { then } else { otherwise };
                rough_reciprocal(a) = 1.0 / a;
                times_power_of_two(a, shifted) =
                    <$type>::from_bits(a.to_bits().wrapping_add(shifted.to_bits() << (<$type>::MANTISSA_DIGITS - 1)));
            }
        }
    };
}

portable!(f32, 4);
portable!(f64, 2);
