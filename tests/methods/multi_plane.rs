//! `multi-plane` against enumeration of partitions, and against SVR.

use ndarray::{Array2, Axis};
use svmo::testing::solver::general::convex::Programme;
use svmo::{Ending, Params, fit};

use crate::brute_force::{assert_optimum, words};
use crate::common::{Sample, alone, assert_close, noise, wave};
use crate::primal::{list, tight, uneven_weights, values};

/// The exact searches for any loss that need no HiGHS.
const SEARCHES: &[&str] = &["assignment", "branch-and-price"];

fn ten_points() -> Sample {
    let x = Array2::from_shape_fn((10, 1), |(row, _)| row as f64);
    Sample { x, y: vec![0.0, 3.0, 1.0, 7.0, 2.0, 12.0, 4.0, 13.0, 3.0, 6.0] }
}

fn multi_plane() -> Params {
    Params::new("multi-plane")
}

#[test]
fn every_search_finds_the_known_optima() {
    let data = ten_points().data();
    for search in ["enumeration", "assignment", "branch-and-price"] {
        let params = multi_plane().with("exact-search", search);
        assert_optimum(&data, &params.clone().with("planes", 1), 83.0 / 3.0);
        assert_optimum(&data, &params, 44.0 / 7.0);
        assert_optimum(&data, &params.clone().with("residual", "l1"), 33.0 / 7.0);
        if search != "assignment" {
            assert_optimum(&data, &params.with("residual", "l2"), 4.015336);
        }
    }
    assert_optimum(&data, &multi_plane().with("loss", "centre"), 7.0 / 6.0);
}

/// Two lines for a partition, with the ordered median stated as the dual of an assignment of ranks.
fn partition_optimum(sample: &Sample, lines: &[usize], ranks: &[f64], along_x: [bool; 2], epsilon: Option<f64>) -> f64 {
    let mut programme = Programme::default();
    let [slopes, intercepts] = [(); 2].map(|()| [programme.variable(0.0), programme.variable(0.0)]);
    slopes.iter().filter(|_| epsilon.is_some()).for_each(|&slope| programme.add_product(slope, slope, 0.5));
    let by_rank: Vec<usize> = ranks.iter().map(|_| programme.variable(1.0)).collect();
    for (row, &line) in lines.iter().enumerate() {
        let (x, y) =
            if along_x[line] { (sample.y[row], sample.x[(row, 0)]) } else { (sample.x[(row, 0)], sample.y[row]) };
        let residual = programme.non_negative(0.0);
        let by_row = programme.variable(1.0);
        for side in [-1.0, 1.0] {
            let terms = [(slopes[line], side * x), (intercepts[line], side), (residual, -1.0)];
            programme.at_most(terms, side * y + epsilon.unwrap_or(0.0));
        }
        for (&rank, weight) in by_rank.iter().zip(ranks) {
            programme.at_least([(rank, 1.0), (by_row, 1.0), (residual, -weight)], 0.0);
        }
    }
    programme.optimum(&alone()).unwrap().objective
}

#[test]
fn every_search_equals_the_best_of_all_partitions() {
    let sample = Sample { x: noise(7, 1, 1), y: noise(7, 1, 2).into_iter().collect() };
    let falling = vec![3.0, 2.0, 2.0, 0.5, 0.0, 0.0, 0.0];
    for (params, ranks) in [
        (multi_plane().with("loss", "centre"), [[1.0].as_slice(), &[0.0; 6]].concat()),
        (multi_plane().with("loss", "k-centrum").with("largest", 3), [[1.0; 3].as_slice(), &[0.0; 4]].concat()),
        (multi_plane().with("loss", "centdian").with("blend", 0.3), [[1.0].as_slice(), &[0.3; 6]].concat()),
        (multi_plane().with("rank-weights", falling[..4].to_vec()), falling),
    ] {
        let best = |along_x, epsilon| {
            let partitions = words(2, 7).filter(|lines| lines[0] == 0);
            partitions
                .map(|lines| partition_optimum(&sample, &lines, &ranks, along_x, epsilon))
                .fold(f64::MAX, f64::min)
        };
        let vertical = best([false; 2], None);
        let l1 = [[true, false], [false, true], [true; 2]]
            .map(|along_x| best(along_x, None))
            .into_iter()
            .fold(vertical, f64::min);
        for &search in SEARCHES {
            let params = params.clone().with("exact-search", search);
            assert_optimum(&sample.data(), &params, vertical);
            if search != "branch-and-price" {
                assert_optimum(&sample.data(), &params.with("residual", "l1"), l1);
            }
        }
        assert_optimum(&sample.data(), &params.with("residual", "tube"), best([false; 2], Some(0.1)));
    }
}

