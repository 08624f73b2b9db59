"""A trained model."""

from __future__ import annotations

import os
from ctypes import byref, c_bool, c_double, c_int, c_size_t, c_uint64, c_void_p, create_string_buffer
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from . import _raw
from ._data import KernelBlocks, as_features, new_data, set_column
from ._frames import data_for, is_frame, per_row, without
from ._handles import (
    ENDINGS, TASKS, Handle, address_of, check, make, outputs, read_array, read_list, read_names, read_numbers,
    read_params,
)
from ._warnings import warn
from ._watch import guarded


class Report(NamedTuple):
    """How a fit ended. For several pairs of classes: the worst ending and gap, and the total objective and steps.

    Attributes
    ----------
    ending : str
        "converged", "stalled", "iteration limit", "time limit" or "cancelled".
    gap : float
        How far from optimal the fit ended, in the measure that `tolerance` bounds.
    objective : float
        The value of the method's objective.
    iterations : int
        The solver's steps.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.fit([[0], [1], [5], [6]], ["low", "low", "high", "high"])
    >>> model.report.ending
    'converged'
    """

    ending: str
    gap: float
    objective: float
    iterations: int


@dataclass(frozen=True)
class Explanation:
    """What `Model.explain` gives: how much a model relies on each column.

    Attributes
    ----------
    metric : str
        The metric that was measured.
    score : float
        Its value with no column shuffled.
    positive : label or None
        Of two classes, the one that `weights` and a metric such as f1 are for.
    columns : list of str
        The columns, the most important first.
    importance : array
        How much worse the metric is when each of `columns` is shuffled.
    spread : array
        The standard deviation of that over the shuffles.
    weights : dict or None
        A linear model's weights by feature, in the data's own units: one number for two classes or a regression, and
        else one for each decision value.

    Examples
    --------
    >>> import svmo
    >>> x, y = [[row % 2, row] for row in range(20)], [row >= 10 for row in range(20)]
    >>> svmo.fit(x, y, kernel="linear").explain(x, y).columns
    ['2', '1']
    """

    metric: str
    score: float
    positive: Any
    columns: list[str]
    importance: np.ndarray
    spread: np.ndarray
    weights: dict[str, Any] | None


