//! Parameters that many methods share, so that one word means one thing everywhere.
//!
//! A method that wants another default declares its own constant, such as `common::COST.or("10")`, and lists that.

use crate::kernel::Kernel;
use crate::model::{NormalLabel, POSITIVE_PARAMETER};
use crate::params::{Declaration, Group, Params, Settings, Units, choices};
use crate::solver::dual::{Options, Selection};
use crate::solver::intercept::Intercept;

pub const COST: Declaration<f64> =
    Declaration::real("cost", "The price of each row's error. Larger fits the training rows more closely.")
        .above(0.0)
        .or_infinite()
        .in_units(Units::Labels)
        .or("1");

pub const NU: Declaration<f64> = Declaration::real(
    "nu",
    "An upper bound on the share of errors, and a lower bound on the share of support vectors.",
)
.above(0.0)
.at_most(1.0)
.or("0.5");

pub const EPSILON: Declaration<f64> = Declaration::real("epsilon", "Errors up to this size cost nothing.")
    .at_least(0.0)
    .in_units(Units::Labels)
    .or("0.1");

/// A model that has it is also scored by the pinball loss.
pub const QUANTILE: Declaration<f64> =
    Declaration::real("quantile", "The share of the labels that should lie below the prediction.")
        .at_least(1e-6)
        .at_most(0.999999)
        .or("0.5");

/// A method whose gap is not the dual solver's says what it is, by `.with_help(..)`.
pub const TOLERANCE: Declaration<f64> =
    Declaration::real("tolerance", "Training has converged when the KKT gap of its dual problem is within this.")
        .above(0.0)
        .in_units(Units::Labels)
        .or("0.001");

pub const MAX_ITERATIONS: Declaration<Option<usize>> =
    Declaration::integer("max-iterations", "The most steps of the solver, in each part of a fit.").at_least(1.0);

pub const MAX_ROUNDS: Declaration<Option<usize>> =
    Declaration::integer("max-rounds", "The most rounds of the loop around the solver.").at_least(1.0);

pub const CACHE: Declaration<f64> =
    Declaration::real("cache-mb", "Memory for kernel values, in MiB. It changes the time, never the model.")
        .above(0.0)
        .or("500");

choices! {
    pub enum KernelName {
        Rbf = "rbf",
        Linear = "linear",
        Polynomial = "polynomial",
        Sigmoid = "sigmoid",
        Precomputed = "precomputed",
        Laplacian = "laplacian",
        ChiSquared = "chi-squared",
        Intersection = "intersection",
    }
}

impl KernelName {
    pub fn has_gamma(self) -> bool {
        !matches!(self, Self::Linear | Self::Precomputed | Self::Intersection)
    }

    pub fn refuses_negatives(self) -> bool {
        matches!(self, Self::ChiSquared | Self::Intersection)
    }
}

pub const KERNEL_NAME: Declaration<KernelName> = Declaration::choice(
    "kernel",
    "The kernel. With precomputed, column j of each row is its kernel value with training row j. chi-squared and \
     intersection need features that are not negative.",
);

/// List it ahead of [`KERNEL`] to change the default.
pub const LINEAR_BY_DEFAULT: Declaration<KernelName> = KERNEL_NAME.or(KernelName::Linear.name());

pub const GAMMA: Declaration<Option<f64>> = Declaration::real(
    "gamma",
    "The kernel's scale. By default, 1 over the sum of the features' variances; for laplacian and chi-squared, 1 over \
         the rows' mean distance from their mean.",
)
.at_least(0.0);

pub const DEGREE: Declaration<usize> =
    Declaration::integer("degree", "The polynomial kernel's degree.").at_most(1000.0).or("3");

pub const COEF0: Declaration<f64> =
    Declaration::real("coef0", "The constant in the polynomial and sigmoid kernels.").or("0");

/// Read by [`kernel`].
pub const KERNEL: Group = &[&KERNEL_NAME, &GAMMA, &DEGREE, &COEF0];

choices! {
    enum SelectionName {
        SecondOrder = "second-order",
        MaxViolating = "max-violating",
        Platt = "platt",
        Random = "random",
    }
}

const SELECTION: Declaration<SelectionName> =
    Declaration::choice("selection", "How SMO picks each pair. All reach the same optimum.");

const ACCELERATE: Declaration<bool> = Declaration::flag(
    "accelerate",
    "Cut SMO's zigzags short, by line searches and Newton steps. The optimum is the same.",
)
.or("true");

/// Read by [`dual_options`].
pub const DUAL_SOLVER: Group = &[&TOLERANCE, &CACHE, &MAX_ITERATIONS, &SELECTION, &ACCELERATE];

