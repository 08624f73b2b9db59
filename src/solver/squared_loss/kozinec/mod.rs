//! The nearest points of two convex hulls, with bounds on the best margin between them.
//!
//! Both ways separate rows of the given `signs`, with `shifts` added to the kernel's diagonal, and give `None` if the
//! hulls meet.

pub mod by_corners;
pub mod by_smo;
mod hulls;
mod problem;

pub use problem::Goal;
