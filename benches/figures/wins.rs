//! Each method on the kind of problem that should suit it, beside a scaled and tuned plain SVM.

use ndarray::{Array1, Array2, Axis, s};
use svmo::{Metric, Params, Search, Task, Tuning};

use crate::common::planted::{self, flipped, labelled};
use crate::common::{Sample, clouds, noise};
use crate::page::{Section, digits};

const DRAWS: u64 = 20;
const TEST_ROWS: usize = 2000;

/// Rows from their number and a seed.
type Draw<'a> = &'a dyn Fn(usize, u64) -> Sample;

struct Contest<'a> {
    name: &'a str,
    rows: usize,
    train: Draw<'a>,
    test: Draw<'a>,
    /// What the searches compare their cells by, if not the usual.
    metric: Option<Metric>,
}

pub fn figures() -> Section {
    let numbers = ["error", "plain SVM", "gain", "standard error"];
    let mut section = Section::with_columns("Reasons to pick a method", &["data", "method", "wins"], &numbers);
    boundaries(&mut section);
    few_rows(&mut section);
    wrong_labels(&mut section);
    regressions(&mut section);
    section.note(format!(
        "Made problems: {DRAWS} draws, each with {TEST_ROWS} clean test rows. An error is a percentage, or in a regression the \
         RMSE. All features are scaled, and each method runs its own default search. The plain SVM is the linear or the \
         RBF machine, whichever its search scores higher. A method wins if its mean gain is over twice its standard error."
    ));
    section
}

impl<'a> Contest<'a> {
    fn new(name: &'a str, rows: usize, draw: Draw<'a>) -> Self {
        Self { name, rows, train: draw, test: draw, metric: None }
    }

    fn tuned(&self, params: &Params, seed: u64) -> Tuning {
        let search = self.metric.into_iter().fold(Search::default(), Search::metric);
        svmo::tune(&(self.train)(self.rows, seed).data(), &params.clone().with("scale", true), &search).unwrap()
    }

    fn error(&self, tuning: &Tuning, seed: u64) -> f64 {
        let scores = tuning.model.evaluate(&(self.test)(TEST_ROWS, 1000 + seed).data()).unwrap();
        scores.get(Metric::Rmse).unwrap_or_else(|| 100.0 * (1.0 - scores.get(Metric::Accuracy).unwrap()))
    }

    fn plain_error(&self, task: Task, seed: u64) -> f64 {
        let method = if task == Task::Regression { "epsilon-svr" } else { "c-svc" };
        let [linear, rbf] =
            ["linear", "rbf"].map(|kernel| self.tuned(&Params::new(method).with("kernel", kernel), seed));
        let is_linear_higher = linear.scores[linear.best] > rbf.scores[rbf.best];
        self.error(if is_linear_higher == (task != Task::Regression) { &linear } else { &rbf }, seed)
    }

    fn run(&self, section: &mut Section, entrants: &[Params]) {
        let method_of = |params: &Params| svmo::testing::frame::resolve(params).unwrap().0;
        let plain = Array1::from_iter((1..=DRAWS).map(|seed| self.plain_error(method_of(&entrants[0]).task(), seed)));
        for params in entrants {
            let errors = Array1::from_iter((1..=DRAWS).map(|seed| self.error(&self.tuned(params, seed), seed)));
            let gains = &plain - &errors;
            let (gain, standard_error) = (gains.mean().unwrap(), gains.std(1.0) / (DRAWS as f64).sqrt());
            let given = params.iter().filter(|(name, _)| ["kernel", "constraint"].contains(name));
            let name =
                given.fold(format!("`{}`", method_of(params).name()), |name, (_, value)| format!("{name}, {value}"));
            let cells: [&str; 7] = [
                &format!("{}, {} rows", self.name, self.rows),
                &name,
                if gain > 2.0 * standard_error { "yes" } else { "no" },
                &digits(errors.mean().unwrap(), 3),
                &digits(plain.mean().unwrap(), 3),
                &digits(gain, 2),
                &digits(standard_error, 2),
            ];
            eprintln!("{}", cells.join("  "));
            section.cells(&cells);
        }
    }
}

fn linear(method: &str) -> Params {
    Params::new(method).with("kernel", "linear")
}

fn alternating_labels(rows: usize) -> Vec<f64> {
    (0..rows).map(|row| if row % 2 == 0 { 1.0 } else { -1.0 }).collect()
}

fn boundaries(section: &mut Section) {
    Contest::new("opposite quadrants", 400, &planted::quadrants)
        .run(section, &["arrangement-svc", "svm-tree"].map(Params::new));

    let noisy_band = |rows, seed| flipped(planted::band(rows, seed), 7);
    Contest { train: &noisy_band, ..Contest::new("band, 1 in 7 flipped", 300, &planted::band) }
        .run(section, &[Params::new("relabel-tree")]);
}

