//! `softmax-svc`, `projection-machine` and `mdm-svc` against their definitions and generic solvers.

use ndarray::{Array1, Array2, Axis, array, s};
use proptest::prelude::*;

use svmo::testing::linalg::small::{solve, symmetric_eigen};
use svmo::testing::multiclass::projection::budget::Splits;
use svmo::testing::solver::general::convex::Programme;
use svmo::testing::solver::multiclass::smooth_loss::Loss;
use svmo::{Ending, Model, Params, fit};

use crate::common::{Sample, accuracy, alone, assert_close, clouds, noise, seeded};
use crate::primal::{GAMMA, list, rbf, tight, uneven_weights};

fn weighted_fit(sample: &Sample, params: &Params) -> Model {
    fit(&sample.data().with_weights(uneven_weights(sample.y.len())).unwrap(), params).unwrap()
}

fn scores(model: &Model, sample: &Sample) -> Array2<f64> {
    model.decision_values(&sample.data()).unwrap()
}

/// Rows by classes: `own` for a row's class, else `other`.
fn indicators(sample: &Sample, own: f64, other: f64) -> Array2<f64> {
    Array2::from_shape_fn((sample.y.len(), 3), |(row, class)| if sample.y[row] == class as f64 { own } else { other })
}

fn weight_column(rows: usize) -> Array2<f64> {
    Array1::from(uneven_weights(rows)).insert_axis(Axis(1))
}

#[test]
fn softmax_svc_is_stationary_for_kernel_logistic_regression() {
    let sample = clouds(60, 3, 3, 2.0, 1);
    let alike = array![[1.0, 0.6, 0.0], [0.6, 1.0, 0.1], [0.0, 0.1, 2.0]];
    for labels in [Array2::eye(3), alike] {
        let params = tight("softmax-svc").with("cost", 2.0).with("label-kernel", labels.flatten().to_vec());
        let model = weighted_fit(&sample, &params);
        let errors = indicators(&sample, 1.0, 0.0) - model.probabilities(&sample.data()).unwrap();
        let residuals = errors * weight_column(60) * 2.0;
        assert_close(&residuals.sum_axis(Axis(0)), &[0.0; 3], 1e-4);
        let expected = rbf(&sample.x).dot(&residuals).dot(&labels) + model.array("intercepts").unwrap();
        assert_close(&scores(&model, &sample), &expected, 1e-4);
    }
}

#[test]
fn softmax_svc_against_the_rest_is_l2_svc_for_each_class() {
    let sample = clouds(45, 3, 3, 2.0, 2);
    let params = tight("softmax-svc").with("one-against-rest", true).with("loss", "squared-hinge");
    let ours = scores(&weighted_fit(&sample, &params), &sample);
    for (ours, signs) in ours.columns().into_iter().zip(indicators(&sample, 1.0, -1.0).columns()) {
        // `l2-svc` halves its squared slacks.
        let binary = weighted_fit(&Sample { y: signs.to_vec(), ..sample.clone() }, &tight("l2-svc").with("cost", 2.0));
        assert_close(&ours.to_vec(), &scores(&binary, &sample), 1e-4);
    }
}

#[test]
fn the_soft_maximum_matches_its_formula_and_its_differences() {
    let at = |loss: Loss, mut scores: Vec<f64>, sharpness| {
        (loss.soft_maximum(&mut scores, 1, sharpness, &mut [0.0; 4]), scores)
    };
    let point = vec![0.3, -0.2, 1.1, -2.0];
    let losses = [0, 2, 3].map(|rival| (1.0 + f64::exp(point[rival] - point[1])).ln());
    assert_close(&[at(Loss::Logistic, point.clone(), 0.0).0], &[losses.iter().sum()], 1e-12);
    for sharpness in [0.3, 3.0, 100.0] {
        let formula = (losses.iter().map(|loss| (sharpness * loss).exp()).sum::<f64>() - 2.0).ln() / sharpness;
        assert_close(&[at(Loss::Logistic, point.clone(), sharpness).0], &[formula], 1e-12);
    }
    for (loss, sharpness) in
        [Loss::Logistic, Loss::SquaredHinge].into_iter().flat_map(|loss| [0.0, 0.3, 3.0, 100.0].map(|g| (loss, g)))
    {
        let moved = |class, by: f64| (0..4).map(|other| point[other] + by * f64::from(other == class)).collect();
        let slope =
            |class| (at(loss, moved(class, 1e-6), sharpness).0 - at(loss, moved(class, -1e-6), sharpness).0) / 2e-6;
        assert_close(&at(loss, point.clone(), sharpness).1, &[0, 1, 2, 3].map(slope), 1e-6);
        let (value, slopes) = at(loss, vec![1e3, -1e3, 0.0, 1e3], sharpness);
        assert!(value.is_finite() && slopes.iter().all(|slope| slope.is_finite()));
    }
}

