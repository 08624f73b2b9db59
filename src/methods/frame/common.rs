//! Parameters that many methods share, so that one word means one thing everywhere.
//!
//! A method takes another default with `.or(..)`.

use crate::kernel::Kernel;
use crate::params::{Kind, Parameter, Settings};
use crate::solver::dual::{Options, Selection};

pub const COST: Parameter =
    Parameter::real("cost", "The price of each row's error. Larger fits the training rows more closely.")
        .above(0.0)
        .or("1");

pub const NU: Parameter =
    Parameter::real("nu", "An upper bound on the share of errors, and a lower bound on the share of support vectors.")
        .above(0.0)
        .at_most(1.0)
        .or("0.5");

pub const EPSILON: Parameter =
    Parameter::real("epsilon", "Errors up to this size cost nothing.").at_least(0.0).or("0.1");

pub const TOLERANCE: Parameter =
    Parameter::real("tolerance", "Training has converged when its optimality gap is within this.")
        .above(0.0)
        .or("0.001");

pub const MAX_ITERATIONS: Parameter =
    Parameter::integer("max-iterations", "The most steps of the solver, in each part of a fit.").at_least(1.0);

pub const MAX_ROUNDS: Parameter =
    Parameter::integer("max-rounds", "The most rounds of the loop around the solver.").at_least(1.0);

pub const CACHE: Parameter =
    Parameter::real("cache-mb", "Memory for kernel values, in MiB. It changes the time, never the model.")
        .above(0.0)
        .or("500");

/// The first of [`KERNEL`]: list it with `.or("linear")` ahead of that group to change the default.
pub const KERNEL_NAME: Parameter = Parameter::choice(
    "kernel",
    &["rbf", "linear", "polynomial", "sigmoid", "precomputed"],
    "The kernel. With precomputed, column j of each row is its kernel value with training row j.",
);

/// Read by [`kernel`].
pub const KERNEL: &[Parameter] = &[
    KERNEL_NAME,
    Parameter::real("gamma", "The kernel's scale. By default, 1 over the sum of the features' variances.")
        .at_least(0.0),
    Parameter::integer("degree", "The polynomial kernel's degree.").at_most(1000.0).or("3"),
    Parameter::real("coef0", "The constant in the polynomial and sigmoid kernels.").or("0"),
];

/// Read by [`dual_options`].
pub const DUAL_SOLVER: &[Parameter] = &[
    TOLERANCE,
    CACHE,
    MAX_ITERATIONS,
    Parameter::choice(
        "selection",
        &["second-order", "max-violating", "platt", "random"],
        "How SMO picks each pair. All reach the same optimum.",
    ),
    Parameter::flag(
        "accelerate",
        "Cut SMO's zigzags short, by line searches and Newton steps. The optimum is the same.",
    )
    .or("true"),
];

pub const EVERY_CLASSIFIER: &[Parameter] = &[Parameter::new(
    "class-weight",
    Kind::Text,
    "Multiplies the weights of each class's rows: 'balanced', pairs such as '-1:1,1:10', or a weight for each class.",
)];

/// One of [`EVERY_METHOD`]: a method that needs a map lists it with `.or("nystrom")`.
pub const MAP: Parameter = Parameter::choice(
    "map",
    &["none", "nystrom", "kernel-pca", "incomplete-cholesky", "random-features"],
    "Approximate the kernel by explicit features, and train a linear model on those: for many rows.",
);

pub const MAP_RANK: Parameter =
    Parameter::integer("map-rank", "The number of features of the map. More are slower, and closer to the kernel.")
        .at_least(1.0)
        .at_most(10_000.0)
        .or("500");

/// For a method that has no kernel of its own.
pub const MAP_KERNEL: &[Parameter] = &[Parameter::real(
    "gamma",
    "With map, the scale of the RBF kernel that is mapped. By default, 1 over the sum of the features' variances.",
)
.at_least(0.0)];

pub const EVERY_METHOD: &[Parameter] = &[
    Parameter::flag("scale", "Standardise the features, and store the scaling in the model."),
    Parameter::flag("probability", "Also fit a probability model, on five held-out folds."),
    MAP,
    MAP_RANK,
    Parameter::integer("seed", "Fixes every random choice.").or("0"),
    Parameter::integer("threads", "The threads to use; 0 means all cores. It never changes the model.")
        .at_most(1024.0)
        .or("0"),
    Parameter::real("time-limit", "Seconds after which training stops and keeps what it has.").above(0.0),
];

pub fn has_map(settings: &Settings) -> bool {
    settings.optional_text("map").is_some_and(|map| map != "none")
}

pub fn kernel(settings: &Settings) -> Kernel {
    let (gamma, coef0) = (|| settings.real("gamma"), || settings.real("coef0"));
    match settings.choice("kernel") {
        "linear" => Kernel::Linear,
        "polynomial" => Kernel::Polynomial { gamma: gamma(), coef0: coef0(), degree: settings.count("degree") as u32 },
        "sigmoid" => Kernel::Sigmoid { gamma: gamma(), coef0: coef0() },
        "precomputed" => Kernel::Precomputed,
        _ => Kernel::Rbf { gamma: gamma() },
    }
}

/// The dual solver's options. Those that the method does not declare keep the solver's defaults.
pub fn dual_options(settings: &Settings) -> Options {
    let defaults = Options::default();
    Options {
        tolerance: settings.optional_real("tolerance").unwrap_or(defaults.tolerance),
        cache_bytes: settings.optional_real("cache-mb").map_or(defaults.cache_bytes, |mb| (mb * 1_048_576.0) as usize),
        max_iterations: settings.optional_count("max-iterations").map(|count| count as u64),
        selection: match settings.optional_text("selection") {
            Some("max-violating") => Selection::MaxViolating,
            Some("platt") => Selection::Platt { seed: settings.count("seed") as u64 },
            Some("random") => Selection::Random { seed: settings.count("seed") as u64 },
            _ => Selection::SecondOrder,
        },
        accelerate: settings.optional_real("accelerate").map_or(defaults.accelerate, |flag| flag != 0.0),
    }
}
