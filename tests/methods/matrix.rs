//! The matrix machine, against `c-svc` and a duality gap computed from the definition.

use ndarray::{Array1, Array2, ArrayView1, aview1};
use svmo::{Ending, Params, fit};

use crate::common::{assert_close, clouds};
use crate::primal::{GAMMA, list, tight, uneven_weights, values};

const KERNELS: [&str; 3] = ["linear", "polynomial", "rbf"];

fn params(method: &str, kernel: &str) -> Params {
    tight(method).with("kernel", kernel).with("degree", 2).with("coef0", 1.0)
}

/// Between matrices of 2 x 3.
fn kernel_value(kernel: &str, x: ArrayView1<f64>, y: ArrayView1<f64>) -> Array2<f64> {
    Array2::from_shape_fn((3, 3), |(p, q)| {
        let x = ndarray::array![x[2 * p], x[2 * p + 1]];
        let y = ndarray::array![y[2 * q], y[2 * q + 1]];
        match kernel {
            "linear" => x.dot(&y),
            "polynomial" => (3.0 * GAMMA * x.dot(&y) + f64::from(p == q)).powi(2),
            _ => (-3.0 * GAMMA * (x - y).pow2().sum()).exp(),
        }
    })
}

#[test]
fn with_one_column_it_is_c_svc() {
    let sample = clouds(40, 4, 2, 2.0, 1);
    for kernel in KERNELS {
        let plain = fit(&sample.data(), &params("c-svc", kernel)).unwrap();
        for solver in ["alternating", "pairs"] {
            let ours = params("matrix-svc", kernel).with("matrix-shape", "4,1").with("solver", solver);
            assert_close(&values(&fit(&sample.data(), &ours).unwrap(), &sample), &values(&plain, &sample), 1e-5);
        }
    }
}

/// The model's values must be those of some `b` on the rows. Then `1/2 <S, V>` plus the hinge losses is an upper bound
/// on the optimum, and the feasible `b` gives a lower one.
#[test]
fn both_solvers_close_the_duality_gap() {
    /// Enough that some rows which begin far from the margin end on it.
    const ROWS: usize = 60;
    let sample = clouds(ROWS, 6, 2, 2.0, 2);
    let weights = uneven_weights(ROWS);
    let data = sample.data().with_weights(weights.clone()).unwrap();
    for (kernel, solver) in KERNELS.into_iter().flat_map(|kernel| [(kernel, "alternating"), (kernel, "pairs")]) {
        let ours = params("matrix-svc", kernel).with("matrix-shape", "2,3").with("solver", solver);
        let model = fit(&data, &ours.with("tolerance", 1e-7)).unwrap();
        assert_eq!(model.report().ending, Ending::Converged, "{kernel}, {solver}");
        let mut b = Array1::zeros(ROWS);
        let terms = list(&model, "support-rows").into_iter().zip(list(&model, "row-coefficients"));
        terms.for_each(|(row, coefficient)| b[row as usize] = coefficient);
        assert!(b.sum().abs() < 1e-9 && (0..ROWS).all(|row| (0.0..=weights[row]).contains(&(b[row] * sample.y[row]))));

        let zero = || Array2::<f64>::zeros((3, 3));
        let sum_for = |x| (0..ROWS).fold(zero(), |sum, row| sum + kernel_value(kernel, sample.x.row(row), x) * b[row]);
        let sums: Vec<_> = sample.x.rows().into_iter().map(sum_for).collect();
        let s = sums.iter().zip(&b).fold(zero(), |s, (sum, &coefficient)| s + sum * coefficient);
        let v = Array2::from_shape_vec((3, 3), list(&model, "column-weights")).unwrap();
        let found = values(&model, &sample);
        let plain = Array1::from_iter(sums.iter().map(|sum| (sum * &v).sum()));
        // These matrices are wide, so alternation learns a linear model's weights without `V`, and only the optimum joins them.
        let closeness = if (kernel, solver) == ("linear", "alternating") { 1e-2 } else { 1e-8 };
        assert_close(&(&found - found[0]), &(&plain - plain[0]), closeness);
        assert_close([&v.pow2().sum()], [&1.0], 1e-12);

        let hinges = (1.0 - found * aview1(&sample.y)).mapv(|slack| slack.max(0.0)).dot(&aview1(&weights));
        let upper = (&s * &v).sum() / 2.0 + hinges;
        let lower = b.dot(&aview1(&sample.y)) - s.pow2().sum().sqrt() / 2.0;
        assert_close([&upper, &-model.report().objective], [&lower; 2], 1e-4 * lower);
    }
}

#[test]
fn a_linear_model_of_wide_matrices_reaches_the_optimum_of_the_other_solver() {
    let sample = clouds(100, 30, 2, 2.0, 3);
    let [alternating, pairs] = ["alternating", "pairs"].map(|solver| {
        let params = params("matrix-svc", "linear").with("matrix-shape", "3,10").with("solver", solver);
        fit(&sample.data(), &params.with("cost", 0.1).with("tolerance", 1e-7)).unwrap()
    });
    assert_eq!([alternating.report().ending, pairs.report().ending], [Ending::Converged; 2]);
    assert_close([&alternating.report().objective], [&pairs.report().objective], 1e-5);
    assert_close(&values(&alternating, &sample), &values(&pairs, &sample), 1e-2);
}

#[test]
fn several_classes_share_their_matrices_and_the_cache_changes_nothing() {
    let sample = clouds(45, 6, 3, 3.0, 1);
    let params = Params::new("matrix-svc").with("matrix-shape", "2,3").with("gamma", 0.1);
    let model = fit(&sample.data(), &params).unwrap();
    let last_pair = sample.select(&(0..45).filter(|row| row % 3 > 0).collect::<Vec<_>>());
    let alone = values(&fit(&last_pair.data(), &params).unwrap(), &sample);
    assert_close(model.decision_values(&sample.data()).unwrap().column(2), &alone, 1e-9);
    let cramped = fit(&sample.data(), &params.with("cache-mb", 0.01)).unwrap();
    assert!(cramped.to_bytes().unwrap() == model.to_bytes().unwrap());
}

#[test]
fn refuses_a_missing_or_wrong_shape() {
    let refusal = |params: Params| fit(&clouds(10, 6, 2, 3.0, 1).data(), &params).unwrap_err().to_string();
    assert!(refusal(Params::new("matrix-svc")).contains("needs matrix-shape"));
    assert!(refusal(Params::new("matrix-svc").with("matrix-shape", "3,3")).contains("3 x 3, but the data has 6"));
}
