//! LIBSVM's functions and programs, on svmo's core. `docs/libsvm.md` says what they keep and what differs.
//!
//! Decision values here have LIBSVM's sign: above zero favours a pair's first class.

pub mod abi;
pub mod classes;
pub mod parameters;
pub mod predict;
pub mod print;
pub mod programs;
pub mod rows;
pub mod save;
pub mod threads;
pub mod train;
pub mod version;
