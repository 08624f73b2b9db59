//! Newton's direction, by conjugate gradients.
//!
//! The Hessian is the identity on the weights, plus each free variable's curvature times the outer product of its row.
//! Forming it costs the square of the features for each row, so it is formed now and then from a sample of the rows, and
//! serves as the preconditioner.
//!
//! Along a direction in which no free row lies, such as a rare category's, the Hessian knows nothing of the rows that a
//! step will meet, and the step overshoots. So the identity is damped more while steps are too long (Levenberg).

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::state::{Free, State, plain_dot};
use super::view::GROUPS;
use crate::error::Result;

use crate::linalg::{self, Cholesky};

/// The sample has this many rows for each feature; for a precise solve, at least as many as cost this many passes.
const ROWS_PER_FEATURE: f64 = 4.0;
const PASSES_IF_PRECISE: f64 = 1.25;
/// The iteration ends when this share of the residual is left,
const ACCURACY: f64 = 0.1;
/// or when it has taken as long as so many passes over the active rows, one of which each Newton step takes anyway.
const PASSES: f64 = 2.0;
/// Those count as at least this many rows for each feature, for what else a step costs.
const FEWEST_ROWS_PER_FEATURE: f64 = 40.0;
const MOST_ITERATIONS: usize = 60;
/// Of iterations that reach their accuracy, a fresh Hessian would save only this share.
const SHARE_IF_ACCURATE: f64 = 0.25;
/// A direction that the sample has missed is given this share of the curvature of the rows that one of it stands for.
const UNSAMPLED_CURVATURE: f64 = 0.03;
/// Keeps the Hessian positive definite along an intercept.
const INTERCEPT_RIDGE: f64 = 1e-9;

/// A step of this share of its direction leaves the damping as it is. No step changes it by more than the second.
const FAIR_LENGTH: f64 = 0.5;
const MOST_CHANGE_OF_DAMPING: f64 = 10.0;
/// The factor is made again when the damping has changed this many times over.
const STALE_DAMPING: f64 = 3.0;

#[derive(Default)]
pub struct Directions {
    /// Only the first rank has it, since different processors round differently.
    factor: Option<Cholesky>,
    /// How many more rows the iterations may visit before forming the Hessian again would have been cheaper.
    rows_until_stale: f64,
    /// The lower triangle that was factorised, without the damping.
    sampled: Array2<f64>,
    /// What is added to the identity, and what was when the factor was made.
    damping: f64,
    factored_damping: f64,
}

impl Directions {
    pub fn next(&mut self, state: &State, is_precise: bool) -> Result<Array1<f64>> {
        let free = state.free();
        let hessian = Hessian::new(state, &free, self.damping)?;
        let drift = (1.0 + self.damping) / (1.0 + self.factored_damping);
        if self.rows_until_stale <= 0.0 {
            let passes_per_moment = state.features.passes_per_moment();
            let least_share = if is_precise { (PASSES_IF_PRECISE / passes_per_moment).min(1.0) } else { 0.0 };
            let sample_size = (ROWS_PER_FEATURE * hessian.width() as f64).max(least_share * hessian.count);
            self.rows_until_stale = passes_per_moment * sample_size;
            self.factor = None;
            self.sampled = hessian.sampled(sample_size)?;
            self.factorise(state)?;
        } else if drift.max(1.0 / drift) > STALE_DAMPING {
            self.factorise(state)?;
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
        // An iteration makes two passes over the free rows.
        let affordable = PASSES
            * (state.active_variables()? as f64).max(FEWEST_ROWS_PER_FEATURE * hessian.width() as f64)
            / (2.0 * hessian.count + 1.0);
        let most = if is_precise { MOST_ITERATIONS } else { (affordable as usize).clamp(1, MOST_ITERATIONS) };
        let mut iterations = 0;
        while size > enough && iterations < most {
            iterations += 1;
            let image = hessian.times(search.view())?;
            let length = size / plain_dot(search.view(), image.view());
            direction.scaled_add(length, &search);
            residual.scaled_add(-length, &image);
            let eased = precondition(&residual)?;
            let last_size = std::mem::replace(&mut size, plain_dot(residual.view(), eased.view()));
            search = eased + search * (size / last_size);
        }
        self.rows_until_stale -= iterations as f64
            * (hessian.count + hessian.width() as f64)
            * if size > enough { 1.0 } else { SHARE_IF_ACCURATE };
        Ok(direction)
    }

    /// Learns from the share of the last direction that the line search took.
    pub fn note_length(&mut self, length: f64) {
        let growth = (FAIR_LENGTH / length).powi(2).clamp(1.0 / MOST_CHANGE_OF_DAMPING, MOST_CHANGE_OF_DAMPING);
        self.damping = ((1.0 + self.damping) * growth - 1.0).max(0.0);
    }

    fn factorise(&mut self, state: &State) -> Result<()> {
        self.factor = None;
        self.factored_damping = self.damping;
        if state.ranks.rank() == 0 {
            let mut matrix = self.sampled.clone();
            matrix.diag_mut().iter_mut().take(state.features.width()).for_each(|entry| *entry += self.damping);
            self.factor = Some(state.features.factorise(matrix.view(), state.context)?);
        }
        Ok(())
    }
}

struct Hessian<'a, 's> {
    state: &'a State<'s>,
    free: &'a Free,
    /// Of all ranks.
    count: f64,
    /// What each intercept's diagonal entry has beyond the variables' part.
    ridges: [f64; GROUPS],
    damping: f64,
}

impl<'a, 's> Hessian<'a, 's> {
    fn new(state: &'a State<'s>, free: &'a Free, damping: f64) -> Result<Self> {
        let mut counts = vec![0.0; GROUPS];
        free.groups.iter().for_each(|&group| counts[usize::from(group)] += 1.0);
        let counts = state.ranks.sum(counts)?;
        // With no free variable, the line search alone sizes an intercept's step.
        let ridges = std::array::from_fn(|group| if counts[group] > 0.0 { INTERCEPT_RIDGE } else { 1.0 });
        Ok(Self { state, free, count: counts.iter().sum(), ridges, damping })
    }

