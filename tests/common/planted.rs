//! Problems that are made to suit one method, for its test and its figure.

use ndarray::{Array1, Array2, Array4, ArrayView1, s};
use rand::Rng;

use super::{Sample, noise, random};

/// Labels each row -1 or +1 by `rule`.
pub fn labelled(x: Array2<f64>, rule: impl Fn(ArrayView1<f64>) -> bool) -> Sample {
    Sample { y: x.rows().into_iter().map(|row| if rule(row) { 1.0 } else { -1.0 }).collect(), x }
}

/// Entries from 0 to 1.
pub fn uniform(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut random = random(seed);
    Array2::from_shape_simple_fn((rows, columns), || random.random())
}

/// Changes the sign of every `period`-th label, from the first on.
pub fn flipped(mut sample: Sample, period: usize) -> Sample {
    sample.y.iter_mut().step_by(period).for_each(|label| *label *= -1.0);
    sample
}

/// The sum of ten normal features, without noise.
pub fn plane(rows: usize, seed: u64) -> Sample {
    let x = noise(rows, 10, seed);
    Sample { y: x.rows().into_iter().map(|row| row.sum()).collect(), x }
}

/// [`plane`] with unit normal noise, and every tenth label wrong by 20.
pub fn plane_with_outliers(rows: usize, seed: u64) -> Sample {
    let mut sample = plane(rows, seed);
    for (row, error) in noise(rows, 1, seed ^ 0xE).into_iter().enumerate() {
        sample.y[row] += error + if row % 10 == 0 { 20.0 * error.signum() } else { 0.0 };
    }
    sample
}

/// A normal cloud, labelled +1, whose first `outliers` rows are uniform over a wide square instead.
pub fn contaminated_cloud(rows: usize, outliers: usize, seed: u64) -> Sample {
    let mut x = noise(rows, 2, seed);
    x.slice_mut(s![..outliers, ..]).assign(&(uniform(outliers, 2, seed + 50) * 12.0 - 6.0));
    Sample { x, y: (0..rows).map(|row| if row < outliers { -1.0 } else { 1.0 }).collect() }
}

/// Tight clusters whose classes have nothing to do with their places, so that a subset must hold a row of each.
pub fn many_clusters(rows: usize, seed: u64) -> Sample {
    const CLUSTERS: usize = 200;
    let centres = noise(CLUSTERS, 8, 0xC1);
    let mut x = noise(rows, 8, seed) * 0.05;
    x.rows_mut().into_iter().enumerate().for_each(|(row, mut features)| features += &centres.row(row % CLUSTERS));
    Sample { x, y: (0..rows).map(|row| if row % 2 == 0 { 1.0 } else { -1.0 }).collect() }
}

/// Inside or outside a square, which no one quadric follows.
pub fn square(rows: usize, seed: u64) -> Sample {
    labelled(uniform(rows, 2, seed), |x| x.iter().all(|value| (value - 0.5).abs() < 0.35))
}

/// Within a band across four features, which takes two cuts.
pub fn band(rows: usize, seed: u64) -> Sample {
    labelled(noise(rows, 4, seed), |x| (-1.5..1.3).contains(&x.sum()))
}

/// The classes differ in three of `features` features.
pub fn few_useful(rows: usize, features: usize, seed: u64) -> Sample {
    let mut x = noise(rows, features, seed);
    let y: Vec<f64> = (0..rows).map(|row| if row % 2 == 0 { 1.0 } else { -1.0 }).collect();
    x.slice_mut(s![.., ..3]).rows_mut().into_iter().zip(&y).for_each(|(mut useful, label)| useful += 0.9 * label);
    Sample { x, y }
}

