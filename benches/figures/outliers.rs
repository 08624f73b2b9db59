//! The machines with a budget of free slack.

use ndarray::Array1;
use rand::Rng;

use crate::common::{Sample, noise, random};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Outliers");
    housing(&mut section);
    contaminated_cloud(&mut section);
    section
}

fn housing(section: &mut Section) {
    let mut sample = load("housing");
    let labels = Array1::from(sample.y);
    sample.y = ((&labels - labels.mean().unwrap()) / labels.std(0.0)).to_vec();
    for (percent, published) in [(5, "0.340"), (20, "0.383")] {
        let mut splits = Split::standardised(&sample, 455, 5);
        let mut random = random(1);
        for split in &mut splits {
            split
                .train
                .y
                .iter_mut()
                .take(455 * percent / 100)
                .for_each(|label| *label *= random.random_range(6.0..10.0));
        }
        let tuned = |method| Trial::new(method).over("cost", [1.0, 10.0]).over("gamma", [0.02, 0.08]);
        let name = format!("housing, {percent}% outliers");
        let plain = tuned("epsilon-svr").run(&splits);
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
        let mut x = noise(rows, 2, seed);
        let mut random = random(seed + 50);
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
