//! Training and test rows.

use ndarray::Axis;
use rand::seq::SliceRandom;
use svmo::testing::frame::assign_folds;
use svmo::testing::runtime;

use crate::common::{Sample, public_sample, random};

#[derive(Clone)]
pub struct Split {
    pub train: Sample,
    pub test: Sample,
}

/// A public data set from the folder `SVMO_DATA`.
pub fn load(name: &str) -> Sample {
    load_at_least(name, 0)
}

fn load_at_least(name: &str, width: usize) -> Sample {
    public_sample(name, width).expect("SVMO_DATA must name the folder of data sets")
}

impl Split {
    /// A data set's own training and test parts.
    pub fn standard(name: &str) -> Self {
        let train = load(name);
        let test = load_at_least(&format!("{name}.t"), train.x.ncols());
        let train = if test.x.ncols() > train.x.ncols() { load_at_least(name, test.x.ncols()) } else { train };
        Self { train, test }
    }

    /// `count` random splits, each with `train_rows` rows to train on and the rest to test on.
    pub fn random(sample: &Sample, train_rows: usize, count: u64) -> Vec<Self> {
        let split = |seed| {
            let mut order: Vec<usize> = (0..sample.y.len()).collect();
            order.shuffle(&mut random(seed));
            Self { train: sample.select(&order[..train_rows]), test: sample.select(&order[train_rows..]) }
        };
        (0..count).map(split).collect()
    }

    /// One split for each of `count` stratified folds, which it tests on.
    pub fn folds(sample: &Sample, count: usize) -> Vec<Self> {
        let fold_of = assign_folds(sample.y.len(), Some(&sample.y), count, &mut runtime::random(0, 0));
        let split = |fold| {
            let (test, train): (Vec<usize>, Vec<usize>) = (0..sample.y.len()).partition(|&row| fold_of[row] == fold);
            Self { train: sample.select(&train), test: sample.select(&test) }
        };
        (0..count).map(split).collect()
    }

    /// Like [`Self::random`], with features of mean 0 and deviation 1 on each split's training rows.
    pub fn standardised(sample: &Sample, train_rows: usize, count: u64) -> Vec<Self> {
        let mut splits = Self::random(sample, train_rows, count);
        for Self { train, test } in &mut splits {
            let mean = train.x.mean_axis(Axis(0)).unwrap();
            let deviation = train.x.std_axis(Axis(0), 0.0).mapv(|size| if size > 0.0 { size } else { 1.0 });
            for part in [train, test] {
                part.x = (&part.x - &mean) / &deviation;
            }
        }
        splits
    }
}
