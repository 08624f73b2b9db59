//! A model's scaling as a range file of LIBSVM's `svm-scale`.
//!
//! That program maps each feature's range onto -1 to 1, and does not clip. So the range of `(x - centre) factor` is
//! one over the factor to each side of the centre.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::General;
use crate::model::Scaling;

/// A feature that is not listed becomes zero too, but with a warning. A model of more lists only those that vary.
const MOST_TO_LIST_IN_FULL: usize = 100_000;

pub fn write_ranges(file: &mut dyn Write, scaling: &Scaling, features: usize) -> io::Result<()> {
    let unlisted = if scaling.keeps_others { [-1.0, 1.0] } else { [0.0; 2] };
    let constant = (0..if features <= MOST_TO_LIST_IN_FULL { features as u32 } else { 0 }).map(|at| (at, unlisted));
    let varying =
        scaling.columns().map(|scale| (scale.column, [-1.0, 1.0].map(|end| scale.centre + end / scale.factor)));
    let mut ranges = BTreeMap::new();
    ranges.extend(constant.chain(varying));
    writeln!(file, "x\n-1 1")?;
    ranges.into_iter().try_for_each(|(column, [low, high])| {
        writeln!(file, "{} {} {}", column + 1, General(low, General::EXACT), General(high, General::EXACT))
    })
}
