//! Methods that give smaller models, each on the kind of problem that should suit it.

use svmo::Model;

use crate::common::planted::{self, labelled};
use crate::common::{Sample, clouds, noise};
use crate::page::Section;
use crate::split::Split;
use crate::trial::{Outcome, Trial};

pub fn figures() -> Section {
    let mut section = Section::new("Smaller models");
    small_models(&mut section);
    many_classes(&mut section);
    section.note(
        "Made problems: one draw of the ball and three of the others, with 4000 test rows. The plain SVM is tuned. A size \
         is that of the saved model. So few draws cannot tell errors apart that are close.",
    );
    section
}

fn draws(rows: usize, draw: impl Fn(usize, u64) -> Sample) -> Vec<Split> {
    let count = if rows > 1000 { 1 } else { 3 };
    (1..=count).map(|seed| Split { train: draw(rows, seed), test: draw(4000, 0) }).collect()
}

fn over_costs(method: &str) -> Trial {
    Trial::new(method).over("cost", [0.01, 0.1, 1.0, 10.0])
}

fn errors_and_size(trial: &Trial, splits: &[Split]) -> [Outcome; 2] {
    let kibibytes = |model: &Model, _: &Split| model.to_bytes().unwrap().len() as f64 / 1024.0;
    [trial.run(splits), trial.measure(splits, "size, KiB", kibibytes)]
}

/// Adds each method's error and size.
fn compare(section: &mut Section, data: &str, splits: &[Split], methods: &[(&str, Trial)]) {
    let mut plain = errors_and_size(&Trial::new("c-svc").over_cost_and_gamma(splits), splits);
    if splits.len() > 1 {
        let linear = errors_and_size(&over_costs("c-svc").with("kernel", "linear"), splits);
        plain = if linear[0].value < plain[0].value { linear } else { plain };
    }
    for (name, trial) in methods {
        let ours = errors_and_size(trial, splits);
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
    compare(section, "noisy ball, 30,000 rows", &draws(30_000, noisy_ball), &methods);

    let methods = [
        ("`arrangement-svc`", Trial::new("arrangement-svc").with("planes", 2)),
        ("`svm-tree`", Trial::new("svm-tree").with("depth", 2)),
    ];
    compare(section, "opposite quadrants, 400 rows", &draws(400, planted::quadrants), &methods);
}

fn many_classes(section: &mut Section) {
    let splits = draws(600, |rows, seed| clouds(rows, 20, 30, 5.0, seed));
    let joint = ["crammer-singer", "weston-watkins", "adversarial-svc"]
        .map(|method| (format!("`{method}`"), over_costs(method)));
    let methods: Vec<(&str, Trial)> = joint.iter().map(|(name, trial)| (name.as_str(), trial.clone())).collect();
    compare(section, "30 clouds, 600 rows", &splits, &methods);

    let log_loss = |model: &Model, split: &Split| {
        let probabilities = model.probabilities(&split.test.data()).unwrap();
        let losses = split.test.y.iter().enumerate().map(|(row, &class)| -probabilities[(row, class as usize)].ln());
        losses.sum::<f64>() / split.test.y.len() as f64
    };
    let [ours, plain] = [over_costs("softmax-svc"), over_costs("c-svc").with("probability", true)]
        .map(|trial| trial.with("kernel", "linear").measure(&splits, "log loss", log_loss));
    section.row("30 clouds, 600 rows", "`softmax-svc`", &ours, "", &plain);
}
