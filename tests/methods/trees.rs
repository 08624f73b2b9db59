//! `svm-tree` and `relabel-tree`, against enumeration of the rows' choices.

use svmo::{Params, fit};

use crate::brute_force::{Largest, assert_optimum, brute_force, on_a_line, side, words};
use crate::common::{accuracy, assert_close, clouds};
use crate::primal::{list, tight, values};

const LINE: [f64; 6] = [-4.0, -3.0, -1.0, 1.0, 3.0, 4.0];

/// In a tree of two levels: the planes on the way to a leaf, and the sides taken.
fn path(leaf: usize) -> [(usize, f64); 2] {
    [(0, side(leaf >> 1)), (1 + (leaf >> 1), side(leaf))]
}

fn splits(leaves: &[usize]) -> f64 {
    (0..4).filter(|leaf| leaves.contains(leaf)).count() as f64 - 1.0
}

#[test]
fn one_split_with_dear_errors_is_c_svc() {
    let sample = clouds(40, 3, 2, 2.0, 1);
    let tree = fit(&sample.data(), &tight("svm-tree").with("depth", 1).with("error-cost", 1e3)).unwrap();
    let plain = fit(&sample.data(), &tight("c-svc").with("kernel", "linear")).unwrap();
    assert_close(&-values(&tree, &sample), &values(&plain, &sample), 1e-5);
}

#[test]
fn one_split_is_relabel_svc() {
    let data = clouds(14, 2, 2, 2.0, 5).data();
    let exact = |method| Params::new(method).with("exact", true);
    let relabelled = fit(&data, &exact("relabel-svc").with("kernel", "linear").with("tolerance", 1e-5)).unwrap();
    let tree = Params::new("svm-tree").with("depth", 1).with("error-cost", 2.0).with("split-cost", 0.0);
    assert_optimum(&data, &tree, relabelled.report().objective);
}

#[test]
fn cuts_three_classes_on_a_line() {
    let sample = on_a_line(&LINE, &[0.0, 0.0, 1.0, 1.0, 2.0, 2.0]);
    for routing in ["soft", "strict"] {
        let params = Params::new("svm-tree").with("depth", 2).with("cost", 10.0).with("routing", routing);
        let (default, _) = assert_optimum(&sample.data(), &params, 0.7);
        assert_close(&list(&default, "strict-objective"), [&0.7], 1e-3);
        assert_eq!(accuracy(&default, &sample), 1.0);
    }
}

#[test]
fn svm_tree_equals_the_best_of_all_leaves() {
    let sample = clouds(6, 2, 3, 0.5, 4);
    let optimum = |routing: &str| {
        let case = |leaves: Vec<usize>| {
            let count = |leaf, class| (0..6).filter(|&row| leaves[row] == leaf && row % 3 == class).count();
            let right: usize = (0..4).map(|leaf| (0..3).map(|class| count(leaf, class)).max().unwrap()).sum();
            let steps = || (0..6).flat_map(|row| path(leaves[row]).map(|(plane, side)| (plane, row, side)));
            let costs = if routing == "strict" { &[Some(1.0), None][..] } else { &[Some(1.0)] };
            let demands =
                costs.iter().flat_map(|&cost| steps().map(move |(plane, row, side)| (plane, row, side, cost)));
            (3.0 * (6 - right) as f64 + 0.1 * splits(&leaves), demands.collect())
        };
        let optimum = brute_force(&sample.x, 3, Largest::HalfSquare, words(4, 6).map(case));
        let params = Params::new("svm-tree").with("depth", 2).with("error-cost", 3.0).with("routing", routing);
        assert_optimum(&sample.data(), &params, optimum);
        optimum
    };
    assert!(optimum("strict") >= optimum("soft") - 1e-6);
}

#[test]
fn one_node_without_flips_is_c_svc() {
    let sample = clouds(40, 3, 2, 2.0, 1);
    let plain = fit(&sample.data(), &tight("c-svc").with("kernel", "linear")).unwrap();
    let norm = plain.array("weights").unwrap().pow2().sum().sqrt();
    let params = Params::new("relabel-tree").with("depth", 1).with("flip-price", 1e6).with("cost", 0.5 / norm);
    assert_close(&values(&fit(&sample.data(), &params).unwrap(), &sample), &values(&plain, &sample), 0.02);
}

#[test]
fn relabel_tree_cuts_a_line_twice_or_not_at_all() {
    let sample = on_a_line(&LINE, &[1.0, 1.0, -1.0, -1.0, 1.0, 1.0]);
    for (flip_price, split_cost, optimum, right) in [(1.0, 0.1, 2.7, 6.0), (0.1, 0.01, 0.4, 4.0)] {
        let params =
            Params::new("relabel-tree").with("depth", 2).with("flip-price", flip_price).with("split-cost", split_cost);
        let (default, exact) = assert_optimum(&sample.data(), &params, optimum);
        assert_close([&default.report().objective], [&optimum], 1e-3);
        assert_eq!(accuracy(&exact, &sample), right / 6.0);
    }
}

#[test]
fn relabel_tree_equals_the_best_of_all_sides_and_flips() {
    let sample = clouds(4, 1, 2, 0.0, 7);
    let case = |options: Vec<usize>| {
        let leaves = options.iter().map(|option| option % 4).collect::<Vec<_>>();
        let mut demands = Vec::new();
        for (row, option) in options.iter().enumerate() {
            for (level, (plane, turn)) in path(option % 4).into_iter().enumerate() {
                let label = -side(option >> (2 + level)) * sample.y[row];
                demands.extend([(plane, row, label, Some(4.0)), (plane, row, turn, None)]);
            }
        }
        let flips: u32 = options.iter().map(|option| (option / 4).count_ones()).sum();
        (4.0 * 0.8 * f64::from(flips) + 0.1 * splits(&leaves), demands)
    };
    let optimum = brute_force(&sample.x, 3, Largest::HalfNorm, words(16, 4).map(case));
    assert_optimum(
        &sample.data(),
        &Params::new("relabel-tree").with("depth", 2).with("cost", 4.0).with("flip-price", 0.8),
        optimum,
    );
}

#[test]
fn inspect_prints_rules_in_the_units_of_the_data_and_the_suspects() {
    let folder = tempfile::tempdir().unwrap();
    let sample = on_a_line(&[6.0, 7.0, 9.0, 11.0, 13.0, 14.0, 15.0], &[1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 1.0]);
    let params =
        Params::new("relabel-tree").with("depth", 1).with("scale", true).with("cost", 10.0).with("flip-price", 0.5);
    let path = folder.path().join("model");
    std::fs::write(&path, fit(&sample.data(), &params).unwrap().to_bytes().unwrap()).unwrap();
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_svmo")).arg("inspect").arg(path).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    for line in ["if f1 < 0 then 1\n", "if f1 > 0 then 2\n", "f1 = -10 + 1 x1\n", "the most doubtful first\n  7\n"] {
        assert!(text.contains(line), "{line:?} is not in\n{text}");
    }
}
