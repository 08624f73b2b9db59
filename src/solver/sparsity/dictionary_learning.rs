//! Learns atoms and codes together, by stochastic subgradient steps that take turns between the two.

use ndarray::{Array1, Array2, ArrayView1, Zip};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::error::Result;
use crate::linalg;
use crate::runtime::{Context, Random};
use crate::solver::multiclass::labels::Labels;
use crate::solver::sparsity::code_objective::{Codes, Penalty};
use crate::solver::sparsity::matching_pursuit::confine;
use crate::solver::stop::Stopper;

/// The steps of one kind before the other has its turn.
const TURN: usize = 50;
/// The rates have fallen to a half after this many epochs.
const HALF_LIFE: f64 = 5.0;
/// Intercepts move more slowly than codes.
const INTERCEPT_RATE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub atoms: usize,
    /// The price of half the squared length of the weights that the codes stand for.
    pub weight_penalty: f64,
    pub epochs: usize,
    /// The first step size for the codes.
    pub code_rate: f64,
    /// The first step size for the atoms.
    pub atom_rate: f64,
}

struct State<'a> {
    penalty: &'a Penalty,
    weight_penalty: f64,
    atoms: Array2<f64>,
    /// The codes, classes by atoms, are `positive - negative`; neither falls below zero.
    positive: Array2<f64>,
    negative: Array2<f64>,
    codes: Array2<f64>,
    intercepts: Array1<f64>,
}

/// The atoms, one in each row, and their codes. `rows` are centred, and of length 1 on average.
///
/// It has no gap, so it runs to its iteration limit, and it leaves the objective to the caller.
pub fn learn(
    rows: &Array2<f64>,
    penalty: &Penalty,
    labels: Labels,
    options: Options,
    random: &mut Random,
    context: &Context,
) -> Result<(Array2<f64>, Codes)> {
    let Options { atoms: count, weight_penalty, epochs, code_rate, atom_rate } = options;
    let mut atoms = linalg::zeros(count, rows.ncols(), "the dictionary")?;
    let mut order: Vec<usize> = (0..labels.rows()).collect();
    for mut atom in atoms.rows_mut() {
        atom.assign(&rows.row(random.random_range(0..labels.rows())));
        atom /= atom.dot(&atom).sqrt().max(f64::MIN_POSITIVE);
    }
    let codes = Array2::zeros((labels.classes, count));
    let positive = codes.clone();
    let negative = codes.clone();
    let intercepts = Array1::zeros(labels.classes);

    let mut state = State { penalty, weight_penalty, atoms, positive, negative, codes, intercepts };

    let mean_weight = labels.weights.iter().sum::<f64>() / labels.rows() as f64;
    let mut stopper = Stopper::without_gap(context).at_most(epochs.saturating_mul(labels.rows()) as u64);
    let ending = loop {
        let first = stopper.iterations() as usize;
        let steps = TURN.min(stopper.iterations_left() as usize);
        let moves_codes = (first / TURN).is_multiple_of(2);
        for step in first..first + steps {
            let place = step % labels.rows();
            if place == 0 {
                order.shuffle(random);
            }
            let row = order[place];
            let decay = 1.0 / (1.0 + step as f64 / (HALF_LIFE * labels.rows() as f64));
            let responses = state.atoms.dot(&rows.row(row));
            let pulls = state.pulls(&responses, labels, row) * (labels.weights[row] / mean_weight);
            if moves_codes {
                state.move_codes(&responses, &pulls, code_rate * decay);
            } else {
                state.move_atoms(rows.row(row), &pulls, atom_rate * decay);
            }
        }
        stopper.count(steps as u64);
        if let Some(ending) = stopper.check_settled(false) {
            break ending;
        }
    };
    let report = stopper.report(ending, 0.0);
    Ok((state.atoms, Codes { table: state.codes, intercepts: state.intercepts, report }))
}

impl State<'_> {
    /// For each class, the row's sign if its margin is short of 1, else zero.
    fn pulls(&self, responses: &Array1<f64>, labels: Labels, row: usize) -> Array1<f64> {
        let mut scores = self.codes.dot(responses) + &self.intercepts;
        for (class, score) in scores.iter_mut().enumerate() {
            let sign = self.penalty.sign(labels, row, class);
            *score = if sign * *score < 1.0 { sign } else { 0.0 };
        }
        scores
    }

    /// The weights times their penalty, classes by features, if there is one.
    fn penalised_weights(&self) -> Option<Array2<f64>> {
        (self.weight_penalty > 0.0).then(|| self.codes.dot(&self.atoms) * self.weight_penalty)
    }

    fn move_codes(&mut self, responses: &Array1<f64>, pulls: &Array1<f64>, rate: f64) {
        let mut slopes = &self.codes * (2.0 * self.penalty.squares);
        slopes.rows_mut().into_iter().zip(pulls).for_each(|(mut slopes, pull)| slopes.scaled_add(-pull, responses));
        if let Some(weights) = self.penalised_weights() {
            slopes += &weights.dot(&self.atoms.t());
        }
        let sizes = self.penalty.sizes;
        let is_signed = !self.penalty.is_non_negative;
        let parts = Zip::from(&mut self.codes).and(&mut self.positive).and(&mut self.negative);
        parts.and(&slopes).for_each(|code, positive, negative, slope| {
            *positive = (*positive - rate * (sizes + slope)).max(0.0);
            *negative = if is_signed { (*negative - rate * (sizes - slope)).max(0.0) } else { 0.0 };
            *code = *positive - *negative;
        });
        self.intercepts.scaled_add(INTERCEPT_RATE * rate, pulls);
    }

    fn move_atoms(&mut self, row: ArrayView1<f64>, pulls: &Array1<f64>, rate: f64) {
        if let Some(weights) = self.penalised_weights() {
            self.atoms.scaled_add(-rate, &self.codes.t().dot(&weights));
        }
        for (mut atom, pull) in self.atoms.rows_mut().into_iter().zip(pulls.dot(&self.codes)) {
            atom.scaled_add(rate * pull, &row);
            confine(atom);
        }
    }
}
