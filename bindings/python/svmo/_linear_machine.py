"""What `LinearSVC` and `LinearSVR` share: LIBLINEAR's objective, and weights that scikit-learn's tools can read."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from sklearn.utils import check_consistent_length
from sklearn.utils.extmath import safe_sparse_dot
from sklearn.utils.validation import check_is_fitted

from . import _to_sklearn
from ._base import Estimator, checked_weights
from ._handles import coded
from ._training import Job
from ._warnings import warn

Self = TypeVar("Self", bound="LinearMachine")

_SPELLINGS = {
    "cost": "'C'", "tolerance": "'tol'", "max-iterations": "'max_iter'",
    "scale": "a StandardScaler", "scale-labels": "up a TransformedTargetRegressor",
}
#: Data of fewer entries takes a few milliseconds anyway, so its weights get all the digits that `tol` asks for.
_FEW_ENTRIES = 1 << 17
#: Whoever asks for less than this wants the weights' digits, and not only the objective's.
_PRECISE_TOL = 1e-6
#: The least tolerance, and duality gap, that rounding lets every solver reach.
_LEAST_TOL = 1e-10


class LinearMachine(Estimator):
    """A subclass gives its method with that method's own parameters, and says whether its loss is squared."""

    _name: str
    C: float
    tol: float
    loss: str
    dual: Any
    fit_intercept: bool
    intercept_scaling: float
    verbose: Any
    max_iter: int

    def _problem(self, y: np.ndarray, sample_weight: Any, precision: dict[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    def _is_squared(self) -> bool:
        return self.loss.startswith("squared")

    def _require(self, name: str, is_valid: bool, valid: str) -> None:
        if not is_valid:
            text = f"The '{name}' parameter of {type(self).__name__} must be {valid}. Got {getattr(self, name)!r} instead."
            raise coded(ValueError(text), "bad-value")

    def _require_supported(self, penalty: str, duals: tuple[bool, ...]) -> None:
        """`dual` only picks a solver, and the library picks its own. What LIBLINEAR lacks is refused all the same."""
        if not duals or (self.dual != "auto" and self.dual not in duals):
            text = f"Unsupported set of arguments: LIBLINEAR has no solver for penalty={penalty!r}, loss={self.loss!r}"
            raise coded(ValueError(f"{text}, dual={self.dual!r}"), "conflicting-parameters")

    def _check_parameters(self) -> None:
        for name in ("C", "tol", "intercept_scaling"):
            self._require(name, isinstance(getattr(self, name), Real) and getattr(self, name) > 0, "a number above 0")
        self._require("max_iter", isinstance(self.max_iter, Integral) and self.max_iter >= 0, "a whole number")
        self._require("dual", self.dual in ("auto", True, False), "'auto', True or False")

    def _precision(self, entries: int) -> dict[str, Any]:
        """The objective ends within the share `tol` of its least value. The KKT gap is about what that takes."""
        most_slack = 1 if entries < _FEW_ENTRIES else 100 if self._is_squared() else 10
        tol = max(self.tol, _LEAST_TOL)
        return {"tolerance": min(tol * min(max(tol / _PRECISE_TOL, 1), most_slack), max(tol, 0.1)), "duality_gap": tol}

    def fit(self: Self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Trains on the rows of `X`. A weight of 2 is the same as repeating the row, and 0 as removing it."""
        self._check_parameters()
        y = self._targets(y, hasattr(self, "multi_class"))
        x = self._features(X, reset=True)
        if len(y) != x.shape[0]:
            check_consistent_length(x, y)
        sample_weight = checked_weights(sample_weight, len(y))
        precision = self._precision(x.size)
        parameters = {
            "cost": 2 * self.C if self._is_squared() else self.C, "kernel": "linear",
            "intercept": "penalised" if self.fit_intercept else "none", "intercept_scale": self.intercept_scaling,
            "max_iterations": max(self.max_iter * len(y), 1), "verbose": bool(self.verbose) or None,
            **precision, **self._problem(y, sample_weight, precision),
        }
        try:
            self.model_ = Job(x, y, sample_weight=sample_weight, **parameters).fit()
        except ValueError as refusal:
            self._explain(x)
            if getattr(refusal, "code", None) == "too-few-classes":
                text = f"This solver needs samples of at least 2 classes, and has only one class: {refusal}"
                raise coded(ValueError(text), "too-few-classes") from None
            raise
        self._assigned: dict[str, Any] = {}
        self._weights: np.ndarray | None = None
        self._report_ending(parameters["max_iterations"])
        return self

    def _report_ending(self, most_iterations: int) -> None:
        report = self.model_.report
        share = report.iterations / (most_iterations * self.model_._outputs)
        self.n_iter_ = int(min(max(np.ceil(share * self.max_iter), 1), self.max_iter))
        if report.ending == "iteration limit":
            self.n_iter_ = int(self.max_iter)
            warn(["Liblinear failed to converge, increase the number of iterations."], ["no-convergence"])
        else:
            warn(self.model_.warnings, self.model_.warning_codes, _SPELLINGS)

    def _rows_of(self, name: str) -> np.ndarray:
        """Crammer and Singer's two functions for two classes become their difference."""
        table = self.model_.array(name)
        table = table.T if name == "intercepts" else table
        return table[1:] - table[:1] if len(table) == 2 else table

    def _fitted_weights(self) -> np.ndarray:
        if self._weights is None:
            self._weights = self._rows_of("weights")
        self._weights.flags.writeable = False
        return self._weights

    @property
    def coef_(self) -> Any:
        """The features' weights. The array is read-only, but another can be assigned, and is then used to predict."""
        if "coef_" in self._assigned:
            return self._assigned["coef_"]
        return self._fitted_weights() if self.model_.task == "classification" else self._fitted_weights()[0]

    @coef_.setter
    def coef_(self, weights: Any) -> None:
        self._assigned["coef_"] = weights

    @property
    def intercept_(self) -> Any:
        """The constant in each decision function; without `fit_intercept`, 0."""
        if "intercept_" in self._assigned:
            return self._assigned["intercept_"]
        intercepts = self._rows_of("intercepts")[:, 0]
        intercepts.flags.writeable = False
        return intercepts if intercepts.any() or self.fit_intercept else 0.0

    @intercept_.setter
    def intercept_(self, intercepts: Any) -> None:
        self._assigned["intercept_"] = intercepts

    def _scores_here(self, X: Any) -> np.ndarray | None:
        """The decision values, unless the library should give them: one sparse product takes less than its copy of `X`."""
        if "model_" not in vars(self):
            check_is_fitted(self)
        if not self._assigned and not (sparse.issparse(X) and self.model_._outputs == 1):
            return None
        x = self._inputs(X)
        weights = self.coef_
        is_single = not sparse.issparse(weights) and weights.size == x.shape[1]
        scores = x @ weights.ravel() if is_single else safe_sparse_dot(x, weights.T, dense_output=True)
        scores += self.intercept_
        if not np.isfinite(scores).all():
            self._explain(x)
        return scores[:, 0] if scores.shape[1:] == (1,) else scores

    def _check_saveable(self) -> None:
        super()._check_saveable()
        if self._assigned:
            raise ValueError("coef_ or intercept_ was assigned, and only pickle can save that")

    def _twin(self) -> Any:
        twin = getattr(_to_sklearn.originals, type(self)._name)(**self.get_params())
        return _to_sklearn.with_weights(twin, self.model_, self.coef_, self.intercept_, self.n_iter_)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {**state, "_weights": None} if "_weights" in state else state
