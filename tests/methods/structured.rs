//! Structured fits against the generic convex solver, with every output written out.

use ndarray::{Array1, Array2, ArrayView1};
use rand::Rng;
use svmo::structured::{self, Candidates, Problem};
use svmo::testing::solver::general::convex::Programme;
use svmo::{Data, Ending, Error, Model, Params, Result, fit};

use crate::common::{alone, assert_close, clouds, noise, random};
use crate::multiclass::machines::{CLASSES, COSTS, primal};
use crate::primal::{list, uneven_weights};

/// For each example, every output's features and loss, the truth first.
struct Listed(Vec<Vec<(Array1<f64>, f64)>>);

impl Problem for Listed {
    fn examples(&self) -> usize {
        self.0.len()
    }

    fn dimension(&self) -> usize {
        self.0[0][0].0.len()
    }

    fn truth(&mut self, example: usize, candidates: &mut Candidates) -> Result<()> {
        candidates.add(self.0[example][0].0.as_slice().unwrap(), self.0[example][0].1)
    }

    fn sample(&mut self, example: usize, weights: &[f64], wanted: usize, candidates: &mut Candidates) -> Result<()> {
        let score = |output: &(Array1<f64>, f64)| output.0.dot(&ArrayView1::from(weights)) + output.1;
        let mut outputs: Vec<_> = self.0[example].iter().collect();
        outputs.sort_by(|a, b| score(b).total_cmp(&score(a)));
        // Refusals are ignored here, and must fail the fit all the same.
        outputs.iter().take(wanted).for_each(|output| _ = candidates.add(output.0.as_slice().unwrap(), output.1));
        Ok(())
    }
}

impl Listed {
    fn random() -> Self {
        let output =
            |(index, row): (usize, ArrayView1<f64>)| (row.to_owned() + f64::from(index == 0), index as f64 / 3.0);
        Self((0..12).map(|seed| noise(6, 4, seed).rows().into_iter().enumerate().map(output).collect()).collect())
    }

    fn optimum(&self, cost: f64) -> f64 {
        let mut programme = Programme::default();
        for _ in 0..self.dimension() {
            let weight = programme.variable(0.0);
            programme.add_product(weight, weight, 0.5);
        }
        for outputs in &self.0 {
            let slack = programme.variable(cost);
            for (features, loss) in outputs {
                programme.at_least((&outputs[0].0 - features).into_iter().enumerate().chain([(slack, 1.0)]), *loss);
            }
        }
        programme.optimum(&alone()).unwrap().objective
    }

    fn objective(&self, weights: &Array1<f64>, cost: f64) -> f64 {
        let gain = |outputs: &Vec<(Array1<f64>, f64)>| {
            outputs.iter().map(|(features, loss)| (features - &outputs[0].0).dot(weights) + loss).fold(0.0, f64::max)
        };
        weights.dot(weights) / 2.0 + cost * self.0.iter().map(gain).sum::<f64>()
    }

    /// The reported objective is that of the weights, and with the gap it brackets the optimum.
    fn assert_certified(&self, model: &Model, cost: f64, optimum: f64, widest_gap: f64) {
        let report = model.report();
        assert_close([&report.objective], [&self.objective(&list(model, "weights").into(), cost)], 1e-9);
        assert!(report.objective * (1.0 - report.gap) <= optimum + 1e-6, "{report:?} is above {optimum}");
        assert!(report.gap <= widest_gap, "{report:?}");
    }
}

fn params() -> Params {
    Params::new("structured").with("cost", 0.3)
}

#[test]
fn every_form_brackets_the_optimum() {
    let mut problem = Listed::random();
    let optimum = problem.optimum(0.3);
    for (online, widest_gap) in [(false, 1e-3), (true, 0.05)] {
        for (update, samples) in [("exact", 1), ("exact", 2), ("exact", 64), ("one-pass", 1), ("one-pass", 64)] {
            let params = params().with("online", online).with("update", update).with("samples", samples);
            problem.assert_certified(
                &structured::fit(&mut Listed::random(), &params, |_| true).unwrap(),
                0.3,
                optimum,
                widest_gap,
            );
        }
    }
    let dual_after = |visits: i32| {
        let report =
            structured::fit(&mut problem, &params().with("max-iterations", visits), |_| true).unwrap().report();
        report.objective * (1.0 - report.gap)
    };
    assert!((1..40).map(dual_after).collect::<Vec<_>>().is_sorted_by(|a, b| *a <= b + 1e-12), "the dual fell");
}

#[test]
fn classes_give_the_crammer_singer_optimum() {
    let sample = clouds(30, 3, CLASSES, 2.0, 1);
    let weights = uneven_weights(30);
    let row_costs: Vec<f64> = weights.iter().map(|weight| 0.3 * weight).collect();
    let optimum = primal("crammer-singer", "none", &sample, &row_costs, &COSTS).optimum(&alone()).unwrap();
    let params = params().with("cost-matrix", COSTS.to_vec()).with("tolerance", 1e-7);
    let model = fit(&sample.data().with_weights(weights).unwrap(), &params).unwrap();
    assert_close(&model.array("weights").unwrap(), optimum.values[..12].chunks(4).flat_map(|class| &class[..3]), 2e-3);
}

