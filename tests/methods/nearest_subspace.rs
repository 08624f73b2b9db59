//! The subspace classifier, against eigenvectors and brute force.

use ndarray::{Array2, Axis, array, s};
use svmo::testing::linalg::small::symmetric_eigen;
use svmo::{Ending, Params, fit};

use crate::common::{Sample, accuracy, assert_close, clouds, public_sample};
use crate::primal::{uneven_weights, values};

/// The weighted sum of `x x'` over each of two classes that take turns.
fn moments(sample: &Sample, weights: &[f64]) -> [Array2<f64>; 2] {
    let weighted = &sample.x * &ndarray::aview1(weights).insert_axis(Axis(1));
    [0, 1].map(|class| weighted.slice(s![class..;2, ..]).t().dot(&sample.x.slice(s![class..;2, ..])))
}

fn unshifted() -> Params {
    Params::new("subspace-classifier").with("shift", false)
}

fn top_projector(matrix: &Array2<f64>, dimension: usize) -> Array2<f64> {
    let top = symmetric_eigen(matrix.view()).unwrap().1.slice_move(s![.., ..dimension]);
    top.dot(&top.t())
}

#[test]
fn each_subspace_is_the_best_for_the_other_among_all_features() {
    for (rows, features, coupling) in [(30, 6, 0.0), (30, 6, 20.0), (30, 6, -20.0), (10, 40, 30.0), (4, 40, -200.0)] {
        let sample = clouds(rows, features, 2, 3.0, 1);
        let weights = uneven_weights(rows);
        let params = unshifted().with("dimension", 2).with("absolute-coupling", coupling);
        let data = sample.data().with_weights(weights.clone()).unwrap();
        let model = fit(&data, &params.with("tolerance", 1e-14)).unwrap();
        assert_eq!(model.report().ending, Ending::Converged);
        let basis = model.array("basis").unwrap();
        let projectors: Vec<_> = basis.axis_chunks_iter(Axis(0), 2).map(|own| own.t().dot(&own)).collect();
        for (class, moments) in moments(&sample, &weights).into_iter().enumerate() {
            assert_close(&projectors[class], &top_projector(&(moments + &projectors[1 - class] * coupling), 2), 1e-5);
        }
        let nearness = (sample.x.dot(&(&projectors[1] - &projectors[0])) * &sample.x).sum_axis(Axis(1));
        assert_close(&values(&model, &sample), &nearness, 1e-9);
    }
}

#[test]
fn in_the_plane_it_matches_a_search_over_both_angles() {
    let sample = clouds(20, 2, 2, 4.0, 3);
    let lines: Vec<_> = (0..500).map(|step| f64::from(step) / 159.0).map(|t| array![t.cos(), t.sin()]).collect();
    let captured = moments(&sample, &[1.0; 20]).map(|a| lines.iter().map(|u| a.dot(u).dot(u)).collect::<Vec<_>>());
    for coupling in [-5.0, 5.0] {
        let at = |a: usize, b: usize| captured[0][a] + captured[1][b] + coupling * lines[a].dot(&lines[b]).powi(2);
        let best = (0..500 * 500).map(|cell| at(cell / 500, cell % 500)).fold(f64::MIN, f64::max);
        let model = fit(&sample.data(), &unshifted().with("absolute-coupling", coupling));
        assert_close([&-model.unwrap().report().objective], [&best], 1e-4 * best);
    }
}

#[test]
fn takes_features_whose_square_matrix_could_not_be_held() {
    let params = Params::new("subspace-classifier").with("coupling", 0.3);
    let wide = std::iter::once(clouds(8, 100_000, 2, 100.0, 1)).chain(public_sample("leukemia", 0));
    for sample in wide {
        let model = fit(&sample.data(), &params).unwrap();
        assert_eq!(model.array("basis").unwrap().dim(), (6, sample.x.ncols()));
        assert!(accuracy(&model, &sample) > 0.9);
    }
}

#[test]
fn the_shift_is_the_same_as_raising_the_features_beforehand() {
    let mut sample = clouds(30, 8, 2, 4.0, 1);
    sample.x.column_mut(0).mapv_inplace(|x| x + 10.0);
    let least = sample.x.fold_axis(Axis(0), 0.0_f64, |least, &x| least.min(x));
    let raised = Sample { x: &sample.x - least, y: sample.y.clone() };
    let model = fit(&sample.data(), &Params::new("subspace-classifier")).unwrap();
    assert_close(&values(&model, &sample), &values(&fit(&raised.data(), &unshifted()).unwrap(), &raised), 1e-9);
}
