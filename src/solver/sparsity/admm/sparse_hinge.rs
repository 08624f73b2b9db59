//! Minimises the [objective of sparse codes](crate::solver::sparsity::code_objective).
//!
//! The scores and the codes each get a copy, on which the loss and the penalty have closed forms. What is left is a
//! least-squares problem with one matrix for all classes and steps.

use ndarray::{Array1, Array2, ArrayView2, Axis, Zip, aview1};

use super::driver::{Splitting, run};
use crate::error::{Result, ensure};
use crate::linalg::{self, Cholesky};
use crate::runtime::{Context, Ending};
use crate::solver::multiclass::labels::Labels;
use crate::solver::sparsity::code_objective::{Codes, Penalty};
use crate::solver::stop::Stopper;

/// Within the range that Boyd and others advise. Any factor below 2 converges.
const OVER_RELAXATION: f64 = 1.6;
/// A code is tied to its copy by this share of its response's variance, so that the units do not matter.
const CODE_SCALE: f64 = 0.3;
/// A constant response has a variance of rounding errors, which must not pass for its scale. So a variance counts as at
/// least this share of the mean one...
const LEAST_VARIANCE_SHARE: f64 = 1e-4;
/// ...plus this share of the squared means, in case all are constant.
const ROUNDING_SHARE: f64 = 1e-20;
/// The residuals are noisy, so one rebalancing changes `admm_penalty` by at most this factor.
const GREATEST_CHANGE: f64 = 5.0;

/// A copy of some variables, and the scaled multipliers that tie it to them.
struct SplitCopy {
    values: Array2<f64>,
    multipliers: Array2<f64>,
}

impl SplitCopy {
    fn zeros(rows: usize, columns: usize) -> Result<Self> {
        let values = linalg::zeros(rows, columns, "the coding problem")?;
        Ok(Self { multipliers: values.clone(), values })
    }

    /// Follows the originals through a proximal map. Returns its squared distances from them and from where it was,
    /// under the weights of its rows.
    fn follow(&mut self, originals: &Array2<f64>, weights: &Array2<f64>, map: impl Fn(&mut Array2<f64>)) -> [f64; 2] {
        Zip::from(&mut self.multipliers).and(originals).and(&self.values).for_each(|sum, original, value| {
            *sum += OVER_RELAXATION * original + (1.0 - OVER_RELAXATION) * value;
        });
        let before = std::mem::replace(&mut self.values, self.multipliers.clone());
        map(&mut self.values);
        self.multipliers -= &self.values;
        [originals, &before].map(|other| {
            let entries = Zip::from(&self.values).and(other).and_broadcast(weights);
            entries.fold(0.0, |sum, value, other, weight| sum + weight * (value - other).powi(2))
        })
    }
}

/// `responses` has a row for each label. The stopper's gap is the greater of the primal and the dual residual.
pub fn solve(
    responses: ArrayView2<f64>,
    penalty: &Penalty,
    labels: Labels,
    mut stopper: Stopper,
    context: &Context,
) -> Result<Codes> {
    let shares = &aview1(labels.weights) / labels.weights.iter().sum::<f64>();
    // With centred responses the intercepts part from the codes.
    let mean = shares.dot(&responses);
    let shares = shares.insert_axis(Axis(1));
    let centred = &responses - &mean;
    let weighted = &centred * &shares;
    let mut matrix = linalg::transposed_product(weighted.view(), centred.view(), context)?;
    let floor = LEAST_VARIANCE_SHARE * matrix.diag().sum() / mean.len() as f64 + ROUNDING_SHARE * mean.dot(&mean);
    let scales = matrix.diag().mapv(|variance| if floor.is_normal() { CODE_SCALE * variance.max(floor) } else { 1.0 });
    matrix.diag_mut().scaled_add(1.0, &scales);

    let admm_penalty = 1.0;
    let mut admm = Admm {
        penalty,
        labels,
        shares,
        centred,
        weighted,
        scales: scales.insert_axis(Axis(1)),
        factor: factorise(&matrix, penalty, admm_penalty, context)?,
        matrix,
        admm_penalty,
        scores: SplitCopy::zeros(labels.rows(), labels.classes)?,
        codes: SplitCopy::zeros(mean.len(), labels.classes)?,
        intercepts: Array1::zeros(labels.classes),
        primal_residual: f64::INFINITY,
        dual_residual: f64::INFINITY,
    };
    let ending = run(&mut admm, &mut stopper, context)?;

    let table = admm.codes.values.t().to_owned();
    let intercepts = admm.intercepts - mean.dot(&admm.codes.values);
    let objective = penalty.objective(responses.dot(&table.t()) + &intercepts, &table, labels);
    Ok(Codes { table, intercepts, report: stopper.report(ending, objective) })
}