#[test]
fn bad_outputs_and_cancellation_are_reported() {
    let refusal = |change: fn(&mut Listed), params: Params| {
        let mut problem = Listed::random();
        change(&mut problem);
        structured::fit(&mut problem, &params, |_| true).unwrap_err().to_string()
    };
    assert!(refusal(|p| p.0[4][2].0[1] = f64::NAN, params()).starts_with("example 5 (counting from 1): feature 2"));
    assert!(refusal(|p| p.0[4][2].1 = -1.0, params()).contains("loss is -1"));
    assert!(refusal(|p| p.0[4][0].1 = 1.0, params()).contains("the truth must be one output with a loss of 0"));
    assert!(refusal(|p| p.0[4][0].0 = Array1::zeros(5), params()).contains("5 features, and the dimension is 4"));
    assert!(refusal(|_| {}, params().with("scale", true)).contains("scale applies only"));
    assert!(refusal(|_| {}, Params::new("c-svc")).contains("needs the method structured"));
    assert_eq!(
        structured::fit(&mut Listed::random(), &params(), |_| false).unwrap().report().ending,
        Ending::Cancelled
    );
}

/// A part's row, column and aspect, for a window of 2 x 2 on a grid of 3 x 4 x 2.
type State = [usize; 3];

/// The documented joint features, from the definition.
fn features(grid: ArrayView1<f64>, placement: &[State], parents: &[usize], aspects: usize) -> Array1<f64> {
    let mut templates = Vec::new();
    let mut springs = Vec::new();
    for (part, &[top, left, own]) in placement.iter().enumerate() {
        for aspect in 0..aspects {
            let cells = (0..8).map(|at| grid[((top + at / 4) * 4 + left) * 2 + at % 4]);
            templates.extend(cells.chain([1.0]).map(|value| value * f64::from(aspect == own)));
            for parent_aspect in (0..aspects).filter(|_| part > 0) {
                let parent = placement[parents[part - 1]];
                let down = top as f64 - parent[0] as f64;
                let right = left as f64 - parent[1] as f64;
                let is_used = f64::from(aspect == own && parent_aspect == parent[2]);
                springs.extend([down, down * down, right, right * right, 1.0].map(|value| value * is_used));
            }
        }
    }
    [templates, springs].concat().into()
}

fn loss(placement: &[State], truth: &[State]) -> f64 {
    let missed = |(a, b): (&State, &State)| {
        let shared = (0..2).map(|axis| 2_usize.saturating_sub(a[axis].abs_diff(b[axis]))).product::<usize>() as f64;
        1.0 - f64::from(a[2] == b[2]) * shared / (8.0 - shared)
    };
    placement.iter().zip(truth).map(missed).sum::<f64>() / truth.len() as f64
}

#[test]
fn windows_and_part_trees_match_the_enumerated_problem() {
    let cases: [(&[usize], usize, &str); 4] =
        [(&[], 1, "suppression"), (&[0], 2, "aspects"), (&[0, 1], 1, "suppression"), (&[0, 0], 1, "aspects")];
    for (parents, aspects, sampler) in cases {
        let grids = noise(5, 24, 9);
        let parts = parents.len() + 1;
        let states = 6 * aspects;
        let placement = |number: usize| -> Vec<State> {
            (0..parts as u32)
                .map(|part| number / states.pow(part) % states)
                .map(|at| [at % 2, at / 2 % 3, at / 6])
                .collect()
        };
        let (all, mut random): (Vec<_>, _) = ((0..states.pow(parts as u32)).map(placement).collect(), random(4));
        let truths: Vec<_> = (0..5).map(|_| all[random.random_range(0..all.len())].clone()).collect();
        let outputs = |(grid, truth): (ArrayView1<f64>, &Vec<State>)| {
            let output = |each: &Vec<State>| (features(grid, each, parents, aspects), loss(each, truth));
            std::iter::once(truth).chain(&all).map(output).collect()
        };
        let listed = Listed(grids.rows().into_iter().zip(&truths).map(outputs).collect());

        let params = params().with("feature-grid", "3,4,2").with("window", "2,2").with("aspects", aspects as f64);
        let params = params
            .with("parents", Vec::from_iter(parents.iter().map(|&parent| parent as f64)))
            .with("sampler", sampler);
        let data = Data::dense(&grids).unwrap();
        let table = Array2::from_shape_vec((5, 3 * parts), truths.concat().concat()).unwrap();
        let model = structured::fit_parts(&data, table.view(), &params, |_| true).unwrap();
        listed.assert_certified(&model, 0.3, listed.optimum(0.3), 0.01);

        let loaded = Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
        let unseen = noise(6, 24, 10);
        let found = structured::predict_parts(&loaded, &Data::dense(&unseen).unwrap()).unwrap();
        let weights = Array1::from(list(&model, "weights"));
        for (grid, found) in unseen.rows().into_iter().zip(found.rows()) {
            let score = |each: &[State]| features(grid, each, parents, aspects).dot(&weights);
            let best = all.iter().map(|each| score(each)).fold(f64::MIN, f64::max);
            assert_close([&score(found.to_vec().as_chunks().0)], [&best], 1e-12);
        }
        let outside = structured::fit_parts(&data, (table + 2).view(), &params, |_| true);
        assert!(matches!(outside, Err(Error::Data(message)) if message.starts_with("part 1 of grid 1")));
    }
}
