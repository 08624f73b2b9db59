//! The machines with a budget of free slack.

use ndarray::Array1;
use rand::Rng;
use svmo::Metric;

use crate::common::{planted, random};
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
        let tuned = |method, costs| Trial::new(method).over("cost", costs).over("gamma", [0.02, 0.08]);
        let name = format!("housing, {percent}% outliers");
        let plain = tuned("epsilon-svr", [1.0, 10.0]).judged_by(Metric::Mae).run(&splits);
        let relaxed = |loss, costs| {
            tuned("relaxed-svr", costs)
                .with("loss", loss)
                .over("free-slack-share", (4..=18).map(|step| 0.05 * step as f64))
        };
        let quadratic = relaxed("quadratic", [10.0, 100.0]);
        for (method, trial, published) in [
            ("quadratic", quadratic.clone().judged_by(Metric::Mae), published),
            ("quadratic, chosen by RMSE", quadratic, ""),
            ("linear", relaxed("linear", [10.0, 100.0]).judged_by(Metric::Mae), ""),
        ] {
            section.row(&name, &format!("`relaxed-svr`, {method}"), &trial.run(&splits), published, &plain);
        }
    }
    section.note(
        "housing: five random splits of 455 and 51 rows, features and labels standardised; outliers are training \
         labels multiplied by 6 to 10. Parameters are chosen by the mean absolute error, unless the line says \
         otherwise. The thesis has 0.370 and 0.459 for plain SVR.",
    );
}

fn contaminated_cloud(section: &mut Section) {
    let split = |seed| Split {
        train: planted::contaminated_cloud(500, 40, seed),
        test: planted::contaminated_cloud(1000, 500, seed + 100),
    };
    let splits: Vec<Split> = (0..10).map(split).collect();
    let relaxed = Trial::new("relaxed-one-class");
    for (method, ours, nu) in [
        ("no free slack", relaxed.clone().with("free-slack", 0), 0.002),
        ("defaults", relaxed.clone(), 0.5),
        ("nu 0.1", relaxed.clone().with("nu", 0.1), 0.1),
        ("nu 0.5", relaxed.with("nu", 0.5), 0.5),
    ] {
        let plain = Trial::new("one-class").with("nu", nu).run(&splits);
        section.row(
            "normal cloud, 8% uniform",
            &format!("`relaxed-one-class`, {method}"),
            &ours.run(&splits),
            "",
            &plain,
        );
    }
    section.note(
        "Normal cloud: ten draws of 500 rows. `one-class` has the same nu, its default of 0.5 beside the defaults, and a \
         nu of one row beside no free slack. The thesis has no experiments.",
    );
}
