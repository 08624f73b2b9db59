//! `arrangement-svc`, against enumeration of the rows' choices.

use ndarray::array;
use svmo::{Params, fit};

use crate::brute_force::{Largest, assert_optimum, brute_force, side, words};
use crate::common::{Sample, accuracy, assert_close, clouds};
use crate::primal::{GAMMA, rbf_features, tight, values};

fn arrangement(planes: usize, cost: f64) -> Params {
    Params::new("arrangement-svc").with("planes", planes as f64).with("cost", cost).with("gamma", GAMMA)
}

/// Whether no two classes share a target.
fn is_shared_out(sample: &Sample, targets: &[usize]) -> bool {
    (0..targets.len()).all(|a| (0..a).all(|b| targets[a] != targets[b] || sample.y[a] == sample.y[b]))
}

#[test]
fn one_plane_is_c_svc() {
    let sample = clouds(50, 3, 2, 2.0, 1);
    for kernel in ["linear", "rbf"] {
        let on = |params: Params| fit(&sample.data(), &params.with("kernel", kernel)).unwrap();
        let ours = -values(&on(tight("arrangement-svc").with("planes", 1)), &sample);
        assert_close(&ours, &values(&on(tight("c-svc")), &sample), 1e-5);
    }
}

#[test]
fn the_planes_share_one_margin() {
    let corners = array![[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]];
    let xor = Sample { x: corners.clone(), y: vec![0.0, 0.0, 1.0, 1.0] };
    for sample in [xor, Sample { x: corners * array![1.0, 2.0], y: vec![0.0, 1.0, 2.0, 3.0] }] {
        let (default, _) = assert_optimum(&sample.data(), &arrangement(2, 10.0), 0.5);
        assert!(default.report().objective < 0.501 && accuracy(&default, &sample) == 1.0, "{:?}", default.report());
    }
}

#[test]
fn equals_the_best_of_all_targets() {
    for (norm, largest, kernel) in [
        (2.0, Largest::HalfSquare, "linear"),
        (1.0, Largest::OneNormTimes(1.0), "linear"),
        (2.0, Largest::HalfSquare, "rbf"),
    ] {
        let sample = clouds(6, 2, 3, 1.0, 2);
        let x = if kernel == "rbf" { rbf_features(&sample.x) } else { sample.x.clone() };
        let cases = words(4, 6).filter(|targets| is_shared_out(&sample, targets)).map(|targets| {
            (0.0, (0..12).map(|at| (at % 2, at / 2, side(targets[at / 2] >> (at % 2)), Some(3.0))).collect())
        });
        let params = arrangement(2, 3.0).with("norm", norm).with("kernel", kernel);
        assert_optimum(&sample.data(), &params, brute_force(&x, 2, largest, cases));
    }
}

#[test]
fn ramps_and_floors_equal_the_best_of_all_cells() {
    let sample = Sample { x: array![[0.0, 0.1], [0.4, 0.0], [0.8, 0.2], [3.0, 0.0]], y: vec![0.0, 1.0, 0.0, 1.0] };
    for (loss, error_cost, floor) in [("ramp", 1.5, 0.0), ("hinge", 0.4, 0.0), ("ramp", 0.5, 1.0), ("hinge", 1.0, 0.75)]
    {
        let case = |cells: Vec<usize>| {
            let (targets, own) = cells.split_at(4);
            let wrong: Vec<usize> = (0..4).filter(|&row| targets[row] != own[row]).collect();
            let is_at_home =
                |&row: &usize| (0..4).any(|other| targets[other] == own[row] && sample.y[other] == sample.y[row]);
            // Turning planes round makes any cell the first row's target.
            let is_allowed = targets[0] == 0 && is_shared_out(&sample, targets) && !wrong.iter().any(is_at_home);
            let demands = (0..8).map(|at| (at % 2, at / 2)).flat_map(|(plane, row)| {
                let wanted = side(targets[row] >> plane);
                let actual = side(own[row] >> plane);
                let cost = if wanted == actual { 1.0 } else { f64::from(loss == "hinge") * error_cost };
                [(plane, row, wanted, Some(cost)), (plane, row, actual, None)]
            });
            let price = f64::from(loss == "ramp") * error_cost * wrong.len() as f64;
            (is_allowed && wrong.len() as f64 <= 4.0 * (1.0 - floor)).then(|| (price, demands.collect()))
        };
        let optimum = brute_force(&sample.x, 2, Largest::HalfSquare, words(4, 8).filter_map(case));
        let params =
            arrangement(2, 1.0).with("loss", loss).with("error-cost", error_cost).with("accuracy-floor", vec![floor]);
        let (default, exact) = assert_optimum(&sample.data(), &params, optimum);
        assert!(accuracy(&default, &sample) >= floor && accuracy(&exact, &sample) >= floor);
    }
}

#[test]
fn keeps_a_floor_on_one_class_or_says_that_it_cannot() {
    let sample = clouds(80, 2, 2, 1.0, 1);
    let second = sample.select(&(1..80).step_by(2).collect::<Vec<_>>());
    let with_floors =
        |floors: [f64; 2]| fit(&sample.data(), &arrangement(1, 1.0).with("accuracy-floor", floors.to_vec()));
    assert!(accuracy(&with_floors([0.0, 0.0]).unwrap(), &second) < 0.95);
    assert!(accuracy(&with_floors([0.0, 0.95]).unwrap(), &second) >= 0.95);
    assert!(with_floors([1.0, 1.0]).unwrap_err().to_string().contains("accuracy-floor"));
}

#[test]
fn refuses_fewer_cells_than_classes() {
    let error = fit(&clouds(9, 2, 3, 1.0, 1).data(), &arrangement(1, 1.0)).unwrap_err();
    assert_eq!(error.to_string(), "planes must be at least 2 for 3 classes, not 1");
}

#[test]
fn with_anchors_every_target_holds_a_row_of_its_class() {
    // The one row of its class lies among the others, and at this cost no plane would part it from them.
    let sample = Sample { x: array![[0.0], [1.0], [2.0], [2.2], [3.0]], y: vec![0.0, 0.0, 0.0, 1.0, 0.0] };
    let params = arrangement(1, 1.0);
    assert_eq!(fit(&sample.data(), &params).unwrap().predict_row(&[2.2]), Ok(0.0));

    let cases = words(2, 5).filter(|own| own[3] == 1 && own.contains(&0)).map(|own| {
        let demands = |row: usize| [(0, row, side(sample.y[row] as usize), Some(1.0)), (0, row, side(own[row]), None)];
        (0.0, (0..5).flat_map(demands).collect())
    });
    let optimum = brute_force(&sample.x, 1, Largest::HalfSquare, cases);
    let exact = fit(&sample.data(), &params.with("anchors", true).with("exact", true)).unwrap();
    assert_close(&[exact.report().objective], &[optimum], 2e-3 * optimum);
    assert_eq!(exact.predict_row(&[2.2]), Ok(1.0));
}

#[test]
fn the_math_heuristic_reaches_the_optimum_on_clustered_rows() {
    for seed in 0..6 {
        let data = clouds(9, 2, 3, 4.0, seed).data();
        let params = arrangement(2, 1.0).with("anchors", true).with("starts", 1);
        let objective = |params: Params| fit(&data, &params).unwrap().report().objective;
        let local = objective(params.clone());
        let heuristic = objective(params.clone().with("solver", "math-heuristic"));
        assert_close(&[heuristic / objective(params.with("exact", true))], &[1.0], 2e-3);
        assert!(heuristic <= local);
    }
}
