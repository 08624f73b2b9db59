//! `sparselet-svc` and `dictionary-svc` against dense scoring, `c-svc` and the generic convex solver.

use ndarray::{Array1, Array2, Axis, s};
use proptest::prelude::*;
use svmo::testing::linalg::small::solve;
use svmo::testing::runtime::Context;
use svmo::testing::solver::general::convex::Programme;
use svmo::testing::solver::sparsity::matching_pursuit::encode;
use svmo::{Ending, Model, Params, fit};

use crate::common::planted::uniform;
use crate::common::{Sample, accuracy, alone, assert_close, clouds, noise, public_sample, seeded};
use crate::primal::{list, orthonormal, uneven_weights};

fn flat(matrix: &Array2<f64>) -> Vec<f64> {
    matrix.iter().copied().collect()
}

fn scores(model: &Model, sample: &Sample) -> Array2<f64> {
    model.decision_values(&sample.data()).unwrap()
}

fn sign(sample: &Sample, row: usize, class: usize) -> f64 {
    if sample.y[row] == class as f64 { 1.0 } else { -1.0 }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn pursuit_agrees_with_greedy_least_squares(block_seed: u64, atom_seed: u64) {
        let blocks = noise(20, 7, block_seed);
        let mut atoms = noise(12, 7, atom_seed);
        atoms.rows_mut().into_iter().for_each(|mut atom| atom /= atom.dot(&atom).sqrt());
        let codes = encode(blocks.view(), &atoms, 4, &Context::new(1, None)).unwrap();
        for (block, code) in blocks.rows().into_iter().zip(codes.rows()) {
let mut chosen = Vec::new();
let mut expected = Array1::zeros(12);
            for _ in 0..4 {
                let products = atoms.dot(&(&block - expected.dot(&atoms))).abs();
                chosen.push((0..12).max_by(|&a, &b| products[a].total_cmp(&products[b])).unwrap());
                let used = atoms.select(Axis(0), &chosen);
                let factors = solve(used.dot(&used.t()).view(), used.dot(&block).insert_axis(Axis(1)).view()).unwrap();
                chosen.iter().zip(factors).for_each(|(&atom, factor)| expected[atom] = factor);
            }
            assert_close(&code.to_vec(), &expected, 1e-10);
        }
    }
}

#[test]
fn a_compressed_bank_scores_as_the_weights_that_it_stands_for() {
    let sample = clouds(70, 11, 5, 2.0, 3);
    let bank = noise(5, 11, 4);
    let order: Vec<usize> = (0..11).map(|at| at * 4 % 11).collect();
    let params = Params::new("sparselet-svc")
        .with("coding", "reconstruct")
        .with("bank-weights", flat(&bank))
        .with("bank-intercepts", vec![1.0, 2.0, 3.0, 4.0, 5.0])
        .with("ordered-features", order.iter().map(|&feature| feature as f64).collect::<Vec<_>>())
        .with("block-length", 4)
        .with("atoms", 6);
    for nonzeros in [2, 4] {
        let model = fit(&sample.data(), &params.clone().with("nonzeros", nonzeros)).unwrap();
        let atoms = model.array("dictionary").unwrap();
        let codes = model.array("codes").unwrap();
        let codes = codes.into_shape_with_order((15, 6)).unwrap();
        assert!(codes.rows().into_iter().all(|code| code.iter().filter(|&&x| x != 0.0).count() <= nonzeros as usize));
        let weights = codes.dot(&atoms).into_shape_with_order((5, 12)).unwrap().slice_move(s![.., ..11]);
        let expected = sample.x.select(Axis(1), &order).dot(&weights.t()) + model.array("intercepts").unwrap();
        assert_close(&scores(&model, &sample), &expected, 1e-11);
        if nonzeros == 4 {
            assert_close(&expected, &(sample.x.dot(&bank.t()) + Array1::range(1.0, 6.0, 1.0)), 1e-8);
        }
    }
}

