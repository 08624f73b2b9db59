//! One step for each active row, in random order.

use super::order::shuffled;
use super::replicas::Replicas;
use super::state::State;
use super::sweep::Sweep;
use crate::data::LOOK_AHEAD;
use crate::error::Result;
use crate::kernel::linear;
use crate::runtime::{Context, Random, Ranks};
use crate::simd::{Real, Routine, Simd, prefetch};

/// The entries between two looks at the request to stop: some milliseconds of them.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 22;
/// The entries of the rows that are screened together: few enough to be in the cache still when their turn comes.
const ENTRIES_TO_SCREEN: usize = 1 << 16;

/// How a sweep uses other threads.
pub enum Sharing {
    None,
    /// They score the next rows, and only the violators among those get a step (Chiang, Lee and Lin, "Parallel Dual
    /// Coordinate Descent Method for Large-scale Linear Classification in Multi-core Environments").
    Screening,
    Replicas(Replicas),
}

impl Sweep {
    /// Visits the ascending `active` rows, and shrinks away those that have settled. It then tells of all ranks' steps.
    pub fn run(
        &mut self,
        state: &mut State,
        active: &mut Vec<u32>,
        sharing: &mut Sharing,
        random: &mut Random,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<()> {
        let order = shuffled(active, random);
        match sharing {
            Sharing::Replicas(replicas) if ranks.size() > 1 => {
                self.visit_across(state, &order, replicas, ranks, context)?
            }
            _ => self.visit(state, &order, sharing, ranks, context)?,
        }
        active.retain(|&row| !std::mem::take(&mut state.is_settled[row as usize]));
        Ok(())
    }

    fn visit(
        &mut self,
        state: &mut State,
        mut rest: &[u32],
        sharing: &mut Sharing,
        alone: &Ranks,
        context: &Context,
    ) -> Result<()> {
        while !rest.is_empty() && !self.is_spent() && context.interruption().is_none() {
            match sharing {
                Sharing::None => self.step(state, next_turn(&mut rest, ENTRIES_BETWEEN_LOOKS.div_ceil(state.terms))),
                Sharing::Screening => {
                    let violators =
                        self.screen(state, next_turn(&mut rest, ENTRIES_TO_SCREEN.div_ceil(state.terms)), context);
                    self.step(state, &violators);
                }
                Sharing::Replicas(replicas) if replicas.keep_overshooting() => *sharing = Sharing::None,
                Sharing::Replicas(replicas) => {
                    let order = next_turn(&mut rest, replicas.rows_per_turn(state));
                    replicas.take_turn(state, order, self, alone, context)?;
                }
            }
        }
        Ok(())
    }

    /// Every rank takes as many turns as the one with the most rows needs.
    fn visit_across(
        &mut self,
        state: &mut State,
        order: &[u32],
        replicas: &mut Replicas,
        ranks: &Ranks,
        context: &Context,
    ) -> Result<()> {
        let turns = ranks.reduce(order.len().div_ceil(replicas.rows_per_turn(state)), usize::max)?;
        let mut own = self.share(ranks.rank(), ranks.size());
        for turn in 0..turns {
            if ranks.interruption(context)?.is_some() {
                break;
            }
            let order = &order[turn * order.len() / turns..(turn + 1) * order.len() / turns];
            replicas.take_turn(state, order, &mut own, ranks, context)?;
        }
        *self = own.across(ranks)?;
        Ok(())
    }

    fn step(&mut self, state: &mut State, order: &[u32]) {
        f64::dispatch(SingleSteps { state, order, sweep: self });
    }

    /// The rows that violate now. Those that have settled are marked.
    fn screen(&self, state: &mut State, order: &[u32], context: &Context) -> Vec<u32> {
        let mut products = vec![0.0; order.len()];
        order.iter().for_each(|&row| prefetch(&state.coordinates[row as usize..][..1]));
        linear::add_scores(state.rows, order, &state.hyperplane.weights, &mut products, context);
        let mut violators = Vec::with_capacity(order.len());
        for (&row, product) in order.iter().zip(products) {
            let coordinate = &state.coordinates[row as usize];
            let violation = coordinate.violation(state.hyperplane.centring.score(product, coordinate.along_centre));
            state.is_settled[row as usize] = violation < -self.settled;
            violators.extend((violation > 0.0).then_some(row));
        }
        violators
    }
}

/// Takes the first of the equal turns, of about so many `rows`, into which the `rest` divides.
fn next_turn<'a>(rest: &mut &'a [u32], rows: usize) -> &'a [u32] {
    let turns = ((rest.len() + rows / 2) / rows).max(1);
    let (turn, later) = rest.split_at(rest.len().div_ceil(turns));
    *rest = later;
    turn
}

struct SingleSteps<'a, 'r> {
    state: &'a mut State<'r>,
    order: &'a [u32],
    sweep: &'a mut Sweep,
}

impl Routine<f64> for SingleSteps<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd<f64>>(self, _: S) {
        let State { rows, coordinates, hyperplane, is_settled, .. } = self.state;
        let rows = rows.reader();
        for (position, &index) in self.order.iter().enumerate() {
            if let Some(&later) = self.order.get(position + 2 * LOOK_AHEAD) {
                prefetch(&coordinates[later as usize..][..1]);
            }
            rows.prefetch_after(position, self.order);

            let row = rows.row(index as usize);
            let coordinate = &mut coordinates[index as usize];
            let score = hyperplane.centring.score(row.dot_dense_inline(&hyperplane.weights), coordinate.along_centre);
            if self.sweep.admits(coordinate.violation(score), &mut is_settled[index as usize]) {
                let value = coordinate.best_value(score, coordinate.squared_distance + hyperplane.centring.penalty);
                hyperplane.set(row, coordinate, value);
            }
        }
    }
}
