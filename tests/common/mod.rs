//! Data and checks that the test programs share.
#![allow(dead_code, reason = "each test program uses its own part of this")]

pub mod planted;

use std::io::Read;
use std::path::Path;

use ndarray::Array2;
use proptest::test_runner::{Config as ProptestConfig, RngSeed};
use rand::Rng;
use rand_distr::StandardNormal;
use svmo::{Data, Metric, Model};

/// Features and labels in the open, for the independent side of a test.
#[derive(Clone)]
pub struct Sample {
    pub x: Array2<f64>,
    pub y: Vec<f64>,
}

impl Sample {
    pub fn data(&self) -> Data {
        Data::dense(&self.x).unwrap().with_labels(self.y.iter().copied()).unwrap()
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        Self { x: self.x.select(ndarray::Axis(0), rows), y: rows.iter().map(|&row| self.y[row]).collect() }
    }
}

pub fn random(seed: u64) -> impl Rng {
    svmo::testing::runtime::random(seed, 0)
}

/// For calls of the library's inner parts.
pub fn alone() -> svmo::testing::runtime::Context<'static> {
    svmo::testing::runtime::Context::new(1, None)
}

/// The same `cases` on every run, and no files left behind.
pub fn seeded(cases: u32) -> ProptestConfig {
    // An emulator takes minutes over what a processor does in a second.
    let cases = if std::env::var_os("SVMO_EMULATED").is_some() { cases.div_ceil(20) } else { cases };
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Standard normal entries.
pub fn noise(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut random = random(seed);
    Array2::from_shape_simple_fn((rows, columns), || random.sample(StandardNormal))
}

/// Unit normal clouds around centres that `distance` scales and the seed does not move. The classes take turns; two
/// are labelled -1 and +1, more 0, 1, 2, ...
pub fn clouds(rows: usize, features: usize, classes: usize, distance: f64, seed: u64) -> Sample {
    let (centres, mut x) =
        (noise(classes, features, 0xCE) * distance / (2.0 * features as f64).sqrt(), noise(rows, features, seed));
    x.rows_mut().into_iter().enumerate().for_each(|(row, mut features)| features += &centres.row(row % classes));
    let label = |class: usize| if classes == 2 { 2.0 * class as f64 - 1.0 } else { class as f64 };
    Sample { x, y: (0..rows).map(|row| label(row % classes)).collect() }
}

/// A smooth function of normal features, plus normal noise of deviation 0.1.
pub fn wave(rows: usize, features: usize, seed: u64) -> Sample {
    let (x, errors) = (noise(rows, features, seed), noise(rows, 1, seed ^ 0xE));
    let y = x.rows().into_iter().zip(errors).map(|(row, error)| row[0].sin() + 0.3 * row.sum() + 0.1 * error).collect();
    Sample { x, y }
}

/// The text of a public data set in the folder `SVMO_DATA`, or `None` after saying that the test is skipped.
pub fn public_text(name: &str) -> Option<Vec<u8>> {
    let Some(folder) = std::env::var_os("SVMO_DATA") else {
        // Written past the test harness, which hides a passing test's output.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped: set SVMO_DATA to test on {name}\n").as_bytes(),
        )
        .unwrap();
        return None;
    };
    let file = std::fs::File::open(Path::new(&folder).join(format!("{name}.xz"))).unwrap();
    let mut text = Vec::new();
    lzma_rust2::XzReader::new(std::io::BufReader::new(file), true).read_to_end(&mut text).unwrap();
    Some(text)
}

/// A public data set as a dense table at least `width` wide; see [`public_text`].
pub fn public_sample(name: &str, width: usize) -> Option<Sample> {
    let text = String::from_utf8(public_text(name)?).unwrap();
    let (mut y, mut entries) = (Vec::new(), Vec::<(usize, usize, f64)>::new());
    for (row, mut words) in text.lines().map(str::split_whitespace).enumerate() {
        y.push(words.next().unwrap().parse().unwrap());
        let pairs = words.map(|word| word.split_once(':').unwrap());
        entries.extend(pairs.map(|(index, value)| (row, index.parse().unwrap(), value.parse().unwrap())));
    }
    let mut x = Array2::zeros((y.len(), entries.iter().map(|entry| entry.1).fold(width, usize::max)));
    entries.into_iter().for_each(|(row, index, value)| x[(row, index - 1)] = value);
    Some(Sample { x, y })
}

pub fn accuracy(model: &Model, sample: &Sample) -> f64 {
    model.evaluate(&sample.data()).unwrap().get(Metric::Accuracy).unwrap()
}

/// Asserts that two lists are as long as each other, and differ nowhere by more than `tolerance`.
#[track_caller]
pub fn assert_close<'a>(
    ours: impl IntoIterator<Item = &'a f64>,
    theirs: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let (ours, theirs): (Vec<_>, Vec<_>) = (ours.into_iter().collect(), theirs.into_iter().collect());
    assert_eq!(ours.len(), theirs.len(), "the lengths differ");
    for (index, (ours, theirs)) in ours.into_iter().zip(theirs).enumerate() {
        assert!((ours - theirs).abs() <= tolerance, "entry {index}: {ours} is not within {tolerance} of {theirs}");
    }
}
