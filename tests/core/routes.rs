//! Every route, forced on small data: refereed in `f64`, and the same on any threads and under any budget.

use std::sync::{Arc, Mutex};

use svmo::testing::frame::Prepared;
use svmo::testing::params::Settings;
use svmo::testing::plan::Thresholds;
use svmo::testing::runtime::Context;
use svmo::{Ending, Model, Params};

use crate::common::{Sample, accuracy, assert_close, clouds, wave};
use crate::referee::true_gap;

/// The model, and the lines of the log that name a route.
fn fit_under(thresholds: Thresholds, sample: &Sample, params: &Params, threads: usize) -> (Model, String) {
    let routes = Mutex::new(String::new());
    let log = |line: &str| routes.lock().unwrap().extend(line.starts_with("route").then_some(line));
    let context = Context::with_log(threads, None, Some(&log)).sharing_every_loop();
    let mut prepared = Prepared::new(&sample.data(), params, false).unwrap();
    let mut settings = Settings::clone(&prepared.job.settings);
    settings.thresholds = Box::leak(Box::new(thresholds));
    prepared.job.settings = Arc::new(settings);
    let model = prepared.train(&context).unwrap();
    context.conclude_log();
    drop(context);
    (model, routes.into_inner().unwrap())
}

/// Takes the route that `expected` names, and returns the model.
fn take(expected: &str, thresholds: Thresholds, sample: &Sample, params: &Params) -> Model {
    let (model, routes) = fit_under(thresholds, sample, params, 1);
    assert!(routes.contains(expected), "expected {expected}, and took {routes}");
    assert_eq!(model.report().ending, Ending::Converged, "{expected}");
    for (threads, cache) in [(3, 500.0), (2, 0.02), (4, 1e-6)] {
        let (other, _) = fit_under(thresholds, sample, &params.clone().with("cache-mb", cache), threads);
        let is_same = other.to_bytes().unwrap() == model.to_bytes().unwrap();
        assert!(is_same, "{expected}: {threads} threads and {cache} MiB give another model");
    }
    model
}

fn referee(expected: &str, thresholds: Thresholds, sample: &Sample, params: &Params) {
    for tolerance in [1e-3, 1e-8] {
        let model = take(expected, thresholds, sample, &params.clone().with("tolerance", tolerance));
        let gap = true_gap(&model, sample);
        assert!(gap <= tolerance + 1e-11 && model.report().gap <= tolerance, "{expected}: the true gap is {gap}");
    }
}