fn few_rows(section: &mut Section) {
    let few_useful = |rows, seed| planted::few_useful(rows, 50, seed);
    Contest::new("3 useful features of 50", 100, &few_useful)
        .run(section, &["group-svc", "exclusivity-svc", "sparse-envelope-svc"].map(Params::new));

    // Turned, the directions of small variance are no single features, and so scaling cannot find them.
    let turn = svmo::testing::linalg::Qr::new(noise(30, 30, 0x7).view(), &crate::common::alone()).unwrap();
    let turn = turn.basis(&crate::common::alone()).unwrap();
    let quiet = |rows, seed| {
        let Sample { x, y } = planted::few_useful(rows, 30, seed);
        Sample { x: (x * Array1::from_shape_fn(30, |feature| if feature < 3 { 0.3 } else { 3.0 })).dot(&turn), y }
    };
    Contest::new("turned signal of small variance", 80, &quiet).run(section, &[Params::new("envelope-svc")]);

    let subspaces = |rows, seed| {
        let bases = [noise(3, 300, 0xA), noise(3, 300, 0xB)];
        let mut x: Array2<f64> = noise(rows, 300, seed) * 3.0;
        let factors = noise(rows, 3, seed + 50);
        x.axis_iter_mut(Axis(0)).enumerate().for_each(|(row, mut x)| x += &factors.row(row).dot(&bases[row % 2]));
        Sample { x, y: alternating_labels(rows) }
    };
    Contest::new("two subspaces of 300 features", 40, &subspaces).run(section, &[Params::new("subspace-classifier")]);

    let signal = noise(12, 1, 0xC).dot(&noise(1, 12, 0xD)).flatten().to_owned();
    let signal = &signal * (1.8 / signal.dot(&signal).sqrt());
    let rank_one = |rows, seed| {
        let (mut x, y) = (noise(rows, 144, seed), alternating_labels(rows));
        x.rows_mut().into_iter().zip(&y).for_each(|(mut x, &label)| x.scaled_add(label, &signal));
        Sample { x, y }
    };
    Contest::new("12 x 12 signal of rank one", 60, &rank_one)
        .run(section, &[linear("matrix-svc").with("matrix-shape", "12,12")]);

    let top_components = |rows, seed| {
        let Sample { x: factors, y } = labelled(noise(rows, 4, seed + 50), |x| x[0] + x[1] + 0.7 * x[3] > 0.0);
        Sample { x: factors.slice(s![.., ..3]).dot(&noise(3, 100, 0xE)) + noise(rows, 100, seed), y }
    };
    Contest::new("labels follow the top components", 100, &top_components)
        .run(section, &[linear("projection-machine")]);
}

fn wrong_labels(section: &mut Section) {
    let clean = |rows, seed| clouds(rows, 10, 2, 5.0, seed);
    let entrants = [linear("relabel-svc"), Params::new("cluster-svc")];
    let at_random = |rows, seed| flipped(clean(rows, seed), 3);
    Contest { train: &at_random, ..Contest::new("two clouds, 1 in 3 flipped", 100, &clean) }.run(section, &entrants);

    let plane = |rows, seed| labelled(noise(rows, 5, seed), |x| x.sum() > 0.0);
    let far_cluster = |rows: usize, seed| {
        let mut sample = plane(rows, seed);
        sample.x.slice_mut(s![..rows / 7, ..]).mapv_inplace(|entry| 1.5 + 0.3 * entry);
        sample.y[..rows / 7].fill(-1.0);
        sample
    };
    Contest { train: &far_cluster, ..Contest::new("a far cluster of wrong labels", 100, &plane) }
        .run(section, &entrants);
}

fn regressions(section: &mut Section) {
    let wild = Contest::new("plane, 1 in 10 wild", 300, &planted::plane);
    Contest { train: &planted::plane_with_outliers, metric: Some(Metric::Mae), ..wild }
        .run(section, &[linear("relaxed-svr")]);

    let non_negative = |rows, seed| {
        let x = noise(rows, 40, seed);
        Sample { y: (x.slice(s![.., ..8]).sum_axis(Axis(1)) + noise(rows, 1, seed + 50).column(0)).to_vec(), x }
    };
    Contest::new("8 of 40 weights positive", 60, &non_negative)
        .run(section, &[Params::new("constrained-svr").with("constraint", "non-negative")]);

    let trends = |rows, seed| {
        let x = noise(rows, 6, seed);
        let label =
            |x: ndarray::ArrayView1<f64>| 0.1 * x[5] + if x[0] > 0.0 { x[1] + x[2] + x[3] } else { x[4] - x[1] };
        Sample { y: x.rows().into_iter().map(label).collect(), x: x.slice(s![.., ..5]).to_owned() }
    };
    Contest::new("two linear trends", 200, &trends).run(section, &[Params::new("multi-plane")]);
}
