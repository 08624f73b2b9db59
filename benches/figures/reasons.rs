//! Each method on the kind of problem that should suit it, beside a tuned plain SVM.

use ndarray::{Array2, Axis};
use svmo::Model;

use crate::common::planted::{self, flipped, labelled};
use crate::common::{Sample, clouds, noise};
use crate::page::Section;
use crate::split::Split;
use crate::trial::{Outcome, Trial};

pub fn figures() -> Section {
    let mut section = Section::new("Reasons to pick a method");
    small_models(&mut section);
    fewer_errors(&mut section);
    many_classes(&mut section);
    section.note(
        "Made problems, from `tests/common/planted.rs` and `benches/figures/reasons.rs`: three draws of the training \
         rows, or one where they are thousands, and 4000 test rows. The plain SVM is the better on the test rows of the \
         linear and the RBF machine, each tuned; on thousands of rows, the RBF machine. A size is that of the saved model.",
    );
    section
}

fn draws(rows: usize, draw: impl Fn(usize, u64) -> Sample) -> Vec<Split> {
    let count = if rows > 1000 { 1 } else { 3 };
    (1..=count).map(|seed| Split { train: draw(rows, seed), test: draw(4000, 0) }).collect()
}

fn with_flips(mut splits: Vec<Split>, period: usize) -> Vec<Split> {
    splits.iter_mut().for_each(|split| split.train = flipped(split.train.clone(), period));
    splits
}

fn over_costs(method: &str) -> Trial {
    Trial::new(method).over("cost", [0.01, 0.1, 1.0, 10.0])
}

fn errors_and_size(trial: &Trial, splits: &[Split]) -> [Outcome; 2] {
    let kibibytes = |model: &Model, _: &Split| model.to_bytes().unwrap().len() as f64 / 1024.0;
    [trial.run(splits), trial.measure(splits, "size, KiB", kibibytes)]
}

/// Adds each method's error and, if `with_size`, its size.
fn compare(section: &mut Section, data: &str, splits: &[Split], with_size: bool, methods: &[(&str, Trial)]) {
    let mut plain = errors_and_size(&Trial::new("c-svc").over_cost_and_gamma(splits), splits);
    if splits.len() > 1 {
        let linear = errors_and_size(&over_costs("c-svc").with("kernel", "linear"), splits);
        plain = if linear[0].value < plain[0].value { linear } else { plain };
    }
    for (name, trial) in methods {
        let ours = if with_size { errors_and_size(trial, splits).to_vec() } else { vec![trial.run(splits)] };
        ours.iter().zip(&plain).for_each(|(ours, plain)| section.row(data, name, ours, "", plain));
    }
}

fn small_models(section: &mut Section) {
    let noisy_ball = |rows, seed| {
        let Sample { x, y } =
            labelled(noise(rows, 6, seed), |x| x.slice(ndarray::s![..5]).pow2().sum() + 2.0 * x[5] > 4.4);
        Sample { x: x.slice(ndarray::s![.., ..5]).to_owned(), y }
    };
    let methods = [
        ("`proximal-svc`, 100 landmarks", Trial::new("proximal-svc").with("landmarks", 100)),
        ("`qr-svc`", Trial::new("qr-svc")),
        ("`quadric-svc`", Trial::new("quadric-svc")),
        ("`twin-elm`", Trial::new("twin-elm")),
        ("`subset-svc`", Trial::new("subset-svc")),
    ];
    compare(section, "noisy ball, 30,000 rows", &draws(30_000, noisy_ball), true, &methods);

    let quadrants = |rows, seed| labelled(noise(rows, 8, seed), |x| (x[0] + x[1]) * (x[2] - x[3]) > 0.0);
    let methods = [
        ("`arrangement-svc`", Trial::new("arrangement-svc").with("planes", 2)),
        ("`svm-tree`", Trial::new("svm-tree").with("depth", 2)),
    ];
    compare(section, "opposite quadrants, 400 rows", &draws(400, quadrants), true, &methods);
}

