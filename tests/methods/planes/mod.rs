//! The classifiers that choose something for each row, against enumeration of those choices.

mod arrangement;
mod relabelling;
mod trees;

use ndarray::Array2;
use svmo::internal::solver::convex::{Programme, Verdict};
use svmo::{Data, Ending, Model, Params, fit};

use crate::common::Sample;
use crate::primal::list;

/// (plane, row, side, cost): a hinge; or, without a cost, the demand that the row lie on that side.
type Demand = (usize, usize, f64, Option<f64>);

#[derive(Clone, Copy)]
enum Largest {
    HalfSquare,
    HalfNorm,
    OneNormTimes(f64),
}

/// The least cost of the largest norm and the demands, by the generic solver; infinite if they cannot be met.
fn convex_optimum(x: &Array2<f64>, planes: usize, largest: Largest, demands: &[Demand]) -> f64 {
    let mut programme = Programme::default();
    let size = programme.variable(match largest {
        Largest::HalfSquare => 0.0,
        Largest::HalfNorm => 0.5,
        Largest::OneNormTimes(factor) => factor,
    });
    if let Largest::HalfSquare = largest {
        programme.add_product(size, size, 0.5);
    }
    let planes: Vec<Vec<_>> = (0..planes).map(|_| (0..=x.ncols()).map(|_| programme.variable(0.0)).collect()).collect();
    for weights in planes.iter().map(|plane| &plane[1..]) {
        if let Largest::OneNormTimes(_) = largest {
            for signs in words(2, weights.len()) {
                programme
                    .at_most(weights.iter().zip(signs).map(|(&it, bit)| (it, side(bit))).chain([(size, -1.0)]), 0.0);
            }
        } else {
            programme.norm_at_most(&weights.iter().map(|&it| (vec![(it, 1.0)], 0.0)).collect::<Vec<_>>(), size);
        }
    }
    for &(plane, row, side, cost) in demands {
        let margin = planes[plane].iter().zip([1.0].iter().chain(x.row(row))).map(|(&it, value)| (it, side * value));
        let slack = cost.map(|cost| (programme.non_negative(cost), 1.0));
        programme.at_least(margin.chain(slack), if cost.is_some() { 1.0 } else { 1e-5 });
    }
    if let Ok(Verdict::Solved(optimum)) = programme.solve() { optimum.objective } else { f64::INFINITY }
}

fn side(bit: usize) -> f64 {
    2.0 * (bit & 1) as f64 - 1.0
}

/// Every list of `length` numbers below `base`.
pub fn words(base: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..base.pow(length as u32)).map(move |word| (0..length).map(|at| word / base.pow(at as u32) % base).collect())
}

/// The least, over the cases, of a price plus the convex optimum of some demands.
fn brute_force(
    x: &Array2<f64>,
    planes: usize,
    largest: Largest,
    cases: impl Iterator<Item = (f64, Vec<Demand>)>,
) -> f64 {
    cases.fold(f64::INFINITY, |best, (price, demands)| match price < best {
        true => best.min(price + convex_optimum(x, planes, largest, &demands)),
        false => best,
    })
}

fn on_a_line(x: &[f64], y: &[f64]) -> Sample {
    Sample { x: Array2::from_shape_vec((x.len(), 1), x.to_vec()).unwrap(), y: y.to_vec() }
}

/// The exact mode must reach `optimum` and prove it, and the default solver must not claim less. Gives both models.
#[track_caller]
pub fn assert_optimum(data: &Data, params: &Params, optimum: f64) -> (Model, Model) {
    let slack = 2e-4 * optimum.max(1.0);
    let default = fit(data, params).unwrap();
    assert!(default.report().objective > optimum - slack, "{:?} beats {optimum}", default.report());
    // A poor start leaves the work to the exact search.
    let exact = fit(data, &params.clone().with("exact", true).with("starts", 1).with("tolerance", 1e-4)).unwrap();
    let (report, bound) = (exact.report(), list(&exact, "bound")[0]);
    assert!(
        (report.objective - optimum).abs() < slack && (bound - optimum).abs() < slack,
        "{report:?}, {bound}, {optimum}"
    );
    assert!(report.ending == Ending::Converged && report.gap <= 1e-4, "{report:?}");
    (default, exact)
}

#[test]
fn an_interrupted_proof_reports_its_bound_and_gap() {
    let data = crate::common::clouds(120, 4, 2, 0.5, 1).data();
    for method in ["relabel-svc", "cluster-svc", "arrangement-svc", "svm-tree", "relabel-tree"] {
        let model =
            fit(&data, &Params::new(method).with("exact", true).with("starts", 1).with("time-limit", 0.2)).unwrap();
        let (report, bound) = (model.report(), list(&model, "bound")[0]);
        assert!(report.ending == Ending::TimeLimit && bound < report.objective, "{method}: {report:?}");
        assert!((report.gap - (1.0 - bound / report.objective)).abs() < 1e-12);
    }
}

#[test]
fn exact_modes_refuse_many_rows() {
    let data = crate::common::clouds(201, 2, 2, 1.0, 1).data();
    let error = fit(&data, &Params::new("svm-tree").with("exact", true)).unwrap_err().to_string();
    assert!(error.contains("at most 200 rows in its exact mode"), "{error}");
}

#[test]
fn rows_beyond_the_sample_are_served() {
    let (train, test) = (crate::common::clouds(1500, 3, 2, 6.0, 1), crate::common::clouds(300, 3, 2, 6.0, 2));
    let plain = crate::common::accuracy(&fit(&train.data(), &Params::new("c-svc")).unwrap(), &test);
    for method in ["relabel-svc", "cluster-svc", "arrangement-svc", "svm-tree", "relabel-tree"] {
        let model = fit(&train.data(), &Params::new(method).with("starts", 2)).unwrap();
        assert!(crate::common::accuracy(&model, &test) > plain - 0.03, "{method}");
    }
}
