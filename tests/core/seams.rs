//! Data on which the routes' shortcuts could go wrong in silence: far columns, huge cells, one-hot columns, many small
//! classes, and equal terms that all round one way.

use ndarray::{Array2, Axis, array, concatenate};
use proptest::prelude::*;
use proptest::sample::select;
use rand::Rng;
use svmo::{Data, Ending, Model, Params};

use crate::common::{Sample, assert_close, clouds, noise, random, seeded, wave};
use crate::referee::{gap_of_predictions, true_gap};

fn values(model: &Model, x: &Array2<f64>) -> Array2<f64> {
    let by_batch = model.decision_values(&Data::dense(x).unwrap()).unwrap();
    let few = model.decision_values(&Data::dense(x.slice(ndarray::s![..5, ..])).unwrap()).unwrap();
    assert_close(&few, by_batch.iter().take(few.len()), 1e-3);
    by_batch
}

/// Dense, or with so many columns that are nearly all zero that the rows are sparse.
fn widened(x: Array2<f64>, width: usize) -> Array2<f64> {
    let rare = Array2::from_shape_fn((x.nrows(), width), |(row, column)| f64::from(row * 7 % width == column) / 2.0);
    concatenate![Axis(1), x, rare]
}

fn sample_for(method: &str, rows: usize, classes: usize, seed: u64) -> Sample {
    if method.ends_with("svr") { wave(rows, 3, seed) } else { clouds(rows, 3, classes, 3.0, seed) }
}

proptest! {
    #![proptest_config(seeded(36))]

    #[test]
    fn a_far_column_moves_no_value_of_a_kernel_of_distances(
        method in select(&["c-svc", "epsilon-svr", "one-class", "ls-svc"][..]),
        kernel in select(&["rbf", "laplacian"][..]),
        width in select(&[0, 40, 5000][..]),
        offset in select(&[1.7e9, -1.7e12][..]),
        seed in any::<u64>(),
    ) {
        let Sample { x, y } = sample_for(method, 90, 3, seed);
        let far = x + array![offset, 0.0, 0.0];
        let near = &far - array![offset, 0.0, 0.0];
        let params = Params::new(method).with("kernel", kernel).with("gamma", 0.5).with("tolerance", 1e-8);
        let [of_far, of_near] = [far, near].map(|x| {
            let sample = Sample { x: widened(x, width), y: y.clone() };
            let model = svmo::fit(&sample.data(), &params).unwrap();
            assert_eq!(model.report().ending, Ending::Converged);
            values(&model, &sample.x)
        });
        assert_close(&of_far, &of_near, 1e-5);
    }

    #[test]
    fn huge_cells_spoil_no_other_value(
        method in select(&["c-svc", "epsilon-svr", "nu-svc"][..]),
        kernel in select(&["rbf", "laplacian", "chi-squared"][..]),
        width in select(&[0, 40, 5000][..]),
        huge in select(&[99_999.0, 1e12, 1e20, 9.97e36][..]),
        one_row_in in select(&[200, 10, 2][..]),
        tolerance in select(&[1e-3, 1e-8][..]),
        seed in any::<u64>(),
    ) {
        let Sample { mut x, y } = sample_for(method, 90, 2, seed);
        x.mapv_inplace(f64::abs);
        x.column_mut(0).iter_mut().step_by(one_row_in + 1).for_each(|cell| *cell = huge);
        let sample = Sample { x: widened(x, width), y };
        let params = Params::new(method).with("kernel", kernel).with("gamma", 0.5).with("tolerance", tolerance);
        let model = svmo::fit(&sample.data(), &params).unwrap();
        prop_assert_eq!(model.report().ending, Ending::Converged);
        let gap = true_gap(&model, &sample);
        prop_assert!(gap <= tolerance + 1e-9, "the true gap is {gap}");
        let gap = gap_of_predictions(&model, &sample, &values(&model, &sample.x));
        prop_assert!(gap <= tolerance + 1e-9, "the predictions have the gap {gap}");
    }

    #[test]
    fn a_linear_model_on_timestamps_predicts_the_values_that_were_checked(
        method in select(&["c-svc", "epsilon-svr", "l2-svc", "nu-svc"][..]),
        (rows, classes) in select(&[(90, 2), (700, 2), (900, 3)][..]),
        span in select(&[100, 86_400, 604_800][..]),
        width in select(&[0, 40][..]),
        seed in any::<u64>(),
    ) {
        let Sample { x, y } = sample_for(method, rows, classes, seed);
        let mut random = random(seed);
        let times = Array2::from_shape_simple_fn((rows, 1), || 1.7e9 + f64::from(random.random_range(0..span)));
        let sample = Sample { x: widened(concatenate![Axis(1), x, times], width), y };
        let params = Params::new(method).with("kernel", "linear");
        let params = if method == "nu-svc" { params.with("nu", 0.8) } else { params };
        let model = svmo::fit(&sample.data(), &params).unwrap();
        let model = Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
        let gap = gap_of_predictions(&model, &sample, &values(&model, &sample.x));
        prop_assert_eq!(model.report().ending, Ending::Converged);
        prop_assert!(gap <= 1.1e-3, "the predictions have the gap {gap}, and the report {}", model.report().gap);
    }

    #[test]
    fn converged_means_within_the_tolerance_with_many_small_classes(
        features in select(&[8, 40][..]),
        cost in select(&[1.0, 1000.0][..]),
        gamma in select(&[0.002, 0.05][..]),
        tolerance in select(&[1e-3, 1e-6, 1e-8][..]),
        seed in any::<u64>(),
    ) {
        let sample = clouds(100, features, 20, 12.0, seed);
        let params = Params::default().with("cost", cost).with("gamma", gamma).with("tolerance", tolerance);
        let model = svmo::fit(&sample.data(), &params).unwrap();
        prop_assert!(model.report().ending == Ending::Converged && model.report().gap <= tolerance, "{:?}", model.report());
        prop_assert!(true_gap(&model, &sample) <= tolerance + 1e-11);
    }
}

