//! Wrong labels, trees and arrangements on public data; and the default solvers beside the exact optimum.

use ndarray::Array2;
use rand::seq::index::sample;
use svmo::{Ending, Metric, Model, Params, Task, fit};

use crate::common::{Sample, clouds, noise, random};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::{Outcome, Trial, test_score};

const SPLITS: u64 = 5;
const STARTS: usize = 4;
const COSTS: [f64; 3] = [0.03, 0.3, 3.0];
/// Under a norm that is not squared, a cost below a few times 1 over the rows gives a constant.
const TREE_COSTS: [f64; 3] = [0.1, 0.3, 1.0];
const TINY_PROBLEMS: u64 = 8;

pub fn figures() -> Section {
    let mut section = Section::new("Wrong labels, trees and several planes");
    let linear = |method| Trial::new(method).with("kernel", "linear").with("starts", STARTS as f64);
    let clusters = |norm| Trial::new("cluster-svc").with("norm", norm).with("starts", STARTS as f64);
    let flip_prices = ("flip-price", &[0.5, 1.0, 2.0][..]);
    let distances = ("distance-cost", &[0.1, 1.0][..]);

    let cancer = Protocol::new("breast-cancer", 137, 0.3);
    cancer.compare(&mut section, "`relabel-svc`", &linear("relabel-svc"), flip_prices, "94.97");
    cancer.compare(&mut section, "`cluster-svc`", &clusters(2.0), distances, "95.39");
    cancer.compare(&mut section, "`cluster-svc`, 1-norm", &clusters(1.0), ("distance-cost", &[0.1]), "94.46");
    for (flipped, published) in [(0.0, "83.36"), (0.2, "80.13")] {
        let heart = Protocol { costs: TREE_COSTS, ..Protocol::new("heart_scale", 68, flipped) };
        let prices = ("depth", &[1.0, 2.0, 3.0][..]);
        heart.compare(&mut section, "`relabel-tree`", &linear("relabel-tree"), prices, published);
    }
    let skin = Protocol::new("dermatology", 72, 0.0);
    let errors = ("error-cost", &[1.0, 10.0][..]);
    skin.compare(&mut section, "`svm-tree`", &linear("svm-tree"), errors, "95.39");
    let iris = Protocol::new("iris", 120, 0.0);
    iris.compare(&mut section, "`arrangement-svc`", &linear("arrangement-svc"), ("planes", &[2.0]), "96.66");
    section.note(format!(
        "Means of {SPLITS} random splits with the thesis's training sizes, standardised, with labels flipped in training \
         only; linear kernels, {STARTS} starts, cost from {COSTS:?} (for heart, {TREE_COSTS:?}) and up to three values of one other price. \
         \"Best on test\" takes the grid's best test accuracy, as the thesis does with a far larger grid; it is \
         optimistic. \"Validated\" chooses by 3-fold cross-validation on the training rows, flipped labels and all. \
         The plain SVM is linear `c-svc`, chosen in the same way."
    ));
    section.note(
        "\
         On heart, `relabel-tree` also chooses its depth. It does no better there than a plain linear SVM, and falls \
         short of the published figures. Its grid of costs was chosen on this data, to leave out \
         those that give constant trees. Under validation, most of the lead of `relabel-svc` and `cluster-svc` goes; on iris a plain \
         SVM does as well as `arrangement-svc`.",
    );
    flips_found(&mut section);
    regimes(&mut section);
    section.note(distances_from_the_optimum());
    section
}

/// Flips that share of the labels, which are -1 and +1, and gives the rows.
fn flip(labels: &mut [f64], share: f64, seed: u64) -> Vec<usize> {
    let rows = sample(&mut random(seed), labels.len(), (share * labels.len() as f64).round() as usize).into_vec();
    rows.iter().for_each(|&row| labels[row] *= -1.0);
    rows
}

struct Protocol {
    name: String,
    splits: Vec<Split>,
    costs: [f64; 3],
}

impl Protocol {
    fn new(data: &str, train_rows: usize, flipped: f64) -> Self {
        let mut splits = Split::standardised(&load(data), train_rows, SPLITS);
        splits.iter_mut().zip(100..).for_each(|(split, seed)| _ = flip(&mut split.train.y, flipped, seed));
        let name = if flipped > 0.0 { format!("{data}, {:.0}% flipped", 100.0 * flipped) } else { data.into() };
        Self { name, splits, costs: COSTS }
    }

    fn accuracy(&self, trial: Trial) -> Outcome {
        trial.measure(&self.splits, "accuracy, %", |model, split| 100.0 * test_score(model, split, Metric::Accuracy))
    }

    /// The best on the test rows, and the choice of cross-validation.
    fn both_ways(&self, trial: &Trial, (name, values): (&str, &[f64])) -> [Outcome; 2] {
        let cells = self
            .costs
            .iter()
            .flat_map(|&cost| values.iter().map(move |&it| trial.clone().with("cost", cost).with(name, it)));
        let best = cells.map(|cell| self.accuracy(cell)).max_by(|a, b| a.value.total_cmp(&b.value)).unwrap();
        [best, self.accuracy(trial.clone().over("cost", self.costs).over(name, values.iter().copied()))]
    }

