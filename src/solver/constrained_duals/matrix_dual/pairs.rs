//! Solves the matrix machine as SMO would, with a Newton search along the most violating pair.
//!
//! With `T_i = sum_j b_j K(X_i, X_j)`, the gradient is `<T_i, V> - y_i`. Raising `b_r` and lowering `b_f` by `t` gives
//!
//! ```text
//! S(t) = S + t (R + R') + t^2 D,   R = T_r - T_f,   D = K_rr + K_ff - K_rf - K_fr
//! ```

use ndarray::{Array1, Array2};

use super::problem::{Problem, Solution, even_weights, norm, square};
use super::values::{Part, Values};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::Context;
use crate::solver::dual::{Kkt, pair_step};
use crate::solver::general::argmax::most_violating_pair;
use crate::solver::stop::Stopper;

/// Only a badly scaled problem needs as many.
const USUAL_STEPS_PER_ROW: u64 = 1000;
/// Enough for bisection alone to use up the digits.
const MOST_NEWTON_STEPS: usize = 100;
/// The search ends once it moves by this share of the step; later pairs mend the rest.
const SEARCH_ACCURACY: f64 = 1e-10;

pub fn solve(problem: &Problem, context: &Context) -> Result<Solution> {
    let Problem { rows, kernel, options, .. } = *problem;
    let values = Values::new(problem, rows, Part::Whole, context)?;
    let mut variables = problem.variables.clone();
    let linear_terms: Array1<f64> = variables.iter().map(|variable| variable.linear).collect();
    let mut sums = linalg::zeros(rows.len(), kernel.width.pow(2), "the sums of kernel values")?;
    let mut moments = Array2::zeros((kernel.width, kernel.width));
    let most_steps = options.max_iterations.unwrap_or(USUAL_STEPS_PER_ROW * rows.len() as u64);
    let mut stopper = Stopper::new(context, options.tolerance).at_most(most_steps);
    loop {
        let size = norm(&moments);
        ensure!(size.is_finite(), Overflow, "the kernel values overflowed; scale the data");
        let column_weights = if size > 0.0 { &moments / size } else { even_weights(kernel.width) };
        let gradient = (sums.dot(&column_weights.flatten()) + &linear_terms).to_vec();
        let kkt = Kkt::of(&variables, &gradient);
        let extremes = kkt.extremes[0];
        if let Some(ending) = stopper.check(kkt.gap()) {
            let coefficients: Vec<f64> = variables.iter().map(|variable| variable.value).collect();
            let report = stopper.report(ending, problem.objective(&coefficients, &moments));
            return Ok(Solution { coefficients, column_weights, intercept: -extremes.middle(), report });
        }

        let (riser, faller) = most_violating_pair(&variables, &gradient, extremes).expect("a gap has two ends");
        let change = &*values.against(riser, context)? - &*values.against(faller, context)?;
        let across = |table: &Array2<f64>| square(&table.row(riser) - &table.row(faller));
        let linear = across(&sums) + across(&sums).t();
        let quadratic = across(&change);
        let room_to_rise = variables[riser].high - variables[riser].value;
        let room_to_fall = variables[faller].value - variables[faller].low;
        let reward = linear_terms[faller] - linear_terms[riser];
        let step = best_step([&moments, &linear, &quadratic], reward, room_to_rise.min(room_to_fall));
        pair_step::move_by(&mut variables[riser], step);
        pair_step::move_by(&mut variables[faller], -step);
        sums.scaled_add(step, &change);
        moments += &((linear + quadratic * step) * step);
        stopper.count(1);
    }
}

/// Minimises the convex `1/2 |S + t B + t^2 D| - reward t` from 0 to `room`, by Newton steps within a bracket.
fn best_step([s, b, d]: [&Array2<f64>; 3], reward: f64, room: f64) -> f64 {
    let inner = |left: &Array2<f64>, right: &Array2<f64>| (left * right).sum();
    // The squared norm is a quartic in t.
    let q = [inner(s, s), 2.0 * inner(s, b), inner(b, b) + 2.0 * inner(s, d), 2.0 * inner(b, d), inner(d, d)];
    let mut low = 0.0_f64;
    let mut high = room;
    let mut t = room;
    for _ in 0..MOST_NEWTON_STEPS {
        let size = (q[0] + t * (q[1] + t * (q[2] + t * (q[3] + t * q[4])))).max(f64::MIN_POSITIVE).sqrt();
        let first = q[1] + t * (2.0 * q[2] + t * (3.0 * q[3] + t * 4.0 * q[4]));
        let second = 2.0 * q[2] + t * (6.0 * q[3] + t * 12.0 * q[4]);
        let slope = first / (4.0 * size) - reward;
        if slope <= 0.0 {
            low = t;
        } else {
            high = t;
        }
        let newton = t - slope / (second / (4.0 * size) - (first / size).powi(2) / (8.0 * size));
        let next = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
        if (next - t).abs() <= SEARCH_ACCURACY * t {
            break;
        }
        t = next;
    }
    t
}
