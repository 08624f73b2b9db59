//! For machines that score all classes, or all structured outputs, at once.

pub mod block_descent;
pub mod cutting_planes;
pub mod labels;
pub mod linear_curvature;
pub mod smooth_loss;
pub mod structured_ascent;
