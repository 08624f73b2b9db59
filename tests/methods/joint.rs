//! The joint multiclass machines and the choice of groups, against the generic convex solver and LIBLINEAR.

use ndarray::{Array2, Axis};
use svmo::internal::solver::convex::Programme;
use svmo::{Ending, Model, Params, fit};

use crate::common::{Sample, assert_close, clouds, noise};
use crate::primal::{GAMMA, list, rbf_features, uneven_weights};

pub const CLASSES: usize = 3;
pub const COSTS: [f64; 9] = [0.0, 1.0, 2.5, 0.5, 0.0, 1.0, 3.0, 0.2, 0.0];
const UNIT_COSTS: [f64; 9] = [0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0];

/// A primal problem with every constraint written out. Class `k` has the variables `k * (width + 1)..`.
pub fn primal(method: &str, intercept: &str, sample: &Sample, row_costs: &[f64], margins: &[f64]) -> Programme {
    let (width, mut programme) = (sample.x.ncols(), Programme::default());
    for place in 0..CLASSES * (width + 1) {
        let variable = programme.variable(0.0);
        match intercept {
            "free" if place % (width + 1) == width => {}
            "none" if place % (width + 1) == width => _ = programme.equal([(variable, 1.0)], 0.0),
            _ => programme.add_product(variable, variable, 0.5),
        }
    }
    programme.equal((0..CLASSES).map(|class| (class * (width + 1) + width, 1.0)), 0.0);
    for ((x, &label), &cost) in sample.x.rows().into_iter().zip(&sample.y).zip(row_costs) {
        let (own, shared) = (label as usize, programme.non_negative(cost));
        let score = |class: usize, factor: f64| {
            x.into_iter().chain(&[1.0]).enumerate().map(move |(at, x)| (class * (width + 1) + at, factor * x))
        };
        for set in 1..1_usize << CLASSES {
            let rivals: Vec<usize> = (0..CLASSES).filter(|class| set >> class & 1 == 1).collect();
            let size = rivals.len() as f64;
            let (slack, margin) = match method {
                "adversarial-svc" => (shared, 1.0 - 1.0 / size),
                _ if rivals.len() > 1 => continue,
                "weston-watkins" => (programme.non_negative(cost), margins[own * CLASSES + rivals[0]]),
                _ => (shared, margins[own * CLASSES + rivals[0]]),
            };
            let terms = rivals.iter().flat_map(|&rival| score(rival, -1.0 / size));
            programme.at_least(terms.chain(score(own, 1.0)).chain([(slack, 1.0)]), margin);
        }
    }
    programme
}

#[test]
fn each_loss_reaches_the_optimum_of_its_written_out_primal() {
    let (sample, weights) = (clouds(30, 3, CLASSES, 2.0, 1), uneven_weights(30));
    let data = sample.data().with_weights(weights.clone()).unwrap();
    let row_costs: Vec<f64> = weights.iter().map(|weight| 0.7 * weight).collect();
    for method in ["crammer-singer", "weston-watkins", "adversarial-svc"] {
        for (kernel, x) in [("linear", sample.x.clone()), ("rbf", rbf_features(&sample.x))] {
            for intercept in ["none", "penalised", "free"] {
                let mut params = Params::new(method).with("cost", 0.7).with("tolerance", 1e-8).with("gamma", GAMMA);
                if method != "adversarial-svc" {
                    params.set("cost-matrix", COSTS.to_vec());
                }
                let model = fit(&data, &params.with("kernel", kernel).with("intercept", intercept)).unwrap();
                let explicit = Sample { x: x.clone(), y: sample.y.clone() };
                let optimum = primal(method, intercept, &explicit, &row_costs, &COSTS).optimum().unwrap();
                println!("{method}, {kernel}, {intercept}: {:?}", model.report());
                assert_eq!(model.report().ending, Ending::Converged);
                assert_close([&model.report().objective], [&optimum.objective], 1e-5);
                // Free intercepts need not be unique.
                let shape = (CLASSES, x.ncols() + 1);
                let best = Array2::from_shape_vec(shape, optimum.values[..shape.0 * shape.1].to_vec()).unwrap();
                let ours = model.decision_values(&data).unwrap() - model.array("intercepts").unwrap();
                assert_close(&ours, &x.dot(&best.slice(ndarray::s![.., ..-1]).t()), 2e-3);
            }
        }
    }
}

