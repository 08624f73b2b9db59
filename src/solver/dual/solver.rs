//! The solver's entry: single precision as far as it reaches, then double.

use super::merge::Merged;
use super::refine::State;
use super::run::Run;
use super::{Options, Solution, Variable};
use crate::data::first_equal_rows;
use crate::error::Result;
use crate::kernel::{Gram, Kernel, RowCache};
use crate::runtime::{Context, Ending};

/// Whoever asks for this tolerance wants an objective and a whole gradient to match, and will pay a pass for them.
pub const PRECISE: f64 = 1e-5;
/// Below this many rows, looking for duplicates costs more than it can save.
const FEWEST_TO_MERGE: usize = 2048;

/// Solves any number of problems on one kernel matrix, keeping its cache from one to the next.
pub struct Solver<'a> {
    gram: &'a Gram,
    pub options: Options,
    first_equal: Vec<u32>,
    pub cache: Cache,
}

/// A solver's kernel rows. They may be moved to another solver of the same kernel matrix.
#[derive(Default)]
pub struct Cache {
    single: Option<RowCache<f32>>,
    double: Option<RowCache<f64>>,
}

impl<'a> Solver<'a> {
    pub fn new(gram: &'a Gram, options: Options) -> Self {
        let merges = gram.rows().len() >= FEWEST_TO_MERGE && gram.kernel() != Kernel::Precomputed;
        let first_equal = if merges { first_equal_rows(gram.rows()) } else { Vec::new() };
        Self { gram, options, first_equal, cache: Cache::default() }
    }

    /// Minimises from the variables' present values, which must be feasible.
    pub fn solve(&mut self, variables: &[Variable], context: &Context) -> Result<Solution> {
        let mut merged = Merged::new(variables, &self.first_equal);
        let count = merged.variables.len();
        let mut state = State {
            gradient: merged.variables.iter().map(|variable| variable.linear).collect(),
            doubt: vec![0.0; count],
            variables: std::mem::take(&mut merged.variables),
        };
        let mut run = Run::new(self.gram, self.options, count, context);
        let (tolerance, reach) = (self.options.tolerance, reach_of_f32(self.gram, variables));
        let mut ending = Ending::Stalled;
        if let Some(reach) = reach {
            self.cache.double = None;
            ending = run.with_half_the_iterations(|run| {
                state.refine(run, &mut self.cache.single, tolerance.max(reach), true)
            })?;
        }
        if ending < Ending::TimeLimit && (reach.is_none() || state.gap() > tolerance) {
            self.cache.single = None;
            state.refresh(&(0..count).filter(|&index| state.doubt[index] > 0.0).collect::<Vec<_>>(), &run)?;
            ending = state.refine(&mut run, &mut self.cache.double, tolerance, reach.is_none())?;
        }
        if tolerance <= PRECISE && ending == Ending::Converged {
            let rough: Vec<usize> = (0..count).filter(|&index| state.doubt[index] > tolerance).collect();
            state.refresh(&rough, &run)?;
        }
        let solution = state.conclude(ending, run.iterations)?;
        merged.variables = state.variables;
        let gradient = merged.of_original.iter().map(|&index| state.gradient[index as usize]).collect();
        Ok(Solution { values: merged.spread(variables), gradient, ..solution })
    }
}

/// The gap below which SMO in `f32` would chase rounding errors; `None` if `f32` is of no use.
///
/// Those errors make flat directions slightly curved, by what one variable feels in crossing its whole range.
pub fn reach_of_f32(gram: &Gram, variables: &[Variable]) -> Option<f64> {
    let largest = |size: &dyn Fn(&Variable) -> f64| variables.iter().map(size).fold(0.0, f64::max);
    let kernel_bound = gram.largest_value();
    let pull = largest(&|variable| variable.linear.abs().max(variable.value.abs() * kernel_bound));
    let range = largest(&|variable| (variable.high - variable.low).min(4.0 * pull / variable.shift));
    let reach = gram.rounding_error::<f32>() * range / 8.0;
    let in_range = gram.suits_f32() && (1e-9..1e9).contains(&pull) && largest(&|variable| variable.shift) < 1e12;
    (in_range && reach < 0.01 * pull).then_some(reach)
}
