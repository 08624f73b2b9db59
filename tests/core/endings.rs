//! Every fit ends, and says how.

use svmo::testing::data::Rows;
use svmo::testing::kernel::{Gram, Kernel};
use svmo::testing::solver::dual::{Options, Solver, Variable};
use svmo::{Ending, Params};

use crate::common::{alone, clouds};
use crate::referee::true_gap;

#[test]
fn limits_give_a_feasible_model_and_its_real_gap() {
    let sample = clouds(1500, 4, 2, 1.0, 1);
    for (name, limit, ending) in
        [("max-iterations", 300.0, Ending::IterationLimit), ("time-limit", 1e-9, Ending::TimeLimit)]
    {
        let model = svmo::fit(&sample.data(), &Params::default().with(name, limit)).unwrap();
        assert_eq!(model.report().ending, ending);
        assert!(model.report().iterations <= 300);
        assert!((model.report().gap - true_gap(&model, &sample)).abs() < 1e-3);
    }
}

#[test]
fn a_solve_that_is_overdue_takes_its_intercept_from_a_sample() {
    let sample = clouds(3000, 4, 2, 2.0, 1);
    let rows = Rows::from_array(sample.x.clone()).unwrap();
    let gram = Gram::new(Kernel::Rbf { gamma: 0.25 }, &rows, &alone()).unwrap();
    let mut variables: Vec<_> = (0..).zip(&sample.y).map(|(row, &sign)| Variable::towards(row, sign, -sign)).collect();
    let best = Solver::new(&gram, Options::default()).solve(&variables, &alone()).unwrap();
    variables.iter_mut().zip(&best.values).for_each(|(variable, &value)| variable.value = value);

    let hurried = Solver::new(&gram, Options::default()).solve(&variables, &alone().limited_to(-1.0)).unwrap();
    assert_eq!((hurried.report.ending, &hurried.values), (Ending::TimeLimit, &best.values));
    assert!((hurried.intercept() - best.intercept()).abs() < 1e-3 && hurried.report.gap < 1e-3);
    assert!((hurried.report.objective / best.report.objective - 1.0).abs() < 0.5);
}

#[test]
fn progress_comes_on_the_calling_thread_and_can_cancel() {
    let (caller, mut fractions) = (std::thread::current().id(), Vec::new());
    // Far too slow to finish before the third call.
    let params = Params::default().with("cost", 1e9).with("tolerance", 1e-12).with("threads", 3);
    let model = svmo::fit_with_progress(&clouds(20_000, 6, 5, 0.5, 2).data(), &params, |progress| {
        assert_eq!(std::thread::current().id(), caller);
        fractions.push(progress.fraction);
        fractions.len() < 3
    });
    assert_eq!(model.unwrap().report().ending, Ending::Cancelled);
    assert!(fractions.len() == 3 && fractions.is_sorted() && fractions[2] < 1.0, "{fractions:?}");
}

#[test]
fn acceleration_saves_iterations_in_the_slow_tail() {
    let (data, params) =
        (clouds(300, 2, 2, 2.0, 3).data(), Params::default().with("cost", 300.0).with("tolerance", 1e-5));
    let [plain, accelerated] =
        [false, true].map(|on| svmo::fit(&data, &params.clone().with("accelerate", on)).unwrap().report());
    assert!((plain.objective - accelerated.objective).abs() < 1e-6 * plain.objective.abs());
    assert!(4 * accelerated.iterations < 3 * plain.iterations, "{accelerated:?} against {plain:?}");
}