#[test]
fn a_refit_on_a_whole_orthonormal_dictionary_is_c_svc() {
    let sample = clouds(60, 8, 3, 2.0, 5);
    let atoms = orthonormal(4, 4, 6);
    let params = Params::new("sparselet-svc").with("block-length", 4).with("dictionary", flat(&atoms));
    for coding in ["refit", "lasso"] {
        let params = params.clone().with("coding", coding).with("l1-ratio", 0).with("tolerance", 1e-7);
        let ours = scores(&fit(&sample.data(), &params).unwrap(), &sample);
        for class in 0..3 {
            let binary = Sample { y: (0..60).map(|row| sign(&sample, row, class)).collect(), ..sample.clone() };
            let plain = Params::new("c-svc").with("kernel", "linear").with("tolerance", 1e-8);
            assert_close(ours.column(class), &scores(&fit(&binary.data(), &plain).unwrap(), &sample), 1e-3);
        }
    }
}

/// The least `mean loss + sizes |z|_1 + squares |z|^2 + weights/2 |atoms' z|^2` over all classes, for [`uneven_weights`].
fn least_objective(sample: &Sample, atoms: &Array2<f64>, prices: [f64; 3], variant: &str) -> f64 {
    let [sizes, squares, weights] = prices;
    let responses = sample.x.dot(&atoms.t());
    let mut programme = Programme::default();
    let gram = atoms.dot(&atoms.t());
    let shares = uneven_weights(sample.y.len());
    let count = atoms.nrows();
    let total = shares.iter().sum::<f64>();
    let lines: Vec<Vec<usize>> = (0..3).map(|_| (0..=count).map(|_| programme.variable(0.0)).collect()).collect();
    for (line, atom) in lines.iter().flat_map(|line| (0..count).map(move |atom| (line, atom))) {
        let size = programme.variable(sizes);
        programme.at_least([(size, 1.0), (line[atom], -1.0)], 0.0);
        programme.at_least([(size, f64::from(variant != "non-negative")), (line[atom], 1.0)], 0.0);
        programme.add_product(line[atom], line[atom], squares);
        (0..count)
            .for_each(|other| programme.add_product(line[atom], line[other], weights / 2.0 * gram[(atom, other)]));
    }
    for (row, responses) in responses.rows().into_iter().enumerate() {
        let score = |class: usize, sign: f64| {
            lines[class].iter().copied().zip(responses.into_iter().chain(&[1.0]).map(move |x| sign * x))
        };
        let own = row % 3;
        let shared = programme.non_negative(shares[row] / total);
        for class in 0..3 {
            if variant != "structural" {
                let slack = programme.non_negative(shares[row] / total);
                programme.at_least(score(class, sign(sample, row, class)).chain([(slack, 1.0)]), 1.0);
            } else if class != own {
                programme.at_least(score(own, 1.0).chain(score(class, -1.0)).chain([(shared, 1.0)]), 1.0);
            }
        }
    }
    programme.optimum(&alone()).unwrap().objective
}

/// Rows that are centred and of mean square length 1 under [`uneven_weights`], as `dictionary-svc` makes them.
fn normalised() -> (Sample, svmo::Data) {
    let mut sample = clouds(60, 5, 3, 3.0, 7);
    let shares = Array1::from(uneven_weights(60)) / 120.0;
    sample.x -= &shares.dot(&sample.x);
    sample.x /= shares.dot(&sample.x.pow2()).sum().sqrt();
    let data = sample.data().with_weights(uneven_weights(60)).unwrap();
    (sample, data)
}

#[test]
fn sparselet_codes_reach_the_optimum_of_each_loss() {
    let (sample, data) = normalised();
    let atoms = noise(7, 5, 8);
    for (loss, ratio) in [("hinge", 1.0), ("structural", 1.0), ("structural", 0.5)] {
        let params = Params::new("sparselet-svc").with("coding", "lasso").with("dictionary", flat(&atoms));
        let params = params.with("loss", loss).with("l1-ratio", ratio).with("tolerance", 1e-5);
        let least = least_objective(&sample, &atoms, [ratio / 120.0, (1.0 - ratio) / 240.0, 0.0], loss);
        assert_close(&[fit(&data, &params).unwrap().report().objective], &[least], 2e-4);
    }
}