fn fewer_errors(section: &mut Section) {
    let methods = [
        ("`group-svc`, keep 3", Trial::new("group-svc").with("keep", 3).with("search", "elimination")),
        ("`exclusivity-svc`", Trial::new("exclusivity-svc").over("l1-penalty", [1.0, 10.0, 30.0, 100.0])),
        ("`sparse-envelope-svc`", Trial::new("sparse-envelope-svc").with("dimension", 1)),
    ];
    let splits = draws(100, |rows, seed| planted::few_useful(rows, 50, seed));
    compare(section, "3 useful features of 50, 100 rows", &splits, false, &methods);

    // The classes differ along the one direction of small variance.
    let quiet = |rows, seed| {
        let Sample { x, y } = planted::few_useful(rows, 30, seed);
        let scales = ndarray::Array1::from_shape_fn(30, |feature| if feature < 3 { 0.3 } else { 3.0 });
        Sample { x: x * scales, y }
    };
    let envelope = [("`envelope-svc`", Trial::new("envelope-svc"))];
    compare(section, "signal of small variance, 80 rows", &draws(80, quiet), false, &envelope);

    let subspaces = |rows, seed| {
        let bases = [noise(3, 300, 0xA), noise(3, 300, 0xB)];
        let mut x: Array2<f64> = noise(rows, 300, seed) * 3.0;
        let factors = noise(rows, 3, seed + 50);
        x.axis_iter_mut(Axis(0)).enumerate().for_each(|(row, mut x)| x += &factors.row(row).dot(&bases[row % 2]));
        Sample { x, y: (0..rows).map(|row| (row % 2) as f64).collect() }
    };
    let nearest = Trial::new("subspace-classifier").with("shift", false).over("dimension", [1, 3, 5]);
    compare(
        section,
        "two subspaces of 300 features, 40 rows",
        &draws(40, subspaces),
        false,
        &[("`subspace-classifier`", nearest)],
    );

    let tree = Trial::new("relabel-tree").with("depth", 2).over("cost", [0.1, 1.0]);
    compare(
        section,
        "band, 1 in 7 flipped, 300 rows",
        &with_flips(draws(300, planted::band), 7),
        false,
        &[("`relabel-tree`", tree)],
    );

    let methods = [
        ("`relabel-svc`", over_costs("relabel-svc").with("kernel", "linear")),
        ("`cluster-svc`", Trial::new("cluster-svc").over("distance-cost", [1.0, 10.0])),
    ];
    let splits = with_flips(draws(100, |rows, seed| clouds(rows, 10, 2, 5.0, seed)), 3);
    compare(section, "two clouds, 1 in 3 flipped, 100 rows", &splits, false, &methods);

    let split = |seed| Split { train: planted::plane_with_outliers(300, seed), test: planted::plane(4000, 0) };
    let splits: Vec<Split> = (1..=10).map(split).collect();
    let linear = |method| over_costs(method).with("kernel", "linear");
    let plain = linear("epsilon-svr").over("epsilon", [0.1, 0.5, 1.0]).judged_by(svmo::Metric::Mae);
    // The wild labels alone need a mean slack of 2.1.
    let relaxed = Trial::new("relaxed-svr").with("kernel", "linear").over("free-slack", [2.2, 2.4, 2.6]);
    let relaxed = relaxed.judged_by(svmo::Metric::Mae);
    section.row("plane, 1 in 10 wild, 300 rows", "`relaxed-svr`", &relaxed.run(&splits), "", &plain.run(&splits));
}

fn many_classes(section: &mut Section) {
    let splits = draws(600, |rows, seed| clouds(rows, 20, 30, 5.0, seed));
    let joint = ["crammer-singer", "weston-watkins", "adversarial-svc"]
        .map(|method| (format!("`{method}`"), over_costs(method)));
    let methods: Vec<(&str, Trial)> = joint.iter().map(|(name, trial)| (name.as_str(), trial.clone())).collect();
    compare(section, "30 clouds, 600 rows", &splits, true, &methods);

    let log_loss = |model: &Model, split: &Split| {
        let probabilities = model.probabilities(&split.test.data()).unwrap();
        let losses = split.test.y.iter().enumerate().map(|(row, &class)| -probabilities[(row, class as usize)].ln());
        losses.sum::<f64>() / split.test.y.len() as f64
    };
    let [ours, plain] = [over_costs("softmax-svc"), over_costs("c-svc").with("probability", true)]
        .map(|trial| trial.with("kernel", "linear").measure(&splits, "log loss", log_loss));
    section.row("30 clouds, 600 rows", "`softmax-svc`", &ours, "", &plain);
}
