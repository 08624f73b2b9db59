//! No method gives a wrong answer in silence.

use svmo::{Ending, Task, Value, fit};

use super::{classes, defaults, for_each_method, sample};
use crate::common::{Sample, assert_close, noise};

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

/// Where moving a column a little changes nothing, neither does moving it as far as a timestamp.
#[test]
fn a_far_column_spoils_no_method_that_ignores_the_origin() {
    for_each_method(|method| {
        let Sample { x, y } = sample(method, 60, 1);
        // On a grid that the offset keeps exact. The trees' searches are not convex, and follow the last bits.
        let x = (x * 1024.0).round() / 1024.0;
        if method.name().ends_with("-tree") || method.name() == "arrangement-svc" {
            return;
        }
        for kernel in ["linear", "rbf"] {
            let has_kernel = method.parameters().iter().any(|parameter| parameter.name() == "kernel");
            let params = if has_kernel { defaults(method).with("kernel", kernel) } else { defaults(method) };
            let params = if method.name() == "weston-watkins" { params.with("tolerance", 1e-6) } else { params };
            let values = |offset: f64| {
                let mut moved = Sample { x: x.clone(), y: y.clone() };
                moved.x.column_mut(5).mapv_inplace(|cell| cell + offset);
                fit(&moved.data(), &params).and_then(|model| model.decision_values(&moved.data()))
            };
            let Ok(near) = values(0.0) else { continue };
            let size = near.abs().fold(0.0, |largest, &value| f64::max(largest, value));
            if (values(8.0).unwrap() - &near).iter().all(|change| change.abs() < 1e-4 * size) {
                assert_close(&values(1.7e9).unwrap(), &near, 0.02 * size);
            }
        }
    });
}
