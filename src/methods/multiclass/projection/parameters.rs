//! The parameters.

use crate::methods::frame::prelude::*;

pub const BUDGET: Declaration<usize> =
    Declaration::integer("budget", "The most components that all columns of the code may use together.")
        .at_least(1.0)
        .or("1500");

choices! {
    pub enum BudgetRule {
        CrossValidation = "cross-validation",
        TrainingError = "training-error",
        Budget = "budget",
    }
}

pub const CHOOSE_BY: Declaration<BudgetRule> = Declaration::choice(
    "choose-by",
    "How much of the budget to spend: what errs least on held-out rows, or on the training rows, or all of it.",
);

choices! {
    pub enum LossName {
        Squared = "squared",
        Logistic = "logistic",
        SquaredHinge = "squared-hinge",
        Hinge = "hinge",
    }
}

pub const LOSS: Declaration<LossName> = Declaration::choice(
    "loss",
    "What a column's error costs. All but the first need a fit for each column and number of components.",
);

pub const CLASS_CODES: Declaration<Option<Vec<f64>>> =
    Declaration::array("class-codes", "A row of -1 and +1 for each class. By default, one against the rest.");

pub const LANDMARKS: Declaration<Option<usize>> = Declaration::integer(
    "landmarks",
    "With a kernel, the random rows that the model keeps. By default all, up to 2000; of more rows, as many as pay.",
)
.at_least(1.0);