fn problems() -> [(&'static str, Sample); 5] {
    let classes = clouds(700, 5, 2, 1.5, 1);
    [
        ("c-svc", classes.clone()),
        ("nu-svc", classes.clone()),
        ("one-class", classes),
        ("epsilon-svr", wave(400, 5, 2)),
        ("nu-svr", wave(300, 5, 3)),
    ]
}

const DEFAULT: Thresholds = Thresholds::DEFAULT;
const STORING: Thresholds = Thresholds { terms_to_store: 0.0, ..DEFAULT };
const NO_DESCENT: Thresholds = Thresholds { variables_of_two_sets: usize::MAX, ..DEFAULT };
const DESCENT: Thresholds =
    Thresholds { variables_of_two_sets: 0, dense_variables_for_sweeps: 0, sweeps_to_descend: 0.0, ..DEFAULT };
const NEWTON: Thresholds = Thresholds { sweeps_to_descend: f64::MAX, ..DESCENT };

#[test]
fn smo_on_each_source_of_values_in_each_precision() {
    let mirroring = Thresholds { terms_to_mirror_in_block: 0.0, terms_to_mirror_in_row: 0.0, ..STORING };
    let whole = Thresholds { terms_to_finish_alone: 0.0, rows_of_first_sets: 1e9, ..DEFAULT };
    for (source, thresholds) in [
        ("computed values", DEFAULT),
        ("cached rows", STORING),
        ("cached and mirrored rows", mirroring),
        ("the whole matrix", whole),
    ] {
        for (precision, useful_reach) in [("f32", DEFAULT.useful_reach), ("f64", 0.0)] {
            for (method, sample) in problems() {
                let expected = format!("SMO on {source}, in {precision}");
                referee(&expected, Thresholds { useful_reach, ..thresholds }, &sample, &Params::new(method));
            }
        }
    }
}

#[test]
fn smo_on_merged_rows() {
    let sample = clouds(200, 3, 2, 1.5, 4).select(&Vec::from_iter((0..600).map(|row| row * row % 200)));
    let merging = Thresholds { rows_to_merge: 0, ..DEFAULT };
    referee("SMO on computed values", merging, &sample, &Params::default());
    let steps = |thresholds| fit_under(thresholds, &sample, &Params::default(), 1).0.report().iterations;
    assert!(steps(merging) < steps(DEFAULT));
}

#[test]
fn each_algorithm_of_the_linear_kernel() {
    for (method, sample) in problems() {
        let params = Params::new(method).with("kernel", "linear");
        // With a smaller nu the classes' reduced hulls overlap, and the weights are noise.
        let params = if method == "nu-svc" { params.with("nu", 0.9) } else { params };
        referee("SMO on the weight vector", NO_DESCENT, &sample, &params);
        if ["c-svc", "epsilon-svr", "one-class"].contains(&method) {
            referee("coordinate descent", DESCENT, &sample, &params);
            referee("finite Newton", NEWTON, &sample, &params);
        }
    }
    let sample = clouds(600, 5, 2, 1.5, 5);
    let params = Params::new("l2-svc").with("kernel", "linear");
    referee("finite Newton", DEFAULT, &sample, &params);
    referee("coordinate descent", DESCENT, &sample, &params);
    referee("SMO on the weight vector", NO_DESCENT, &sample, &params);
}

/// SMO's answers stand for the right ones, since other tests set them against LIBLINEAR's.
#[test]
fn each_linear_route_with_each_intercept() {
    let sharing = Thresholds { entries_to_share_a_sweep: 0, entries_per_weight_for_a_copy: 1, ..DESCENT };
    let (two, many, numbers) = (thinned(clouds(400, 32, 2, 4.0, 17)), clouds(300, 6, 10, 4.0, 18), wave(300, 6, 19));
    let far = Sample { x: &numbers.x + &ndarray::array![3e4, 0.0, 0.0, 0.0, 0.0, 0.0], ..numbers.clone() };
    for (route, thresholds, method, sample) in [
        ("descent on the", DESCENT, "c-svc", &two),
        ("descent on the", DESCENT, "l2-svr", &numbers),
        ("descent on the", DESCENT, "epsilon-svr", &far),
        ("on copies", sharing, "l2-svc", &two),
        ("with screening", sharing, "epsilon-svr", &numbers),
        ("in lanes", DESCENT, "c-svc", &many),
        ("in lanes", DESCENT, "l2-svc", &many),
        ("finite Newton", NEWTON, "l2-svc", &many),
        ("finite Newton", NEWTON, "l2-svr", &numbers),
        ("finite Newton", NEWTON, "c-svc", &two),
        ("finite Newton", NEWTON, "epsilon-svr", &numbers),
        ("finite Newton", NEWTON, "epsilon-svr", &far),
    ] {
        for (intercept, scale) in [("free", 1.0), ("penalised", 0.1), ("penalised", 10.0), ("none", 1.0)] {
            let params =
                Params::new(method).with("kernel", "linear").with("tolerance", 1e-6).with("intercept", intercept);
            let params = params.with("intercept-scale", scale);
            let params = if method.ends_with("svc") { params.with("one-against-rest", true) } else { params };
            let values = |model: Model| model.decision_values(&sample.data()).unwrap();
            let expected = values(fit_under(NO_DESCENT, sample, &params, 1).0);
            println!("{route}: {params:?}");
            assert_close(&values(take(route, thresholds, sample, &params)), &expected, 1e-3);
        }
    }
}

/// Whatever the route leaves undone falls to SMO, whose thousands of steps would show.
#[test]
fn newton_steps_alone_solve_hinges_that_would_make_single_steps_crawl() {
    let repeated = clouds(300, 4, 2, 1.0, 20).select(&Vec::from_iter((0..6000).map(|row| row * row % 300)));
    for (method, sample) in [
        ("c-svc", thinned(clouds(3000, 24, 2, 4.0, 21))),
        ("c-svc", repeated),
        ("c-svc", clouds(9000, 3, 2, 1.0, 22)),
        ("epsilon-svr", wave(3000, 6, 23)),
    ] {
        for cost in [1.0, 1e4] {
            let params = Params::new(method).with("kernel", "linear").with("cost", cost);
            let model = take("finite Newton", NEWTON, &sample, &params);
            assert!(true_gap(&model, &sample) <= 1e-3, "{method} at {cost}");
            assert!(model.report().iterations < 200, "{method} at {cost}: {:?}", model.report());
        }
    }
}

#[test]
fn a_newton_fit_that_is_cut_short_is_of_use_and_reports_its_own_objective() {
    let sample = clouds(3000, 5, 2, 2.0, 24);
    let params = Params::default().with("kernel", "linear").with("max-iterations", 5);
    let (model, _) = fit_under(NEWTON, &sample, &params, 1);
    let [weights, coefficients] = ["weights", "dual-coefficients"].map(|name| model.array(name).unwrap());
    let objective = weights.pow2().sum() / 2.0 - coefficients.abs().sum();
    assert_eq!(model.report().ending, Ending::IterationLimit);
    assert!((model.report().objective / objective - 1.0).abs() < 1e-9, "{:?}, not {objective}", model.report());
    let (finished, _) = fit_under(NEWTON, &sample, &params.with("max-iterations", 1000), 1);
    assert!(accuracy(&model, &sample) > accuracy(&finished, &sample) - 0.03);
}

#[test]
fn smo_in_two_regions_at_once() {
    let regions = Thresholds { free_for_regions: 8, ..DEFAULT };
    for (method, sample) in problems() {
        referee("SMO on computed values", regions, &sample, &Params::new(method));
    }
    let steps =
        |thresholds| fit_under(thresholds, &wave(400, 5, 2), &Params::new("epsilon-svr"), 1).0.report().iterations;
    assert_ne!(steps(regions), steps(DEFAULT), "the regions were not used");
}

#[test]
fn a_cache_that_fills_its_remaining_rows_at_once() {
    let mirroring = Thresholds { terms_to_mirror_in_block: 0.0, terms_to_mirror_in_row: 0.0, ..STORING };
    // The classes overlap so much that nearly every row is a support vector.
    referee("cached and mirrored rows", mirroring, &clouds(1201, 20, 2, 0.1, 10), &Params::default());
}

/// Rows with an entry in about one column of eight.
fn thinned(mut sample: Sample) -> Sample {
    let is_kept = |row: usize, column: usize| (row * 31 + column * column * 7 + row * column).is_multiple_of(8);
    sample.x.indexed_iter_mut().for_each(|((row, column), value)| *value *= f64::from(is_kept(row, column)) / 4.0);
    sample
}

#[test]
fn each_way_of_sharing_the_sweeps() {
    let sharing = Thresholds { entries_to_share_a_sweep: 0, ..DESCENT };
    for (method, sample) in [
        ("c-svc", clouds(600, 64, 2, 1.5, 11)),
        ("l2-svc", clouds(600, 64, 2, 1.5, 12)),
        ("epsilon-svr", wave(300, 64, 13)),
    ] {
        let params = Params::new(method).with("kernel", "linear").with("cost", 0.1);
        referee("coordinate descent with screening", sharing, &sample, &params);
        for entries_per_weight_for_a_copy in [1, 16] {
            referee(
                "coordinate descent on copies",
                Thresholds { entries_per_weight_for_a_copy, ..sharing },
                &thinned(sample.clone()),
                &params,
            );
        }
    }
}

#[test]
fn pairs_on_the_classes_blocks() {
    let sample = clouds(310, 5, 4, 2.0, 6);
    for kernel in ["rbf", "polynomial", "linear"] {
        referee("SMO on the classes' blocks", STORING, &sample, &Params::default().with("kernel", kernel));
    }
    // Pairs of several working sets.
    let roomy = Thresholds { rows_of_first_sets: 1e9, ..STORING };
    referee("SMO on the classes' blocks", roomy, &clouds(1200, 5, 3, 1.5, 7), &Params::default());
    let (_, routes) = fit_under(STORING, &sample, &Params::default().with("cache-mb", 0.01), 1);
    assert!(routes.contains("cached rows") && !routes.contains("blocks"), "the blocks exceed the budget: {routes}");
}

#[test]
fn a_map_gives_one_function_on_each_of_its_routes() {
    let sample = clouds(900, 3, 2, 1.5, 8);
    let params = Params::default().with("map", "nystrom").with("map-rank", 20).with("tolerance", 1e-7);
    let values = |model: Model| model.decision_values(&sample.data()).unwrap();
    let stored = Thresholds { rows_per_feature_for_newton: usize::MAX, ..DESCENT };
    let expected = values(take("SMO", Thresholds { variables_of_two_sets: usize::MAX, ..stored }, &sample, &params));
    assert_close(&values(take("coordinate descent", stored, &sample, &params)), &expected, 1e-4);
    assert_close(&values(take("Newton's method", DEFAULT, &sample, &params)), &expected, 1e-4);
}

#[test]
fn other_methods_take_the_linear_route_too() {
    let sample = clouds(800, 3, 2, 3.0, 9);
    for params in [Params::new("quadric-svc"), Params::new("relabel-svc").with("kernel", "linear").with("starts", 1)] {
        let (_, routes) = fit_under(Thresholds { variables_of_two_sets: 300, ..DESCENT }, &sample, &params, 1);
        assert!(routes.contains("coordinate descent") || routes.contains("Newton"), "{params:?} took {routes}");
    }
}

#[test]
fn pairs_on_a_few_values_from_each_row_of_a_precomputed_kernel() {
    let sample = clouds(1100, 4, 6, 1.5, 14);
    let distance =
        |i: usize, j: usize| (&sample.x.row(i) - &sample.x.row(j)).mapv(|difference| difference * difference).sum();
    let x = ndarray::Array2::from_shape_fn((1100, 1100), |(i, j)| (-0.25 * distance(i, j)).exp());
    let matrix = Sample { x, y: sample.y.clone() };
    let params = Params::default().with("tolerance", 1e-7);
    let model = take("the whole matrix", DEFAULT, &matrix, &params.clone().with("kernel", "precomputed"));
    let expected =
        svmo::fit(&sample.data(), &params.with("gamma", 0.25)).unwrap().decision_values(&sample.data()).unwrap();
    assert_close(&model.decision_values(&matrix.data()).unwrap(), &expected, 1e-4);
}

#[test]
fn labels_from_rounded_rows_are_those_of_the_decision_values() {
    for (classes, separation) in [(2, 0.5), (3, 3.0)] {
        let model = svmo::fit(&clouds(600, 129, classes, separation, 15).data(), &Params::default()).unwrap();
        // Rows between two others lie near the boundary, and the last ones far out.
        let ends = clouds(1101, 129, classes, separation, 16).x;
        let between = |(row, column)| {
            if row < 1090 {
                f64::midpoint(ends[(row, column)], ends[(row + 1, column)])
            } else {
                1e6 * ends[(row, column)]
            }
        };
        let rows = svmo::Data::dense(&ndarray::Array2::from_shape_fn((1100, 129), between)).unwrap();
        let values = model.decision_values(&rows).unwrap();
        let expected = Vec::from_iter(values.rows().into_iter().map(|values| model.decide(&values.to_vec())));
        assert_eq!(model.predict(&rows).unwrap().to_vec(), expected);
    }
}

#[test]
fn large_pairs_that_share_their_rows_give_the_model_of_those_that_have_no_room_to() {
    let data = clouds(1650, 130, 3, 4.0, 1).data();
    let saved = |cache: f64| svmo::fit(&data, &Params::default().with("cache-mb", cache)).unwrap().to_bytes().unwrap();
    assert!(saved(500.0) == saved(2.0));
}
