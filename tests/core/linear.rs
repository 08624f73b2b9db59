//! The linear kernel on enough rows for coordinate descent or Newton's steps, refereed in `f64` and against SMO.

use proptest::prelude::*;
use proptest::sample::select;
use svmo::{Data, Ending, Model, Params};

use crate::common::{Sample, assert_close, clouds, seeded, wave};
use crate::referee::true_gap;

fn linear(method: &str) -> Params {
    Params::new(method).with("kernel", "linear")
}

fn weights(model: &Model) -> Vec<f64> {
    model.array("weights").unwrap().into_iter().collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_kkt_gap_is_within_the_tolerance(
        method in select(&["c-svc", "epsilon-svr"][..]),
        features in select(&[1, 6, 60][..]),
        cost in select(&[1e-5, 0.01, 1.0, 30.0][..]),
        zero_below in select(&[f64::MIN, 1.0][..]),
        offset in select(&[0.0, 0.0, 20.0][..]),
        one_row_in in select(&[1, 40][..]),
        seed in any::<u64>(),
    ) {
        let mut sample = if method == "c-svc" { clouds(1200, features, 2, 2.0, seed) } else { wave(1200, features, seed) };
        sample.x.mapv_inplace(|value| if value < zero_below { 0.0 } else { value + offset });
        let sample = sample.select(&Vec::from_iter((0..1200).filter(|row| row % 2 == 0 || row / 2 % one_row_in == 0)));
        let model = svmo::fit(&sample.data(), &linear(method).with("cost", cost)).unwrap();
        prop_assert_eq!(model.report().ending, Ending::Converged);
        let gap = true_gap(&model, &sample);
        prop_assert!(gap <= 1e-3, "the true gap is {gap}");
    }
}

#[test]
fn it_reaches_the_optimum_of_smo_with_weights_and_several_classes() {
    for (method, sample) in
        [("c-svc", clouds(1200, 8, 3, 3.0, 1)), ("l2-svc", clouds(900, 8, 2, 2.0, 2)), ("epsilon-svr", wave(700, 5, 3))]
    {
        let data = sample.data().with_weights((0..sample.y.len()).map(|row| 0.5 + (row % 4) as f64)).unwrap();
        let params = linear(method).with("tolerance", 1e-7).with("cost", 0.05);
        // Asking for a rule of SMO's keeps a fit on SMO.
        let [descent, smo] = [params.clone(), params.with("selection", "max-violating")]
            .map(|params| svmo::fit(&data, &params).unwrap());
        assert_eq!(descent.report().ending, Ending::Converged);
        assert_ne!(descent.report().iterations, smo.report().iterations);
        assert_close(&descent.decision_values(&data).unwrap(), &smo.decision_values(&data).unwrap(), 1e-4);
    }
}

#[test]
fn a_problem_on_which_sweeps_crawl_takes_about_the_steps_of_smo_alone() {
    let mut sample = clouds(1200, 60, 2, 2.0, 6);
    sample.x.mapv_inplace(|value| if value < 1.0 { 0.0 } else { value + 20.0 });
    let same_kernel = linear("c-svc").with("kernel", "polynomial").with("degree", 1).with("gamma", 1);
    let [descent, smo] = [linear("c-svc"), same_kernel].map(|params| svmo::fit(&sample.data(), &params).unwrap());
    assert!(true_gap(&descent, &sample) <= 1e-3);
    assert!(descent.report().iterations < 3 * smo.report().iterations);
}

#[test]
fn a_duality_gap_bounds_the_objective_where_the_tolerance_does_not() {
    let mut sample = clouds(900, 200, 2, 3.0, 7);
    sample.x.mapv_inplace(|value| if value > 1.0 { value } else { 0.0 });
    for (method, power) in [("c-svc", 1), ("l2-svc", 2)] {
        let objective = |params: Params| {
            let model = svmo::fit(&sample.data(), &params.with("cost", 10)).unwrap();
            let values = model.decision_values(&sample.data()).unwrap();
            let losses = values.iter().zip(&sample.y).map(|(value, sign)| (1.0 - sign * value).max(0.0).powi(power));
            weights(&model).iter().map(|weight| weight * weight).sum::<f64>() / 2.0
                + 10.0 / f64::from(power) * losses.sum::<f64>()
        };
        let (least, loose) = (objective(linear(method).with("tolerance", 1e-9)), linear(method).with("tolerance", 0.5));
        assert!(method == "l2-svc" || objective(loose.clone()) > 1.001 * least);
        assert!(objective(loose.with("duality-gap", 1e-5)) <= 1.00001 * least, "{method}");
    }
}

#[test]
fn only_the_linear_kernel_takes_another_intercept() {
    let refusal =
        svmo::fit(&clouds(20, 2, 2, 2.0, 8).data(), &Params::default().with("intercept", "none")).unwrap_err();
    assert!(refusal.to_string().contains("needs the linear kernel"), "{refusal}");
}

#[test]
fn limits_end_it_with_a_feasible_model_and_an_honest_gap() {
    let sample = clouds(3000, 10, 2, 1.0, 4);
    // The first takes single steps, and the second Newton's.
    for (cost, steps) in [(0.01, 500), (1.0, 5)] {
        let model =
            svmo::fit(&sample.data(), &linear("c-svc").with("cost", cost).with("max-iterations", steps)).unwrap();
        assert_eq!((model.report().ending, model.report().iterations), (Ending::IterationLimit, steps as u64));
        assert!((true_gap(&model, &sample) - model.report().gap).abs() < 1e-9);
    }
    let model = svmo::fit(&sample.data(), &linear("c-svc").with("tolerance", 1e-300)).unwrap();
    assert!(model.report().ending != Ending::Converged && true_gap(&model, &sample) < 1e-9);
}

#[test]
fn timestamps_give_the_weights_and_the_values_of_the_centred_rows() {
    for (method, rows) in [("c-svc", 60), ("c-svc", 900), ("nu-svc", 60), ("l2-svc", 60), ("epsilon-svr", 600)] {
        let Sample { x, y } = clouds(rows, 3, if method == "nu-svc" { 3 } else { 2 }, 3.0, 5);
        let far = Sample { x: x + &ndarray::array![1.7e9, 0.0, -4e6], y };
        let near = Sample { x: &far.x - &ndarray::array![1.7e9, 0.0, -4e6], y: far.y.clone() };
        let params = linear(method).with("tolerance", 1e-8);
        // With a smaller nu the classes' reduced hulls overlap, and the weights are noise.
        let params = if method == "nu-svc" { params.with("nu", 0.9) } else { params };
        let [of_far, of_near] = [&far, &near].map(|sample| svmo::fit(&sample.data(), &params).unwrap());
        assert_eq!(of_far.report().ending, Ending::Converged);
        assert_close(&weights(&of_far), &weights(&of_near), 1e-6);
        let values = |model: &Model, sample: &Sample| model.decision_values(&Data::dense(&sample.x).unwrap()).unwrap();
        assert_close(&values(&of_far, &far), &values(&of_near, &near), 1e-4);
    }
}