#[test]
fn coding_on_a_given_dictionary_reaches_the_optimum_of_each_variant() {
    let (sample, data) = normalised();
    let atoms = noise(7, 5, 9);
    for (ratio, weights, variant) in
        [(1.0, 0.0, ""), (1.0, 0.0, "non-negative"), (0.5, 0.02, ""), (0.5, 0.02, "non-negative")]
    {
        let params = Params::new("dictionary-svc").with("dictionary", flat(&atoms)).with("nonzeros", 7);
        let params = params.with("code-penalty", 0.01).with("l1-ratio", ratio).with("weight-penalty", weights);
        let params = params.with("tolerance", 1e-5);
        let report = fit(&data, &params.with("non-negative", !variant.is_empty())).unwrap().report();
        let least = least_objective(&sample, &atoms, [0.01 * ratio, 0.01 * (1.0 - ratio), weights], variant);
        assert_close(&[3.0 * report.objective], &[least], 2e-4);
        assert_eq!(report.ending, Ending::Converged);
    }
}

#[test]
fn a_learned_dictionary_nears_the_convex_bound_from_above() {
    let (sample, data) = normalised();
    for weights in [0.0, 0.02] {
        // With an atom to spare for each class, the penalty on the code is one on the length of the weights.
        let mut programme = Programme::default();
        for class in 0..3 {
            let line: Vec<usize> = (0..6).map(|_| programme.variable(0.0)).collect();
            let length = programme.variable(0.01);
            programme.add_product(length, length, weights / 2.0);
            programme
                .norm_at_most(&line[..5].iter().map(|&weight| (vec![(weight, 1.0)], 0.0)).collect::<Vec<_>>(), length);
            for (row, weight) in uneven_weights(60).into_iter().enumerate() {
                let slack = programme.non_negative(weight / 120.0);
                let margin = sample.x.row(row).into_iter().chain(&[1.0]).map(|x| sign(&sample, row, class) * x);
                programme.at_least(line.iter().copied().zip(margin).chain([(slack, 1.0)]), 1.0);
            }
        }
        let params = Params::new("dictionary-svc").with("atoms", 9).with("weight-penalty", weights).with("nonzeros", 3);
        let model = fit(&data, &params.with("epochs", 300)).unwrap();
        let excess = 3.0 * model.report().objective / programme.optimum(&alone()).unwrap().objective;
        assert!((1.0 - 1e-6..1.06).contains(&excess), "the objective is {excess} times the bound");
        assert!(model.array("dictionary").unwrap().rows().into_iter().all(|atom| atom.dot(&atom) <= 1.0 + 1e-12));
        assert!(list(&model, "codes").chunks(9).all(|code| code.iter().filter(|&&x| x != 0.0).count() <= 3));
    }
}

#[test]
fn retraining_recovers_what_one_atom_in_each_block_loses() {
    let Some(mut digits) = public_sample("optdigits.t", 64) else { return };
    digits.x /= 16.0;
    let train = digits.select(&Vec::from_iter(0..1000));
    let test = digits.select(&Vec::from_iter(1000..1797));
    let params = Params::new("sparselet-svc").with("block-length", 8).with("atoms", 8).with("nonzeros", 1);
    let with = |coding| accuracy(&fit(&train.data(), &params.clone().with("coding", coding)).unwrap(), &test);
    let [matched, refitted, thresholded] = ["reconstruct", "refit", "threshold"].map(with);
    assert!(refitted.min(thresholded) > matched.max(0.8), "{matched}, {refitted}, {thresholded}");
}

#[test]
fn a_constant_feature_gets_no_code() {
    let mut sample = clouds(90, 5, 3, 3.0, 10);
    sample.x.column_mut(2).fill(-0.7);
    let params = Params::new("dictionary-svc").with("dictionary", flat(&Array2::eye(5))).with("l1-ratio", 0);
    let model = fit(&sample.data(), &params).unwrap();
    assert_eq!(model.report().ending, Ending::Converged);
    assert_close(&model.array("codes").unwrap().column(2).to_vec(), &[0.0; 3], 1e-9);
}

