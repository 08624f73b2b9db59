//! The low-rank maps against the kernel's definition, and methods on them against the exact methods.

use ndarray::{Array2, Axis, s};
use svmo::testing::data::Rows;
use svmo::testing::kernel::Kernel;
use svmo::testing::kernel::low_rank::{FourierMap, LandmarkMap, greedy_landmarks};
use svmo::testing::linalg::small::{solve, symmetric_eigen};
use svmo::testing::runtime::{Context, random};
use svmo::{Data, Ending, Model, Params, Search, fit, tune};

use crate::common::{accuracy, assert_close, clouds, noise, wave};
use crate::primal::{GAMMA, Primal, list, rbf, tight, uneven_weights, values};

const KERNEL: Kernel = Kernel::Rbf { gamma: GAMMA };
const LANDMARK_MAPS: [&str; 3] = ["nystrom", "kernel-pca", "incomplete-cholesky"];

fn rows(x: &Array2<f64>) -> Rows {
    Rows::from_array(x.clone()).unwrap()
}

fn products(features: Array2<f64>) -> Array2<f64> {
    features.dot(&features.t())
}

/// The kernel matrix after projection on the span of the landmarks.
fn projected(matrix: &Array2<f64>, landmarks: &[usize]) -> Array2<f64> {
    let columns = matrix.select(Axis(1), landmarks);
    columns.dot(&solve(columns.select(Axis(0), landmarks).view(), columns.t()).unwrap())
}

#[test]
fn nystrom_projects_on_its_landmarks_even_if_they_repeat() {
    let (x, context) = (noise(600, 3, 1), Context::new(2, None));
    let map = LandmarkMap::nystrom(KERNEL, &rows(&x).select([0, 1, 2, 3, 4, 4, 0]), &context).unwrap();
    assert_close(&products(map.features(&rows(&x), &context).unwrap()), &projected(&rbf(&x), &[0, 1, 2, 3, 4]), 1e-7);
}

#[test]
fn kernel_pca_leaves_only_the_lesser_eigenvalues() {
    let (x, context) = (noise(40, 3, 2), Context::new(1, None));
    let features = LandmarkMap::principal(KERNEL, &rows(&x), 7, &context).unwrap().features(&rows(&x), &context);
    let lesser = symmetric_eigen(rbf(&x).view()).unwrap().0.slice(s![7..]).pow2().sum();
    assert_close(&[(rbf(&x) - products(features.unwrap())).pow2().sum()], &[lesser], 1e-9);
}

#[test]
fn each_pivot_is_the_row_furthest_from_the_span() {
    let (x, context) = (noise(50, 3, 3), Context::new(1, None));
    let (pivots, matrix) = (greedy_landmarks(KERNEL, &rows(&x), 12, &context).unwrap(), rbf(&x));
    for count in 1..12 {
        let residuals = (&matrix - projected(&matrix, &pivots[..count])).into_diag();
        assert!(residuals.iter().all(|&residual| residual <= residuals[pivots[count]] + 1e-12));
    }
    assert_eq!(greedy_landmarks(Kernel::Linear, &rows(&x), 12, &context).unwrap().len(), 3);
}

#[test]
fn random_features_approach_the_kernel() {
    let (x, map) = (noise(30, 3, 4), FourierMap::new(GAMMA, vec![0, 1, 2], 40_000, &mut random(1, 0)).unwrap());
    assert_close(&products(map.features(&rows(&x), &Context::new(1, None)).unwrap()), &rbf(&x), 0.025);
}

#[test]
fn a_map_of_full_rank_changes_no_decision_value() {
    let (classes, numbers) = (clouds(60, 4, 3, 2.0, 5), wave(60, 4, 5));
    for (method, sample) in [("c-svc", &classes), ("nu-svc", &classes), ("l2-svc", &classes), ("epsilon-svr", &numbers)]
    {
        let on =
            |params: &Params| fit(&sample.data(), params).unwrap().decision_values(&wave(30, 4, 6).data()).unwrap();
        for map in LANDMARK_MAPS {
            assert_close(&on(&tight(method).with("map", map)), &on(&tight(method)), 1e-5);
        }
    }
}

