//! `relabel-svc` and `cluster-svc`, against enumeration of the rows' choices.

use ndarray::Axis;
use svmo::testing::solver::general::convex::Programme;
use svmo::{Params, fit};

use crate::brute_force::{Largest, assert_optimum, brute_force, on_a_line, side, words};
use crate::common::{Sample, alone, assert_close, clouds};
use crate::primal::{GAMMA, list, rbf_features, tight, uneven_weights, values};

fn one_wrong_label() -> Sample {
    on_a_line(&[-3.0, -2.0, -1.0, 1.0, 2.0, 3.0, 4.0], &[-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, -1.0])
}

#[test]
fn dear_flips_give_c_svc() {
    let sample = clouds(60, 3, 2, 1.5, 1);
    for kernel in ["linear", "rbf"] {
        let on = |params: Params| fit(&sample.data(), &params.with("kernel", kernel)).unwrap();
        let model = on(tight("relabel-svc").with("flip-price", 1e6));
        assert_close(&values(&model, &sample), &values(&on(tight("c-svc")), &sample), 1e-5);
        assert!(list(&model, "suspect-rows").is_empty());
    }
}

#[test]
fn relabels_a_line_as_a_grid_search_does() {
    let data = one_wrong_label().data();
    for (price, optimum, suspects) in [(0.5, 1.0, 1), (2.0, 2.5, 1), (0.1, 0.3, 3), (100.0, 4.08, 0)] {
        let params = Params::new("relabel-svc").with("kernel", "linear").with("flip-price", price);
        let (default, _) = assert_optimum(&data, &params, optimum);
        assert_close([&default.report().objective], [&optimum], 5e-3);
        assert_eq!(list(&default, "suspect-rows").len(), suspects);
    }
}

#[test]
fn relabelling_equals_the_best_of_all_labellings() {
    for (seed, price, kernel) in [(1, 0.5, "linear"), (2, 2.0, "linear"), (3, 3.0, "linear"), (4, 0.7, "rbf")] {
        let sample = clouds(9, 2, 2, 1.0, seed);
        let weights = uneven_weights(9);
        let x = if kernel == "rbf" { rbf_features(&sample.x) } else { sample.x.clone() };
        let case = |flips: Vec<usize>| {
            let demands = (0..9).map(|row| (0, row, -side(flips[row]) * sample.y[row], Some(2.0 * weights[row])));
            ((0..9).map(|row| flips[row] as f64 * 2.0 * price * weights[row]).sum(), demands.collect())
        };
        let params = Params::new("relabel-svc").with("kernel", kernel).with("gamma", GAMMA).with("cost", 2.0);
        let optimum = brute_force(&x, 1, Largest::HalfSquare, words(2, 9).map(case));
        assert_optimum(&sample.data().with_weights(weights).unwrap(), &params.with("flip-price", price), optimum);
    }
}

#[test]
fn names_the_flipped_rows() {
    let mut sample = clouds(200, 4, 2, 0.0, 1);
    sample.x.column_mut(0).iter_mut().zip(&sample.y).for_each(|(x, y)| *x = *x / 2.0 + 3.0 * y);
    sample.y.iter_mut().step_by(7).for_each(|label| *label *= -1.0);
    let flipped: Vec<f64> = (0..200).step_by(7).map(f64::from).collect();
    for params in [
        Params::new("relabel-svc").with("flip-price", 1.0),
        Params::new("cluster-svc"),
        Params::new("relabel-tree").with("depth", 1),
    ] {
        let mut suspects = list(&fit(&sample.data(), &params).unwrap(), "suspect-rows");
        suspects.sort_by(f64::total_cmp);
        assert_eq!(suspects, flipped, "{params:?}");
    }
}

#[test]
fn clusters_a_line_in_any_norm() {
    // On a line all norms agree.
    for norm in [1.0, 2.0, 3.0] {
        let params = Params::new("cluster-svc").with("error-cost", 0.5).with("norm", norm);
        let (default, _) = assert_optimum(&one_wrong_label().data(), &params, 1.6);
        assert_close(&values(&default, &one_wrong_label()), &one_wrong_label().x, 0.02);
        assert_eq!([list(&default, "suspect-rows"), list(&default, "regrouped-rows")], [[6.0], [6.0]]);
    }
}

/// The least sum of distances from one point to the rows.
fn spread(sample: &Sample, rows: &[usize], is_euclidean: bool) -> f64 {
    let mut programme = Programme::default();
    let centre = [programme.variable(0.0), programme.variable(0.0)];
    for point in sample.x.select(Axis(0), rows).rows() {
        let offsets = [0, 1].map(|axis| (vec![(centre[axis], 1.0)], -point[axis]));
        for parts in offsets.chunks(if is_euclidean { 2 } else { 1 }) {
            let distance = programme.variable(1.0);
            programme.norm_at_most(parts, distance);
        }
    }
    if rows.is_empty() { 0.0 } else { programme.optimum(&alone()).unwrap().objective }
}

#[test]
fn clustering_equals_the_best_of_all_groups_and_errors() {
    for (norm, largest) in [(2.0, Largest::HalfNorm), (1.0, Largest::OneNormTimes(0.5))] {
        let sample = clouds(6, 2, 2, 1.0, 3);
        let cases = words(2, 6).flat_map(|groups| {
            let members = |group| (0..6).filter(|&row| groups[row] == group).collect::<Vec<_>>();
            let distances = [0, 1].map(|group| spread(&sample, &members(group), norm == 2.0));
            let y = &sample.y;
            words(2, 6).map(move |errors| {
                let hinges = (0..6).map(|row| (0, row, side(groups[row]), Some(1.0)));
                let walls = (0..6).filter(|&row| errors[row] == 0).map(|row| (0, row, y[row], None));
                (
                    0.6 * (distances[0] + distances[1]) + errors.iter().sum::<usize>() as f64,
                    hinges.chain(walls).collect(),
                )
            })
        });
        let params = Params::new("cluster-svc").with("norm", norm).with("distance-cost", 0.6);
        assert_optimum(&sample.data(), &params, brute_force(&sample.x, 1, largest, cases));
    }
}
