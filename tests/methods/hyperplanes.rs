//! What the classifiers that choose something for each row have in common.

use svmo::{Ending, Params, fit};

use crate::common::{accuracy, clouds};
use crate::primal::list;

#[test]
fn an_interrupted_proof_reports_its_bound_and_gap() {
    let data = clouds(120, 4, 2, 0.5, 1).data();
    for method in ["relabel-svc", "cluster-svc", "arrangement-svc", "svm-tree", "relabel-tree"] {
        let model =
            fit(&data, &Params::new(method).with("exact", true).with("starts", 1).with("time-limit", 0.2)).unwrap();
        let report = model.report();
        let bound = list(&model, "bound")[0];
        assert!(report.ending == Ending::TimeLimit && bound < report.objective, "{method}: {report:?}");
        assert!((report.gap - (1.0 - bound / report.objective)).abs() < 1e-12);
    }
}

#[test]
fn exact_modes_refuse_many_rows() {
    let data = clouds(201, 2, 2, 1.0, 1).data();
    let error = fit(&data, &Params::new("svm-tree").with("exact", true)).unwrap_err().to_string();
    assert!(error.contains("at most 200 rows in its exact mode"), "{error}");
}

#[test]
fn rows_beyond_the_sample_are_served() {
    let train = clouds(1500, 3, 2, 6.0, 1);
    let test = clouds(300, 3, 2, 6.0, 2);
    let plain = accuracy(&fit(&train.data(), &Params::new("c-svc")).unwrap(), &test);
    for method in ["relabel-svc", "cluster-svc", "arrangement-svc", "svm-tree", "relabel-tree"] {
        let model = fit(&train.data(), &Params::new(method).with("starts", 2)).unwrap();
        assert!(accuracy(&model, &test) > plain - 0.03, "{method}");
    }
}

#[test]
fn a_search_that_runs_out_of_time_keeps_what_it_found_on_the_sample() {
    let (train, test) = (clouds(2000, 6, 4, 6.0, 1), clouds(400, 6, 4, 6.0, 2));
    for method in ["arrangement-svc", "svm-tree"] {
        let began = std::time::Instant::now();
        let whole = accuracy(&fit(&train.data(), &Params::new(method)).unwrap(), &test);
        let limit = 0.6 * began.elapsed().as_secs_f64();
        let hurried = accuracy(&fit(&train.data(), &Params::new(method).with("time-limit", limit)).unwrap(), &test);
        assert!(hurried > whole - 0.1, "{method}: {hurried} beside {whole}");
    }
}
