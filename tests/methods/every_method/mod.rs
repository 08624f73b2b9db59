//! Takes each method in the registry through the same checks. `SVMO_METHOD=a,b` narrows them to those methods.

mod honest;
mod hostile;
mod ordinary;
mod promises;
mod search;

use std::panic::{AssertUnwindSafe, catch_unwind};

use svmo::{Method, Params, Task};

use crate::common::{Sample, clouds, wave};

const FEATURES: usize = 6;

/// The method on its defaults. One that needs an input which only its user has gets it here, for [`FEATURES`] features.
fn defaults(method: &Method) -> Params {
    const NEEDS: &[(&str, &str, &str)] = &[
        // (method, parameter, value)
        ("matrix-svc", "matrix-shape", "3,2"),
    ];
    let needs = NEEDS.iter().filter(|need| need.0 == method.name());
    needs.fold(Params::new(method.name()), |params, &(_, name, value)| params.with(name, value))
}

/// Easy data of about unit scale for the method's task. For one class every row is normal.
fn sample(method: &Method, rows: usize, seed: u64) -> Sample {
    match method.task() {
        Task::Regression => wave(rows, FEATURES, seed),
        Task::OneClass => Sample { y: vec![1.0; rows], ..wave(rows, FEATURES, seed) },
        _ => classes(rows, 2, seed),
    }
}

/// Up to three clouds that barely overlap: each class is raised in two features of its own.
fn classes(rows: usize, classes: usize, seed: u64) -> Sample {
    let Sample { mut x, y } = clouds(rows, FEATURES, classes, 0.0, seed);
    x.indexed_iter_mut().for_each(|((row, feature), x)| *x = *x / 2.0 + 1.2 * f64::from(feature / 2 == row % classes));
    Sample { x, y }
}

/// Runs `check` on each chosen method, and then fails with the names of all that failed it.
fn for_each_method(check: impl Fn(&'static Method)) {
    let chosen: Vec<&Method> = match std::env::var("SVMO_METHOD") {
        Ok(names) => names.split(',').map(|name| svmo::method(name).unwrap()).collect(),
        Err(_) => svmo::methods().collect(),
    };
    let fails = |method: &&'static Method| {
        println!("{}", method.name());
        catch_unwind(AssertUnwindSafe(|| check(method))).is_err()
    };
    let failed: Vec<&str> = chosen.into_iter().filter(fails).map(Method::name).collect();
    assert!(failed.is_empty(), "failed: {}", failed.join(", "));
}
