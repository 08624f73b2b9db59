//! Orthogonal matching pursuit, and the dictionary that suits it best.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis};

use crate::data::dot;
use crate::error::Result;
use crate::linalg;
use crate::runtime::{Context, Random};
use crate::solver::general::argmax::first_greatest;
use crate::solver::stop::{Report, Stopper};

/// Later rounds gain too little to show in the scores.
const MOST_ROUNDS: u64 = 50;
/// Learning has converged when a round lowers the error by this share or less.
const LEAST_GAIN: f64 = 1e-4;
/// An error within this share of the blocks' squared length is rounding.
const EXACT_FIT: f64 = 1e-20;
/// An atom with no more of its squared length outside the chosen ones lies in their span.
const LEAST_NEW_SHARE: f64 = 1e-12;
/// A part that is no more than this share of the earlier ones, both squared, is their rounding.
const LEAST_PART_SHARE: f64 = 1e-24;

/// For each block, a row that combines at most `nonzeros` of the atoms.
pub fn encode(blocks: ArrayView2<f64>, atoms: &Array2<f64>, nonzeros: usize, context: &Context) -> Result<Array2<f64>> {
    /// The blocks in one parallel task.
    const CHUNK: usize = 64;
    let gram = linalg::product(atoms.view(), atoms.t(), context)?;
    let mut table = linalg::product(blocks, atoms.t(), context)?;
    let work = table.len().saturating_mul(nonzeros.min(atoms.nrows()).pow(2));
    context.for_each(table.axis_chunks_iter_mut(Axis(0), CHUNK), work, |mut rows| {
        rows.rows_mut().into_iter().for_each(|row| pursue(&gram, row, nonzeros));
    });
    Ok(table)
}

/// Replaces a block's products with the atoms by its code.
///
/// The chosen atoms are made orthonormal as they come, and only the products of those directions with the atoms are
/// kept. At the chosen atoms these form a Cholesky factor.
fn pursue(gram: &Array2<f64>, mut products: ArrayViewMut1<f64>, nonzeros: usize) {
    let lengths = gram.diag().mapv(|square| square.sqrt().max(f64::MIN_POSITIVE));
    let mut chosen = Vec::new();
    let mut directions = Vec::<Array1<f64>>::new();
    let mut parts = Vec::new();
    while chosen.len() < nonzeros.min(gram.nrows()) {
        let atom = first_greatest(products.iter().zip(&lengths).map(|(product, length)| product.abs() / length));
        let mut direction = gram.row(atom).to_owned();
        directions.iter().for_each(|earlier| direction.scaled_add(-earlier[atom], earlier));
        let part = products[atom] / direction[atom].sqrt();
        let is_new = direction[atom] > LEAST_NEW_SHARE * gram[(atom, atom)];
        let is_useful = is_new && part * part > LEAST_PART_SHARE * dot(&parts, &parts);
        if !is_useful {
            break;
        }
        direction /= direction[atom].sqrt();
        products.scaled_add(-part, &direction);
        chosen.push(atom);
        directions.push(direction);
        parts.push(part);
    }
    products.fill(0.0);
    for ((&atom, direction), part) in chosen.iter().zip(&directions).zip(parts).rev() {
        products[atom] = (part - direction.dot(&products)) / direction[atom];
    }
}

/// At most `count` atoms in the unit ball, by turns of pursuit and of one sweep over the atoms.
pub fn learn(
    blocks: ArrayView2<f64>,
    count: usize,
    nonzeros: usize,
    random: &mut Random,
    context: &Context,
) -> Result<(Array2<f64>, Report)> {
    let unit = |block: ArrayView1<f64>| &block / block.dot(&block).sqrt().max(f64::MIN_POSITIVE);
    let used: Vec<usize> = (0..blocks.nrows()).filter(|&row| blocks.row(row).iter().any(|&x| x != 0.0)).collect();
    let starts = rand::seq::index::sample(random, used.len(), count.min(used.len()));
    let mut atoms = linalg::zeros(starts.len().max(1), blocks.ncols(), "the dictionary")?;
    starts.iter().zip(atoms.rows_mut()).for_each(|(start, mut atom)| atom.assign(&unit(blocks.row(used[start]))));

    let mut best = atoms.clone();
    let mut least_error = f64::MAX;
    let mut stopper = Stopper::new(context, LEAST_GAIN).at_most(MOST_ROUNDS);
    loop {
        let codes = encode(blocks, &atoms, nonzeros, context)?;
        let mut errors = (linalg::product(codes.view(), atoms.view(), context)? - blocks).pow2().sum_axis(Axis(1));
        let error = errors.sum();
        let is_exact = error <= EXACT_FIT * blocks.pow2().sum();
        let gain = if is_exact { 0.0 } else { (1.0 - error / least_error).max(0.0) };
        stopper.count(1);
        // Pursuit is greedy, so a round can lose.
        if error < least_error {
            best = atoms.clone();
            least_error = error;
        }
        if let Some(ending) = stopper.check(gain) {
            return Ok((best, stopper.report(ending, least_error)));
        }
        let overlaps = linalg::moments(codes.view(), context)?;
        let sums = linalg::transposed_product(codes.view(), blocks, context)?;
        for atom in 0..atoms.nrows() {
            if overlaps[(atom, atom)] > 0.0 {
                let step = (&sums.row(atom) - overlaps.row(atom).dot(&atoms)) / overlaps[(atom, atom)];
                atoms.row_mut(atom).scaled_add(1.0, &step);
                confine(atoms.row_mut(atom));
            } else {
                let worst = first_greatest(errors.iter().copied());
                atoms.row_mut(atom).assign(&unit(blocks.row(worst)));
                errors[worst] = 0.0;
            }
        }
    }
}

/// Brings an atom into the unit ball.
pub fn confine(mut atom: ArrayViewMut1<f64>) {
    atom /= atom.dot(&atom).sqrt().max(1.0);
}
