//! Spends a budget of free slack.
//!
//! In the dual, the budget's multiplier is a bound that all coefficients share. At a fixed bound the problem is an
//! ordinary one, and the slack that it uses does not rise with the bound. The optimum uses exactly the budget.

mod capped_smo;
mod point;
mod search;

pub use capped_smo::CappedSmo;
pub use point::Point;
pub use search::Budget;