#[test]
fn two_classes_give_c_svc_at_twice_the_cost() {
    // More rows than a working set, so that the kernel form has to choose.
    let data = clouds(700, 4, 2, 2.0, 2).data();
    for kernel in ["linear", "rbf"] {
        let on = |method, cost| {
            let params = Params::new(method).with("kernel", kernel).with("cost", cost).with("tolerance", 1e-7);
            fit(&data, &params).unwrap().decision_values(&data).unwrap()
        };
        let joint = on("weston-watkins", 0.5);
        assert_close(&(&joint.column(1) - &joint.column(0)), &on("c-svc", 1.0), 5e-3);
    }
}

#[test]
fn crammer_singer_has_the_weights_of_liblinear() {
    let (sample, folder) = (clouds(200, 5, 11, 3.0, 3), tempfile::tempdir().unwrap());
    let line = |(x, y): (ndarray::ArrayView1<f64>, &f64)| {
        x.iter().zip(1..).fold(y.to_string(), |line, (value, column)| format!("{line} {column}:{value}")) + "\n"
    };
    std::fs::write(folder.path().join("rows"), String::from_iter(sample.x.rows().into_iter().zip(&sample.y).map(line)))
        .unwrap();
    let mut peer = std::process::Command::new("liblinear-train");
    let Ok(status) = peer.args(["-q", "-s", "4", "-e", "1e-7", "rows", "model"]).current_dir(&folder).status() else {
        return std::io::Write::write_all(&mut std::io::stderr(), b"skipped: liblinear-train is not installed\n")
            .unwrap();
    };
    assert!(status.success());
    let text = std::fs::read_to_string(folder.path().join("model")).unwrap();
    let theirs: Vec<f64> =
        text.split_once("\nw\n").unwrap().1.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let model = fit(&sample.data(), &Params::new("crammer-singer").with("tolerance", 1e-10)).unwrap();
    assert_close(model.array("weights").unwrap().t(), &theirs, 1e-4);
}

#[test]
fn a_wrong_cost_matrix_or_grouping_is_named() {
    let data = clouds(9, 2, CLASSES, 2.0, 1).data();
    let refusal =
        |method, name, values: &[f64]| fit(&data, &Params::new(method).with(name, values.to_vec())).unwrap_err();
    assert!(
        refusal("crammer-singer", "cost-matrix", &[0.0; 4]).to_string().contains("4 entries, and 3 classes need 9")
    );
    assert!(refusal("weston-watkins", "cost-matrix", &[1.0; 9]).to_string().contains("1 in row 1, column 1"));
    assert!(refusal("group-svc", "groups", &[1.0]).to_string().contains("1 entries for 2 features"));
}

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
        let ((sample, params), weights) = (grouped(rows), uneven_weights(rows));
        let mut programme = primal("weston-watkins", "free", &sample, &weights, &UNIT_COSTS);
        let mut norms = Vec::new();
        for group in 0..8 {
            let members = (0..2 * CLASSES).map(|at| (vec![(at / 2 * 17 + 2 * group + at % 2, 1.0)], 0.0));
            norms.push(programme.variable(f64::max(price, 1e-9)));
            programme.norm_at_most(&Vec::from_iter(members), norms[group]);
        }
        let optimum = programme.optimum().unwrap();
        let params = params.with("search", "lasso").with("group-penalty", price).with("refit", false);
        let params = params.with("tolerance", 1e-6).with("max-iterations", 100_000);
        let model = fit(&sample.data().with_weights(weights).unwrap(), &params).unwrap();
        assert_eq!(model.report().ending, Ending::Converged);
        assert_close([&model.report().objective], [&optimum.objective], 1e-3);
        let active = (0..8).filter(|&group| optimum.values[norms[group]] > 1e-4).map(|group| group as f64);
        assert_eq!(list(&model, "chosen-groups"), Vec::from_iter(active));
    }
}
