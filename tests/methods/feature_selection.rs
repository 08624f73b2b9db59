//! The choice of groups of features, against trying every subset and against the generic convex solver.

use ndarray::Axis;
use svmo::{Ending, Model, Params, fit};

use crate::common::{Sample, alone, assert_close, noise};
use crate::multiclass::machines::{CLASSES, UNIT_COSTS, primal};
use crate::primal::{list, uneven_weights};

/// Eight groups of two features, numbered 10, 20, ...; the groups at the places 1, 4 and 6 each single out a class.
fn grouped(rows: usize) -> (Sample, Params) {
    let mut x = noise(rows, 16, 5);
    x.indexed_iter_mut().for_each(|((row, column), x)| *x += 1.3 * f64::from(column / 2 == [1, 4, 6][row % 3]));
    let groups: Vec<f64> = (0..16).map(|column| (10 + column / 2 * 10).into()).collect();
    (Sample { x, y: (0..rows).map(|row| (row % 3) as f64).collect() }, Params::new("group-svc").with("groups", groups))
}

#[test]
fn searches_find_the_groups_that_trying_every_subset_finds() {
    let (sample, params) = grouped(90);
    let fit_subset = |set: u32| {
        let columns: Vec<usize> = (0..16).filter(|column| set >> (column / 2) & 1 == 1).collect();
        let data = Sample { x: sample.x.select(Axis(1), &columns), y: sample.y.clone() }.data();
        (fit(&data, &Params::new("weston-watkins")).unwrap().report().objective, columns)
    };
    let subsets = (0..256_u32).filter(|set| set.count_ones() == 3).map(fit_subset);
    let (objective, columns) = subsets.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    for search in ["admm", "elimination"] {
        let model = fit(&sample.data(), &params.clone().with("search", search).with("keep", 3)).unwrap();
        assert_eq!(list(&model, "chosen-groups"), [1.0, 4.0, 6.0], "{search}");
        assert_eq!(list(&model, "chosen-features"), Vec::from_iter(columns.iter().map(|&column| column as f64)));
        assert_close([&model.report().objective], [&objective], 3e-3 * objective);
        let narrow = Sample { x: sample.x.select(Axis(1), &columns), y: sample.y.clone() }.data();
        let plain = fit(&narrow, &Params::new("c-svc").with("kernel", "linear")).unwrap();
        assert_close(&model.decision_values(&sample.data()).unwrap(), &plain.decision_values(&narrow).unwrap(), 0.02);
    }
}

#[test]
fn elimination_keeps_the_head_of_its_ranking() {
    let (sample, params) = grouped(45);
    let keeping = |keep| -> Model {
        fit(&sample.data(), &params.clone().with("search", "elimination").with("keep", keep)).unwrap()
    };
    let ranking = list(&keeping(1), "ranked-groups");
    for keep in [2, 5, 8] {
        let mut head = ranking[..keep].to_vec();
        head.sort_by(f64::total_cmp);
        assert_eq!(list(&keeping(keep), "chosen-groups"), head);
    }
}

#[test]
fn the_lasso_reaches_the_conic_optimum_with_more_or_fewer_rows_than_features() {
    for (rows, price) in [(36, 0.0), (36, 6.0), (12, 2.0), (12, 1e3)] {
        let (sample, params) = grouped(rows);
        let weights = uneven_weights(rows);
        let mut programme = primal("weston-watkins", "free", &sample, &weights, &UNIT_COSTS);
        let mut norms = Vec::new();
        for group in 0..8 {
            let members = (0..2 * CLASSES).map(|at| (vec![(at / 2 * 17 + 2 * group + at % 2, 1.0)], 0.0));
            norms.push(programme.variable(f64::max(price, 1e-9)));
            programme.norm_at_most(&Vec::from_iter(members), norms[group]);
        }
        let optimum = programme.optimum(&alone()).unwrap();
        let params = params.with("search", "lasso").with("group-penalty", price).with("refit", false);
        let params = params.with("tolerance", 1e-6).with("max-iterations", 100_000);
        let model = fit(&sample.data().with_weights(weights).unwrap(), &params).unwrap();
        assert_eq!(model.report().ending, Ending::Converged);
        assert_close([&model.report().objective], [&optimum.objective], 1e-3);
        let active = (0..8).filter(|&group| optimum.values[norms[group]] > 1e-4).map(|group| group as f64);
        assert_eq!(list(&model, "chosen-groups"), Vec::from_iter(active));
    }
}