class Model:
    """What `svmo.fit` and `svmo.load` give. It never changes, serves many threads at once, and can be pickled.

    Its methods take rows `x` in any form that `svmo.fit` does. A data frame's columns are matched by name if the model has
    `feature_names`. For `threads`, 0 means all cores.

    Attributes
    ----------
    task : str
        "classification", "regression" or "one-class".
    features : int
        The number of features that it was trained on.
    feature_names : list of str
        Their names, if it was trained on named columns.
    classes : array
        The labels, in the order of decision values and probabilities.
    threshold : float or None
        The value from which the positive class is predicted, if one was set.
    params : dict
        What it was trained with, defaults and values chosen from the data included.
    report : Report
        How the fit ended.
    warnings, warning_codes : list of str
        What makes the model doubtful, and for each a name that no release changes.
    array_names : list of str
        The names that `array` knows.

    Examples
    --------
    >>> import svmo
    >>> model = svmo.fit([[0], [1], [5], [6]], ["low", "low", "high", "high"])
    >>> model.task, model.features, model.classes.tolist()
    ('classification', 1, ['high', 'low'])
    >>> model.evaluate([[0.5], [5.5]], ["low", "high"])["accuracy"]
    1.0
    """

    def __init__(self, handle: Handle, names: np.ndarray | None = None, label_type: Any = float) -> None:
        self._handle = handle
        self._names = names
        self._label_type = label_type
        types = (c_int, c_size_t, c_size_t, c_bool, c_bool)
        task, features, width, self._is_pairwise, self._has_probabilities = outputs(_raw.svmo_model_info, types, handle)
        self.task: str = TASKS[task]
        self.features: int = features
        self._outputs: int = width
        self._labels = read_numbers(*outputs(_raw.svmo_model_classes, (c_void_p, c_size_t), handle))
        self.classes: np.ndarray = self._decoded(self._labels)

    def _decoded(self, labels: np.ndarray) -> np.ndarray:
        """The library's labels as the caller's."""
        if self.task != "classification":
            return labels.astype(np.intp) if self.task == "one-class" else labels
        return labels.astype(self._label_type) if self._names is None else self._names[labels.astype(np.intp)]

    @cached_property
    def _knows_columns(self) -> bool:
        return bool(self.feature_names)

    def _inputs(self, x: Any) -> Any:
        return x if is_frame(x) and self._knows_columns else as_features(x)

    def _new_data(self, x: Any, threads: int) -> Handle:
        """From the result of `_inputs`."""
        return data_for(self._handle, x, threads) if is_frame(x) else new_data(x, threads)

    def _batch(self, function: Any, x: Any, width: int, threads: int) -> np.ndarray:
        x = self._inputs(x)
        if hasattr(x, "tocsr") and x.shape[1] < self.features:
            raise ValueError(f"the data has {x.shape[1]} features, but the model has {self.features}")
        results = np.empty((x.shape[0], width))
        inputs = (self._handle, self._new_data(x, threads), threads, address_of(results), results.size)
        if isinstance(x, KernelBlocks):
            guarded(lambda: check(function(*inputs)))
        else:
            check(function(*inputs))
        return results

    def predict(self, x: Any, threads: int = 0) -> np.ndarray:
        """Each row's label or value. A one-class model gives 1, or -1 for an outlier."""
        return self._decoded(self._batch(_raw.svmo_predict, x, 1, threads)[:, 0])

    def decision_values(self, x: Any, threads: int = 0) -> np.ndarray:
        """A column for each pair of classes, (0, 1), (0, 2), ..., positive for the later; or one for each class."""
        return self._batch(_raw.svmo_predict_decision_values, x, self._outputs, threads)

    def probabilities(self, x: Any, threads: int = 0) -> np.ndarray:
        """A column for each of `classes`. Most methods need `probability=True` in training."""
        return self._batch(_raw.svmo_predict_probabilities, x, len(self.classes), threads)

    def intervals(self, x: Any, level: float = 0.9, threads: int = 0) -> np.ndarray:
        """Each row's prediction, lower bound and upper bound, of a regression trained with `probability=True`."""
        def at_level(model: Handle, data: Handle, *rest: Any) -> int:
            return _raw.svmo_predict_intervals(model, data, level, *rest)

        return self._batch(at_level, x, 3, threads)

    def evaluate(self, x: Any, y: Any, sample_weight: Any = None, threads: int = 0) -> dict[str, float]:
        """The metrics that apply to the model's task. With a data frame, `y` and `sample_weight` may name columns."""
        data = self._labelled_data(x, y, sample_weight, threads)
        return read_scores(guarded(lambda: make(_raw.svmo_scores_free, _raw.svmo_evaluate, self._handle, data, threads)))

    def explain(
        self, x: Any, y: Any, sample_weight: Any = None, *, metric: str | None = None, repeats: int = 5, seed: int = 0,
        threads: int = 0,
    ) -> Explanation:
        """Shuffles each column in turn, and measures how much worse the model scores. A category is one column."""
        inputs = (self._labelled_data(x, y, sample_weight, threads), metric and metric.encode(), repeats, seed, threads)
        scores = guarded(lambda: make(_raw.svmo_scores_free, _raw.svmo_explain, self._handle, *inputs))
        warn(read_names(_raw.svmo_scores_warnings, scores), read_names(_raw.svmo_scores_warning_codes, scores))
        used_metric = read_names(_raw.svmo_scores_texts, scores, b"metric")[0].replace("-", "_")
        table = read_array(scores, "weights")
        names = self.feature_names or [str(number + 1) for number in range(self.features)]
        return Explanation(
            metric=used_metric,
            score=read_scores(scores)[used_metric],
            positive=next(iter(self._decoded(read_list(scores, "positive")).tolist()), None),
            columns=read_names(_raw.svmo_scores_texts, scores, b"columns"),
            importance=read_list(scores, "importance"),
            spread=read_list(scores, "spread"),
            weights=None if table is None else dict(zip(names, table[0].tolist() if len(table) == 1 else table.T)),
        )

    def _labelled_data(self, x: Any, y: Any, sample_weight: Any, threads: int) -> Handle:
        if is_frame(x):
            named = [given for given in (y, sample_weight) if isinstance(given, str)]
            x, y, sample_weight = without(x, named), per_row(x, y), per_row(x, sample_weight)
        data = self._new_data(self._inputs(x), threads)
        if self._names is not None:
            codes = {name: code for code, name in enumerate(self._names.tolist())}
            y = [codes.setdefault(label, len(codes)) for label in np.asarray(y).tolist()]
        set_column(_raw.svmo_data_set_labels, data, y)
        if sample_weight is not None:
            set_column(_raw.svmo_data_set_weights, data, sample_weight)
        return data

    @property
    def threshold(self) -> float | None:
        """The probability, or without those the decision value, from which the positive class is predicted."""
        has_one = self.task == "classification" and "threshold" in self.array_names
        return self.array("threshold").item() if has_one else None

    @property
    def feature_names(self) -> list[str]:
        """Empty unless it was trained on named columns. A category's feature is "column=category"."""
        return read_names(_raw.svmo_model_feature_names, self._handle)

    @property
    def report(self) -> Report:
        """How the fit ended."""
        ending, *numbers = outputs(_raw.svmo_model_report, (c_int, c_double, c_double, c_uint64), self._handle)
        return Report(ENDINGS[ending], *numbers)

    @property
    def params(self) -> dict[str, Any]:
        """What it was trained with, defaults and values chosen from the data included."""
        return read_params(make(_raw.svmo_params_free, _raw.svmo_model_params, self._handle))

    @property
    def warnings(self) -> list[str]:
        """What makes the model doubtful, each with its cure."""
        return read_names(_raw.svmo_model_warnings, self._handle)

    @property
    def warning_codes(self) -> list[str]:
        """For each of `warnings`, a name that no release changes."""
        return read_names(_raw.svmo_model_warning_codes, self._handle)

    @property
    def array_names(self) -> list[str]:
        """The names that `array` knows for this model."""
        return read_names(_raw.svmo_model_array_names, self._handle)

    def array(self, name: str) -> np.ndarray:
        """Something that the fit found, such as "support-rows" or "weights", as a matrix."""
        inputs = (self._handle, name.replace("_", "-").encode())
        values = np.empty(outputs(_raw.svmo_model_array, (c_size_t, c_size_t), *inputs, None, 0))
        check(_raw.svmo_model_array(*inputs, values.ctypes.data, values.size, None, None))
        return values

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes svmo's own format, which loses nothing and opens in every later release."""
        check(_raw.svmo_model_save(self._handle, os.fsencode(path)))

    def export_libsvm(self, path: str | os.PathLike[str]) -> None:
        """Writes a LIBSVM model file, or says why that format cannot hold this model."""
        check(_raw.svmo_model_export_libsvm(self._handle, os.fsencode(path)))

    def export_liblinear(self, path: str | os.PathLike[str]) -> None:
        """Writes a LIBLINEAR model file, or says why that format cannot hold this model."""
        check(_raw.svmo_model_export_liblinear(self._handle, os.fsencode(path)))

    def export_onnx(self, path: str | os.PathLike[str]) -> None:
        """Writes an ONNX graph of float32 rows, whose outputs are the label, the decision values and any probabilities."""
        check(_raw.svmo_model_export_onnx(self._handle, os.fsencode(path)))

    def to_sklearn(self) -> Any:
        """A fitted estimator of scikit-learn's own that predicts as this does; with `scale`, a pipeline that ends in one."""
        from ._to_sklearn import of_model

        return of_model(self)

    # skops saves an object by its state, and pickle by `__reduce__`.
    def __getstate__(self) -> dict[str, Any]:
        return {"arguments": self.__reduce__()[1]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(_from_bytes(*state["arguments"])))

    def __reduce__(self) -> tuple[Any, ...]:
        size = c_size_t()
        check(_raw.svmo_model_to_bytes(self._handle, None, 0, byref(size)))
        saved = create_string_buffer(size.value)
        check(_raw.svmo_model_to_bytes(self._handle, saved, size, None))
        return _from_bytes, (saved.raw, self._names, self._label_type)

    def __repr__(self) -> str:
        return f"<svmo.Model {self.params['method']} on {self.features} features, {self.report.ending}>"


