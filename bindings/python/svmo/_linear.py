"""The two classes that stand in for scikit-learn's linear ones, with its parameters, defaults and objective."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.utils import compute_class_weight
from sklearn.utils.validation import check_is_fitted

from ._base import keep
from ._docstrings import documented
from ._linear_machine import LinearMachine

#: A class of weight 0 keeps its function, and its rows stay among the rest of the others.
_LEAST_CLASS_WEIGHT = 1e-12
#: For each penalty and loss: the method, and the values of `dual` for which LIBLINEAR has a solver.
_CLASSIFIERS: dict[tuple[str, str], tuple[str, tuple[bool, ...]]] = {
    ("l2", "hinge"): ("c-svc", (True,)),
    ("l2", "squared_hinge"): ("l2-svc", (True, False)),
    ("l1", "squared_hinge"): ("lasso-svc", (False,)),
    ("l1", "hinge"): ("", ()),
}
#: The parameters that mean something else here than in the classes with a kernel.
_MEANINGS = {
    "tol": ("float", "The objective ends within this share of its least value."),
    "max_iter": ("int", "The most steps of the solver, in units of one for each row."),
    "random_state": ("int or RandomState", "Accepted, and has no effect."),
}


@documented(loss=("str", '"hinge" or "squared_hinge".'), **_MEANINGS)
class LinearSVC(ClassifierMixin, LinearMachine):
    """The linear classifier for many rows or many features, as `sklearn.svm.LinearSVC`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.LinearSVC(C=10).fit([[0], [1], [5], [6]], ["low", "low", "high", "high"])
    >>> model.predict([[0.5], [5.5]]).tolist()
    ['low', 'high']
    """

    _name = "LinearSVC"
    penalty: str
    multi_class: str
    class_weight: Any

    def __init__(
        self, penalty: str = "l2", loss: str = "squared_hinge", *, dual: Any = "auto", tol: float = 1e-4, C: float = 1.0,
        multi_class: str = "ovr", fit_intercept: bool = True, intercept_scaling: float = 1, class_weight: Any = None,
        verbose: Any = 0, random_state: Any = None, max_iter: int = 1000,
    ) -> None:
        keep(self, locals())

    def _check_parameters(self) -> None:
        super()._check_parameters()
        self._require("penalty", self.penalty in ("l1", "l2"), "'l1' or 'l2'")
        self._require("loss", self.loss in ("hinge", "squared_hinge"), "'hinge' or 'squared_hinge'")
        self._require("multi_class", self.multi_class in ("ovr", "crammer_singer"), "'ovr' or 'crammer_singer'")
        if self.multi_class == "ovr":
            self._require_supported(self.penalty, _CLASSIFIERS[self.penalty, self.loss][1])

    def _problem(self, y: np.ndarray, sample_weight: Any, precision: dict[str, Any]) -> dict[str, Any]:
        problem = {"class_weight": self._class_weights(y, sample_weight)}
        if self.multi_class == "crammer_singer":
            # Its tolerance is a duality gap already.
            gap = precision["duality_gap"]
            return {**problem, "method": "crammer-singer", "cost": self.C, "tolerance": gap, "duality_gap": None}
        method = _CLASSIFIERS[self.penalty, self.loss][0]
        # The lasso has no kernel, and counts sweeps. Its duality gap is about the root of the objective's true excess.
        gap = precision["tolerance"]
        of_lasso = {"kernel": None, "max_iterations": 20 * self.max_iter or 1, "tolerance": 10 * gap, "duality_gap": 2 * gap}
        own = of_lasso if method == "lasso-svc" else {}
        return {**problem, "method": method, "one_against_rest": True, "weigh_rest": False, **own}

    def _class_weights(self, y: np.ndarray, sample_weight: Any) -> str | None:
        if self.class_weight is None:
            return None
        if isinstance(self.class_weight, str) and self.class_weight == "balanced":
            return "balanced"
        classes, codes = np.unique(y, return_inverse=True)
        totals = np.bincount(codes, sample_weight)
        weights = compute_class_weight(self.class_weight, classes=classes, y=y)
        return ",".join(map(str, np.maximum(weights[totals > 0], _LEAST_CLASS_WEIGHT)))

    @property
    def classes_(self) -> np.ndarray:
        """The labels, in ascending order."""
        return self.model_.classes

    def decision_function(self, X: Any) -> np.ndarray:
        """With two classes, one value that is positive for the later; with more, a column for each class."""
        scores = self._scores_here(X)
        if scores is not None:
            return scores
        values = self._apply("decision_values", X)
        return values[:, 0] if values.shape[1] == 1 else values[:, 1] - values[:, 0] if values.shape[1] == 2 else values

    def predict(self, X: Any) -> np.ndarray:
        """Each row's label."""
        if "model_" in vars(self) and len(self.classes_) > 2 and not self._assigned:
            return self._apply("predict", X)
        scores = self.decision_function(X)
        return self.classes_.take(scores > 0 if scores.ndim == 1 else scores.argmax(axis=1))

    def sparsify(self) -> LinearSVC:
        """Makes `coef_` a sparse matrix."""
        check_is_fitted(self)
        self.coef_ = sparse.csr_matrix(self.coef_)
        return self

    def densify(self) -> LinearSVC:
        """Makes `coef_` an array again."""
        check_is_fitted(self)
        if sparse.issparse(self.coef_):
            self.coef_ = self.coef_.toarray()
        return self


@documented(loss=("str", '"epsilon_insensitive" or "squared_epsilon_insensitive".'), **_MEANINGS)
class LinearSVR(RegressorMixin, LinearMachine):
    """The linear regression for many rows or many features, as `sklearn.svm.LinearSVR`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.LinearSVR(C=10).fit([[0], [1], [2], [3]], [1, 3, 5, 7])
    >>> model.predict([[4]]).round().tolist()
    [9.0]
    """

    _name = "LinearSVR"
    epsilon: float

    def __init__(
        self, *, epsilon: float = 0.0, tol: float = 1e-4, C: float = 1.0, loss: str = "epsilon_insensitive",
        fit_intercept: bool = True, intercept_scaling: float = 1.0, dual: Any = "auto", verbose: Any = 0,
        random_state: Any = None, max_iter: int = 1000,
    ) -> None:
        keep(self, locals())

    def _check_parameters(self) -> None:
        super()._check_parameters()
        losses = ("epsilon_insensitive", "squared_epsilon_insensitive")
        self._require("loss", self.loss in losses, " or ".join(map(repr, losses)))
        self._require_supported("l2", (True, False) if self._is_squared() else (True,))

    def _problem(self, y: np.ndarray, sample_weight: Any, precision: dict[str, Any]) -> dict[str, Any]:
        return {"method": "l2-svr" if self._is_squared() else "epsilon-svr", "epsilon": self.epsilon}

    def predict(self, X: Any) -> np.ndarray:
        """Each row's value."""
        scores = self._scores_here(X)
        return self._apply("predict", X) if scores is None else scores
