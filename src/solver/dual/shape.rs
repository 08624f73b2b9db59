//! Measures a dual problem, and asks the plan for its route.

use serde::{Deserialize, Serialize};

use super::problem::{Options, Selection, Variable};
use super::setup::Setup;
use crate::error::Result;
use crate::kernel::{Coefficients, Gram};
use crate::plan::{DualShape, Shape, Wishes, plan};
use crate::runtime::{Context, Ranks};
use crate::solver::intercept::Intercept;

/// With a shift, a variable moves at most a few times the gradient over the shift, however wide its bounds.
const RANGE_PER_SHIFT: f64 = 4.0;

/// What one pass over the variables of all ranks shows.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Survey {
    count: usize,
    sum: f64,
    total_size: f64,
    largest_linear: f64,
    largest_value: f64,
    largest_shift: f64,
    /// Whether some variable is in the second group, or cannot be zero.
    is_constrained: bool,
    has_two_groups: bool,
    /// Those that lack a shift, or have a bound other than zero.
    unlike_squared_loss: usize,
    is_unbounded: bool,
}

impl Survey {
    pub fn of(variables: &[Variable], ranks: &Ranks, context: &Context) -> Result<Self> {
        let is_bound = |end: f64| (end != 0.0) & end.is_finite();
        let of_one = |variable: &Variable| Self {
            count: 1,
            sum: variable.value,
            total_size: variable.value.abs(),
            largest_linear: variable.linear.abs(),
            largest_value: variable.value.abs(),
            largest_shift: variable.shift,
            is_constrained: (variable.group != 0) | (variable.low > 0.0) | (variable.high < 0.0),
            has_two_groups: variable.group != 0,
            unlike_squared_loss: usize::from(
                (variable.shift == 0.0) | is_bound(variable.low) | is_bound(variable.high),
            ),
            is_unbounded: (variable.shift == 0.0) & (variable.high - variable.low == f64::INFINITY),
        };
        let runs =
            context.map_runs(variables.len(), |run| variables[run].iter().map(of_one).fold(Self::default(), Self::and));
        ranks.reduce(runs.into_iter().fold(Self::default(), Self::and), Self::and)
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        let greater = |a: f64, b: f64| if b > a { b } else { a };
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            total_size: self.total_size + other.total_size,
            largest_linear: greater(self.largest_linear, other.largest_linear),
            largest_value: greater(self.largest_value, other.largest_value),
            largest_shift: greater(self.largest_shift, other.largest_shift),
            is_constrained: self.is_constrained | other.is_constrained,
            has_two_groups: self.has_two_groups | other.has_two_groups,
            unlike_squared_loss: self.unlike_squared_loss + other.unlike_squared_loss,
            is_unbounded: self.is_unbounded | other.is_unbounded,
        }
    }

    /// Whether the values of both groups together sum to zero, but for rounding.
    pub fn sums_to_zero(&self) -> bool {
        Coefficients::is_negligible(self.sum, self.total_size)
    }
}

impl<'a> Setup<'a> {
    /// With the route that the plan chooses. `needs_smo` rules out the other algorithms.
    pub fn planned(
        gram: &'a Gram,
        (variables, survey): (&[Variable], Survey),
        options: Options,
        needs_smo: bool,
        ranks: &'a Ranks<'a>,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let gradient_size = survey.largest_linear.max(survey.largest_value * gram.largest_value());
        let range_of = |variable: &Variable| match variable.high - variable.low {
            width if variable.shift == 0.0 => width,
            width => width.min(RANGE_PER_SHIFT * gradient_size / variable.shift),
        };
        // The origin's variable has no row to pull on the others.
        let with_rows = &variables[..variables.len() - usize::from(gram.rows_before_origin().is_some())];
        let runs = context.map_runs(with_rows.len(), |run| with_rows[run].iter().map(range_of).fold(0.0, f64::max));
        let range = ranks.largest(runs.into_iter().fold(0.0, f64::max))?;
        let has_bounded_origin = options.intercept == Intercept::None && gram.rows_before_origin().is_some();
        let dual = DualShape {
            variables: survey.count,
            has_one_sum: !survey.is_constrained,
            starts_at_zero: survey.total_size == 0.0,
            has_two_groups: survey.has_two_groups,
            is_smooth: survey.sums_to_zero() && survey.unlike_squared_loss <= usize::from(has_bounded_origin),
            is_bounded: !survey.is_unbounded,
            gradient_size,
            range: variables[with_rows.len()..].iter().map(range_of).fold(range, f64::max),
            stiffness: range * gram.largest_value() / gradient_size,
            largest_shift: survey.largest_shift,
        };
        let shape = Shape { matrix: gram.shape(ranks)?, dual, ranks: ranks.size() };
        let wishes = Wishes {
            needs_smo: needs_smo || options.selection != Selection::SecondOrder,
            is_mapped: options.is_mapped,
            thresholds: options.thresholds,
        };
        Ok(Self { gram, route: plan(&shape, wishes, context.portion(options.cache_bytes)), options, ranks, context })
    }
}
