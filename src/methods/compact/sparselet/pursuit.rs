//! Orthogonal matching pursuit, and the dictionary that suits it best.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis};

use crate::data::dot;
use crate::error::Result;
use crate::linalg;
use crate::methods::compact::confine;
use crate::model::{Report, first_greatest};
use crate::runtime::{Context, Ending, Random};

const MOST_ROUNDS: u64 = 50;
const LEAST_GAIN: f64 = 1e-4;

/// For each block, a row that combines at most `nonzeros` of the atoms.
pub fn encode(blocks: ArrayView2<f64>, atoms: &Array2<f64>, nonzeros: usize, context: &Context) -> Result<Array2<f64>> {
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
    let (mut chosen, mut directions, mut parts) = (Vec::new(), Vec::<Array1<f64>>::new(), Vec::new());
    while chosen.len() < nonzeros.min(gram.nrows()) {
        let atom = first_greatest(products.iter().zip(&lengths).map(|(product, length)| product.abs() / length));
        let mut direction = gram.row(atom).to_owned();
        directions.iter().for_each(|earlier| direction.scaled_add(-earlier[atom], earlier));
        let part = products[atom] / direction[atom].sqrt();
        let is_useful = direction[atom] > 1e-12 * gram[(atom, atom)] && part * part > 1e-24 * dot(&parts, &parts);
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
    (count, nonzeros): (usize, usize),
    random: &mut Random,
    context: &Context,
) -> Result<(Array2<f64>, Report)> {
    let unit = |block: ArrayView1<f64>| &block / block.dot(&block).sqrt().max(f64::MIN_POSITIVE);
    let used: Vec<usize> = (0..blocks.nrows()).filter(|&row| blocks.row(row).iter().any(|&x| x != 0.0)).collect();
    let starts = rand::seq::index::sample(random, used.len(), count.min(used.len()));
    let mut atoms = linalg::zeros(starts.len().max(1), blocks.ncols(), "the dictionary")?;
    starts.iter().zip(atoms.rows_mut()).for_each(|(start, mut atom)| atom.assign(&unit(blocks.row(used[start]))));

    let (mut best, mut report) = (atoms.clone(), Report { objective: f64::MAX, ..Report::default() });
    loop {
        let codes = encode(blocks, &atoms, nonzeros, context)?;
        let mut errors = (linalg::product(codes.view(), atoms.view(), context)? - blocks).pow2().sum_axis(Axis(1));
        let error = errors.sum();
        report.gap = if error > 1e-20 * blocks.pow2().sum() { (1.0 - error / report.objective).max(0.0) } else { 0.0 };
        report.iterations += 1;
        // Pursuit is greedy, so a round can lose.
        if error < report.objective {
            (best, report.objective) = (atoms.clone(), error);
        }
        let done = (report.gap < LEAST_GAIN).then_some(Ending::Converged);
        let limit = (report.iterations >= MOST_ROUNDS).then_some(Ending::IterationLimit);
        if let Some(ending) = context.advance(report.iterations as f64 / MOST_ROUNDS as f64).or(done).or(limit) {
            return Ok((best, Report { ending, ..report }));
        }
        let overlaps = linalg::transposed_product(codes.view(), codes.view(), context)?;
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