#[test]
fn newton_converges_on_one_hot_columns_at_a_large_cost() {
    let mut random = random(1);
    let levels = Array2::from_shape_simple_fn((3000, 12), || random.random_range(0..3));
    let x = Array2::from_shape_fn((3000, 36), |(row, column)| f64::from(levels[(row, column / 3)] == column % 3));
    let scores = x.dot(&noise(36, 1, 2)) + noise(3000, 1, 3);
    let middle = scores.mean().unwrap();
    let sample = Sample { x, y: scores.iter().map(|&score| (score - middle).signum()).collect() };
    let params = Params::new("l2-svc").with("kernel", "linear").with("cost", 2000);
    let model = svmo::fit(&sample.data(), &params).unwrap();
    assert!(model.report().ending == Ending::Converged && model.report().iterations < 100, "{:?}", model.report());
    assert!(true_gap(&model, &sample) <= 1e-3);
}

#[test]
fn labels_are_those_of_double_precision_when_equal_terms_round_one_way() {
    const FEATURES: usize = 10_000;
    for kernel in ["intersection", "laplacian", "chi-squared", "rbf", "polynomial"] {
        // One class has a value that rounds up at each step of a sum, and the other one that rounds down.
        let level = |row: usize| [0.1, 0.13][row % 2];
        let mut random = random(4);
        let x = Array2::from_shape_fn((8, FEATURES), |(row, _)| if random.random_bool(0.9) { level(row) } else { 0.3 });
        let sample = Sample { x, y: Vec::from_iter((0..8).map(|row| (row % 2) as f64)) };
        let model = svmo::fit(&sample.data(), &Params::default().with("kernel", kernel).with("cost", 1e4)).unwrap();
        let row_at = |level: f64| Array2::from_elem((1, FEATURES), level);
        let value_at = |level: f64| model.decision_values(&Data::dense(&row_at(level)).unwrap()).unwrap()[(0, 0)];
        let (mut low, mut high) = (0.1, 0.13);
        let mut rows = Array2::zeros((0, FEATURES));
        for _ in 0..24 {
            let middle = f64::midpoint(low, high);
            *(if value_at(middle) < 0.0 { &mut low } else { &mut high }) = middle;
            rows.append(Axis(0), row_at(middle).view()).unwrap();
        }
        let data = Data::dense(&rows).unwrap();
        let expected = model.decision_values(&data).unwrap().mapv(|value| f64::from(value >= 0.0));
        assert_close(&model.predict(&data).unwrap(), &expected, 0.0);
        let one_by_one = rows.rows().into_iter().map(|row| model.predict_row(&row.to_vec()).unwrap());
        assert_close(&Vec::from_iter(one_by_one), &expected, 0.0);
    }
}
