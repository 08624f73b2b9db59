//! The parameters that several of these methods share.

use crate::params::Declaration;

pub const LANDMARKS: Declaration<usize> = Declaration::integer(
    "landmarks",
    "With a kernel, the number of random rows that the model keeps. With no more rows than this, it is exact.",
)
.at_least(1.0)
.or("2000");
