//! The joint multiclass machines, against the generic convex solver.

use ndarray::Array2;
use svmo::testing::solver::general::convex::Programme;
use svmo::{Ending, Params, fit};

use crate::common::{Sample, alone, assert_close, clouds};
use crate::primal::{GAMMA, rbf_features, uneven_weights};

pub const CLASSES: usize = 3;
pub const COSTS: [f64; 9] = [0.0, 1.0, 2.5, 0.5, 0.0, 1.0, 3.0, 0.2, 0.0];
pub const UNIT_COSTS: [f64; 9] = [0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0];

/// A primal problem with every constraint written out. Class `k` has the variables `k * (width + 1)..`.
pub fn primal(method: &str, intercept: &str, sample: &Sample, row_costs: &[f64], margins: &[f64]) -> Programme {
    let width = sample.x.ncols();
    let mut programme = Programme::default();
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
        let own = label as usize;
        let shared = programme.non_negative(cost);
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
    let sample = clouds(30, 3, CLASSES, 2.0, 1);
    let weights = uneven_weights(30);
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
                let optimum = primal(method, intercept, &explicit, &row_costs, &COSTS).optimum(&alone()).unwrap();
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
