"""What all the estimators share: scikit-learn's conventions for inputs, outputs and errors."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.utils import check_array, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ._model import Model


def _is_plain(x: Any, dimensions: int, kinds: str) -> bool:
    """scikit-learn's checks take longer than a small fit, so an array that needs none of them is spared."""
    return type(x) is np.ndarray and x.ndim == dimensions and x.dtype.kind in kinds and x.size > 0


def _is_plain_sparse(x: Any) -> bool:
    return getattr(x, "format", None) == "csr" and x.ndim == 2 and x.dtype in (np.float64, np.float32) and 0 not in x.shape


def keep(estimator: Estimator, arguments: dict[str, Any]) -> None:
    """Stores a constructor's arguments as they are, which is all that scikit-learn allows it."""
    estimator.__dict__.update({name: value for name, value in arguments.items() if name != "self"})


def checked_weights(sample_weight: Any, rows: int) -> np.ndarray | None:
    """As in scikit-learn, a negative weight counts as 0."""
    if sample_weight is None:
        return None
    weights = np.maximum(np.asarray(sample_weight, dtype=float), 0)
    weights = np.full(rows, weights) if weights.ndim == 0 else weights
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, for {rows} samples")
    if not weights.any():
        raise ValueError("Invalid input - all samples have zero or negative weights.")
    return weights


class Estimator(BaseEstimator):
    """`model_` is the library's `Model`, with its report and its arrays."""

    model_: Model
    n_features_in_: int

    def _features(self, x: Any, reset: bool) -> Any:
        if (_is_plain(x, 2, "f") or _is_plain_sparse(x)) and not hasattr(self, "feature_names_in_"):
            if reset:
                self.n_features_in_ = x.shape[1]
            if x.shape[1] == self.n_features_in_:
                return x
        return validate_data(self, x, accept_sparse=("csr", "csc"), dtype=(np.float64, np.float32), reset=reset)

    def _targets(self, y: Any, is_classifier: bool) -> np.ndarray:
        if y is None:
            raise ValueError(f"This {type(self).__name__} estimator requires y to be passed, but the target y is None.")
        is_finite = _is_plain(y, 1, "f") and np.isfinite(y).all()
        if _is_plain(y, 1, "biu") or (is_finite and not (is_classifier and (y % 1).any())):
            return y
        y = column_or_1d(check_array(y, ensure_2d=False, dtype=None, input_name="y"), warn=True)
        if is_classifier:
            check_classification_targets(y)
        return y

    def _explain(self, x: Any) -> None:
        """After the library has refused the features, gives scikit-learn the chance to say why in its own words."""
        if isinstance(x, np.ndarray) or hasattr(x, "tocsr"):
            check_array(x, accept_sparse=True, estimator=self, input_name="X")

    def _inputs(self, x: Any) -> Any:
        return self._features(x, reset=False)

    def _apply(self, method: str, x: Any) -> np.ndarray:
        if "model_" not in vars(self):
            raise NotFittedError(f"This {type(self).__name__} instance is not fitted yet. Call 'fit' first.")
        x = self._inputs(x)
        try:
            return getattr(self.model_, method)(x)
        except ValueError:
            self._explain(x)
            raise

    def __sklearn_is_fitted__(self) -> bool:
        return "model_" in vars(self)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = getattr(self, "kernel", None) == "precomputed"
        tags.input_tags.sparse = not tags.input_tags.pairwise
        return tags

    def predict(self, X: Any) -> np.ndarray:
        """Each row's label or value. An outlier detector gives 1, or -1 for an outlier."""
        return self._apply("predict", X)

    def _check_saveable(self) -> None:
        check_is_fitted(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model in svmo's own format, for `svmo.load` or any other language."""
        self._check_saveable()
        self.model_.save(path)

    def export_libsvm(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as a LIBSVM file."""
        self._check_saveable()
        self.model_.export_libsvm(path)

    def export_liblinear(self, path: str | os.PathLike[str]) -> None:
        """Writes a linear model as a LIBLINEAR file."""
        self._check_saveable()
        self.model_.export_liblinear(path)

    def export_onnx(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as an ONNX graph; see `Model.export_onnx`."""
        self._check_saveable()
        self.model_.export_onnx(path)

    def to_sklearn(self) -> Any:
        """A fitted estimator of scikit-learn's own that predicts as this does, for tools that know only those."""
        check_is_fitted(self)
        twin = self._twin()
        if hasattr(self, "feature_names_in_"):
            (twin[0] if hasattr(twin, "steps") else twin).feature_names_in_ = self.feature_names_in_
        return twin

    def _twin(self) -> Any:
        return self.model_.to_sklearn()


def against_the_rest(values: np.ndarray, classes: int) -> np.ndarray:
    """From the library's values for pairs to scikit-learn's for classes: the votes, and less than a vote for the margins."""
    first, second = np.triu_indices(classes, 1)
    scores = np.empty((len(values), classes))
    for own in range(classes):
        as_first, as_second = values[:, first == own], values[:, second == own]
        margin = as_second.sum(axis=1) - as_first.sum(axis=1)
        scores[:, own] = (as_first <= 0).sum(axis=1) + (as_second > 0).sum(axis=1) + margin / (3 * (np.abs(margin) + 1))
    return scores
