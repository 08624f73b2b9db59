//! Newton's direction, by conjugate gradients.
//!
//! The Hessian is the identity on the weights, plus each free variable's compliance times the outer product of its row.
//! Forming it costs the square of the features for each row, so it is formed now and then from a sample of the rows, and
//! serves as the preconditioner.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::state::{Free, GROUPS, State, plain_dot};
use crate::error::Result;
use crate::linalg::Cholesky;

/// The sample has at least this many rows for each feature, and at least this share of the free variables.
const ROWS_PER_FEATURE: f64 = 4.0;
const LEAST_SHARE: f64 = 0.1;
/// The iteration ends when this share of the residual is left.
const ACCURACY: f64 = 0.05;
/// Multiply-adds of a matrix product that take as long as one feature of one row in an iteration.
const COST_OF_A_FEATURE: f64 = 40.0;
const ITERATIONS: std::ops::RangeInclusive<f64> = 8.0..=100.0;
/// Keeps the Hessian positive definite along an intercept.
const DAMPING: f64 = 1e-9;

#[derive(Default)]
pub struct Directions {
    /// Only the first rank has it, since different processors round differently.
    factor: Option<Cholesky>,
    /// Whether the last iteration ended within the time that forming the Hessian takes.
    is_fresh: bool,
}

impl Directions {
    pub fn next(&mut self, state: &State) -> Result<Array1<f64>> {
        let free = state.free();
        let hessian = Hessian::new(state, &free)?;
        if !self.is_fresh {
            self.factor = None;
            let sampled = hessian.sampled()?;
            self.factor =
                (state.ranks.rank() == 0).then(|| Cholesky::new(sampled.view(), state.context)).transpose()?;
        }
        let precondition = |vector: &Array1<f64>| {
            let solve =
                || Ok(self.factor.as_ref().expect("the first rank has it").solve_vector(vector.view()).to_vec());
            state.ranks.broadcast(solve).map(Array1::from)
        };

        let mut residual = state.residual();
        let mut direction = Array1::zeros(residual.len());
        let mut search = precondition(&residual)?;
        let mut size = plain_dot(residual.view(), search.view());
        let enough = ACCURACY * ACCURACY * size;
        for _ in 0..hessian.iterations_to_form() {
            if size <= enough {
                break;
            }
            let image = hessian.times(search.view())?;
            let length = size / plain_dot(search.view(), image.view());
            direction.scaled_add(length, &search);
            residual.scaled_add(-length, &image);
            let eased = precondition(&residual)?;
            let last_size = std::mem::replace(&mut size, plain_dot(residual.view(), eased.view()));
            search = eased + search * (size / last_size);
        }
        self.is_fresh = size <= enough;
        Ok(direction)
    }
}

struct Hessian<'a, 's> {
    state: &'a State<'s>,
    free: &'a Free,
    /// Of all ranks.
    count: f64,
    /// What each intercept's diagonal entry has beyond the variables' part.
    damping: [f64; GROUPS],
}

impl<'a, 's> Hessian<'a, 's> {
    fn new(state: &'a State<'s>, free: &'a Free) -> Result<Self> {
        let mut counts = vec![0.0; GROUPS];
        free.groups.iter().for_each(|&group| counts[usize::from(group)] += 1.0);
        let counts = state.ranks.sum(counts)?;
        // With no free variable, the line search alone sizes an intercept's step.
        let damping = std::array::from_fn(|group| if counts[group] > 0.0 { DAMPING } else { 1.0 });
        Ok(Self { state, free, count: counts.iter().sum(), damping })
    }

    fn width(&self) -> usize {
        self.state.features.width()
    }

    /// The sample takes every so many of the free variables.
    fn stride(&self) -> usize {
        let size = (ROWS_PER_FEATURE * self.width() as f64).max(LEAST_SHARE * self.count);
        ((self.count / size) as usize).max(1)
    }

    fn iterations_to_form(&self) -> usize {
        let width = self.width() as f64;
        let to_form = width * (self.count / self.stride() as f64 / 2.0 + 2.0 * width);
        let iteration = COST_OF_A_FEATURE * (self.count + width);
        (to_form / iteration).clamp(*ITERATIONS.start(), *ITERATIONS.end()) as usize
    }

    fn times(&self, vector: ArrayView1<f64>) -> Result<Array1<f64>> {
        let State { features, context, ranks, .. } = self.state;
        let Free { rows, groups, compliances } = self.free;
        let (turn, shifts) = vector.split_at(Axis(0), self.width());
        let mut factors = features.scores(rows, turn, context)?;
        let mut sums = [0.0; GROUPS];
        for ((factor, &group), compliance) in factors.iter_mut().zip(groups).zip(compliances) {
            *factor = compliance * (*factor + shifts[usize::from(group)]);
            sums[usize::from(group)] += *factor;
        }
        let own = features.combination(rows, &factors, context)?.into_iter().chain(sums).collect();
        let rest = turn.iter().copied().chain(shifts.iter().zip(self.damping).map(|(shift, damping)| shift * damping));
        Ok(ranks.sum(own)?.into_iter().zip(rest).map(|(part, rest)| part + rest).collect())
    }

    /// The lower triangle of an estimate.
    fn sampled(&self) -> Result<Array2<f64>> {
        /// As a share of the largest diagonal entry: more than the rounding errors of the sum.
        const JITTER: f64 = 1e-12;
        let State { features, context, ranks, .. } = self.state;
        let width = self.width();
        let stride = self.stride();
        let rows: Vec<u32> = self.free.rows.iter().copied().step_by(stride).collect();
        let factors: Vec<f64> =
            self.free.compliances.iter().step_by(stride).map(|compliance| stride as f64 * compliance).collect();
        let mut matrix = crate::linalg::zeros(width + GROUPS, width + GROUPS, "a Hessian")?;
        matrix.slice_mut(s![..width, ..width]).assign(&features.moments(&rows, &factors, context)?);
        for group in 0..GROUPS {
            let members = rows.iter().zip(&factors).zip(self.free.groups.iter().step_by(stride));
            let (rows, factors): (Vec<u32>, Vec<f64>) = members
                .filter(|member| usize::from(*member.1) == group)
                .map(|((&row, &factor), _)| (row, factor))
                .unzip();
            matrix.slice_mut(s![width + group, ..width]).assign(&features.combination(&rows, &factors, context)?);
            matrix[(width + group, width + group)] = factors.iter().sum();
        }
        let shape = matrix.dim();
        let mut matrix =
            Array2::from_shape_vec(shape, ranks.sum(matrix.into_raw_vec_and_offset().0)?).expect("the ranks agree");
        let jitter = JITTER * matrix.diag().fold(0.0, |largest, entry| entry.max(largest));
        for (index, entry) in matrix.diag_mut().iter_mut().enumerate() {
            // An intercept that the sample missed is left unscaled.
            *entry += jitter + if index < width || *entry == 0.0 { 1.0 } else { self.damping[index - width] };
        }
        Ok(matrix)
    }
}
