//! Sparselets for detectors with parts.

use ndarray::{Array2, s};
use svmo::structured::predict_parts;
use svmo::{Model, Params, fit};

use crate::common::planted::Objects;
use crate::common::{accuracy, assert_close, clouds, noise};

#[test]
fn on_a_whole_dictionary_a_class_scores_its_best_placement() {
    // Two parts of 2 x 2 cells and two aspects, on 3 x 4 cells of two channels.
    let sample = clouds(6, 24, 3, 1.0, 1);
    let bank = noise(3, 4 * 9 + 4 * 5, 2);
    let states = Vec::from_iter((0..12).map(|state| (state / 6, state % 6 / 3, state % 3)));
    let best = |(row, class): (usize, usize)| {
        let grid = sample.x.row(row).into_shape_with_order((3, 4, 2)).unwrap();
        let weights = bank.row(class);
        let own = |part: usize, (aspect, top, left): (usize, usize, usize)| {
            let start = (2 * part + aspect) * 9;
            grid.slice(s![top..top + 2, left..left + 2, ..]).flatten().dot(&weights.slice(s![start..start + 8]))
                + weights[start + 8]
        };
        let pairs = states.iter().flat_map(|&root| states.iter().map(move |&child| (root, child)));
        let scores = pairs.map(|(root, child)| {
            let (down, right) = (child.1 as f64 - root.1 as f64, child.2 as f64 - root.2 as f64);
            let spring = weights.slice(s![36 + (2 * child.0 + root.0) * 5..]);
            let stretch = [down, down * down, right, right * right, 1.0];
            own(0, root) + own(1, child) + stretch.iter().zip(spring).map(|(a, b)| a * b).sum::<f64>()
        });
        scores.fold(f64::MIN, f64::max)
    };
    let params = Params::new("sparselet-svc").with("feature-grid", "3,4,2").with("window", "2,2").with("parents", 0);
    let params = params.with("aspects", 2).with("coding", "reconstruct").with("bank-weights", bank.flatten().to_vec());
    for length in [2, 4] {
        let whole =
            params.clone().with("block-length", length).with("dictionary", Array2::eye(length).flatten().to_vec());
        let model = Model::from_bytes(&fit(&sample.data(), &whole).unwrap().to_bytes().unwrap()).unwrap();
        assert_close(&model.decision_values(&sample.data()).unwrap(), &Array2::from_shape_fn((6, 3), best), 1e-12);
    }
}

#[test]
fn compressed_detectors_still_name_and_place_their_objects() {
    let (train, test) = (Objects::new(4, 20, 0.4, 1), Objects::new(4, 10, 0.4, 2));
    let bank = Vec::from_iter(train.detectors(4).iter().flat_map(|detector| detector.array("weights").unwrap()));
    let params = Objects::params("sparselet-svc").with("bank-weights", bank).with("atoms", 24).with("nonzeros", 3);
    for coding in ["reconstruct", "refit"] {
        let model = fit(&train.grids.data(), &params.clone().with("coding", coding)).unwrap();
        assert!(accuracy(&model, &test.grids) > 0.9, "{coding}");
        let found = predict_parts(&model, &test.grids.data()).unwrap();
        let exact =
            found.rows().into_iter().zip(test.placements.rows()).filter(|(found, truth)| found == truth).count();
        assert!(exact >= 34, "{coding}: {exact}");
    }
}

#[test]
fn parts_refuse_what_they_cannot_honour() {
    let data = Objects::new(2, 2, 1.0, 1).grids.data();
    let params = Objects::params("sparselet-svc");
    for (params, words) in [
        (params.clone(), "parts need bank-weights"),
        (params.clone().with("scale", true), "without scale"),
        (params.clone().with("coding", "lasso"), "reconstruct or refit"),
        (params.clone().with("window-length", 4), "window-length cannot go with"),
        (params.with("feature-grid", "5,5,16"), "feature-grid describes 400"),
    ] {
        let error = fit(&data, &params).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
