//! The five classic methods on small problems that are drawn to be awkward, each refereed in `f64`.

use proptest::prelude::*;
use proptest::sample::select;
use svmo::{Ending, Params};

use crate::common::{Sample, clouds, seeded, wave};
use crate::referee::{number, true_gap};

const METHODS: &[&str] = &["c-svc", "nu-svc", "one-class", "epsilon-svr", "nu-svr"];

#[derive(Debug, Clone)]
struct Table {
    /// Even, so that the two classes are equally large and every nu is feasible.
    rows: usize,
    features: usize,
    /// The features of the rows repeat after this many, whatever their labels.
    distinct_rows: usize,
    offset: f64,
    seed: u64,
}

impl Table {
    fn sample(&self, method: &str) -> Sample {
        let Sample { x, y } = match method {
            "epsilon-svr" | "nu-svr" => wave(self.rows, self.features, self.seed),
            _ => clouds(self.rows, self.features, 2, 2.0, self.seed),
        };
        let repeated: Vec<usize> = (0..self.rows).map(|row| row % self.distinct_rows).collect();
        Sample { x: x.select(ndarray::Axis(0), &repeated) + self.offset, y }
    }
}

prop_compose! {
    fn tables()(
        pairs in prop_oneof![8 => 1..40usize, 1 => 200..300usize],
        features in select(&[1, 2, 5, 40][..]),
        distinct_rows in select(&[1, 3, 11, usize::MAX, usize::MAX][..]),
        offset in select(&[0.0, 0.0, 30.0, 1e6][..]),
        seed in any::<u64>(),
    ) -> Table {
        Table { rows: 2 * pairs, features, distinct_rows, offset, seed }
    }
}

prop_compose! {
    fn parameters()(
        method in select(METHODS),
        kernel in select(&["rbf", "rbf", "linear", "polynomial", "sigmoid"][..]),
        cost in select(&[1e-6, 0.01, 1.0, 100.0, 1e5][..]),
        nu in select(&[1e-4, 0.05, 0.5, 0.99, 1.0][..]),
        gamma in select(&[1e-6, 0.01, 0.5, 1e4][..]),
        epsilon in select(&[0.0, 0.1, 10.0][..]),
    ) -> Params {
        let mut params = Params::new(method).with("kernel", kernel).with("gamma", gamma).with("max-iterations", 200_000);
        for parameter in svmo::method(method).unwrap().parameters() {
            match parameter.name() {
                "cost" => params.set("cost", cost),
                "nu" => params.set("nu", nu),
                "epsilon" => params.set("epsilon", epsilon),
                _ => {}
            }
        }
        params
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn converged_means_that_the_kkt_gap_is_within_the_tolerance(mut table in tables(), mut params in parameters()) {
        // Only distances survive a large offset: products would leave the referee no digits either.
        let kernel = params.get("kernel").unwrap().to_string();
        if kernel != "rbf" {
            table.offset = table.offset.min(30.0);
        }
        if kernel == "polynomial" {
            params.set("gamma", 0.5 / (table.features as f64 * (1.0 + table.offset).powi(2)));
        }
        let sample = table.sample(&params.get("method").unwrap().to_string());
        let model = svmo::fit(&sample.data(), &params).unwrap();
        let gap = true_gap(&model, &sample);
        // The referee sees nu-svr's two sums as one, and their gaps can add up.
        let allowed = number(&model, "tolerance") * if model.method() == "nu-svr" { 2.0 } else { 1.0 };
        let ending = model.report().ending;
        prop_assert!(ending != Ending::Converged || gap <= allowed, "the true gap is {gap}");
        let is_extreme = matches!(params.get("cost"), Some(&svmo::Value::Number(cost)) if cost > 100.0);
        prop_assert!(ending == Ending::Converged || is_extreme, "it ended as {ending}, with the true gap {gap}");
    }
}