/// Two spirals of 300 points each, with noise of deviation 0.2.
pub fn spirals(seed: u64) -> Sample {
    let y: Vec<f64> = (0..600).map(|row| if row % 2 == 0 { 1.0 } else { -1.0 }).collect();
    let curves = Array2::from_shape_fn((600, 2), |(row, axis)| {
        let radius = 1.0 + std::f64::consts::TAU * (row / 2) as f64 / 299.0;
        y[row] * radius * [(2.0 * radius).sin(), (2.0 * radius).cos()][axis]
    });
    Sample { x: curves + noise(600, 2, seed) * 0.2, y }
}

/// Feature grids that each show one object of a root and two parts, among noise.
pub struct Objects {
    pub grids: Sample,
    /// For each grid, each part's top row, left column and aspect.
    pub placements: Array2<usize>,
}

impl Objects {
    pub const SIDE: usize = 14;
    pub const CHANNELS: usize = 16;
    pub const WINDOW: usize = 4;
    const PARTS: usize = 3;
    /// Each line of a part's look is the sum of two of so many patterns, as real filters are made of a few edges.
    const PATTERNS: usize = 24;

    pub fn new(classes: usize, per_class: usize, contrast: f64, seed: u64) -> Self {
        let (side, window, rows) = (Self::SIDE, Self::WINDOW, classes * per_class);
        let patterns = noise(Self::PATTERNS, window * Self::CHANNELS, 0xED6E) * contrast;
        let mut grids: Array4<f64> = noise(rows, side * side * Self::CHANNELS, seed)
            .into_shape_with_order((rows, side, side, Self::CHANNELS))
            .unwrap();
        let mut placements = Array2::zeros((rows, 3 * Self::PARTS));
        let mut places = random(seed);
        for row in 0..rows {
            let mut look = random(0x100C + (row % classes) as u64);
            let root = [(); 2].map(|()| places.random_range(4..=side - window - 4));
            for part in 0..Self::PARTS {
                let mut shifted = |start: usize| match part {
                    0 => start,
                    1 => start - places.random_range(3..=4),
                    _ => start + places.random_range(3..=4),
                };
                let [top, left] = root.map(&mut shifted);
                placements[(row, 3 * part)] = top;
                placements[(row, 3 * part + 1)] = left;
                for line in top..top + window {
                    let [first, second] = [(); 2].map(|()| patterns.row(look.random_range(0..Self::PATTERNS)));
                    let sum: Array1<f64> = &first + &second;
                    let cells = grids.slice_mut(s![row, line, left..left + window, ..]);
                    cells.into_iter().zip(sum).for_each(|(entry, added)| *entry += added);
                }
            }
        }
        let x = grids.into_shape_with_order((rows, side * side * Self::CHANNELS)).unwrap();
        Self { grids: Sample { x, y: (0..rows).map(|row| (row % classes) as f64).collect() }, placements }
    }

    /// `method` with the layout of these grids.
    pub fn params(method: &str) -> svmo::Params {
        svmo::Params::new(method)
            .with("feature-grid", [Self::SIDE, Self::SIDE, Self::CHANNELS].map(|size| size as f64).to_vec())
            .with("window", vec![Self::WINDOW as f64; 2])
            .with("parents", vec![0.0; Self::PARTS - 1])
    }

    /// Each class's own detector, trained on its grids alone.
    pub fn detectors(&self, classes: usize) -> Vec<svmo::Model> {
        let params = Self::params("structured").with("samples", 8).with("cost", 0.01).with("tolerance", 0.05);
        let detector = |class: usize| {
            let rows = Vec::from_iter((class..self.grids.y.len()).step_by(classes));
            let placements = self.placements.select(ndarray::Axis(0), &rows);
            svmo::structured::fit_parts(&self.grids.select(&rows).data(), placements.view(), &params, |_| true).unwrap()
        };
        (0..classes).map(detector).collect()
    }
}

/// Two oblique planes in 8 features, whose opposite quadrants are one class.
pub fn quadrants(rows: usize, seed: u64) -> Sample {
    labelled(noise(rows, 8, seed), |x| (x[0] + x[1]) * (x[2] - x[3]) > 0.0)
}
