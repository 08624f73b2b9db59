//! Learns atoms and codes together, by stochastic subgradient steps that take turns between the two.

use ndarray::{Array1, Array2, ArrayView1, Zip};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::linalg;
use crate::methods::compact::confine;
use crate::methods::compact::sparse_hinge::{Codes, Penalty};
use crate::methods::frame::prelude::*;
use crate::model::Report;
use crate::runtime::Ending;

const DESCENT_STREAM: u64 = 0xD1C;
/// The steps of one kind before the other has its turn.
const TURN: usize = 50;
/// The rates have fallen to a half after this many epochs.
const HALF_LIFE: f64 = 5.0;
/// Intercepts move more slowly than codes.
const INTERCEPT_RATE: f64 = 0.1;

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
pub fn learn(rows: &Array2<f64>, penalty: &Penalty, job: &Job, context: &Context) -> Result<(Array2<f64>, Codes)> {
    let (settings, mut random) = (&job.settings, job.random(DESCENT_STREAM));
    let count = settings.optional_count("atoms").unwrap_or(job.classes);
    let mut atoms = linalg::zeros(count, rows.ncols(), "the dictionary")?;
    let mut order: Vec<usize> = (0..job.len()).collect();
    for mut atom in atoms.rows_mut() {
        atom.assign(&rows.row(random.random_range(0..job.len())));
        atom /= atom.dot(&atom).sqrt().max(f64::MIN_POSITIVE);
    }
    let codes = Array2::zeros((job.classes, count));
    let (positive, negative, intercepts) = (codes.clone(), codes.clone(), Array1::zeros(job.classes));
    let weight_penalty = settings.real("weight-penalty");
    let mut state = State { penalty, weight_penalty, atoms, positive, negative, codes, intercepts };

    let mean_weight = job.weights.iter().sum::<f64>() / job.len() as f64;
    let (code_rate, atom_rate) = (settings.real("code-rate"), settings.real("atom-rate"));
    let steps = settings.count("epochs").saturating_mul(job.len());
    let mut report = Report { ending: Ending::IterationLimit, ..Report::default() };
    for step in 0..steps {
        if step % job.len() == 0 {
            order.shuffle(&mut random);
        }
        let (row, decay) = (order[step % job.len()], 1.0 / (1.0 + step as f64 / (HALF_LIFE * job.len() as f64)));
        let responses = state.atoms.dot(&rows.row(row));
        let pulls = state.pulls(&responses, job, row) * (job.weights[row] / mean_weight);
        match step / TURN % 2 {
            0 => state.move_codes(&responses, &pulls, code_rate * decay),
            _ => state.move_atoms(rows.row(row), &pulls, atom_rate * decay),
        }
        report.iterations += 1;
        if step % TURN == TURN - 1
            && let Some(ending) = context.advance(step as f64 / steps as f64)
        {
            report.ending = ending;
            break;
        }
    }
    Ok((state.atoms, Codes { table: state.codes, intercepts: state.intercepts, report }))
}

impl State<'_> {
    /// For each class, the row's sign if its margin is short of 1, else zero.
    fn pulls(&self, responses: &Array1<f64>, job: &Job, row: usize) -> Array1<f64> {
        let mut scores = self.codes.dot(responses) + &self.intercepts;
        for (class, score) in scores.iter_mut().enumerate() {
            let sign = self.penalty.sign(job, row, class);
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
        let (sizes, is_signed) = (self.penalty.sizes, !self.penalty.is_non_negative);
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
