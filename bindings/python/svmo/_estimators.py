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
    """Any of the library's classifiers.

    It has `predict_proba` with `probability=True`, and where the method gives probabilities of its own.

    Parameters
    ----------
    method : str, default="c-svc"
        A method whose task is "classification" in `svmo.methods()`.
    **parameters
        That method's parameters, such as `cost` and `scale`. `fit` checks them.

    Attributes
    ----------
    classes_ : array
        The labels, in ascending order.
    model_ : Model
        The library's model, with its report, warnings and arrays.
    coef_, intercept_ : array
        A linear model's weights and constants, in the data's own units.
    n_features_in_, feature_names_in_
        The number of features, and their names after a fit on a data frame.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.Classifier("softmax-svc", cost=10).fit([[0], [1], [5], [6]], ["low", "low", "high", "high"])
    >>> model.classes_.tolist(), model.predict_proba([[5.5]]).round().tolist()
    (['high', 'low'], [[1.0, 0.0]])
    """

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

    def _has_probabilities(self) -> bool:
        """A model knows. Before there is one, scikit-learn's tools ask too, and the parameters must tell."""
        parameters = self.get_params()
        if parameters.get("probability"):
            return True
        if "model_" in vars(self):
            return self.model_._has_probabilities
        is_likelihood = parameters.get("loss") in (None, "logistic") and not parameters.get("one_against_rest")
        return self.method == "softmax-svc" and is_likelihood

    @available_if(_has_probabilities)
    def predict_proba(self, X: Any) -> np.ndarray:
        """Each row's probability for each of `classes_`."""
        return self._apply("probabilities", X)


class Regressor(RegressorMixin, _AnyMethod):
    """Any of the library's regressions.

    Parameters
    ----------
    method : str, default="epsilon-svr"
        A method whose task is "regression" in `svmo.methods()`.
    **parameters
        That method's parameters, such as `cost` and `epsilon`. `fit` checks them.

    Attributes
    ----------
    model_ : Model
        The library's model, with its report, warnings and arrays.
    coef_, intercept_ : array
        A linear model's weights and constants, in the data's own units.
    n_features_in_, feature_names_in_
        The number of features, and their names after a fit on a data frame.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.Regressor("l2-svr", kernel="linear", cost=100).fit([[0], [1], [2], [3]], [1, 3, 5, 7])
    >>> model.predict([[4]]).round().tolist()
    [9.0]
    """

    _task = "regression"

    def __init__(self, method: str = "epsilon-svr", **parameters: Any) -> None:
        super().__init__(method, **parameters)


class OutlierDetector(OutlierMixin, _AnyMethod):
    """Any of the library's one-class methods.

    Parameters
    ----------
    method : str, default="one-class"
        A method whose task is "one-class" in `svmo.methods()`.
    **parameters
        That method's parameters, such as `nu` and `gamma`. `fit` checks them.

    Attributes
    ----------
    offset_ : float
        Always 0: `score_samples` is `decision_function`.
    model_ : Model
        The library's model, with its report, warnings and arrays.
    coef_, intercept_ : array
        A linear model's weights and constants, in the data's own units.
    n_features_in_, feature_names_in_
        The number of features, and their names after a fit on a data frame.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.OutlierDetector(nu=0.2, gamma=0.05).fit([[0], [1], [2], [3], [4]])
    >>> model.predict([[2], [40]]).tolist()
    [1, -1]
    """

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