#[test]
fn sliding_windows_score_as_the_best_of_the_dense_ones() {
    let sample = clouds(70, 19, 3, 2.0, 11);
    let bank = noise(3, 6, 12);
    let params = Params::new("sparselet-svc").with("coding", "reconstruct").with("bank-weights", flat(&bank));
    let params = params.with("block-length", 2).with("dictionary", vec![1.0, 0.0, 0.0, 1.0]).with("window-length", 6);
    for stride in [2, 4, 6] {
        let best = |(row, class): (usize, usize)| {
            let at = |start: usize| sample.x.slice(s![row, start..start + 6]).dot(&bank.row(class));
            (0..=13).step_by(stride).map(at).fold(f64::MIN, f64::max)
        };
        let model = fit(&sample.data(), &params.clone().with("window-stride", stride)).unwrap();
        assert_close(&scores(&model, &sample), &Array2::from_shape_fn((70, 3), best), 1e-12);
    }
}

/// Noise, and in one of five windows a pattern that tells the class.
fn planted(rows: usize, seed: u64) -> Sample {
    let mut x = noise(rows, 20, seed) * 0.3;
    (0..rows).for_each(|row| x[(row, row / 3 % 5 * 4 + row % 3)] += 2.0);
    Sample { x, y: (0..rows).map(|row| (row % 3) as f64).collect() }
}

#[test]
fn the_latent_fit_is_optimal_for_the_windows_that_it_chooses() {
    let sample = planted(30, 13);
    for loss in ["hinge", "structural"] {
        let params = Params::new("sparselet-svc").with("window-length", 4).with("dictionary", flat(&Array2::eye(4)));
        let model = fit(&sample.data(), &params.with("loss", loss).with("tolerance", 1e-4)).unwrap();
        assert!(accuracy(&model, &planted(300, 14)) > 0.97);

        let codes = model.array("codes").unwrap();
        let mut programme = Programme::default();
        let lines: Vec<Vec<usize>> = (0..3).map(|_| (0..5).map(|_| programme.variable(0.0)).collect()).collect();
        lines.iter().flatten().for_each(|&weight| programme.add_product(weight, weight, 0.5));
        for (row, features) in sample.x.as_slice().unwrap().chunks(20).enumerate() {
            let score = |class: usize, window: usize, sign: f64| {
                let values = features[4 * window..][..4].iter().chain(&[1.0]).map(move |value| sign * value);
                lines[class].iter().copied().zip(values)
            };
            let own = row % 3;
            let shared = programme.non_negative(1.0);
            let value = |window: usize| codes.row(own).dot(&ndarray::aview1(&features[4 * window..][..4]));
            let truth = score(own, (0..5).max_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap(), 1.0);
            if loss == "hinge" {
                programme.at_least(truth.clone().chain([(shared, 1.0)]), 1.0);
            }
            for rival in (0..3).filter(|&class| class != own) {
                let (slack, lead) = if loss == "hinge" { (programme.non_negative(1.0), 0) } else { (shared, 5) };
                for window in 0..5 {
                    let margin = truth.clone().take(lead).chain(score(rival, window, -1.0));
                    programme.at_least(margin.chain([(slack, 1.0)]), 1.0);
                }
            }
        }
        assert_close(&[model.report().objective / programme.optimum(&alone()).unwrap().objective], &[1.0], 1e-3);
    }
}

