//! The core against independent answers: definitions, KKT conditions in `f64`, and LIBSVM's programs.

#[path = "../common/mod.rs"]
mod common;

mod against_libsvm;
mod answers;
mod awkward_problems;
mod codes;
mod default_search;
mod endings;
mod explanations;
mod folds;
mod hard_cases;
mod intervals;
mod invariance;
mod kernels;
mod layers;
mod linalg;
mod linear;
mod model;
mod other_kernels;
mod own_kernel;
mod referee;
mod refusals;
mod routes;
mod scaling;
mod scheduler;
mod seams;
mod selection;
mod thresholds;
mod warnings;
mod wide;

/// Runs the numerical tests again in a process that is held to each lower instruction set.
#[test]
#[cfg(target_arch = "x86_64")]
fn every_instruction_set_passes() {
    if let Ok(level) = std::env::var("SVMO_SIMD") {
        return assert!([level.as_str(), "portable"].contains(&svmo::instruction_set()));
    }
    for level in ["avx2", "portable"] {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args([
                "every_instruction_set",
                "kernels::",
                "against_libsvm::",
                "invariance::threads",
                "wide::mirrored",
                "wide::labels",
            ])
            .env("SVMO_SIMD", level)
            .output()
            .unwrap();
        assert!(output.status.success(), "{level}: {}", String::from_utf8_lossy(&output.stdout));
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_runs_on_neon() {
    assert_eq!(svmo::instruction_set(), std::env::var("SVMO_SIMD").as_deref().unwrap_or("neon"));
}
