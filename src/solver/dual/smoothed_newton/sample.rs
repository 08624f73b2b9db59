//! Some of a problem's variables, standing for them all.

use crate::solver::dual::problem::{Dual, Variable};

/// Every `stride`-th variable, as if it were that many equal ones.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    whole: Dual<'a>,
    pub stride: usize,
    pub len: usize,
}

impl<'a> Sample<'a> {
    pub fn new(whole: Dual<'a>, stride: usize) -> Self {
        Self { whole, stride, len: whole.len / stride }
    }

    #[inline]
    pub fn get(self, index: usize) -> Variable {
        if self.stride == 1 {
            return self.whole.get(index);
        }
        // The place within each run varies, in case the rows repeat a pattern.
        let place = ((index as u32).wrapping_mul(0x9E37_79B1) as u64 * self.stride as u64) >> 32;
        let variable = self.whole.get(index * self.stride + place as usize);
        let copies = self.stride as f64;
        let Variable { low, high, value, shift, .. } = variable;
        Variable { low: copies * low, high: copies * high, value: copies * value, shift: shift / copies, ..variable }
    }

    pub fn iter(self) -> impl Iterator<Item = Variable> {
        (0..self.len).map(move |index| self.get(index))
    }
}
