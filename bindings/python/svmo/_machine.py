"""What the five classes that stand in for scikit-learn's share: its parameters and its fitted attributes."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from sklearn.utils import check_consistent_length, check_random_state

from . import _to_sklearn
from ._base import Estimator, checked_weights
from ._handles import coded
from ._layout import Layout
from ._training import Job
from ._warnings import warn

Self = TypeVar("Self", bound="Machine")

_KERNELS = {"poly": "polynomial"}
#: The library's parameters, as its warnings should name them here.
_SPELLINGS = {"cost": "'C'", "tolerance": "'tol'", "max-iterations": "'max_iter'", "one-against-rest": "LinearSVC"}
#: The values of an array that are centred at a time, so that the whole is never copied.
_VALUES_AT_ONCE = 1 << 16
_LARGEST_INT32 = 2**31 - 1


def _variance(x: Any) -> float:
    """Of all the entries together, as `gamma="scale"` wants it."""
    is_sparse = not isinstance(x, np.ndarray)
    values = x.data[: x.nnz] if is_sparse else x.T if x.flags.f_contiguous else x
    size = x.shape[0] * x.shape[1]
    with np.errstate(over="ignore", invalid="ignore"):
        mean = values.sum(dtype=float) / size
        squares = (size - values.size) * mean**2
        step = max(1, _VALUES_AT_ONCE * len(values) // max(values.size, 1))
        for first in range(0, len(values), step):
            offsets = np.subtract(values[first : first + step], mean, dtype=float).ravel()
            squares += np.einsum("i,i", offsets, offsets)
    return float(squares / size)


def _is_standardised(x: Any) -> bool:
    """Whether each column is as a StandardScaler leaves it: with a variance of 1, or constant."""
    if isinstance(x, np.ndarray):
        means, squares = x.mean(axis=0, dtype=float), np.einsum("ij,ij->j", x, x, dtype=float) / len(x)
    else:
        means, squares = np.ravel(x.mean(axis=0)), np.ravel(x.multiply(x).mean(axis=0))
    return bool((np.isclose(squares - means**2, 1, atol=0.01) | (squares == 0)).all())


class Machine(Estimator):
    """A subclass names its method, and gives that method's own parameters."""

    _method: str
    kernel: Any
    degree: int
    gamma: Any
    coef0: float
    tol: float
    cache_size: float
    verbose: Any
    max_iter: int

    def _own_parameters(self) -> dict[str, Any]:
        raise NotImplementedError

    def _weights(self, y: Any, sample_weight: Any) -> dict[str, Any]:
        return {"sample_weight": sample_weight}

    def fit(self: Self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Trains on the rows of `X`. A weight of 2 is the same as repeating the row, and 0 or less as removing it."""
        if hasattr(X, "tocsr") and self.kernel == "precomputed":
            raise TypeError("Sparse precomputed kernels are not supported.")
        y = None if self._method == "one-class" else self._targets(y, self._method.endswith("svc"))
        if callable(self.kernel):
            self._training_rows = X
            x = self._inputs(X)
        else:
            x = self._features(X, reset=True)
        if y is not None and len(y) != x.shape[0]:
            check_consistent_length(x, y)
        sample_weight = checked_weights(sample_weight, x.shape[0])
        try:
            options = {**self._weights(y, sample_weight), **self._parameters(x)}
            job = Job(x, y, method=self._method, _feature_names=vars(self).get("feature_names_in_"), **options)
            model = job.fit()
        except ValueError as refusal:
            self._explain(x)
            raise self._reworded(refusal, y) from None
        self.model_ = model
        self._layout = Layout(model, x, y)
        self.shape_fit_ = getattr(X, "shape", None) or (x.shape[:1] if callable(self.kernel) else x.shape)
        self._report_ending(x, y)
        return self

    def _reworded(self, refusal: ValueError, y: Any) -> Exception:
        """Programs look for scikit-learn's words."""
        code = getattr(refusal, "code", None)
        if code == "infeasible-nu":
            text = f"specified nu is infeasible: {refusal}"
        elif code != "too-few-classes":
            return refusal
        elif len(np.unique(y)) == 1:
            text = "The number of classes has to be greater than one; got 1 class"
        else:
            fault = "specified nu is infeasible:" if self._method == "nu-svc" else "Invalid input -"
            text = f"{fault} all samples with positive weights belong to the same class."
        return coded(ValueError(text), code)

    def _parameters(self, x: Any) -> dict[str, Any]:
        kernel = "precomputed" if callable(self.kernel) else self.kernel
        if not isinstance(kernel, str):
            raise ValueError(f"kernel must be a name or a function, not {kernel!r}")
        if isinstance(self.gamma, str) and self.gamma not in ("scale", "auto"):
            raise ValueError(f"gamma must be 'scale', 'auto' or a number, not {self.gamma!r}")
        self._gamma = self.gamma
        if kernel in ("linear", "precomputed"):
            self._gamma = None
        elif self.gamma == "auto":
            self._gamma = 1 / x.shape[1]
        elif self.gamma == "scale":
            variance = _variance(x)
            if not np.isfinite(variance):
                raise ValueError("The dual coefficients or intercepts are not finite: the features' variance overflows.")
            self._gamma = 1 / (x.shape[1] * variance) if variance else 1.0
        return {
            "kernel": _KERNELS.get(kernel, kernel), "gamma": self._gamma, "degree": self.degree, "coef0": self.coef0,
            "tolerance": self.tol, "cache_mb": self.cache_size, "verbose": bool(self.verbose) or None,
            "max_iterations": None if self.max_iter == -1 else self.max_iter or 1, **self._own_parameters(),
        }

    def _report_ending(self, x: Any, y: Any) -> None:
        report = self.model_.report
        self.fit_status_ = int(report.ending != "converged")
        pairs = self.model_._outputs
        self.n_iter_: Any = report.iterations
        if self._method.endswith("svc"):
            self.n_iter_ = np.full(pairs, min(-(-report.iterations // pairs), _LARGEST_INT32), np.int32)
        if self.model_.warnings:
            self._warn(x, y)

    def _warn(self, x: Any, y: Any) -> None:
        """A scaler is no parameter of ours, so only the data can show that the user has one already."""
        has_scaler = _is_standardised(x)
        if self.model_.report.ending == "iteration limit":
            scaling = "Consider pre-processing your data with StandardScaler or MinMaxScaler."
            advice = "Consider a higher max_iter." if has_scaler else scaling
            warn([f"Solver terminated early (max_iter={self.max_iter}).  {advice}"], ["no-convergence"])
            return
        has_target_scaler = self._method.endswith("svr") and _is_standardised(np.asarray(y, dtype=float)[:, None])
        scalers = {
            "scale": "another scaler" if has_scaler else "a StandardScaler",
            "scale-labels": "up another transformer of y" if has_target_scaler else "up a TransformedTargetRegressor",
        }
        warn(self.model_.warnings, self.model_.warning_codes, {**_SPELLINGS, **scalers})

    def _inputs(self, x: Any) -> Any:
        if not callable(self.kernel):
            if hasattr(x, "tocsr") and self._layout.sparse_vectors is None:
                raise ValueError(f"cannot use sparse input in {type(self).__name__!r} trained on dense data")
            return self._features(x, reset=False)
        values = self.kernel(x, self._training_rows)
        values = np.asarray(values.toarray() if hasattr(values, "toarray") else values, dtype=float)
        rows = self._training_rows.shape[0] if hasattr(self._training_rows, "shape") else len(self._training_rows)
        if values.ndim != 2 or values.shape[1] != rows:
            raise ValueError(f"the kernel must give a column for each of the {rows} training samples, not {values.shape}")
        return values

    def _twin(self) -> Any:
        twin = getattr(_to_sklearn.originals, _to_sklearn.CLASSES[self._method])(**self.get_params())
        twin = _to_sklearn.with_support(twin, self._layout, self._gamma or 0.0, self.shape_fit_)
        twin.n_iter_, twin.fit_status_ = self.n_iter_, self.fit_status_
        twin.class_weight_ = getattr(self, "class_weight_", twin.class_weight_)
        if callable(self.kernel):
            twin._BaseLibSVM__Xfit = self._training_rows
        return twin

    def _seed(self, random_state: Any) -> int:
        return int(check_random_state(random_state).randint(_LARGEST_INT32))

    @property
    def support_(self) -> np.ndarray:
        """The support vectors' rows in the training data."""
        return self._layout.rows[self._layout.order]

    @property
    def support_vectors_(self) -> Any:
        """Empty if the kernel is precomputed or a function."""
        return self._layout.vectors

    @property
    def n_support_(self) -> np.ndarray:
        """The number of support vectors of each class."""
        return self._layout.counts

    @property
    def dual_coef_(self) -> Any:
        """The support vectors' coefficients, laid out as scikit-learn does."""
        return self._layout.dual_coefficients

    @property
    def intercept_(self) -> np.ndarray:
        """The constant in each decision function."""
        return self._layout.intercepts

    @property
    def coef_(self) -> Any:
        """The features' weights, for the linear kernel."""
        if self.kernel != "linear":
            raise AttributeError("coef_ is only available when using a linear kernel")
        return self._layout.weights()
