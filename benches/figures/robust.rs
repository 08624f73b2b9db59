//! Constrained regression, and the machines with a budget of free slack.

use ndarray::{Array1, Array2};
use rand::Rng;
use svmo::Model;

use crate::common::{Sample, noise, random};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Constraints and outliers");
    non_negative(&mut section);
    isotonic(&mut section);
    housing(&mut section);
    contaminated_cloud(&mut section);
    section
}

/// Trains on `x weights` plus noise at a signal-to-noise ratio of 10 dB. The test rows read off the single weights.
fn recovery(x: Array2<f64>, weights: Array1<f64>, seed: u64) -> Split {
    let signal = x.dot(&weights);
    let y = &signal + &noise(x.nrows(), 1, seed ^ 0xE0).column(0) * (signal.var(0.0) / 10.0).sqrt();
    Split { train: Sample { x, y: y.to_vec() }, test: Sample { x: Array2::eye(weights.len()), y: weights.to_vec() } }
}

fn non_negative(section: &mut Section) {
    let draw = |seed| recovery(noise(500, 50, seed), (&noise(1, 50, seed + 100).row(0) * 2.0).exp(), seed);
    let splits: Vec<Split> = (0..10).map(draw).collect();
    let error = |model: &Model, split: &Split| {
        (model.array("weights").unwrap() - Array1::from(split.test.y.clone())).pow2().mean().unwrap().sqrt()
    };
    let run = |trial: Trial| trial.over("cost", [0.3, 1.0, 3.0, 10.0]).measure(&splits, "RMSE of weights", error);
    let ours = run(Trial::new("constrained-svr").with("constraint", "non-negative"));
    section.row(
        "500 x 50, log-normal weights",
        "`constrained-svr`, non-negative",
        &ours,
        "2.54",
        &run(Trial::new("nu-svr").with("kernel", "linear")),
    );
    section.note(
        "Log-normal weights: ten draws at 10 dB, against linear `nu-svr` (published: 2.73). The level depends on the \
         few largest weights drawn, so compare only the order.",
    );
}

fn isotonic(section: &mut Section) {
    let draw = |seed| {
        let mut values = noise(1, 50, seed).row(0).to_vec();
        values.sort_by(f64::total_cmp);
        recovery(Array2::eye(50), values.into(), seed)
    };
    let splits: Vec<Split> = (0..50).map(draw).collect();
    let ours = Trial::new("constrained-svr").with("constraint", "isotonic").with("cost", 10.0).run(&splits);
    let plain = Trial::new("nu-svr").with("kernel", "linear").with("cost", 10.0).run(&splits);
    section.row("50 sorted values", "`constrained-svr`, isotonic", &ours, "0.284", &plain);
    section.note(
        "Sorted values: fifty draws at 10 dB, cost 10, against linear `nu-svr`, which only repeats the noise. \
         Our error is lower than the published one, whose noise level we may read differently.",
    );
}

fn housing(section: &mut Section) {
    let mut sample = load("housing");
    let labels = Array1::from(sample.y);
    sample.y = ((&labels - labels.mean().unwrap()) / labels.std(0.0)).to_vec();
    for (percent, published) in [(5, "0.340"), (20, "0.383")] {
        let (mut splits, mut random) = (Split::standardised(&sample, 455, 5), random(1));
        for split in &mut splits {
            split
                .train
                .y
                .iter_mut()
                .take(455 * percent / 100)
                .for_each(|label| *label *= random.random_range(6.0..10.0));
        }
        let tuned = |method| Trial::new(method).over("cost", [1.0, 10.0]).over("gamma", [0.02, 0.08]);
        let (name, plain) = (format!("housing, {percent}% outliers"), tuned("epsilon-svr").run(&splits));
        for (loss, published) in [("quadratic", published), ("linear", "")] {
            let ours =
                tuned("relaxed-svr").with("loss", loss).over("free-slack-share", [0.3, 0.6, 0.75, 0.9]).run(&splits);
            section.row(&name, &format!("`relaxed-svr`, {loss}"), &ours, published, &plain);
        }
    }
    section.note(
        "housing: five random splits of 455 and 51 rows, features and labels standardised; outliers are training \
         labels multiplied by 6 to 10. The published gain over plain SVR (0.370 and 0.459) does not reproduce: \
         plain SVR errs a little less than the linear loss, and clearly less than the quadratic one.",
    );
}

fn contaminated_cloud(section: &mut Section) {
    let draw = |rows: usize, outliers: usize, seed: u64| {
        let (mut x, mut random) = (noise(rows, 2, seed), random(seed + 50));
        x.iter_mut().take(2 * outliers).for_each(|value| *value = random.random_range(-6.0..6.0));
        Sample { x, y: (0..rows).map(|row| if row < outliers { -1.0 } else { 1.0 }).collect() }
    };
    let splits: Vec<Split> =
        (0..10).map(|seed| Split { train: draw(500, 40, seed), test: draw(1000, 500, seed + 100) }).collect();
    let [ours, plain] = ["relaxed-one-class", "one-class"].map(|method| Trial::new(method).run(&splits));
    section.row("normal cloud, 8% uniform", "`relaxed-one-class`", &ours, "", &plain);
    section.note(
        "Normal cloud: ten draws of 500 rows, against `one-class`, both on their defaults; `one-class` ranks \
         better. The thesis has no experiments.",
    );
}