    fn compare(&self, section: &mut Section, method: &str, trial: &Trial, other: (&str, &[f64]), published: &str) {
        let with_usual_costs = Self { name: String::new(), splits: self.splits.clone(), costs: COSTS };
        let plain = with_usual_costs.both_ways(&Trial::new("c-svc").with("kernel", "linear"), ("tolerance", &[1e-3]));
        let ours = self.both_ways(trial, other);
        section.row(&self.name, &format!("{method}, best on test"), &ours[0], published, &plain[0]);
        section.row(&self.name, &format!("{method}, validated"), &ours[1], "", &plain[1]);
    }
}

fn flips_found(section: &mut Section) {
    let clean = Split::standardised(&load("breast-cancer"), 683, SPLITS);
    let noisy = |(split, seed): (Split, u64)| {
        let mut train = split.train.clone();
        flip(&mut train.y, 0.3, seed);
        Split { train, test: split.train }
    };
    let splits: Vec<Split> = clean.into_iter().zip(100..).map(noisy).collect();
    // The suspects that were flipped, all the suspects, and all the flips.
    let counts = |model: &Model, Split { train, test }: &Split| {
        let misclassified = || {
            let predictions = model.predict(&train.data()).unwrap();
            (0..train.y.len()).filter(|&row| predictions[row] != train.y[row]).collect()
        };
        let listed = |rows: Array2<f64>| rows.iter().map(|&row| row as usize).collect();
        let suspects: Vec<usize> = model.array("suspect-rows").map_or_else(|_| misclassified(), listed);
        let was_flipped = |&row: &usize| train.y[row] != test.y[row];
        let found = suspects.iter().copied().filter(was_flipped).count();
        [found, suspects.len(), (0..train.y.len()).filter(was_flipped).count()].map(|count| count as f64)
    };
    for (measure, whole) in [("flips found, %", 2), ("suspects that were flipped, %", 1)] {
        let share = |model: &Model, split: &Split| 100.0 * counts(model, split)[0] / counts(model, split)[whole];
        let plain = Trial::new("c-svc").measure(&splits, measure, share);
        for price in [2.0, 0.5] {
            let ours = Trial::new("relabel-svc").with("flip-price", price).measure(&splits, measure, share);
            section.row("breast-cancer, 30% flipped", &format!("`relabel-svc`, flip-price {price}"), &ours, "", &plain);
        }
    }
    section.note(
        "Flips found: all 683 rows, the RBF kernel and default parameters. The plain SVM's suspects are the training \
         rows that it misclassifies.",
    );
}

fn regimes(section: &mut Section) {
    let x = noise(1500, 3, 1);
    let errors = noise(1500, 1, 2);
    let trend = |x: ndarray::ArrayView1<f64>| if x[0] > 0.0 { 2.0 * x[1] - x[2] + 1.0 } else { x[2] - x[1] };
    let y = x.rows().into_iter().zip(errors).map(|(x, error)| trend(x) + 0.1 * error).collect();
    let splits = Split::random(&Sample { x, y }, 500, 1);
    let ours = Trial::new("multi-plane").run(&splits);
    section.row("two regimes (synthetic)", "`multi-plane`", &ours, "", &Trial::plain(&splits, Task::Regression));
    section.note("Two regimes: the sign of one feature chooses between two planes, with noise of deviation 0.1.");
}

fn distances_from_the_optimum() -> String {
    let two_levels = |method| Params::new(method).with("depth", 2);
    let cases = [
        (Params::new("relabel-svc").with("kernel", "linear"), 30, 2),
        (Params::new("cluster-svc"), 12, 2),
        (Params::new("arrangement-svc").with("planes", 2), 12, 3),
        (two_levels("svm-tree"), 10, 3),
        (two_levels("relabel-tree"), 8, 2),
        (Params::new("multi-plane"), 50, 0),
    ];
    let distance = |(params, rows, classes): (Params, usize, usize)| {
        let excess = |seed| {
            let scatter = || Sample { x: noise(rows, 1, seed), y: noise(rows, 1, seed + 100).into_iter().collect() };
            let data = if classes > 0 { clouds(rows, 2, classes, 1.5, seed) } else { scatter() }.data();
            let [default, exact] =
                [false, true].map(|it| fit(&data, &params.clone().with("exact", it)).unwrap().report());
            assert_eq!(exact.ending, Ending::Converged);
            100.0 * (default.objective / exact.objective - 1.0)
        };
        let excesses: Vec<f64> = (1..=TINY_PROBLEMS).map(excess).collect();
        let mean = excesses.iter().sum::<f64>() / excesses.len() as f64;
        let worst = excesses.iter().copied().fold(0.0, f64::max);
        format!("`{}` ({rows} rows) {mean:.1}% and {worst:.1}%", params.get("method").unwrap())
    };
    format!(
        "The default solver's objective above the proven optimum, as the mean and the worst of {TINY_PROBLEMS} random \
         problems in the plane (two planes, or depth 2): {}.",
        cases.map(distance).join("; ")
    )
}
