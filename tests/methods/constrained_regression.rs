//! `constrained-svr`.

use ndarray::{Array1, Array2};
use svmo::{Ending, Error, Params, fit};

use crate::common::{Sample, assert_close, noise};
use crate::primal::{Primal, list, uneven_weights, values};

/// Several true weights are zero, so multipliers overshoot on the way and must come back.
fn mixture(seed: u64) -> Sample {
    let x = noise(60, 6, seed);
    let y =
        x.dot(&Array1::from(vec![0.7, 0.3, 0.0, 0.0, 0.0, 0.0])) + noise(60, 1, seed + 99).column(0).to_owned() / 2.0;
    Sample { x, y: y.to_vec() }
}

/// Features from 1 to 1000 in size, on which pair steps alone would take millions.
fn unscaled(seed: u64) -> Sample {
    let Sample { x, y } = mixture(seed);
    Sample { x: (x + 1.0) * ndarray::array![1.0, 3.0, 1000.0, 10.0, 300.0, 30.0], y }
}

fn tight() -> Params {
    Params::new("constrained-svr").with("tolerance", 1e-7)
}

/// Checks `params` against the generic solver under the constraints that `constrain` adds, and returns the weights.
fn assert_solves(sample: &Sample, params: Params, constrain: impl Fn(&mut Primal)) -> Vec<f64> {
    let weights = uneven_weights(60);
    let cost = 0.7;
    let nu = 0.43;
    let mut primal = Primal::new(sample.x.clone(), 0.0);
    let epsilon = primal.programme.non_negative(cost * nu * weights.iter().sum::<f64>());
    for (row, weight) in weights.iter().enumerate() {
        let slack = primal.programme.non_negative(cost * weight);
        [1.0, -1.0].into_iter().for_each(|side| primal.require(row, side, &[slack, epsilon], side * sample.y[row]));
    }
    constrain(&mut primal);
    let (expected, optimum) = primal.solve();
    let model = fit(&sample.data().with_weights(weights).unwrap(), &params.with("cost", cost).with("nu", nu)).unwrap();
    assert_eq!(model.report().ending, Ending::Converged);
    assert_close(&values(&model, sample), &expected, 2e-4);
    assert_close(&list(&model, "epsilon"), &[optimum.values[epsilon]], 2e-4);
    assert_close(&[-model.report().objective / optimum.objective], &[1.0], 1e-6);
    list(&model, "weights")
}

fn signs(primal: &mut Primal) {
    (0..6).for_each(|feature| _ = primal.programme.at_least([(feature, 1.0)], 0.0));
}

fn order(primal: &mut Primal, edges: impl IntoIterator<Item = (usize, usize)>) {
    edges.into_iter().for_each(|(low, high)| _ = primal.programme.at_most([(low, 1.0), (high, -1.0)], 0.0));
}

#[test]
fn each_preset_solves_its_primal_and_holds_exactly() {
    for sample in (0..6).map(mixture).chain((6..9).map(unscaled)) {
        let preset = |name| tight().with("constraint", name);
        assert!(assert_solves(&sample, preset("non-negative"), signs).iter().all(|&weight| weight >= 0.0));
        let shares = assert_solves(&sample, preset("simplex"), |primal| {
            signs(primal);
            primal.programme.equal((0..6).map(|feature| (feature, 1.0)), 1.0);
        });
        assert!(shares.iter().all(|&share| share >= 0.0) && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-15);
        assert!(assert_solves(&sample, preset("isotonic"), |primal| order(primal, (0..5).zip(1..))).is_sorted());
        let graph = preset("isotonic").with("edges", "0,2, 4,1, 2,3, 0,5");
        assert_solves(&sample, graph, |primal| order(primal, [(0, 2), (4, 1), (2, 3), (0, 5)]));
    }
}

#[test]
fn general_constraints_of_any_scale_solve_their_primal() {
    let params = tight()
        .with("inequalities", "1000,0,-2000,0,0,0,100; 0,0,0,0,0,0,5; 0,1,0,0,0,0,9")
        .with("equalities", "0,0.001,0,0.001,0,0,0.002");
    assert_solves(&mixture(1), params, |primal| {
        primal.programme.at_most([(0, 1.0), (2, -2.0)], 0.1);
        primal.programme.equal([(1, 1.0), (3, 1.0)], 2.0);
    });
}

#[test]
fn without_constraints_it_is_linear_nu_svr() {
    let data = mixture(2).data();
    let plain = fit(&data, &Params::new("nu-svr").with("kernel", "linear").with("tolerance", 1e-7)).unwrap();
    assert_close(&list(&fit(&data, &tight()).unwrap(), "weights"), &list(&plain, "weights"), 1e-5);
}

#[test]
fn an_equality_for_each_weight_fixes_them() {
    let rows = Array2::from_shape_fn((6, 7), |(row, at)| if at == 6 { row as f64 } else { f64::from(row == at) });
    let model = fit(&mixture(3).data(), &tight().with("equalities", rows.as_slice().unwrap())).unwrap();
    assert_close(&list(&model, "weights"), rows.column(6), 1e-9);
}

#[test]
fn faulty_constraints_are_named() {
    for (params, cause) in [
        (tight().with("constraint", "simplex").with("inequalities", "-1,0,0,0,0,0,-1.01"), "contradict"),
        (tight().with("equalities", "1,1,0,0,0,0,1e-9; 2,2,0,0,0,0,3e-9"), "contradict"),
        (tight().with("inequalities", "1,0,0,0,0,0,1; 0,0,0,0,0,0,-1"), "inequalities, row 2"),
        (tight().with("equalities", "1,2,3"), "takes 7"),
        (tight().with("constraint", "isotonic").with("edges", "0,6"), "edges must be pairs"),
        (tight().with("edges", "0,1"), "only with"),
    ] {
        let refusal = fit(&mixture(1).data(), &params).unwrap_err();
        assert!(matches!(&refusal, Error::Parameter(message) if message.contains(cause)), "{refusal}");
    }
}
