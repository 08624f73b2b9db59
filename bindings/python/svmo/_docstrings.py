"""The parameters and attributes that the stand-ins for scikit-learn's classes share, described once."""

from __future__ import annotations

from collections.abc import Callable
from inspect import cleandoc, signature
from typing import TypeVar

Class = TypeVar("Class", bound=type)

#: Each name's type and meaning.
_ENTRIES = {
    "C": ("float", "The price of each row's error. Larger fits the training rows more closely."),
    "nu": ("float", "In (0, 1]: the most that the share of margin errors is, and the least of support vectors."),
    "epsilon": ("float", "Errors up to this size cost nothing."),
    "kernel": ("str or callable", '"linear", "poly", "rbf", "sigmoid", "precomputed", or a function of two sets of rows.'),
    "degree": ("int", 'The power of the "poly" kernel.'),
    "gamma": ("str or float", 'The kernel\'s factor. "auto" is 1 / features, and "scale" is that over the variance of X.'),
    "coef0": ("float", 'The constant in the "poly" and "sigmoid" kernels.'),
    "shrinking": ("bool", "Accepted, and has no effect."),
    "probability": ("bool", "True also fits the sigmoids that `predict_proba` needs, on five held-out folds."),
    "tol": ("float", "Training has converged when the KKT gap is within this."),
    "cache_size": ("float", "The megabytes in which kernel values are kept."),
    "class_weight": ('dict or "balanced"', 'What each class multiplies C by. "balanced" gives each class the same total.'),
    "verbose": ("bool", "Prints a table of the solver's rounds."),
    "max_iter": ("int", "The most steps of the solver, or -1 for no limit of yours."),
    "decision_function_shape": ("str", '"ovr" gives a column for each class, and "ovo" one for each pair.'),
    "break_ties": ("bool", "Gives a tied vote to the greatest of `decision_function`, and not to the first class."),
    "random_state": ("int or RandomState", "Draws the folds of `probability`."),
    "penalty": ("str", '"l2", or "l1" for weights that are mostly 0.'),
    "dual": ('"auto" or bool', "Chooses nothing, but is refused where LIBLINEAR has no such solver."),
    "multi_class": ("str", '"ovr" trains each class against the rest, and "crammer_singer" all classes at once.'),
    "fit_intercept": ("bool", "Whether there is an intercept. It is penalised as a weight is."),
    "intercept_scaling": ("float", "The value of the intercept's constant feature. Larger penalises it less."),
    "model_": ("Model", "The library's model, with its report, warnings and arrays."),
    "n_features_in_": ("int", "The number of features."),
    "feature_names_in_": ("array", "The columns' names, after a fit on a data frame."),
    "classes_": ("array", "The labels, in ascending order."),
    "class_weight_": ("array", "Each class's weight."),
    "support_": ("array", "The support vectors' rows in the training data."),
    "support_vectors_": ("array", "Those rows. Empty if the kernel is precomputed or a function."),
    "n_support_": ("array", "The number of support vectors, for each class if there are classes."),
    "dual_coef_": ("array", "The support vectors' coefficients."),
    "coef_": ("array", "The features' weights, if the model is linear."),
    "intercept_": ("array", "The constant in each decision function."),
    "offset_": ("array", "`score_samples` less `decision_function`."),
    "probA_": ("array", "The slope of each pair's sigmoid. Empty without `probability`."),
    "probB_": ("array", "The offset of each pair's sigmoid. Empty without `probability`."),
    "n_iter_": ("int or array", "The work that the fit took, in the units of `max_iter`."),
    "fit_status_": ("int", "0 if the fit converged, and otherwise 1."),
    "shape_fit_": ("tuple", "The shape of the training data."),
}
_OF_EVERY_ESTIMATOR = ["model_", "n_features_in_", "feature_names_in_", "n_iter_"]


def documented(*attributes: str, **own_entries: tuple[str, str]) -> Callable[[Class], Class]:
    """Puts the sections Parameters and Attributes before a class's Examples.

    Its properties are found. `attributes` are any others that `fit` sets, and `own_entries` are meanings of its own.
    """
    entries = {**_ENTRIES, **own_entries}

    def entry(name: str, default: str = "") -> str:
        kind, meaning = entries[name]
        return f"{name} : {kind}{default}\n    {meaning}\n"

    def complete(estimator: Class) -> Class:
        # Python's option -OO leaves no docstrings.
        if estimator.__doc__:
            properties = [name for name in dir(estimator) if name.endswith("_") and name in entries]
            parameters = [entry(name, f", default={one.default!r}") for name, one in signature(estimator).parameters.items()]
            fitted = map(entry, [*properties, *attributes, *_OF_EVERY_ESTIMATOR])
            sections = f"Parameters\n----------\n{''.join(parameters)}\nAttributes\n----------\n{''.join(fitted)}\n"
            estimator.__doc__ = cleandoc(estimator.__doc__).replace("Examples\n", f"{sections}Examples\n")
        return estimator

    return complete
