//! The quadric classifier, against the generic convex solver and its stated objective.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use svmo::testing::solver::general::convex::Programme;
use svmo::{Ending, Params, fit};

use crate::common::{Sample, accuracy, alone, assert_close, clouds, noise};
use crate::primal::{list, uneven_weights, values};

/// The unknowns of a quadric in two features: W11, W12, W22, b1, b2, c.
fn value_terms(x: ArrayView1<f64>) -> [f64; 6] {
    [x[0] * x[0] / 2.0, x[0] * x[1], x[1] * x[1] / 2.0, x[0], x[1], 1.0]
}

fn slope_terms(x: ArrayView1<f64>) -> [Vec<(usize, f64)>; 2] {
    [vec![(0, x[0]), (1, x[1]), (3, 1.0)], vec![(1, x[0]), (2, x[1]), (4, 1.0)]]
}

fn values_and_slopes(quadric: ArrayView2<f64>, x: &Array2<f64>) -> (Array1<f64>, Array1<f64>) {
    let w = quadric.slice(s![..-1, ..-1]);
    let b = quadric.slice(s![-1, ..-1]);
    let c = quadric[(x.ncols(), x.ncols())] / 2.0;
    ((x.dot(&w) * x).sum_axis(Axis(1)) / 2.0 + x.dot(&b) + c, (x.dot(&w) + b).pow2().sum_axis(Axis(1)).sqrt())
}

#[test]
fn with_the_hinge_it_matches_the_convex_solver() {
    let sample = clouds(40, 2, 2, 3.0, 1);
    let weights = uneven_weights(40);
    let universum = noise(5, 2, 9);
    for power in [2, 1] {
        let mut programme = Programme::default();
        (0..6).for_each(|_| _ = programme.variable(0.0));
        let require = |programme: &mut Programme, x, sign: f64, cost, least| {
            let slack = programme.non_negative(cost);
            let terms = value_terms(x).map(|term| sign * term).into_iter().enumerate();
            programme.at_least(terms.chain([(slack, 1.0)]), least);
        };
        for (row, x) in sample.x.rows().into_iter().enumerate() {
            require(&mut programme, x, sample.y[row], 10.0 * weights[row], 1.0);
            let slope = programme.variable(if power == 1 { weights[row] } else { 0.0 });
            programme.add_product(slope, slope, if power == 2 { weights[row] } else { 0.0 });
            programme.norm_at_most(&slope_terms(x).map(|terms| (terms, 0.0)), slope);
        }
        for x in universum.rows() {
            [-1.0, 1.0].into_iter().for_each(|sign| require(&mut programme, x, sign, 3.0, -0.1));
        }
        let best = programme.optimum(&alone()).unwrap();

        let params = Params::new("quadric-svc").with("loss", "hinge").with("slope-power", power).with("cost", 10.0);
        let params =
            params.with("universum", universum.iter().copied().collect::<Vec<_>>()).with("universum-cost", 3.0);
        let params = params.with("tolerance", 1e-9).with("max-rounds", 1000);
        let model = fit(&sample.data().with_weights(weights.clone()).unwrap(), &params).unwrap();
        assert_close([&model.report().objective], [&best.objective], 1e-6 * best.objective);
        let expected = sample.x.map_axis(Axis(1), |x| svmo::testing::data::dot(&value_terms(x), &best.values));
        assert_close(&values(&model, &sample), &expected, 5e-3);
        assert_close(&values_and_slopes(model.array("quadric").unwrap().view(), &sample.x).0, &expected, 5e-3);
    }
}

#[test]
fn with_the_welsch_loss_it_ends_at_a_local_minimum() {
    let sample = clouds(60, 2, 2, 3.0, 2);
    for (theta, cap) in [(0.3, 1e9), (0.5, 1e9), (0.5, 2.0), (0.8, 1e9), (1.5, 1e9)] {
        let objective = |quadric: Array2<f64>| {
            let (values, slopes) = values_and_slopes(quadric.view(), &sample.x);
            let slacks = (1.0 - values * ndarray::aview1(&sample.y)).mapv(|slack| slack.max(0.0));
            let losses = (1.0 - (-slacks.pow2() / 8.0).exp()).powf(theta) * 2.0;
            slopes.powf(1.5).mapv(|charge| charge.min(cap)).sum() + 15.0 * losses.sum()
        };
        let params =
            Params::new("quadric-svc").with("loss-power", theta).with("slope-power", 1.5).with("slope-cap", cap);
        let model = fit(&sample.data(), &params.with("tolerance", 1e-9).with("max-rounds", 2000)).unwrap();
        let quadric = model.array("quadric").unwrap();
        let report = model.report();
        assert_eq!(report.ending, Ending::Converged);
        assert_close([&report.objective], [&objective(quadric.clone())], 1e-3);
        for nudge in (0..50).map(|seed| noise(3, 3, seed) * 1e-3) {
            let nearby = objective(&quadric + &nudge + nudge.t());
            assert!(nearby > report.objective - 1e-4, "{theta}, {cap}: {nearby} is below {}", report.objective);
        }
    }
}

#[test]
fn fits_a_boundary_that_is_a_quadric() {
    let x = Array2::from_shape_fn((625, 4), |(row, place)| (1 + row / 5usize.pow(place as u32) % 5) as f64);
    let torque = x.map_axis(Axis(1), |x| x[0] * x[1] - x[2] * x[3]);
    let tipping: Vec<usize> = (0..625).filter(|&row| torque[row] != 0.0).collect();
    let balance = Sample { x, y: torque.signum().to_vec() }.select(&tipping);
    let params = Params::new("quadric-svc").with("loss", "hinge").with("slope-power", 2).with("cost", 1e5);
    assert_eq!(accuracy(&fit(&balance.data(), &params).unwrap(), &balance), 1.0);
}

#[test]
fn boosting_weighs_and_combines_its_members_as_adaboost_does() {
    let x = noise(150, 2, 1);
    let sample = Sample { y: x.map_axis(Axis(1), |x| ((3.0 * x[0]).sin() + x[1]).signum()).to_vec(), x };
    let model = fit(&sample.data(), &Params::new("quadric-svc").with("members", 8)).unwrap();
    let votes = list(&model, "member-weights");
    let quadrics = model.array("quadric").unwrap();
    assert!(votes.len() > 2, "{votes:?}");
    let labels = Array1::from(sample.y.clone());
    let mut total = Array1::<f64>::zeros(150);
    for (quadric, vote) in quadrics.axis_chunks_iter(Axis(0), 3).zip(&votes) {
        let signs = values_and_slopes(quadric, &sample.x).0.signum();
        let weights = (-&total * &labels).exp();
        let error = weights.dot(&(1.0 - &signs * &labels)) / 2.0 / weights.sum();
        assert_close([vote], [&(((1.0 - error) / error).ln() / 2.0)], 1e-9);
        total.scaled_add(*vote, &signs);
    }
    assert_close(&values(&model, &sample), &total, 1e-9);
}

#[test]
fn midpoints_lie_between_the_classes() {
    let sample = Sample { x: ndarray::array![[0.0], [4.0], [4.0], [4.0]], y: vec![-1.0, 1.0, 1.0, 1.0] };
    let base = Params::new("quadric-svc").with("cost", 100.0).with("epsilon", 0.0).with("universum-cost", 100.0);
    let drawn = fit(&sample.data(), &base.clone().with("universum-share", 0.5)).unwrap();
    let given = fit(&sample.data(), &base.with("universum", "2,2")).unwrap();
    assert_eq!(drawn.array("quadric").unwrap(), given.array("quadric").unwrap());
}
