//! SMO's rules for picking a pair, and its acceleration. The plain SVM here is the solver without them.

use ndarray::Array2;
use svmo::Model;

use crate::common::{Sample, planted};
use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Pair selection");
    sinc(&mut section);
    spirals(&mut section);
    banana(&mut section);
    section
}

fn steps(model: &Model, _: &Split) -> f64 {
    model.report().iterations as f64
}

fn sinc(section: &mut Section) {
    let support = |model: &Model, _: &Split| model.array("support-rows").unwrap().len() as f64;
    let svr = Trial::new("epsilon-svr").with("gamma", 1.0);
    let quadratic = svr.clone().with("kernel", "polynomial").with("degree", 2).with("coef0", 1.0);
    for (name, trial, rows, end, published) in
        [("sinc, 60 points", quadratic, 60, std::f64::consts::PI, "3.0"), ("sinc, 100 points", svr, 100, 10.0, "21.3")]
    {
        let x = Array2::from_shape_fn((rows, 1), |(row, _)| end * (2.0 * row as f64 / rows as f64 - 1.0));
        let train = Sample { y: x.iter().map(|&x| if x == 0.0 { 1.0 } else { x.sin() / x }).collect(), x };
        let splits = [Split { test: train.clone(), train }];
        let [ours, plain] = [trial.clone().with("selection", "platt"), trial]
            .map(|trial| trial.measure(&splits, "support vectors", support));
        section.row(name, "`platt`", &ours, published, &plain);
    }
    section.note(
        "sinc: `epsilon-svr` with cost 1 and epsilon 0.1; a quadratic kernel for 60 points and gamma 1 for 100. \
         The published 21.3 does not reproduce at the default tolerance; solved tightly, the count is 20.",
    );
}

fn spirals(section: &mut Section) {
    let splits = Split::random(&planted::spirals(1), 300, 10);
    let plain = |gamma: f64| Trial::new("c-svc").with("cost", 0.5).with("gamma", gamma);
    for (gamma, published) in [(0.1, "0"), (1.0, "0"), (15.0, "0.67")] {
        let ours = plain(gamma).with("selection", "max-violating").run(&splits);
        section.row(
            &format!("spirals, gamma {gamma}"),
            "`max-violating`",
            &ours,
            published,
            &plain(gamma).run(&splits),
        );
    }
    for (gamma, published) in [(0.1, "0"), (15.0, "0.67")] {
        let tuned = plain(gamma).over("cost", [0.5, 10.0, 1000.0]);
        let ours = tuned.clone().with("selection", "max-violating").run(&splits);
        section.row(
            &format!("spirals, gamma {gamma}"),
            "`max-violating`, cost chosen",
            &ours,
            published,
            &tuned.run(&splits),
        );
    }
    let default = plain(10.0).measure(&splits, "steps", steps);
    for (rule, published) in [("max-violating", "112"), ("random", "143"), ("platt", "")] {
        let ours = plain(10.0).with("selection", rule).measure(&splits, "steps", steps);
        section.row("spirals, gamma 10", &format!("`{rule}`"), &ours, published, &default);
    }
    section.note(
        "spirals: ten random halves of 600 points, cost 0.5. \
         The paper states no cost for its table of errors; those lines also choose it from 0.5, 10 and 1000. The step \
         counts do not reproduce; the order of the two rules does. All rules reach the same optimum.",
    );
}

fn banana(section: &mut Section) {
    let splits = Split::random(&load("banana"), 400, 20);
    let trial = Trial::new("c-svc").with("cost", 316.2).with("gamma", 1.0).with("tolerance", 1e-5);
    let [ours, plain] = [true, false].map(|on| trial.clone().with("accelerate", on).measure(&splits, "steps", steps));
    section.row("banana", "`accelerate`", &ours, "", &plain);
    section.note(format!(
        "banana: twenty samples of 400 rows, cost 316.2, gamma 1, tolerance 1e-5. Acceleration takes {:.0}% of the \
         steps and {:.0}% of the time; the paper has 64.5% of the kernel evaluations and 67% of the time.",
        100.0 * ours.value / plain.value,
        100.0 * ours.seconds / plain.seconds
    ));
}