    fn width(&self) -> usize {
        self.state.features.width()
    }

    fn times(&self, vector: ArrayView1<f64>) -> Result<Array1<f64>> {
        let State { features, context, ranks, .. } = self.state;
        let Free { rows, groups, curvatures } = self.free;
        let (weight_step, shifts) = vector.split_at(Axis(0), self.width());
        let mut factors = features.scores(rows, weight_step, context)?;
        let mut sums = [0.0; GROUPS];
        for ((factor, &group), curvature) in factors.iter_mut().zip(groups).zip(curvatures) {
            *factor = curvature * (*factor + shifts[usize::from(group)]);
            sums[usize::from(group)] += *factor;
        }
        let own = features.combination(rows, &factors, context)?.into_iter().chain(sums).collect();
        let damped = weight_step.iter().map(|weight| (1.0 + self.damping) * weight);
        let rest = damped.chain(shifts.iter().zip(self.ridges).map(|(shift, ridge)| shift * ridge));
        Ok(ranks.sum(own)?.into_iter().zip(rest).map(|(part, rest)| part + rest).collect())
    }

    /// The lower triangle of an estimate from about `size` of the free variables.
    fn sampled(&self, size: f64) -> Result<Array2<f64>> {
        /// As a share of the largest diagonal entry: more than the rounding errors of the sum.
        const JITTER: f64 = 1e-12;
        let State { features, context, ranks, .. } = self.state;
        let width = self.width();
        let stride = ((self.count / size).round() as usize).max(1);
        let rows: Vec<u32> = self.free.rows.iter().copied().step_by(stride).collect();
        let factors: Vec<f64> =
            self.free.curvatures.iter().step_by(stride).map(|curvature| stride as f64 * curvature).collect();
        let mut matrix = linalg::zeros(width + GROUPS, width + GROUPS, "a Hessian")?;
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
        let mean_curvature = ranks.total(self.free.curvatures.iter().sum())? / self.count.max(1.0);
        let unsampled =
            UNSAMPLED_CURVATURE * (stride - 1) as f64 * mean_curvature * features.longest().powi(2).min(1.0);
        let jitter = unsampled + JITTER * matrix.diag().fold(0.0, |largest, entry| entry.max(largest));
        for (index, entry) in matrix.diag_mut().iter_mut().enumerate() {
            // An intercept that the sample missed is left unscaled.
            *entry += jitter + if index < width || *entry == 0.0 { 1.0 } else { self.ridges[index - width] };
        }
        Ok(matrix)
    }
}
