//! `--verbose`.

use crate::{Desk, assert_says};

#[test]
fn the_log_goes_to_standard_error_and_changes_no_result() {
    let desk = Desk::new();
    for line in ["train --scale train.csv model", "cv --scale train.csv", "tune --grid cost=1,10 train.csv model"] {
        let quiet = desk.run(&format!("svmo {line}"));
        let quiet_model = desk.bytes("model");
        let verbose = desk.run(&format!("svmo {line} --verbose"));
        assert!(verbose.err.lines().any(|line| line.starts_with("route")), "{}", verbose.err);
        assert_says(&verbose.err, "cache hits");
        assert_says(&verbose.err, "on one thread");
        assert!(!quiet.err.contains("cache hits"), "{}", quiet.err);
        assert_eq!(verbose.out, quiet.out);
        assert_eq!(desk.bytes("model"), quiet_model);
    }
}