choices! {
    pub enum InterceptName {
        None = "none",
        Penalised = "penalised",
        Free = "free",
    }
}

pub const INTERCEPT: Declaration<InterceptName> = Declaration::<InterceptName>::choice(
    "intercept",
    "The intercept: absent, the weight of a constant feature, or free of any penalty. Only the last suits every kernel.",
)
.or(InterceptName::Free.name());

pub const INTERCEPT_SCALE: Declaration<f64> =
    Declaration::real("intercept-scale", "The constant feature of a penalised intercept. Larger penalises it less.")
        .at_least(1e-100)
        .at_most(1e100)
        .or("1");

pub const DUALITY_GAP: Declaration<Option<f64>> = Declaration::real(
    "duality-gap",
    "Beyond the tolerance, go on until the objective is provably within this share of its least value.",
)
.above(0.0);

/// For the problems that LIBLINEAR also has. Read by [`intercept`] and [`dual_options`].
pub const AS_LIBLINEAR: Group = &[&INTERCEPT, &INTERCEPT_SCALE, &DUALITY_GAP];

pub const CLASS_WEIGHT: Declaration<Option<String>> = Declaration::text(
    "class-weight",
    "Multiplies the weights of each class's rows: 'balanced', pairs such as '-1:1,1:10', or a weight for each class.",
);

pub const BREAK_TIES: Declaration<bool> = Declaration::flag(
    "break-ties",
    "Settle a tied vote among pairs of classes by the summed decision values. Otherwise the lowest label wins.",
);

pub const POSITIVE: Declaration<Option<String>> = Declaration::text(
    POSITIVE_PARAMETER,
    "The class that is sought, for metrics, curves and the threshold. By default, the higher or later of two labels.",
)
.keeping_auto();

pub const THRESHOLD: Declaration<Option<String>> = Declaration::text(
    "threshold",
    "Of two classes, predict the positive one from this decision value up; or from this probability up, if the model has \
     those. auto takes the best for the metric, on five held-out folds.",
)
.keeping_auto();

choices! {
    pub enum ThresholdMetric {
        F1 = "f1",
        Accuracy = "accuracy",
        BalancedAccuracy = "balanced-accuracy",
        Mcc = "mcc",
        Precision = "precision",
        Recall = "recall",
    }
}

pub const METRIC: Declaration<Option<ThresholdMetric>> = Declaration::<ThresholdMetric>::choice(
    "metric",
    "What a threshold of auto makes best. By default, the metric of the search if it is one of these, and else f1.",
)
.optional();

pub const EVERY_CLASSIFIER: Group = &[&CLASS_WEIGHT, &BREAK_TIES, &POSITIVE, &THRESHOLD, &METRIC];

pub const ONE_AGAINST_REST: Declaration<bool> = Declaration::flag(
    "one-against-rest",
    "Train each class against all the others, in place of each pair of classes. The greatest value wins.",
);

pub const WEIGH_REST: Declaration<bool> = Declaration::flag(
    "weigh-rest",
    "With one-against-rest, class-weight also counts where a class is among the rest. In LIBLINEAR it does not.",
)
.or("true");

pub const EVERY_BINARY_CLASSIFIER: Group = &[&ONE_AGAINST_REST, &WEIGH_REST];

pub const SCALE_LABELS: Declaration<bool> = Declaration::flag(
    "scale-labels",
    "Standardise the labels, so that cost, epsilon and tolerance suit any units. Predictions keep the labels' units.",
);

pub const EVERY_REGRESSION: Group = &[&SCALE_LABELS];

pub const NORMAL_LABEL: Declaration<Option<f64>> = Declaration::real(
    NormalLabel::PARAMETER,
    "The label of the normal rows, when the model is scored. By default, any positive one. Training reads no labels.",
);

pub const EVERY_ONE_CLASS: Group = &[&NORMAL_LABEL, &POSITIVE];

choices! {
    pub enum Map {
        None = "none",
        Nystrom = "nystrom",
        KernelPca = "kernel-pca",
        IncompleteCholesky = "incomplete-cholesky",
        RandomFeatures = "random-features",
    }
}

pub const MAP: Declaration<Map> = Declaration::choice(
    "map",
    "Approximate the kernel by explicit features, and train a linear model on those: for many rows.",
);

pub const MAP_RANK: Declaration<usize> =
    Declaration::integer("map-rank", "The number of features of the map. More are slower, and closer to the kernel.")
        .at_least(1.0)
        .at_most(10_000.0)
        .or("500");

