//! The exclusivity machine, against the whole ensemble as a convex programme, and a generic smooth solver.

use ndarray::{Array1, aview1, s};
use svmo::testing::runtime::Context;
use svmo::testing::solver::general::convex::Programme;
use svmo::testing::solver::general::lbfgs;
use svmo::{Ending, Params, fit};

use crate::common::{Sample, alone, assert_close, clouds};
use crate::primal::{list, uneven_weights};

const MEMBERS: usize = 3;

/// The members' mean weights and the least objective, with cost 2 and nothing assumed about the members.
fn ensemble(sample: &Sample, weights: &[f64], power: u32, l1: f64) -> (Vec<f64>, f64) {
    let mut programme = Programme::default();
    let order = sample.x.ncols() + 1;
    (0..MEMBERS * order).for_each(|_| _ = programme.variable(0.0));
    let of_feature = |feature: usize| (0..MEMBERS).map(move |member| member * order + feature);
    for feature in 0..order - 1 {
        let total = programme.variable(l1);
        programme.add_product(total, total, 0.5);
        let mut terms = vec![(total, -1.0)];
        for weight in of_feature(feature) {
            let size = programme.variable(0.0);
            [-1.0, 1.0].into_iter().for_each(|sign| _ = programme.at_least([(size, 1.0), (weight, sign)], 0.0));
            terms.push((size, 1.0));
        }
        programme.equal(terms, 0.0);
    }
    for (member, row) in (0..MEMBERS).flat_map(|member| (0..weights.len()).map(move |row| (member, row))) {
        let slack = programme.non_negative(f64::from(power == 1) * 2.0 * weights[row]);
        programme.add_product(slack, slack, f64::from(power == 2) * 2.0 * weights[row]);
        let margin = sample.x.row(row).into_iter().chain(&[1.0]).map(|x| x * sample.y[row]);
        programme.at_least((member * order..).zip(margin).chain([(slack, 1.0)]), 1.0);
    }
    let best = programme.optimum(&alone()).unwrap();
    let mean = |feature| of_feature(feature).map(|weight| best.values[weight] / MEMBERS as f64).sum();
    ((0..order - 1).map(mean).collect(), best.objective)
}

#[test]
fn is_the_mean_of_the_best_ensemble() {
    for (rows, features) in [(40, 5), (12, 20)] {
        let sample = clouds(rows, features, 2, 2.0, 1);
        let weights = uneven_weights(rows);
        for (power, l1) in [(1, 0.0), (2, 0.0), (1, 15.0), (2, 15.0)] {
            let params = Params::new("exclusivity-svc").with("members", MEMBERS).with("loss-power", f64::from(power));
            let params = params.with("l1-penalty", l1).with("tolerance", 1e-8);
            let model = fit(&sample.data().with_weights(weights.clone()).unwrap(), &params).unwrap();
            assert_eq!(model.report().ending, Ending::Converged, "{rows}, {power}, {l1}");
            let (mean, objective) = ensemble(&sample, &weights, power, l1);
            let ours = list(&model, "weights");
            assert_close(&ours, &mean, 1e-3);
            assert_close([&(model.report().objective * MEMBERS.pow(2) as f64)], [&objective], 1e-6 * objective);
            assert_eq!(ours.contains(&0.0), l1 > 0.0, "{ours:?}");
        }
    }
}

#[test]
fn a_power_in_between_matches_a_smooth_solver() {
    let sample = clouds(60, 4, 2, 2.0, 2);
    for power in [1.2, 1.7] {
        let function = |point: &[f64], gradient: &mut [f64]| {
            let weights = aview1(&point[..4]);
            let labels = aview1(&sample.y);
            let slacks = (1.0 - (sample.x.dot(&weights) + point[4]) * labels).mapv(|slack| slack.max(0.0));
            let pulls = slacks.powf(power - 1.0) * labels * (-0.2 * power);
            let mut gradient = ndarray::aview_mut1(gradient);
            gradient.slice_mut(s![..4]).assign(&(pulls.dot(&sample.x) + weights));
            gradient[4] = pulls.sum();
            Ok(weights.dot(&weights) / 2.0 + 0.2 * slacks.powf(power).sum())
        };
        let mut point = [0.0; 5];
        lbfgs::minimise(&mut point, function, 1e-8, 2000, &Context::new(1, None)).unwrap();
        let params = Params::new("exclusivity-svc").with("loss-power", power).with("tolerance", 1e-10);
        let model = fit(&sample.data(), &params).unwrap();
        let ours = Array1::from([list(&model, "weights"), list(&model, "intercepts")].concat());
        assert_close(&ours, &point, 1e-4);
        assert_close(&list(&model, "exclusivity"), &[4.0, point[..4].iter().map(|weight| weight * weight).sum()], 1e-3);
    }
}