fn falling(count: usize) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(0.0..1.0_f64, count).prop_map(|mut risks| {
        risks.sort_by(|a, b| b.total_cmp(a));
        risks
    })
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn budgets_are_split_as_exhaustive_search_splits_them(a in falling(13), b in falling(4), c in falling(9)) {
        let splits = Splits::new(&[&a, &b, &c], 12);
        for budget in 0..=12 {
            let pairs = (0..4).flat_map(|j| (0..9).map(move |k| (j, k))).filter(|(j, k)| j + k <= budget);
            let least = pairs.map(|(j, k)| a[budget - j - k] + b[j] + c[k]).fold(f64::MAX, f64::min);
            let shares = splits.of(budget);
            prop_assert_eq!(shares.iter().sum::<usize>(), budget);
            assert_close(&[splits.risks[budget], a[shares[0]] + b[shares[1]] + c[shares[2]]], &[least; 2], 1e-12);
        }
    }
}

fn machine(budget: i32) -> Params {
    Params::new("projection-machine").with("gamma", GAMMA).with("choose-by", "budget").with("budget", budget)
}

#[test]
fn projection_machine_projects_each_column_on_its_leading_eigenvectors() {
    let sample = clouds(45, 3, 3, 2.0, 4);
    let model = fit(&sample.data(), &machine(20)).unwrap();
    let signs = indicators(&sample, 1.0, -1.0);
    let vectors = symmetric_eigen(rbf(&sample.x).view()).unwrap().1;
    let mut fitted = signs.clone();
    for (mut column, dimensions) in fitted.columns_mut().into_iter().zip(list(&model, "dimensions")) {
        let leading = vectors.slice(s![.., ..dimensions as usize]);
        column.assign(&leading.dot(&leading.t().dot(&column)));
    }
    assert_close(&scores(&model, &sample), &fitted.dot(&(Array2::<f64>::eye(3) * 2.0 - 1.0)), 1e-6);
    assert_close(&[model.report().objective], &[(signs - fitted).pow2().sum() / 45.0], 1e-8);
    for budget in [1, 5, 12] {
        let error = 1.0 - accuracy(&fit(&sample.data(), &machine(budget)).unwrap(), &sample);
        assert_close(&[list(&model, "path-errors")[budget as usize]], &[error], 1e-12);
    }
}

#[test]
fn a_full_linear_projection_machine_is_weighted_least_squares() {
    let sample = clouds(40, 3, 3, 2.0, 5);
    let codes = array![[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0]];
    let model =
        weighted_fit(&sample, &machine(99).with("kernel", "linear").with("class-codes", codes.flatten().to_vec()));
    let weighted = &sample.x * weight_column(40);
    let signs = indicators(&sample, 1.0, 0.0).dot(&codes);
    let weights = solve(weighted.t().dot(&sample.x).view(), weighted.t().dot(&signs).view()).unwrap();
    assert_close(&scores(&model, &sample), &sample.x.dot(&weights).dot(&codes.t()), 1e-9);
}