#[test]
fn c_svc_on_a_map_reaches_the_primal_optimum() {
    let (sample, weights) = (clouds(500, 3, 2, 2.0, 7), uneven_weights(500));
    let params = tight("c-svc").with("cost", 3.0).with("map", "nystrom").with("map-rank", 10);
    let model = fit(&sample.data().with_weights(weights.clone()).unwrap(), &params).unwrap();
    let landmarks: Vec<usize> = list(&model, "landmark-rows").into_iter().map(|row| row as usize).collect();
    let columns = rbf(&sample.x).select(Axis(1), &landmarks);
    let (eigenvalues, vectors) = symmetric_eigen(columns.select(Axis(0), &landmarks).view()).unwrap();
    let mut primal = Primal::new(columns.dot(&(vectors / eigenvalues.sqrt())), 0.0);
    for (row, weight) in weights.iter().enumerate() {
        let slack = primal.programme.non_negative(3.0 * weight);
        primal.require(row, sample.y[row], &[slack], 1.0);
    }
    assert_eq!(model.report().ending, Ending::Converged);
    assert_close(&values(&model, &sample), &primal.solve().0, 1e-4);
}

#[test]
fn a_precomputed_kernel_can_be_mapped() {
    let sample = clouds(50, 3, 2, 2.0, 8);
    let matrix = Data::dense(&rbf(&sample.x)).unwrap().with_labels(sample.y.clone()).unwrap();
    for map in LANDMARK_MAPS {
        let params = tight("c-svc").with("map", map).with("map-rank", 9);
        let given = fit(&matrix, &params.clone().with("kernel", "precomputed")).unwrap();
        let computed = fit(&sample.data(), &params).unwrap();
        assert_close(&given.decision_values(&matrix).unwrap(), &values(&computed, &sample), 1e-5);
    }
}

#[test]
fn mapped_models_are_tuned_saved_and_small() {
    let (train, test) = (clouds(900, 4, 3, 4.0, 9), clouds(300, 4, 3, 4.0, 10));
    let exact = accuracy(&fit(&train.data(), &Params::new("c-svc")).unwrap(), &test);
    for map in LANDMARK_MAPS.into_iter().chain(["random-features"]) {
        let params = Params::new("c-svc").with("map", map).with("map-rank", 40).with("probability", true);
        let model = tune(&train.data(), &params, &Search::default().folds(2).over("cost", [0.5, 2.0])).unwrap().model;
        assert!(accuracy(&model, &test) > exact - 0.04, "{map}");
        let bytes = model.to_bytes().unwrap();
        assert!(map == "kernel-pca" || bytes.len() < 5000, "{map} takes {} bytes", bytes.len());
        let loaded = Model::from_bytes(&bytes).unwrap();
        assert_eq!(loaded.probabilities(&test.data()).unwrap(), model.probabilities(&test.data()).unwrap());
    }
}

#[test]
fn a_method_without_a_kernel_gets_one_from_a_map() {
    let mut sample = wave(200, 1, 11);
    sample.y = sample.x.iter().map(|x| (2.0 * x).cos()).collect();
    let params = Params::new("constrained-svr").with("constraint", "none").with("gamma", 1.0);
    assert!(fit(&sample.data(), &params).unwrap_err().to_string().contains("only with the parameter map"));
    let model = fit(&sample.data(), &params.with("map", "nystrom").with("map-rank", 30).with("cost", 10.0)).unwrap();
    assert!(model.evaluate(&sample.data()).unwrap().get(svmo::Metric::R2).unwrap() > 0.9);
}

