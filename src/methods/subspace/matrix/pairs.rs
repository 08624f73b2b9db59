//! Solves the matrix machine as SMO would, with a Newton search along the most violating pair.
//!
//! With `T_i = sum_j b_j K(X_i, X_j)`, the gradient is `<T_i, V> - y_i`. Raising `b_r` and lowering `b_f` by `t` gives
//!
//! ```text
//! S(t) = S + t (R + R') + t^2 D,   R = T_r - T_f,   D = K_rr + K_ff - K_rf - K_fr
//! ```

use ndarray::{Array1, Array2, aview1};

use super::values::Values;
use super::{Machine, even_weights, norm, square};
use crate::error::ensure;
use crate::kernel::MatrixKernel;
use crate::linalg;
use crate::methods::classic::c_svc;
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::Ending;
use crate::solver::dual::Variable;

const USUAL_STEPS_PER_ROW: usize = 1000;
const MOST_NEWTON_STEPS: usize = 100;

pub fn solve(job: &Job, kernel: MatrixKernel, context: &Context) -> Result<Machine> {
    let (values, tolerance) = (Values::new(job, kernel, context)?, job.settings.real("tolerance"));
    let most_steps = job.settings.optional_count("max-iterations").unwrap_or(USUAL_STEPS_PER_ROW * job.len()) as u64;
    let mut variables = c_svc::variables(job, job.settings.real("cost"));
    let mut sums = linalg::zeros(job.len(), kernel.width.pow(2), "the sums of kernel values")?;
    let (mut moments, mut iterations) = (Array2::zeros((kernel.width, kernel.width)), 0);
    loop {
        let size = norm(&moments);
        ensure!(size.is_finite(), Numerical, "the kernel values overflowed; scale the data");
        let column_weights = if size > 0.0 { &moments / size } else { even_weights(kernel.width) };
        let gradient = sums.dot(&column_weights.flatten()) - aview1(&job.targets);
        let (rising, falling) = most_violating(&variables, &gradient);
        let gap = (gradient[falling] - gradient[rising]).max(0.0);
        let converged = (gap <= tolerance).then_some(Ending::Converged);
        let limit = (iterations >= most_steps).then_some(Ending::IterationLimit);
        if let Some(ending) = converged.or(context.advance(gap.ln() / tolerance.ln())).or(limit) {
            let coefficients: Vec<f64> = variables.iter().map(|variable| variable.value).collect();
            let objective = size / 2.0 - crate::data::dot(&coefficients, &job.targets);
            let intercept = -gradient[rising].midpoint(gradient[falling]);
            return Ok(Machine {
                coefficients,
                column_weights,
                intercept,
                report: Report { ending, gap, objective, iterations },
            });
        }

        let change = &*values.against(rising, context)? - &*values.against(falling, context)?;
        let across = |table: &Array2<f64>| square(&table.row(rising) - &table.row(falling));
        let (linear, quadratic) = (across(&sums) + across(&sums).t(), across(&change));
        let (up, down) = (variables[rising], variables[falling]);
        let room = (up.high - up.value).min(down.value - down.low);
        let step = best_step([&moments, &linear, &quadratic], job.targets[rising] - job.targets[falling], room);
        variables[rising].value = if step < up.high - up.value { up.value + step } else { up.high };
        variables[falling].value = if step < down.value - down.low { down.value - step } else { down.low };
        sums.scaled_add(step, &change);
        moments += &((linear + quadratic * step) * step);
        iterations += 1;
    }
}

/// Of the variables that can rise, the one of least gradient; of those that can fall, the one of greatest.
fn most_violating(variables: &[Variable], gradient: &Array1<f64>) -> (usize, usize) {
    let able = |can: fn(&Variable) -> bool| (0..variables.len()).filter(move |&row| can(&variables[row]));
    let by_gradient = |a: &usize, b: &usize| gradient[*a].total_cmp(&gradient[*b]);
    let pair = able(Variable::can_rise).min_by(by_gradient).zip(able(Variable::can_fall).max_by(by_gradient));
    pair.unwrap_or((0, 0))
}

/// Minimises the convex `1/2 |S + t B + t^2 D| - reward t` from 0 to `room`, by Newton steps within a bracket.
fn best_step([s, b, d]: [&Array2<f64>; 3], reward: f64, room: f64) -> f64 {
    let inner = |left: &Array2<f64>, right: &Array2<f64>| (left * right).sum();
    // The squared norm is a quartic in t.
    let q = [inner(s, s), 2.0 * inner(s, b), inner(b, b) + 2.0 * inner(s, d), 2.0 * inner(b, d), inner(d, d)];
    let (mut low, mut high, mut t) = (0.0_f64, room, room);
    for _ in 0..MOST_NEWTON_STEPS {
        let size = (q[0] + t * (q[1] + t * (q[2] + t * (q[3] + t * q[4])))).max(f64::MIN_POSITIVE).sqrt();
        let first = q[1] + t * (2.0 * q[2] + t * (3.0 * q[3] + t * 4.0 * q[4]));
        let second = 2.0 * q[2] + t * (6.0 * q[3] + t * 12.0 * q[4]);
        let slope = first / (4.0 * size) - reward;
        *(if slope <= 0.0 { &mut low } else { &mut high }) = t;
        let newton = t - slope / (second / (4.0 * size) - (first / size).powi(2) / (8.0 * size));
        let next = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
        if (next - t).abs() <= 1e-10 * t {
            break;
        }
        t = next;
    }
    t
}
