//! Block coordinate descent for machines that score all classes at once.
//!
//! ```text
//! primal: minimise 1/2 sum_k |w_k|^2 + sum_i C_i loss(f(x_i), y_i),   f_k(x) = w_k.x + b_k
//! dual:   maximise sum_i C_i reward(a_i, y_i) - 1/2 sum_k |w_k|^2,    w_k = sum_i C_i a_ik x_i
//! ```
//!
//! Each row has a block `a_i` that sums to zero. That is an equality for every row, which SMO cannot keep, but one
//! block's optimum is cheap. Row `i` adds `C_i (loss + a_i.f - reward) >= 0` to the duality gap, so the gap both says
//! when to stop and which rows are worth a visit.

mod dual;
mod kernel;
mod label_sets;
mod linear;
mod loss;
mod row_table;

pub use dual::Dual;
pub use label_sets::adversarial_subgradient;
pub use loss::{CostMatrix, Loss};
