"""The five classes that stand in for scikit-learn's, with its parameters and defaults."""

from __future__ import annotations

from inspect import signature
from typing import Any

import numpy as np
import sklearn.svm
from sklearn.base import ClassifierMixin, OutlierMixin, RegressorMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import compute_class_weight
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from ._base import against_the_rest, keep
from ._docstrings import documented
from ._machine import Machine

#: What the installed scikit-learn has for "no": False, or the word that says that it is giving the parameter up.
_NO_PROBABILITY: Any = getattr(signature(sklearn.svm.SVC).parameters.get("probability"), "default", False)
_FITTED = ("fit_status_", "shape_fit_")


def _has_probability(estimator: _Classifier) -> bool:
    if not estimator._wants_probability():
        raise AttributeError("predict_proba is not available when probability=False")
    return True


class _Classifier(ClassifierMixin, Machine):
    probability: Any
    class_weight: Any
    decision_function_shape: str
    break_ties: bool
    random_state: Any

    def _wants_probability(self) -> bool:
        return self.probability != "deprecated" and bool(self.probability)

    def _own_parameters(self) -> dict[str, Any]:
        if self.decision_function_shape not in ("ovr", "ovo"):
            raise ValueError(f"decision_function_shape must be 'ovr' or 'ovo', not {self.decision_function_shape!r}")
        return {"probability": True, "seed": self._seed(self.random_state)} if self._wants_probability() else {}

    def _weights(self, y: Any, sample_weight: Any) -> dict[str, Any]:
        self._class_weights = None
        if self.class_weight is None:
            return {"sample_weight": sample_weight}
        classes, codes = np.unique(y, return_inverse=True)
        self._class_weights = compute_class_weight(self.class_weight, classes=classes, y=y)
        # In scikit-learn they multiply C, which the nu form does not have.
        if self._method == "nu-svc":
            return {"sample_weight": sample_weight}
        # The two kinds stay apart, since only the rows' own weights may shift probabilities.
        row_weights = (self._class_weights[codes] != 0) * (1.0 if sample_weight is None else sample_weight)
        is_present = np.bincount(codes, row_weights) > 0
        return {"sample_weight": row_weights, "class_weight": ",".join(map(str, self._class_weights[is_present]))}

    @property
    def classes_(self) -> np.ndarray:
        """The labels, in ascending order."""
        return self.model_.classes

    @property
    def class_weight_(self) -> np.ndarray:
        """What each class multiplies C by."""
        return np.ones(len(self.classes_)) if self._class_weights is None else self._class_weights

    @property
    def probA_(self) -> np.ndarray:
        """The slope of each pair's sigmoid; empty without `probability`."""
        return self._sigmoids()[:, 0]

    @property
    def probB_(self) -> np.ndarray:
        """The offset of each pair's sigmoid; empty without `probability`."""
        return -self._sigmoids()[:, 1]

    def _sigmoids(self) -> np.ndarray:
        return self.model_.array("sigmoids") if "sigmoids" in self.model_.array_names else np.empty((0, 2))

    def decision_function(self, X: Any) -> np.ndarray:
        """With two classes, one value that is positive for the later. With more, see `decision_function_shape`."""
        values = self._apply("decision_values", X)
        if len(self.classes_) == 2:
            return values[:, 0]
        return against_the_rest(values, len(self.classes_)) if self.decision_function_shape == "ovr" else -values

    def predict(self, X: Any) -> np.ndarray:
        """Each row's label. A tied vote goes to the first class, unless `break_ties` is set."""
        if self.break_ties:
            check_is_fitted(self)
            if self.decision_function_shape == "ovo":
                raise ValueError("break_ties must be False when decision_function_shape is 'ovo'")
            if len(self.classes_) > 2:
                return self.classes_[self.decision_function(X).argmax(axis=1)]
        return self._apply("predict", X)

    @available_if(_has_probability)
    def predict_proba(self, X: Any) -> np.ndarray:
        """Each row's probability for each of `classes_`."""
        check_is_fitted(self)
        if not self._sigmoids().size:
            raise NotFittedError("predict_proba is not available when fitted with probability=False")
        return self._apply("probabilities", X)

    @available_if(_has_probability)
    def predict_log_proba(self, X: Any) -> np.ndarray:
        """The logarithm of `predict_proba`."""
        return np.log(self.predict_proba(X))


