//! Buffers that start on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use super::Real;
use crate::error::Result;
use crate::runtime::memory;

const LINE: usize = 64;

#[derive(Debug, Default)]
pub struct Aligned<T> {
    items: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        let spare = LINE / size_of::<T>();
        let items = memory::zeroed::<T>(len.saturating_add(spare), "kernel values")?;
        Ok(Self { start: items.as_ptr().align_offset(LINE).min(spare), items, len })
    }

    /// For a few items, which need no check of the memory.
    pub fn copy_of(from: &[T]) -> Self {
        let spare = LINE / size_of::<T>();
        let mut items = vec![T::ZERO; from.len() + spare];
        let start = items.as_ptr().align_offset(LINE).min(spare);
        items[start..][..from.len()].copy_from_slice(from);
        Self { items, start, len: from.len() }
    }

    /// Makes the buffer at least `len` long. Growing it resets it to zeros.
    pub fn grow_to(&mut self, len: usize) -> Result<()> {
        if self.len < len {
            *self = Self::zeroed(len)?;
        }
        Ok(())
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[self.start..self.start + self.len]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.start..self.start + self.len]
    }
}
