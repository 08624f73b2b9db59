//! The classifier with a squared hinge loss: a hard margin on a kernel whose diagonal is raised.
//!
//! ```text
//! primal: minimise 1/2 |w|^2 + cost/2 sum w_i max(0, 1 - y_i f_i)^2
//! dual:   minimise 1/2 b'(K + diag(1 / (cost w_i))) b - y'b,   y_i b_i >= 0,   sum b = 0
//! ```

use crate::methods::frame::prelude::*;
use crate::solver::dual::Variable;

pub const METHOD: Method = Method {
    name: "l2-svc",
    summary: "The support vector classifier with a squared hinge loss.",
    parameters: &[&[&common::COST], common::KERNEL, common::DUAL_SOLVER],
    trainer: Trainer::Binary(train),
};

fn train(job: &Job, context: &Context) -> Result<Fit> {
    let variable = |(row, (sign, shift)): (usize, (&f64, f64))| Variable {
        shift,
        ..Variable::towards(row, sign * f64::INFINITY, -sign)
    };
    let variables: Vec<Variable> = job.targets.iter().zip(job.diagonal_shifts()?).enumerate().map(variable).collect();
    Fit::of_dual(job, &variables, context)
}