# Pickles name this function, so it keeps its name and its arguments.
def _from_bytes(saved: bytes, names: np.ndarray | None, label_type: Any) -> Model:
    return Model(make(_raw.svmo_model_free, _raw.svmo_model_from_bytes, saved, len(saved)), names, label_type)


def load(path: str | os.PathLike[str]) -> Model:
    """Reads a model's file.

    Parameters
    ----------
    path : str or path
        A file of svmo's, LIBSVM's or LIBLINEAR's. Its first bytes tell which.

    Returns
    -------
    Model
        Its classes are numbers or strings. A pickle keeps any other type.

    Examples
    --------
    >>> import svmo
    >>> svmo.fit([[0], [1], [5], [6]], ["low", "low", "high", "high"]).save("levels.svmo")
    >>> svmo.load("levels.svmo").predict([[5.5]]).tolist()
    ['high']
    """
    with open(path, "rb") as file:
        start = file.read(16)
    importers = {b"svm_type": _raw.svmo_model_import_libsvm, b"solver_type": _raw.svmo_model_import_liblinear}
    read = next((importer for word, importer in importers.items() if word in start), _raw.svmo_model_load)
    handle = make(_raw.svmo_model_free, read, os.fsencode(path))
    names = read_names(_raw.svmo_model_class_names, handle)
    return Model(handle, np.array(names) if names else None)


def read_scores(scores: Handle) -> dict[str, float]:
    names = read_names(_raw.svmo_scores_names, scores)
    return {name.replace("-", "_"): outputs(_raw.svmo_scores_get, (c_double,), scores, name.encode())[0] for name in names}
