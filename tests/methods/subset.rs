//! `subset-svc`, and its search for neighbours.

use svmo::testing::data::Rows;
use svmo::testing::kernel::Kernel;
use svmo::testing::runtime::Context;
use svmo::testing::subset::{Neighbours, Search};
use svmo::{Model, fit};

use crate::common::{Sample, assert_close, clouds};
use crate::primal::{list, tight, uneven_weights, values};

/// By brute force, the `count` of `candidates` that are nearest to `query` in the kernel's feature space.
fn nearest(rows: &Rows, kernel: Kernel, query: u32, candidates: &[u32], count: usize) -> Vec<u32> {
    let value = |a: u32, b: u32| kernel.value(rows.row(a as usize), rows.row(b as usize));
    let others = candidates.iter().filter(|&&row| row != query);
    let mut others: Vec<(f64, u32)> = others.map(|&row| (value(row, row) - 2.0 * value(query, row), row)).collect();
    others.sort_by(|a, b| a.0.total_cmp(&b.0));
    others.into_iter().take(count).map(|(_, row)| row).collect()
}

/// The share of 100 rows' true five neighbours that a search finds among 2500 rows.
fn recall(kernel: Kernel, search: Search) -> f64 {
    let rows = Rows::from_array(clouds(2500, 6, 5, 4.0, 1).x).unwrap();
    let context = Context::new(1, None);
    let all: Vec<u32> = (0..2500).collect();
    let found = Neighbours::new(&rows, kernel, 5, search, 0, &context).unwrap().find(&all, &all, &context).unwrap();
    let hits = |query: u32| {
        nearest(&rows, kernel, query, &all, 5).iter().filter(|row| found[query as usize].contains(row)).count()
    };
    (0..2500).step_by(25).map(hits).sum::<usize>() as f64 / 500.0
}

#[test]
fn the_exact_search_finds_all_neighbours_and_hashing_most() {
    assert_eq!(recall(Kernel::Linear, Search::Exact), 1.0);
    assert_eq!(recall(Kernel::Polynomial { gamma: 0.3, coef0: 1.0, degree: 2 }, Search::Exact), 1.0);
    let hashed = recall(Kernel::Linear, Search::Hashed);
    assert!((0.8..1.0).contains(&hashed), "recall is {hashed}");
}

fn chosen(model: &Model) -> Vec<u32> {
    list(model, "subset-rows").into_iter().map(|row| row as u32).collect()
}

fn members(sample: &Sample, label: f64) -> Vec<u32> {
    (0..sample.y.len() as u32).filter(|&row| sample.y[row as usize] == label).collect()
}

#[test]
fn the_subset_is_a_maximal_independent_set_that_keeps_the_weight() {
    let sample = clouds(160, 3, 2, 3.0, 2);
    let weights = uneven_weights(160);
    let rows = Rows::from_array(sample.x.clone()).unwrap();
    let near = |query, candidates: &[u32]| nearest(&rows, Kernel::Linear, query, candidates, 3);
    for boundary in [false, true] {
        let params = tight("subset-svc").with("neighbours", 3).with("boundary", boundary);
        let model = fit(&sample.data().with_weights(weights.clone()).unwrap(), &params).unwrap();
        for label in [-1.0, 1.0] {
            let mut kept = members(&sample, label);
            if boundary {
                let facing: Vec<u32> = members(&sample, -label).into_iter().flat_map(|row| near(row, &kept)).collect();
                kept.retain(|row| facing.contains(row));
            }
            let own = chosen(&model).into_iter().zip(list(&model, "subset-weights"));
            let (own, carried): (Vec<u32>, Vec<f64>) = own.filter(|&(row, _)| sample.y[row as usize] == label).unzip();
            for &row in &kept {
                let is_covered =
                    own.iter().any(|&other| near(row, &kept).contains(&other) || near(other, &kept).contains(&row));
                assert_ne!(is_covered, own.contains(&row), "row {row}");
            }
            assert_eq!(carried.iter().sum::<f64>(), kept.iter().map(|&row| weights[row as usize]).sum::<f64>());
        }
    }
}

#[test]
fn copies_collapse_and_give_c_svc() {
    let sample = clouds(45, 3, 3, 3.0, 3).select(&Vec::from_iter(0..45).repeat(4));
    let expected = fit(&sample.data(), &tight("c-svc")).unwrap().decision_values(&sample.data()).unwrap();
    for (neighbours, search, weight) in [(3, "exact", 4.0), (3, "hashed", 4.0), (0, "exact", 1.0)] {
        let params = tight("subset-svc").with("neighbours", neighbours).with("neighbour-search", search);
        let model = fit(&sample.data(), &params).unwrap();
        assert_eq!(list(&model, "subset-weights"), vec![weight; 180 / weight as usize]);
        assert_close(&model.decision_values(&sample.data()).unwrap(), &expected, 1e-6);
    }
}

#[test]
fn each_pairs_boundary_subset_retrains_to_the_same_function() {
    let sample = clouds(150, 3, 3, 3.0, 4);
    let model = fit(&sample.data(), &tight("subset-svc").with("boundary", true)).unwrap();
    let subset = sample.select(&chosen(&model).into_iter().map(|row| row as usize).collect::<Vec<_>>());
    let weights = model.array("subset-weights").unwrap();
    let expected = model.decision_values(&sample.data()).unwrap();
    for pair in 0..3 {
        let again = fit(&subset.data().with_weights(weights.row(pair).to_vec()).unwrap(), &tight("c-svc")).unwrap();
        assert_close(&values(&again, &sample), expected.column(pair), 1e-6);
    }
}
