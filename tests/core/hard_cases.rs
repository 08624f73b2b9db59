//! "Converged" is true, on problems that strain the arithmetic.

use ndarray::{Axis, concatenate};
use svmo::{Ending, Params};

use crate::common::{Sample, clouds, wave};
use crate::referee::{number, true_gap};

/// Checks the report against the referee, and returns how the fit ended.
#[track_caller]
fn honest_ending(sample: &Sample, params: &Params) -> Ending {
    let model = svmo::fit(&sample.data(), params).unwrap();
    let (report, gap) = (model.report(), true_gap(&model, sample));
    println!("{params:?}: {report:?}, true gap {gap}");
    assert_eq!(report.ending == Ending::Converged, gap <= number(&model, "tolerance"), "{report:?}, true gap {gap}");
    report.ending
}

#[track_caller]
fn assert_converges(sample: &Sample, params: &Params) {
    assert_eq!(honest_ending(sample, params), Ending::Converged);
}

#[test]
fn costs_from_a_thousandth_to_a_million() {
    for cost in [1e-3, 1.0, 1e3, 1e6] {
        let params = Params::default().with("cost", cost);
        assert_converges(&clouds(500, 4, 2, 2.0, 1), &params);
        assert_converges(&wave(200, 3, 2), &params.clone().with("method", "epsilon-svr"));
        assert_converges(&clouds(200, 4, 2, 2.0, 1), &params.with("kernel", "linear"));
    }
}

#[test]
fn problems_large_enough_for_sampling_shrinking_and_the_cache() {
    assert_converges(&clouds(6000, 3, 2, 3.0, 3), &Params::default().with("cost", 30.0));
    assert_converges(&clouds(2500, 40, 2, 3.0, 4), &Params::default().with("cost", 3.0));
    assert_converges(&clouds(4000, 6, 2, 3.0, 5), &Params::default().with("kernel", "linear"));
    assert_converges(&wave(3000, 3, 6), &Params::new("epsilon-svr").with("cost", 100.0).with("accelerate", false));
}

#[test]
fn unscaled_features_and_large_offsets() {
    let mut unscaled = clouds(400, 4, 2, 2.0, 7);
    unscaled.x *= &ndarray::array![1e4, 1.0, 1e-3, 50.0];
    let mut offset = clouds(400, 4, 2, 2.0, 8);
    offset.x += 1e8;
    for sample in [&unscaled, &offset] {
        assert_converges(sample, &Params::default().with("cost", 10.0));
        assert_converges(sample, &Params::default().with("gamma", 0.25));
    }
    honest_ending(&unscaled, &Params::default().with("kernel", "linear").with("max-iterations", 300_000));
    offset.x -= 1e8 - 1e3;
    assert_converges(&offset, &Params::default().with("kernel", "linear"));
}

#[test]
fn duplicate_rows_with_opposite_labels() {
    for rows in [100, 1200] {
        let Sample { x, y } = clouds(rows, 3, 2, 2.0, 9);
        let flipped = y.iter().enumerate().map(|(row, label)| if row % 3 == 0 { -label } else { *label });
        let y = y.iter().copied().chain(flipped).collect();
        assert_converges(&Sample { x: concatenate![Axis(0), x, x], y }, &Params::default().with("cost", 100.0));
    }
}

#[test]
fn one_row_in_a_hundred() {
    let rows: Vec<usize> = (0..6000).filter(|row| row % 2 == 0 || row % 200 == 1).collect();
    assert_converges(&clouds(6000, 5, 2, 2.0, 10).select(&rows), &Params::default().with("cost", 10.0));
}

#[test]
fn the_indefinite_sigmoid_kernel() {
    for (gamma, coef0) in [(1.0, 1.0), (0.3, -2.0), (10.0, 0.0)] {
        let params = Params::default().with("kernel", "sigmoid").with("gamma", gamma).with("coef0", coef0);
        assert_converges(&clouds(900, 4, 2, 2.0, 11), &params.with("cost", 10.0));
    }
}

#[test]
fn a_tight_tolerance_is_reached_and_an_impossible_one_is_reported() {
    let sample = clouds(700, 4, 2, 2.0, 12);
    assert_converges(&sample, &Params::default().with("tolerance", 1e-10));
    assert_eq!(honest_ending(&sample, &Params::default().with("tolerance", 1e-300)), Ending::Stalled);
}