#[test]
fn a_streamed_map_gives_the_linear_fit_on_its_features() {
    // Narrow rows are summed as their values are made, and wide ones go through the cache.
    for (method, width) in
        [("c-svc", 3), ("c-svc", 40), ("nu-svc", 3), ("l2-svc", 3), ("epsilon-svr", 3), ("nu-svr", 3), ("one-class", 3)]
    {
        let sample = match method {
            // It needs a margin.
            "nu-svc" => clouds(1500, width, 2, 3.0, 7),
            "c-svc" | "l2-svc" => clouds(1500, width, 3, 1.5, 7),
            _ => wave(1500, width, 7),
        };
        let gamma = 1.0 / width as f64;
        let params = Params::new(method).with("tolerance", 1e-7);
        let mapped = params.clone().with("gamma", gamma).with("map", "nystrom").with("map-rank", 25);
        let model = fit(&sample.data(), &mapped).unwrap();
        assert_eq!(model.report().ending, Ending::Converged, "{method}");
        let cramped = fit(&sample.data(), &mapped.with("cache-mb", 0.05).with("threads", 1)).unwrap();
        assert!(cramped.to_bytes().unwrap() == model.to_bytes().unwrap(), "{method}");

        let context = Context::new(1, None);
        let landmarks = rows(&sample.x).select(model.array("landmark-rows").unwrap().iter().map(|&row| row as usize));
        let features = LandmarkMap::nystrom(Kernel::Rbf { gamma }, &landmarks, &context)
            .unwrap()
            .features(&rows(&sample.x), &context);
        let features = Data::dense(&features.unwrap()).unwrap().with_labels(sample.y.clone()).unwrap();
        let by_smo = fit(&features, &params.with("kernel", "linear")).unwrap();
        assert_close(
            &model.decision_values(&sample.data()).unwrap(),
            &by_smo.decision_values(&features).unwrap(),
            1e-4,
        );
    }
}

#[test]
fn a_map_converges_on_rare_categories_and_on_thousands_of_equal_rows() {
    const ROWS: usize = 24_000;
    const CATEGORIES: usize = 24;
    let numbers = clouds(ROWS, 3, 2, 1.0, 5);
    // Category k is about as rare as 1 / k^2, and shifts the boundary.
    let category = |row: usize| (ROWS / (1 + row * 7919 % ROWS)).min(CATEGORIES) - 1;
    let x = ndarray::Array2::from_shape_fn((ROWS, 3 + CATEGORIES), |(row, column)| match column {
        0..3 => numbers.x[(row, column)] / 4.0,
        _ => f64::from(column - 3 == category(row)),
    });
    let side =
        |row: usize| (numbers.x[(row, 0)] + numbers.x[(row, 1)] * numbers.x[(row, 2)] + category(row) as f64).sin();
    let y: Vec<f64> = (0..ROWS).map(|row| (side(row) + 0.3 * numbers.y[row]).signum()).collect();
    let mut with_equal_rows = x.clone();
    with_equal_rows.slice_mut(ndarray::s![..ROWS / 4, ..]).fill(0.0);

    let params = Params::default().with("cost", 10).with("gamma", 2).with("map", "nystrom").with("map-rank", 60);
    for x in [x, with_equal_rows] {
        let data = Data::dense(&x).unwrap().with_labels(y.clone()).unwrap();
        let model = fit(&data, &params).unwrap();
        assert_eq!(model.report().ending, Ending::Converged);
        // The primal objective, from the model alone, must meet the dual's.
        let values = model.decision_values(&data).unwrap();
        let loss: f64 = values.iter().zip(&y).map(|(value, label)| (1.0 - label * value).max(0.0)).sum();
        let landmarks = Data::dense(&model.array("support-vectors").unwrap()).unwrap();
        let at_landmarks = model.decision_values(&landmarks).unwrap() - model.array("intercepts").unwrap()[(0, 0)];
        let square = model.array("dual-coefficients").unwrap().dot(&at_landmarks)[(0, 0)];
        assert_close(&[(square / 2.0 + 10.0 * loss) / -model.report().objective], &[1.0], 1e-3);
    }
}
