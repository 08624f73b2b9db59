//! Separates two spirals with each of SMO's rules for picking a pair: one optimum, in different numbers of steps.

use ndarray::Array2;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use svmo::{Data, Metric, Params};

/// 150 noisy points on each spiral.
fn spirals(random: &mut impl Rng) -> svmo::Result<Data> {
    let label = |row: usize| if row.is_multiple_of(2) { 1.0 } else { -1.0 };
    let points = Array2::from_shape_fn((300, 2), |(row, axis)| {
        let radius = 1.0 + std::f64::consts::TAU * (row / 2) as f64 / 149.0;
        let direction = [(2.0 * radius).sin(), (2.0 * radius).cos()][axis];
        label(row) * radius * direction + 0.2 * random.sample::<f64, _>(StandardNormal)
    });
    Data::dense(&points)?.with_labels((0..300).map(label))
}

fn main() -> svmo::Result<()> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let (train, test) = (spirals(&mut random)?, spirals(&mut random)?);
    println!("{:<14} {:>6} {:>10} {:>9}", "selection", "steps", "objective", "accuracy");
    for rule in ["second-order", "max-violating", "platt", "random"] {
        let model =
            svmo::fit(&train, &Params::new("c-svc").with("cost", 0.5).with("gamma", 1.0).with("selection", rule))?;
        let (report, accuracy) = (model.report(), model.evaluate(&test)?.get(Metric::Accuracy).unwrap_or(f64::NAN));
        println!("{rule:<14} {:>6} {:>10.4} {accuracy:>9.3}", report.iterations, report.objective);
    }
    Ok(())
}
