//! For losses that are squares, whose problems are linear systems or nearest points.

pub mod kernel_ridge;
pub mod kozinec;
pub mod qr_ascent;
pub mod ridge;