@documented(*_FITTED)
class SVC(_Classifier):
    """The standard support vector classifier, as `sklearn.svm.SVC`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.SVC(C=10).fit([[0], [1], [5], [6]], ["low", "low", "high", "high"])
    >>> model.predict([[0.5], [5.5]]).tolist()
    ['low', 'high']
    """

    _method = "c-svc"
    C: float

    def __init__(
        self, *, C: float = 1.0, kernel: Any = "rbf", degree: int = 3, gamma: Any = "scale", coef0: float = 0.0,
        shrinking: bool = True, probability: Any = _NO_PROBABILITY, tol: float = 1e-3, cache_size: float = 200,
        class_weight: Any = None, verbose: Any = False, max_iter: int = -1, decision_function_shape: str = "ovr",
        break_ties: bool = False, random_state: Any = None,
    ) -> None:
        keep(self, locals())

    def _own_parameters(self) -> dict[str, Any]:
        return {"cost": self.C, **_Classifier._own_parameters(self)}


@documented(*_FITTED, class_weight=('dict or "balanced"', "Has no effect, since there is no C for it to multiply."))
class NuSVC(_Classifier):
    """The classifier with a bound on the share of errors in place of C, as `sklearn.svm.NuSVC`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.NuSVC(nu=0.3).fit([[0], [1], [5], [6]], ["low", "low", "high", "high"])
    >>> model.predict([[0.5], [5.5]]).tolist()
    ['low', 'high']
    """

    _method = "nu-svc"
    nu: float

    def __init__(
        self, *, nu: float = 0.5, kernel: Any = "rbf", degree: int = 3, gamma: Any = "scale", coef0: float = 0.0,
        shrinking: bool = True, probability: Any = _NO_PROBABILITY, tol: float = 1e-3, cache_size: float = 200,
        class_weight: Any = None, verbose: Any = False, max_iter: int = -1, decision_function_shape: str = "ovr",
        break_ties: bool = False, random_state: Any = None,
    ) -> None:
        keep(self, locals())

    def _own_parameters(self) -> dict[str, Any]:
        return {"nu": self.nu, **_Classifier._own_parameters(self)}


@documented(*_FITTED)
class SVR(RegressorMixin, Machine):
    """The standard support vector regression, as `sklearn.svm.SVR`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.SVR(kernel="linear", C=10).fit([[0], [1], [2], [3]], [1, 3, 5, 7])
    >>> model.predict([[4]]).round().tolist()
    [9.0]
    """

    _method = "epsilon-svr"
    C: float
    epsilon: float

    def __init__(
        self, *, kernel: Any = "rbf", degree: int = 3, gamma: Any = "scale", coef0: float = 0.0, tol: float = 1e-3,
        C: float = 1.0, epsilon: float = 0.1, shrinking: bool = True, cache_size: float = 200, verbose: Any = False,
        max_iter: int = -1,
    ) -> None:
        keep(self, locals())

    def _own_parameters(self) -> dict[str, Any]:
        return {"cost": self.C, "epsilon": self.epsilon}


@documented(*_FITTED)
class NuSVR(RegressorMixin, Machine):
    """The regression that finds the width of its tube, as `sklearn.svm.NuSVR`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.NuSVR(kernel="linear", C=10).fit([[0], [1], [2], [3]], [1, 3, 5, 7])
    >>> model.predict([[4]]).round().tolist()
    [9.0]
    """

    _method = "nu-svr"
    C: float
    nu: float

    def __init__(
        self, *, nu: float = 0.5, C: float = 1.0, kernel: Any = "rbf", degree: int = 3, gamma: Any = "scale",
        coef0: float = 0.0, shrinking: bool = True, tol: float = 1e-3, cache_size: float = 200, verbose: Any = False,
        max_iter: int = -1,
    ) -> None:
        keep(self, locals())

    def _own_parameters(self) -> dict[str, Any]:
        return {"cost": self.C, "nu": self.nu}


@documented(*_FITTED)
class OneClassSVM(OutlierMixin, Machine):
    """Learns the region that the data lies in, as `sklearn.svm.OneClassSVM`.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.OneClassSVM(nu=0.2, gamma=0.05).fit([[0], [1], [2], [3], [4]])
    >>> model.predict([[2], [40]]).tolist()
    [1, -1]
    """

    _method = "one-class"
    nu: float

    def __init__(
        self, *, kernel: Any = "rbf", degree: int = 3, gamma: Any = "scale", coef0: float = 0.0, tol: float = 1e-3,
        nu: float = 0.5, shrinking: bool = True, cache_size: float = 200, verbose: Any = False, max_iter: int = -1,
    ) -> None:
        keep(self, locals())

    def _own_parameters(self) -> dict[str, Any]:
        return {"nu": self.nu}

    @property
    def offset_(self) -> np.ndarray:
        """`score_samples` less `decision_function`."""
        return -self.intercept_

    def decision_function(self, X: Any) -> np.ndarray:
        """Positive for a normal row, and negative for an outlier."""
        return self._apply("decision_values", X)[:, 0]

    def score_samples(self, X: Any) -> np.ndarray:
        """The weighted sum of each row's kernel values."""
        return self.decision_function(X) + self.offset_
