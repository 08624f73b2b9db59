//! Problems on which a method must beat its plain rival if it is right. No parameter is chosen on the test rows.

use svmo::{Metric, Model, Params, Search, fit, tune};

use crate::common::planted::{self, flipped};
use crate::common::{Sample, accuracy};
use crate::primal::list;

/// The mean of a metric over a few draws of training rows.
fn mean_score(draw: impl Fn(u64) -> Sample, test: &Sample, metric: Metric, train: impl Fn(&Sample) -> Model) -> f64 {
    const DRAWS: u64 = 6;
    let score = |seed| train(&draw(seed)).evaluate(&test.data()).unwrap().get(metric).unwrap();
    (1..=DRAWS).map(score).sum::<f64>() / DRAWS as f64
}

fn with(params: Params) -> impl Fn(&Sample) -> Model {
    move |sample| fit(&sample.data(), &params).unwrap()
}

fn tuned(params: Params, search: Search) -> impl Fn(&Sample) -> Model {
    move |sample| {
        let tuning = tune(&sample.data(), &params, &search).unwrap();
        let cell = tuning.cell(tuning.best);
        with(cell.iter().fold(params.clone(), |params, (name, value)| params.with(name, value.clone())))(sample)
    }
}

fn linear(method: &str) -> Params {
    Params::new(method).with("kernel", "linear")
}

#[test]
fn relaxed_svr_beats_both_the_absolute_and_the_squared_loss_under_normal_noise_with_outliers() {
    let test = planted::plane(500, 0);
    let error = |params: Params| {
        mean_score(|seed| planted::plane_with_outliers(300, seed), &test, Metric::Rmse, with(params.with("epsilon", 0)))
    };
    // The outliers need a mean slack of 2.1.
    let relaxed = error(linear("relaxed-svr").with("free-slack", 2.25));
    let absolute = error(linear("epsilon-svr").with("cost", 10));
    let squared = error(linear("relaxed-svr").with("free-slack", 0));
    assert!(relaxed < 0.95 * absolute && relaxed < 0.3 * squared, "{relaxed}, {absolute}, {squared}");
}

#[test]
fn free_slack_keeps_outliers_from_shaping_the_one_class_machine() {
    let test = planted::contaminated_cloud(1000, 500, 0);
    let area = |params: Params| {
        mean_score(|seed| planted::contaminated_cloud(300, 24, seed), &test, Metric::Auc, with(params))
    };
    let relaxed = area(Params::new("relaxed-one-class").with("nu", 0.3));
    let without_slack = area(Params::new("relaxed-one-class").with("free-slack", 0));
    let plain = area(Params::new("one-class").with("nu", 0.3));
    assert!(relaxed > without_slack + 0.1 && relaxed > plain - 0.002, "{relaxed}, {without_slack}, {plain}");
}

#[test]
fn a_subset_of_representatives_beats_a_random_one_on_many_clusters() {
    let train = planted::many_clusters(3000, 1);
    let test = planted::many_clusters(1000, 2);
    let trained = |method, sample| with(Params::new(method).with("gamma", 1.0).with("cost", 10))(sample);
    let model = with(Params::new("subset-svc").with("gamma", 1.0).with("cost", 10).with("neighbours", 10))(&train);
    let size = list(&model, "subset-rows").len();
    let drawn = train.select(&rand::seq::index::sample(&mut crate::common::random(1), 3000, size).into_vec());
    let by_chance = accuracy(&trained("c-svc", &drawn), &test);
    assert!(size < 400 && accuracy(&model, &test) == 1.0 && by_chance < 0.95, "{size}, {by_chance}");
}

#[test]
fn boosted_quadrics_follow_a_boundary_that_one_cannot() {
    let test = planted::square(2000, 0);
    let [one, boosted] = [1, 20].map(|members| {
        let params = Params::new("quadric-svc").with("cost", 1000).with("members", members);
        1.0 - mean_score(|seed| planted::square(300, seed), &test, Metric::Accuracy, with(params))
    });
    assert!(boosted < 0.8 * one, "{boosted}, {one}");
}

#[test]
fn a_validated_relabel_tree_beats_a_plane_on_a_band_with_wrong_labels() {
    let train = flipped(planted::band(300, 1), 7);
    let test = planted::band(2000, 2);
    let costs = Search::default().folds(3).over("cost", [0.1, 1.0]);
    let tree = tuned(Params::new("relabel-tree").with("depth", 2), costs.clone())(&train);
    let [ours, plain] = [&tree, &tuned(linear("c-svc"), costs)(&train)].map(|model| accuracy(model, &test));
    assert!(ours > 0.88 && ours > plain + 0.15, "{ours}, {plain}");
    let found = list(&tree, "suspect-rows").iter().filter(|&&row| row % 7.0 == 0.0).count();
    assert!(found >= 30, "{found} of 43");
}

#[test]
fn a_sparse_envelope_on_its_defaults_keeps_the_few_useful_features_and_beats_all() {
    let test = planted::few_useful(2000, 20, 0);
    let draw = |seed| planted::few_useful(100, 20, seed);
    let sparse = |sample: &Sample| {
        let model = with(Params::new("sparse-envelope-svc").with("dimension", 1))(sample);
        let chosen = list(&model, "chosen-features");
        assert!(chosen.len() <= 10 && chosen.starts_with(&[0.0, 1.0, 2.0]), "{chosen:?}");
        model
    };
    let ours = mean_score(draw, &test, Metric::Accuracy, sparse);
    let plain = mean_score(draw, &test, Metric::Accuracy, tuned(linear("c-svc"), Search::default()));
    assert!(ours > plain + 0.005, "{ours}, {plain}");
}

#[test]
fn feature_split_beats_each_node_alone_and_equal_shares() {
    let [train, test] = [1, 2].map(|seed| planted::few_useful(1000, 12, seed));
    let split = Params::new("feature-split").with("nodes", 12).with("map-rank", 240);
    let model = with(split.clone())(&train);
    let first_node = |sample: &Sample| Sample { x: sample.x.select(ndarray::Axis(1), &[0]), y: sample.y.clone() };
    let alone = accuracy(&with(Params::new("c-svc"))(&first_node(&train)), &first_node(&test));
    let equal = accuracy(&with(split.with("max-rounds", 1))(&train), &test);
    let ours = accuracy(&model, &test);
    assert!(ours > alone + 0.08 && ours > equal, "{ours}, {alone}, {equal}");
    assert!(list(&model, "node-shares")[..3].iter().sum::<f64>() > 0.95);
}

#[test]
fn the_spirals_are_parted_at_a_small_gamma_once_the_cost_is_large() {
    let [train, test] = [1, 2].map(planted::spirals);
    let at = |cost: f64| {
        let params = Params::new("c-svc").with("selection", "max-violating").with("gamma", 0.1).with("cost", cost);
        accuracy(&with(params)(&train), &test)
    };
    assert!(at(0.5) < 0.7 && at(1000.0) > 0.97, "{}, {}", at(0.5), at(1000.0));
}
