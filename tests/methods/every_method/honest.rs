//! No method gives a wrong answer in silence.

use svmo::{Ending, Task, Value, fit};

use super::{classes, defaults, for_each_method, sample};
use crate::common::{Sample, noise};

#[test]
fn converged_means_within_the_tolerance() {
    for_each_method(|method| {
        let model = fit(&sample(method, 90, 1).data(), &defaults(method)).unwrap();
        let report = model.report();
        if let (Ending::Converged, Some(&Value::Number(tolerance))) = (report.ending, model.params().get("tolerance")) {
            assert!(report.gap <= tolerance, "{} against {tolerance}", report.gap);
        }
    });
}

#[test]
fn class_weights_leave_probabilities_true() {
    for_each_method(|method| {
        if method.task() != Task::Classification {
            return;
        }
        // One row in seven is of the rare class, and the noise makes the classes overlap.
        let kept = Vec::from_iter((0..240).filter(|row| row % 2 == 0 || row % 12 == 1));
        let [training, unseen] = [1, 2].map(|seed| {
            let Sample { x, y } = classes(240, 2, seed).select(&kept);
            Sample { x: &x + 1.5 * noise(x.nrows(), x.ncols(), seed + 10), y }
        });
        let params = defaults(method).with("class-weight", "balanced").with("probability", true);
        let model = fit(&training.data(), &params).unwrap();
        let mean = model.probabilities(&unseen.data()).unwrap().column(1).mean().unwrap();
        assert!((mean - 1.0 / 7.0).abs() < 0.07, "{mean}");
    });
}