#[test]
fn extra_labels_give_each_class_the_machine_of_all_its_rows() {
    let sample = normalised().0;
    let has_both = |row: usize| row.is_multiple_of(6);
    let pairs: Vec<f64> = (0..60).filter(|&row| has_both(row)).flat_map(|row| [row as f64, 1.0]).collect();
    let params = Params::new("dictionary-svc").with("dictionary", flat(&Array2::eye(5))).with("l1-ratio", 0);
    let of_class_1 = |sample: &Sample, params: &Params| {
        scores(&fit(&sample.data(), &params.clone().with("tolerance", 1e-7)).unwrap(), sample).column(1).to_vec()
    };
    let moved =
        Sample { y: (0..60).map(|row| if has_both(row) { 1.0 } else { sample.y[row] }).collect(), ..sample.clone() };
    let with_both = params.clone().with("extra-labels", pairs);
    assert_close(&of_class_1(&sample, &with_both), &of_class_1(&moved, &params), 1e-3);
    let beyond = fit(&sample.data(), &params.clone().with("extra-labels", vec![60.0, 1.0])).unwrap_err();
    assert!(beyond.to_string().contains("extra-labels names row 60"), "{beyond}");

    // Leaving one row out moves every later row up.
    let folds = svmo::cross_validate(&sample.data(), &with_both, 60).unwrap();
    for left_out in 0..60 {
        let rest = Vec::from_iter((0..60).filter(|&row| row != left_out));
        let places = rest.iter().zip(0..).filter(|(row, _)| has_both(**row));
        let pairs = Vec::from_iter(places.flat_map(|(_, place)| [f64::from(place), 1.0]));
        let model = fit(&sample.select(&rest).data(), &params.clone().with("extra-labels", pairs)).unwrap();
        assert_eq!(model.predict_row(&sample.x.row(left_out).to_vec()), Ok(folds.predictions[left_out]));
    }
}

#[test]
fn cross_validation_ranks_rows_by_all_their_labels() {
    let sample = normalised().0;
    let is_in = |row: usize, class: usize| sample.y[row] == class as f64 || (class == 1 && row.is_multiple_of(3));
    let pairs = Vec::from_iter((0..60).step_by(3).flat_map(|row| [f64::from(row), 1.0]));
    let params = Params::new("dictionary-svc").with("dictionary", flat(&Array2::eye(5))).with("extra-labels", pairs);
    let folds = svmo::cross_validate(&sample.data(), &params.with("l1-ratio", 0), 2).unwrap();
    let values = folds.decision_values.unwrap();
    let average_precision = |fold: usize, class: usize| {
        let mut rows = Vec::from_iter((0..60).filter(|&row| folds.folds[row] == Some(fold)));
        rows.sort_by(|&a, &b| values[(b, class)].total_cmp(&values[(a, class)]));
        let ranks =
            Vec::from_iter((1..).zip(rows).filter(|&(_, row)| is_in(row, class)).map(|(rank, _)| f64::from(rank)));
        (1..).zip(&ranks).map(|(found, rank)| f64::from(found) / rank).sum::<f64>() / ranks.len() as f64
    };
    let classes = values.ncols();
    for (fold, scores) in folds.fold_scores.iter().enumerate() {
        let mean = (0..classes).map(|class| average_precision(fold, class)).sum::<f64>() / classes as f64;
        assert_close(&[scores.get(svmo::Metric::AveragePrecision).unwrap()], &[mean], 1e-12);
    }
}

#[test]
fn the_lasso_finds_small_shapes_in_a_large_image() {
    // A cross, a ring or a diagonal of 3 x 3 pixels, anywhere in 12 x 12.
    let shapes: [&[usize]; 3] = [&[1, 12, 13, 14, 25], &[0, 1, 2, 12, 14, 24, 25, 26], &[0, 13, 26]];
    let images = |rows: usize, seed: u64| {
        let mut x = noise(rows, 144, seed) * 0.15;
        for (row, place) in uniform(rows, 2, seed).rows().into_iter().enumerate() {
            let corner = (place[0] * 10.0) as usize * 12 + (place[1] * 10.0) as usize;
            shapes[row % 3].iter().for_each(|pixel| x[(row, corner + pixel)] += 1.0);
        }
        Sample { x, y: (0..rows).map(|row| (row % 3) as f64).collect() }
    };
    let params = Params::new("sparselet-svc").with("block-length", 1).with("line-length", 12);
    let params = params.with("window-length", 3).with("window-lines", 3);
    let [refit, lasso] = ["refit", "lasso"].map(|coding| {
        accuracy(&fit(&images(150, 1).data(), &params.clone().with("coding", coding)).unwrap(), &images(300, 2))
    });
    assert!(refit > 0.9 && lasso > refit - 0.05, "{refit} {lasso}");
}