fn factorise(matrix: &Array2<f64>, penalty: &Penalty, admm_penalty: f64, context: &Context) -> Result<Cholesky> {
    match &penalty.quadratic {
        Some(quadratic) => Cholesky::new((matrix + quadratic / admm_penalty).view(), context),
        None => Cholesky::new(matrix.view(), context),
    }
}

struct Admm<'a> {
    penalty: &'a Penalty,
    labels: Labels<'a>,
    /// A column of each row's share of the total weight.
    shares: Array2<f64>,
    /// The responses less their mean.
    centred: Array2<f64>,
    /// Those times the shares.
    weighted: Array2<f64>,
    /// A column of what multiplies `admm_penalty` for each response's codes.
    scales: Array2<f64>,
    /// The responses' covariance, with the scales added to its diagonal.
    matrix: Array2<f64>,
    factor: Cholesky,
    admm_penalty: f64,
    /// Rows by classes.
    scores: SplitCopy,
    /// Responses by classes.
    codes: SplitCopy,
    /// For the centred responses.
    intercepts: Array1<f64>,
    primal_residual: f64,
    dual_residual: f64,
}

impl Splitting for Admm<'_> {
    const FIRST_REBALANCE: u64 = 16;

    fn step(&mut self, context: &Context) -> Result<()> {
        let Self { penalty, labels, admm_penalty, .. } = *self;
        let score_targets = &self.scores.values - &self.scores.multipliers;
        let code_targets = &self.codes.values - &self.codes.multipliers;
        self.intercepts = self.shares.column(0).dot(&score_targets);
        let pull = linalg::transposed_product(self.weighted.view(), score_targets.view(), context)?;
        let codes = self.factor.solve((pull + code_targets * &self.scales).view());
        let scores = linalg::product(self.centred.view(), codes.view(), context)? + &self.intercepts;

        let of_scores =
            self.scores.follow(&scores, &self.shares, |copy| penalty.lower_loss(copy, labels, admm_penalty));
        let of_codes = self.codes.follow(&codes, &self.scales, |copy| penalty.shrink(copy, &self.scales, admm_penalty));
        let [apart, moved] = [0, 1].map(|part| ((of_scores[part] + of_codes[part]) / labels.classes as f64).sqrt());
        ensure!((apart + moved).is_finite(), Overflow, "the codes overflowed; scale the data");
        self.primal_residual = apart;
        self.dual_residual = admm_penalty * moved;
        Ok(())
    }

    fn check(&mut self, stopper: &mut Stopper) -> Result<Option<Ending>> {
        Ok(stopper.check(self.primal_residual.max(self.dual_residual)))
    }

    fn rebalance(&mut self, context: &Context) -> Result<()> {
        if self.dual_residual == 0.0 {
            return Ok(());
        }
        let change = (self.primal_residual / self.dual_residual).sqrt().clamp(1.0 / GREATEST_CHANGE, GREATEST_CHANGE);
        self.admm_penalty *= change;
        self.scores.multipliers /= change;
        self.codes.multipliers /= change;
        if self.penalty.quadratic.is_some() {
            self.factor = factorise(&self.matrix, self.penalty, self.admm_penalty, context)?;
        }
        Ok(())
    }
}