/// For a method that has no kernel of its own.
pub const MAP_KERNEL: Group = &[&GAMMA.with_help(
    "With map, the scale of the RBF kernel that is mapped. By default, 1 over the sum of the features' variances.",
)];

pub const SCALE: Declaration<bool> = Declaration::flag(
    "scale",
    "Standardise the features, and store the scaling in the model. Columns of 0/1, or mostly of zeros, keep their zeros.",
);

pub const STANDARDISE_ALL: Declaration<bool> =
    Declaration::flag("standardise-all", "With scale, standardise those columns too, which makes sparse data dense.");

pub const PROBABILITY: Declaration<bool> =
    Declaration::flag("probability", "Also fit a probability model, on five held-out folds.");

pub const SEED: Declaration<usize> = Declaration::integer("seed", "Fixes every random choice.").or("0");

pub const THREADS: Declaration<usize> =
    Declaration::integer("threads", "The threads to use; 0 means all cores. It never changes the model.")
        .at_most(1024.0)
        .or("0");

pub const TIME_LIMIT: Declaration<Option<f64>> =
    Declaration::real("time-limit", "Seconds after which training stops and keeps what it has.").above(0.0);

pub const VERBOSE: Declaration<bool> =
    Declaration::flag("verbose", "Log a short table of the solver's rounds, and where the time went.");

pub const EVERY_METHOD: Group =
    &[&SCALE, &STANDARDISE_ALL, &PROBABILITY, &MAP, &MAP_RANK, &SEED, &THREADS, &TIME_LIMIT, &VERBOSE];

/// The settings without those that describe the machine or the run: the same fit must give the same file anywhere.
pub fn portable_params(settings: &Settings) -> Params {
    settings.params_without(&[THREADS.name(), CACHE.name(), VERBOSE.name()])
}

pub fn has_map(settings: &Settings) -> bool {
    settings.find(MAP).is_some_and(|map| map != Map::None)
}

/// Free, unless the method lets its caller choose.
pub fn intercept(settings: &Settings) -> Intercept {
    match settings.find(INTERCEPT) {
        None | Some(InterceptName::Free) => Intercept::Free,
        Some(InterceptName::Penalised) => Intercept::Penalised(settings.get(INTERCEPT_SCALE)),
        Some(InterceptName::None) => Intercept::None,
    }
}

pub fn gamma(settings: &Settings) -> f64 {
    settings.get(GAMMA).expect("gamma is chosen from the data before a kernel that needs it is made")
}

pub fn kernel(settings: &Settings) -> Kernel {
    match settings.get(KERNEL_NAME) {
        KernelName::Rbf => Kernel::Rbf { gamma: gamma(settings) },
        KernelName::Linear => Kernel::Linear,
        KernelName::Polynomial => Kernel::Polynomial {
            gamma: gamma(settings),
            coef0: settings.get(COEF0),
            degree: settings.get(DEGREE) as u32,
        },
        KernelName::Sigmoid => Kernel::Sigmoid { gamma: gamma(settings), coef0: settings.get(COEF0) },
        KernelName::Precomputed => Kernel::Precomputed,
        KernelName::Laplacian => Kernel::Laplacian { gamma: gamma(settings) },
        KernelName::ChiSquared => Kernel::ChiSquared { gamma: gamma(settings) },
        KernelName::Intersection => Kernel::Intersection,
    }
}

/// The dual solver's options. Those that the method does not declare keep the solver's defaults.
pub fn dual_options(settings: &Settings) -> Options {
    const BYTES_PER_MEBIBYTE: f64 = (1 << 20) as f64;
    let defaults = Options::default();
    let seed = || settings.get(SEED) as u64;
    Options {
        tolerance: settings.find(TOLERANCE).unwrap_or(defaults.tolerance),
        duality_gap: settings.get(DUALITY_GAP),
        intercept: intercept(settings),
        cache_bytes: settings.find(CACHE).map_or(defaults.cache_bytes, |size| (size * BYTES_PER_MEBIBYTE) as usize),
        max_iterations: settings.get(MAX_ITERATIONS).map(|count| count as u64),
        selection: match settings.find(SELECTION) {
            None | Some(SelectionName::SecondOrder) => Selection::SecondOrder,
            Some(SelectionName::MaxViolating) => Selection::MaxViolating,
            Some(SelectionName::Platt) => Selection::Platt { seed: seed() },
            Some(SelectionName::Random) => Selection::Random { seed: seed() },
        },
        is_mapped: has_map(settings),
        thresholds: settings.thresholds,
        accelerate: settings.find(ACCELERATE).unwrap_or(defaults.accelerate),
    }
}
