//! Flips a fifth of the labels of two rings, and asks which rows look wrong.

use ndarray::Array2;
use rand::{Rng, SeedableRng};
use svmo::{Data, Params};

const ROWS: usize = 500;

fn main() -> svmo::Result<()> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let (mut points, mut labels) = (Array2::zeros((ROWS, 2)), Vec::new());
    let is_flipped: Vec<bool> = (0..ROWS).map(|_| random.random_bool(0.2)).collect();
    for (row, &flipped) in is_flipped.iter().enumerate() {
        let is_outer = row % 2 == 1;
        let radius = f64::from(is_outer) + random.random_range(0.5..1.4);
        let (sine, cosine) = random.random_range(0.0..std::f64::consts::TAU).sin_cos();
        (points[(row, 0)], points[(row, 1)]) = (radius * cosine, radius * sine);
        labels.push(f64::from(is_outer != flipped));
    }

    let data = Data::dense(&points)?.with_labels(labels)?;
    println!("{} labels were flipped", is_flipped.iter().filter(|&&flipped| flipped).count());
    for flip_price in [2.0, 1.0, 0.5] {
        let model = svmo::fit(&data, &Params::new("relabel-svc").with("flip-price", flip_price))?;
        let suspects = model.array("suspect-rows")?;
        let found = suspects.iter().filter(|&&row| is_flipped[row as usize]).count();
        println!("flip-price {flip_price}: {} suspects, of which {found} were flipped", suspects.len());
    }
    Ok(())
}
