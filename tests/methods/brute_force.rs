//! The optimum of a method that chooses something for each row, by trying every choice.

use ndarray::Array2;
use svmo::testing::solver::general::convex::{Programme, Verdict};
use svmo::{Data, Ending, Model, Params, fit};

use crate::common::{Sample, alone};
use crate::primal::list;

/// (plane, row, side, cost): a hinge; or, without a cost, the demand that the row lie on that side.
pub type Demand = (usize, usize, f64, Option<f64>);

#[derive(Clone, Copy)]
pub enum Largest {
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
    if let Ok(Verdict::Solved(optimum)) = programme.solve(&alone()) { optimum.objective } else { f64::INFINITY }
}

pub fn side(bit: usize) -> f64 {
    2.0 * (bit & 1) as f64 - 1.0
}

/// Every list of `length` numbers below `base`.
pub fn words(base: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..base.pow(length as u32)).map(move |word| (0..length).map(|at| word / base.pow(at as u32) % base).collect())
}

/// The least, over the cases, of a price plus the convex optimum of some demands.
pub fn brute_force(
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

pub fn on_a_line(x: &[f64], y: &[f64]) -> Sample {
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
    let report = exact.report();
    let bound = list(&exact, "bound")[0];
    assert!(
        (report.objective - optimum).abs() < slack && (bound - optimum).abs() < slack,
        "{report:?}, {bound}, {optimum}"
    );
    assert!(report.ending == Ending::Converged && report.gap <= 1e-4, "{report:?}");
    (default, exact)
}
