//! For problems that are not convex, and place several hyperplanes.

pub mod alternation;
pub mod concave_convex;
pub mod geometric_median;
pub mod nearest;
pub mod plane_location;