#[test]
fn windows_in_an_image_score_as_the_best_of_the_dense_ones() {
    let sample = clouds(40, 5 * 8, 3, 2.0, 15);
    let bank = noise(3, 3 * 4, 16);
    let params = Params::new("sparselet-svc").with("coding", "reconstruct").with("bank-weights", flat(&bank));
    let params = params.with("block-length", 2).with("dictionary", vec![1.0, 0.0, 0.0, 1.0]);
    let params = params.with("line-length", 8).with("window-length", 4).with("window-lines", 3);
    for stride in [2, 4] {
        let best = |(row, class): (usize, usize)| {
            let image = sample.x.row(row).into_shape_with_order((5, 8)).unwrap();
            let at =
                |top: usize, left: usize| image.slice(s![top..top + 3, left..left + 4]).flatten().dot(&bank.row(class));
            (0..=2).flat_map(|top| (0..=4).step_by(stride).map(move |left| at(top, left))).fold(f64::MIN, f64::max)
        };
        let model = fit(&sample.data(), &params.clone().with("window-stride", stride)).unwrap();
        let model = svmo::Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
        assert_close(&scores(&model, &sample), &Array2::from_shape_fn((40, 3), best), 1e-12);
    }
}

#[test]
fn every_coding_finds_a_shape_anywhere_in_an_image() {
    // Two bright pixels of 4 x 4: side by side, one above the other, or on a diagonal.
    let images = |rows: usize, seed: u64| {
        let mut x = noise(rows, 16, seed) * 0.1;
        for row in 0..rows {
            let corner = row / 3 % 3 * 4 + row / 9 % 3;
            x[(row, corner)] += 2.0;
            x[(row, corner + [1, 4, 5][row % 3])] += 2.0;
        }
        Sample { x, y: (0..rows).map(|row| (row % 3) as f64).collect() }
    };
    let params = Params::new("sparselet-svc").with("block-length", 1).with("dictionary", vec![1.0]);
    let params = params.with("line-length", 4).with("window-length", 2).with("window-lines", 2);
    for coding in ["refit", "lasso", "threshold"] {
        let model = fit(&images(81, 17).data(), &params.clone().with("coding", coding).with("loss", "structural"));
        assert!(accuracy(&model.unwrap(), &images(270, 18)) > 0.95, "{coding}");
    }
}

#[test]
fn the_lasso_in_one_window_reaches_the_optimum_of_its_programme() {
    let sample = clouds(40, 6, 2, 2.0, 19);
    let params = Params::new("sparselet-svc").with("window-length", 6).with("dictionary", flat(&Array2::eye(6)));
    let model = fit(&sample.data(), &params.with("coding", "lasso").with("cost", 0.2).with("tolerance", 1e-5)).unwrap();

    let mut programme = Programme::default();
    let line: Vec<usize> = (0..7).map(|_| programme.variable(0.0)).collect();
    programme.add_product(line[6], line[6], 0.5);
    for &weight in &line[..6] {
        let size = programme.variable(1.0);
        [-1.0, 1.0].into_iter().for_each(|sign| _ = programme.at_least([(size, 1.0), (weight, sign)], 0.0));
    }
    for (features, label) in sample.x.rows().into_iter().zip(&sample.y) {
        let slack = programme.non_negative(0.2);
        let margin = line.iter().copied().zip(features.iter().chain(&[1.0]).map(|value| label * value));
        programme.at_least(margin.chain([(slack, 1.0)]), 1.0);
    }
    let optimum = programme.optimum(&alone()).unwrap();
    // Each class has the same problem, but for its sign.
    assert_close(&[model.report().objective / (2.0 * optimum.objective)], &[1.0], 2e-3);
    let codes = model.array("codes").unwrap();
    assert_close(codes.row(1), &optimum.values[..6], 0.03);
    assert!(codes.iter().any(|&code| code == 0.0), "{codes}");
}