#[test]
fn one_tube_is_svr() {
    let sample = wave(40, 2, 1);
    for kernel in ["linear", "rbf"] {
        let on = |params: Params| values(&fit(&sample.data(), &params.with("kernel", kernel)).unwrap(), &sample);
        let tube = tight("multi-plane").with("planes", 1).with("residual", "tube").with("starts", 1);
        assert_close(&on(tube.clone()), &on(tight("epsilon-svr")), 2e-3);
        let largest = tube.with("epsilon", 0.0).with("loss", "k-centrum").with("largest", 10);
        assert_close(&on(largest), &on(tight("nu-svr").with("nu", 0.25)), 2e-3);
    }
}

/// Each line has its own stretch of the axis.
fn three_lines(rows: usize) -> Sample {
    let x = Array2::from_shape_fn((rows, 1), |(row, _)| (row % 3 * 4) as f64 + 2.0 * row as f64 / rows as f64);
    let y = x.iter().enumerate().map(|(row, x)| [2.0 * x + 1.0, 9.0 - x, 0.5 * x - 7.0][row % 3]).collect();
    Sample { x, y }
}

#[test]
fn recovers_three_lines_and_their_rows() {
    for (residual, rows) in [("vertical", 600), ("l1", 60), ("l2", 60)] {
        let sample = three_lines(rows);
        let model = fit(&sample.data(), &multi_plane().with("planes", 3).with("residual", residual)).unwrap();
        let groups = list(&model, "row-groups");
        let planes = model.array("planes").unwrap();
        assert!(model.report().objective < 1e-5 && (0..rows).all(|row| groups[row] == groups[row % 3]), "{residual}");
        let first = planes.row(groups[0] as usize);
        assert_close(&(&first / -first[1]), &[2.0, -1.0, 1.0], 1e-5);
        assert_close(&values(&model, &sample), &sample.y, 1e-4);
    }
}

#[test]
fn a_weight_is_a_number_of_copies() {
    let sample = ten_points();
    let weights = uneven_weights(10);
    let copies: Vec<usize> = (0..10).flat_map(|row| vec![row; weights[row] as usize]).collect();
    let params = multi_plane().with("loss", "k-centrum").with("largest", 7);
    let copied =
        fit(&sample.select(&copies).data(), &params.clone().with("exact", true).with("tolerance", 1e-5)).unwrap();
    assert_optimum(&sample.data().with_weights(weights).unwrap(), &params, copied.report().objective);
}

#[test]
fn aggregation_loses_no_more_than_it_says() {
    let mut sample = ten_points().select(&(0..30).map(|row| row % 10).collect::<Vec<_>>());
    sample.x += &(noise(30, 1, 3) * 0.02);
    let exact = multi_plane().with("residual", "l1").with("exact", true);
    let optimum = fit(&sample.data(), &exact).unwrap().report().objective;
    let model = fit(&sample.data(), &exact.with("aggregate", 22)).unwrap();
    let objective = model.report().objective;
    let error = list(&model, "aggregation-error")[0];
    assert!(list(&model, "bound")[0] <= optimum && (0.999 * optimum..=optimum + error).contains(&objective));
    assert!(error > 0.0 && error < optimum, "{error}");
    assert_close([&model.array("residuals").unwrap().sum_axis(Axis(1))[0]], [&objective], 1e-9);
}

#[test]
fn every_search_stops_when_told() {
    let data = Sample { x: noise(60, 1, 1), y: noise(60, 1, 2).into_iter().collect() }.data();
    for search in ["enumeration", "assignment", "branch-and-price"] {
        let params = multi_plane().with("planes", 5).with("starts", 1);
        let params = params.with("exact", true).with("exact-search", search);
        let timed = fit(&data, &params.clone().with("time-limit", 0.3)).unwrap();
        let cancelled = svmo::fit_with_progress(&data, &params, |progress| progress.seconds < 0.3).unwrap();
        assert_eq!(
            [timed.report().ending, cancelled.report().ending],
            [Ending::TimeLimit, Ending::Cancelled],
            "{search}"
        );
        assert!(list(&timed, "bound")[0] < timed.report().objective);
    }
}

#[test]
#[cfg(not(feature = "highs"))]
fn says_how_to_get_highs() {
    let error =
        fit(&ten_points().data(), &multi_plane().with("exact", true).with("exact-search", "compact")).unwrap_err();
    assert!(error.to_string().contains("-DSVMO_HIGHS=ON"), "{error}");
}

#[test]
fn refuses_rising_rank_weights() {
    let error = fit(&ten_points().data(), &multi_plane().with("rank-weights", vec![1.0, 2.0])).unwrap_err();
    assert!(error.to_string().contains("never rise"), "{error}");
}