#[test]
fn other_losses_leave_no_nearby_line_that_is_better() {
    let sample = clouds(50, 3, 2, 1.0, 6);
    let formula = |loss, margin: f64| match loss {
        "logistic" => (1.0 + (-margin).exp()).ln(),
        "hinge" => (1.0 - margin).max(0.0),
        _ => (1.0 - margin).max(0.0).powi(2),
    };
    for loss in ["logistic", "hinge", "squared-hinge"] {
        let model = fit(&sample.data(), &machine(3).with("kernel", "linear").with("loss", loss)).unwrap();
        let risk = |line: Array1<f64>| {
            (sample.x.dot(&line) * Array1::from(sample.y.clone())).mapv(|margin| formula(loss, margin)).sum() / 50.0
        };
        let line = model.array("weights").unwrap().row(1).to_owned();
        assert_close(&[model.report().objective], &[risk(line.clone())], 1e-6);
        assert!(noise(200, 3, 7).rows().into_iter().all(|step| risk(&line + &step * 0.02) > risk(line.clone()) - 1e-7));
    }
}

/// Scores that tell the class, but whose scales and offsets hide it.
fn distorted_scores(rows: usize, seed: u64) -> (Sample, f64) {
    let mut sample = clouds(rows, 3, 3, 0.0, seed);
    sample.x += &indicators(&sample, 2.0, 0.0);
    let is_right = |row: &usize| sample.x.row(*row).iter().all(|&x| x <= sample.x[(*row, row % 3)]);
    let bayes = (0..rows).filter(is_right).count() as f64 / rows as f64;
    (Sample { x: sample.x * array![1.0, 9.0, 0.2] + array![40.0, -7.0, 0.0], y: sample.y }, bayes)
}

#[test]
fn the_transform_reaches_the_optimum_of_the_whole_programme() {
    let sample = distorted_scores(60, 8).0;
    let weights = uneven_weights(60);
    for cost in [20.0, 1e5] {
        let mut programme = Programme::default();
        (0..3).for_each(|_| _ = programme.non_negative(0.0));
        (0..3).for_each(|_| _ = programme.variable(0.0));
        let top = programme.variable(1.0);
        for (row, weight) in weights.iter().enumerate() {
            let own = row % 3;
            let slack = programme.non_negative(cost * weight / 120.0);
            let value = |class: usize, sign: f64| [(class, sign * sample.x[(row, class)]), (3 + class, sign)];
            for class in 0..3 {
                programme.at_least(value(class, 1.0), 0.0);
                programme.at_most(value(class, 1.0).into_iter().chain([(top, -1.0)]), 0.0);
                if class != own {
                    programme.at_least(
                        [value(own, 1.0), value(class, -1.0)].concat().into_iter().chain([(slack, 1.0)]),
                        1.0,
                    );
                }
            }
        }
        let params = Params::new("mdm-svc").with("scores", "given").with("margin-cost", cost);
        let report = weighted_fit(&sample, &params).report();
        assert_eq!(report.ending, Ending::Converged);
        assert_close(&[report.objective / programme.optimum(&alone()).unwrap().objective], &[1.0], 1e-4);
    }
}

#[test]
fn the_transform_undoes_a_distortion() {
    let model = fit(&distorted_scores(300, 9).0.data(), &Params::new("mdm-svc").with("scores", "given")).unwrap();
    let (test, bayes) = distorted_scores(3000, 10);
    assert!(accuracy(&model, &test) > bayes - 0.02);
}

#[test]
fn mdm_svc_rescales_scorers_that_never_saw_the_held_out_rows() {
    let sample = clouds(90, 3, 3, 4.0, 11);
    for source in ["one-class", "one-against-rest"] {
        let model = fit(&sample.data(), &tight("mdm-svc").with("scores", source)).unwrap();
        let held_out = list(&model, "held-out-rows");
        let signs = indicators(&sample, 1.0, -1.0);
        assert_eq!((held_out.len(), model.report().ending), (24, Ending::Converged));
        for class in 0..3 {
            let is_used =
                |row: &usize| !held_out.contains(&(*row as f64)) && (source != "one-class" || row % 3 == class);
            let own = Sample { y: signs.column(class).to_vec(), ..sample.clone() }
                .select(&(0..90).filter(is_used).collect::<Vec<_>>());
            let params = if source == "one-class" { tight("one-class").with("nu", 0.1) } else { tight("c-svc") };
            let raw = scores(&fit(&own.data(), &params).unwrap(), &sample);
            let expected = raw * list(&model, "score-scales")[class] + list(&model, "score-offsets")[class];
            assert_close(scores(&model, &sample).column(class), &expected, 1e-5);
        }
    }
}
