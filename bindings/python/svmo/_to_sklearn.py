"""Our models as fitted estimators of scikit-learn's own."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

# `patch_sklearn` leaves this module as it is.
from sklearn.svm import _classes as originals

from ._handles import coded
from ._layout import Layout
from ._model import Model

CLASSES = {"c-svc": "SVC", "nu-svc": "NuSVC", "epsilon-svr": "SVR", "nu-svr": "NuSVR", "one-class": "OneClassSVM"}
_USUAL = {"classification": "c-svc", "regression": "epsilon-svr", "one-class": "one-class"}
_KERNELS = {"linear": "linear", "polynomial": "poly", "rbf": "rbf", "sigmoid": "sigmoid", "precomputed": "precomputed"}
#: Our parameters that scikit-learn's classes may have, by its names.
_PARAMETERS = {"C": "cost", "tol": "tolerance", **{name: name for name in ("gamma", "coef0", "nu", "epsilon")}}


def _refusal(model: Model, reason: str) -> Exception:
    return coded(ValueError(f"scikit-learn has no estimator for this {model.params['method']}: {reason}"), "cannot-export")


def of_model(model: Model) -> Any:
    names = model.array_names
    if model.threshold is not None:
        raise _refusal(model, "it has a threshold; train it without, and wrap that in FixedThresholdClassifier")
    has_pairs = model._is_pairwise and len(model.classes) > 2
    is_linear = "weights" in names and not has_pairs and model.task != "one-class" and "sigmoids" not in names
    if is_linear:
        return _linear(model)
    twin = _with_kernel(model)
    if "scales" not in names:
        return twin
    centres, factors = model.array("scales")
    scaler = StandardScaler()
    # A column that was constant is multiplied by zero, which the largest divisor comes nearest to.
    scaler.scale_ = np.divide(1, factors, out=np.full_like(factors, np.finfo(np.float32).max), where=factors != 0)
    scaler.mean_, scaler.var_, scaler.n_features_in_ = centres, scaler.scale_**2, model.features
    return make_pipeline(scaler, twin)


def _linear(model: Model) -> Any:
    weights, intercepts = model.array("weights"), model.array("intercepts")[0]
    # The weights take in the scaling, since skl2onnx refuses a pipeline that ends in a LinearSVC.
    if "scales" in model.array_names:
        centres, factors = model.array("scales")
        weights = weights * factors
        intercepts = intercepts - weights @ centres
    if model.task == "regression":
        return with_weights(originals.LinearSVR(), model, weights[0], intercepts, 1)
    if len(weights) == 2:
        weights, intercepts = weights[1:] - weights[:1], intercepts[1:] - intercepts[:1]
    return with_weights(originals.LinearSVC(), model, weights, intercepts, 1)


def with_weights(twin: Any, model: Model, weights: Any, intercepts: Any, iterations: int) -> Any:
    twin.coef_, twin.intercept_ = weights.copy(), intercepts if np.isscalar(intercepts) else intercepts.copy()
    twin.n_features_in_, twin.n_iter_ = model.features, iterations
    if model.task == "classification":
        twin.classes_ = model.classes
    return twin


def _with_kernel(model: Model) -> Any:
    params = model.params
    if "dual-coefficients" not in model.array_names or params.get("map", "none") != "none":
        raise _refusal(model, "it does not predict by one kernel's support vectors")
    if params.get("kernel") not in _KERNELS:
        raise _refusal(model, f"it has no kernel {params.get('kernel')}")
    if model.task == "classification" and not model._is_pairwise:
        raise _refusal(model, "its kernel machines vote by pairs of classes")
    layout = Layout(model, None, None)
    if model.task == "classification" and len(model.classes) > 2:
        for values, first, second in zip(model.array("dual-coefficients"), *layout.pairs()):
            if not np.isin(layout.classes[values != 0], (first, second)).all():
                raise _refusal(model, "a support vector stands for several classes")
    twin = getattr(originals, CLASSES.get(params["method"], CLASSES[_USUAL[model.task]]))()
    own = {theirs: params[ours] for theirs, ours in _PARAMETERS.items() if ours in params}
    own.update(kernel=_KERNELS[params["kernel"]], degree=int(params.get("degree", 3)))
    own.update(break_ties=bool(params.get("break_ties")))
    if "sigmoids" in model.array_names:
        own.update(probability=True)
    twin.set_params(**{name: value for name, value in own.items() if name in twin.get_params()})
    rows = model.features if params["kernel"] == "precomputed" else int(layout.rows.max(initial=0)) + 1
    return with_support(twin, layout, params.get("gamma", 0.0), (rows, model.features))


def with_support(twin: Any, layout: Layout, gamma: float, shape: tuple[int, ...]) -> Any:
    """Sets what scikit-learn's `fit` would. Its private attributes have LIBSVM's signs, which differ with two classes."""
    model = layout.model
    is_classifier = model.task == "classification"
    sign = -1.0 if is_classifier and len(model.classes) == 2 else 1.0
    twin._sparse = layout.sparse_vectors is not None
    contiguous: Any = (lambda table: table.copy()) if twin._sparse else np.ascontiguousarray
    twin.support_, twin.support_vectors_ = layout.rows[layout.order], contiguous(layout.vectors)
    twin._n_support = layout.counts if is_classifier else np.repeat(layout.counts, 2)
    twin.dual_coef_, twin.intercept_ = contiguous(layout.dual_coefficients), layout.intercepts.copy()
    if twin._sparse:
        twin.dual_coef_ = _with_every_entry(twin.dual_coef_)
    twin._dual_coef_, twin._intercept_ = sign * twin.dual_coef_, sign * twin.intercept_
    sigmoids = model.array("sigmoids") if "sigmoids" in model.array_names else np.empty((0, 2))
    twin._probA, twin._probB = sigmoids[:, 0].copy(), -sigmoids[:, 1]
    twin._effective_probability = bool(sigmoids.size)
    twin._gamma, twin.shape_fit_, twin.n_features_in_ = gamma, shape, model.features
    twin.fit_status_, twin.n_iter_ = int(model.report.ending != "converged"), model.report.iterations
    twin.class_weight_ = np.ones(len(model.classes) if is_classifier else 0)
    if is_classifier:
        twin.classes_ = model.classes
    elif model.task == "one-class":
        twin.offset_ = -twin.intercept_
    return twin


def _with_every_entry(table: Any) -> Any:
    """scikit-learn reads the stored values of its sparse coefficients as a dense table."""
    rows, columns = table.shape
    places = (np.tile(np.arange(columns, dtype=np.int32), rows), np.arange(rows + 1, dtype=np.int32) * columns)
    return type(table)((table.toarray().ravel(), *places), shape=table.shape)
