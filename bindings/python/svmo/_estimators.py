"""Every method of the library as a scikit-learn estimator."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from sklearn.base import ClassifierMixin, OutlierMixin, RegressorMixin
from sklearn.utils.metaestimators import available_if

from ._base import Estimator, against_the_rest
from ._registry import task_of
from ._training import Job
from ._warnings import warn

Self = TypeVar("Self", bound="_AnyMethod")


class _AnyMethod(Estimator):
    """The parameters differ from method to method, so they are keywords, and the library checks them."""

    _task: str

    def __init__(self, method: str, **parameters: Any) -> None:
        self.method = method
        self._keywords = tuple(parameters)
        self.__dict__.update(parameters)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The method, and the parameters that have been set."""
        return {name: getattr(self, name) for name in ("method", *self._keywords)}

    def set_params(self: Self, **parameters: Any) -> Self:
        """Sets the method, or any of its parameters."""
        self._keywords += tuple(name for name in parameters if name not in ("method", *self._keywords))
        self.__dict__.update(parameters)
        return self

    def fit(self: Self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Trains on the rows of `X`. A weight of 2 is the same as repeating the row."""
        if task_of(self.method) != self._task:
            raise ValueError(f"{self.method} is for {task_of(self.method)}, and a {type(self).__name__} for {self._task}")
        x = self._features(X, reset=True)
        y = None if self._task == "one-class" else self._targets(y, self._task == "classification")
        try:
            names = vars(self).get("feature_names_in_")
            self.model_ = Job(x, y, sample_weight=sample_weight, _feature_names=names, **self.get_params()).fit()
        except ValueError:
            self._explain(x)
            raise
        warn(self.model_.warnings, self.model_.warning_codes)
        return self

    def _linear_functions(self) -> tuple[np.ndarray, np.ndarray]:
        """A row of weights for each function, and the intercepts, both for the features before any scaling."""
        names = self.model_.array_names
        if "weights" not in names:
            raise AttributeError("coef_ and intercept_ are only available for a linear model")
        weights, intercepts = self.model_.array("weights"), self.model_.array("intercepts")[0]
        if "scales" in names:
            centres, factors = self.model_.array("scales")
            weights = weights * factors
            intercepts = intercepts - weights @ centres
        if len(self.model_.classes) == len(weights) == 2:
            return weights[1:] - weights[:1], intercepts[1:] - intercepts[:1]
        return weights, intercepts

    @property
    def coef_(self) -> np.ndarray:
        """A linear model's weights in the data's own units: a row for each pair of classes, or for each class."""
        weights = self._linear_functions()[0]
        return weights[0] if self._task == "regression" else weights

    @property
    def intercept_(self) -> np.ndarray:
        """The constant that goes with each row of `coef_`."""
        return self._linear_functions()[1]


class Classifier(ClassifierMixin, _AnyMethod):
    """Any of the library's classifiers, with its parameters as `svmo.methods()` lists them."""

    _task = "classification"

    def __init__(self, method: str = "c-svc", **parameters: Any) -> None:
        super().__init__(method, **parameters)

    @property
    def classes_(self) -> np.ndarray:
        """The labels, in ascending order."""
        return self.model_.classes

    def decision_function(self, X: Any) -> np.ndarray:
        """With two classes, one value that is positive for the later; with more, a column for each class."""
        values = self._apply("decision_values", X)
        if len(self.classes_) == 2:
            return values[:, 0] if values.shape[1] == 1 else values[:, 1] - values[:, 0]
        return against_the_rest(values, len(self.classes_)) if self.model_._is_pairwise else values

    @available_if(lambda self: bool(getattr(self, "probability", False)))
    def predict_proba(self, X: Any) -> np.ndarray:
        """Each row's probability for each of `classes_`. It needs `probability=True`."""
        return self._apply("probabilities", X)


class Regressor(RegressorMixin, _AnyMethod):
    """Any of the library's regressions, with its parameters as `svmo.methods()` lists them."""

    _task = "regression"

    def __init__(self, method: str = "epsilon-svr", **parameters: Any) -> None:
        super().__init__(method, **parameters)


class OutlierDetector(OutlierMixin, _AnyMethod):
    """Any of the library's one-class methods, with its parameters as `svmo.methods()` lists them."""

    _task = "one-class"
    offset_ = 0.0

    def __init__(self, method: str = "one-class", **parameters: Any) -> None:
        super().__init__(method, **parameters)

    def decision_function(self, X: Any) -> np.ndarray:
        """Positive for a normal row, and negative for an outlier."""
        return self._apply("decision_values", X)[:, 0]

    def score_samples(self, X: Any) -> np.ndarray:
        """The same as `decision_function`."""
        return self.decision_function(X)
