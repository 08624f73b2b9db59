"""Fitting, cross-validation and tuning."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from ctypes import byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from typing import Any, NamedTuple

import numpy as np

from . import _raw
from ._data import as_features, new_data, set_classes, set_column, set_folds
from ._frames import READING_OPTIONS, is_frame, name_features, per_row, training_data, without
from ._handles import (
    ENDINGS, Handle, make, new_params, outputs, read_array, read_list, read_names, read_numbers, read_params,
)
from ._model import Model, read_scores
from ._registry import task_of
from ._warnings import warn
from ._watch import guarded, watched_params


class _Results(NamedTuple):
    predictions: np.ndarray
    scores: dict[str, float]
    by_fold: dict[str, np.ndarray]
    ending: str


# The attributes are no fields, so that it still unpacks into four.
class CrossValidation(_Results):
    """What `svmo.cross_validate` gives. It unpacks into its first four attributes.

    Attributes
    ----------
    predictions : array
        Each row's held-out prediction. It is a masked array if some rows are in no fold.
    scores : dict
        Each metric, over all the held-out rows.
    by_fold : dict
        Each metric's value in each fold.
    ending : str
        The worst ending of the folds' fits.
    decision_values, probabilities : array or None
        Each row's held-out ones, if the models have them and they are at most 2**25 numbers.
    classes : array
        The order of those.
    positive : label or None
        The class that f1, precision and recall are of.
    cells : tuple of str
        After a search, what each fold chose.

    Examples
    --------
    >>> import svmo
    >>> x, y = [[row] for row in range(20)], ["low"] * 10 + ["high"] * 10
    >>> held_out = svmo.cross_validate(x, y, folds=4)
    >>> held_out.predictions.shape, held_out.by_fold["accuracy"].shape
    ((20,), (4,))
    """

    decision_values: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    classes: np.ndarray | None = None
    positive: Any = None
    cells: tuple[str, ...] = ()


class Tuning(NamedTuple):
    """What `svmo.tune` gives.

    Attributes
    ----------
    model : Model
        The best cell's model, trained on all the rows.
    params : dict
        That cell's parameters.
    score : float
        Its cross-validated score.
    metric : str
        What was scored.
    cells : list of dict
        Each cell's "params", "score" and "skipped".

    Examples
    --------
    >>> import svmo
    >>> x, y = [[row] for row in range(20)], ["low"] * 10 + ["high"] * 10
    >>> tuned = svmo.tune(x, y, grid={"cost": [1, 10]})
    >>> tuned.metric, [cell["params"]["cost"] for cell in tuned.cells]
    ('accuracy', [1.0, 10.0])
    """

    model: Model
    params: dict[str, Any]
    score: float
    metric: str
    cells: list[dict[str, Any]]


class Job:
    """Data and parameters, as the library takes them."""

    def __init__(
        self, x: Any, y: Any, *, method: str | None = None, sample_weight: Any = None, class_weight: Any = None,
        group_by: Any = None, fold_by: Any = None, time_ordered: Any = False,
        progress: Callable[[float, float], Any] | None = None, _feature_names: Any = None, **parameters: Any,
    ) -> None:
        method = method or ("one-class" if y is None else None)
        task = task_of(method or "c-svc")
        threads = parameters.get("threads") or 0
        has_features = parameters.get("kernel") != "precomputed"
        if is_frame(x) and has_features:
            label = y if isinstance(y, str) else getattr(y, "name", None)
            by_row = (y, sample_weight, group_by, fold_by, time_ordered)
            y, sample_weight, group_by, fold_by, time_ordered = (per_row(x, given) for given in by_row)
            x = without(x, [given for given in by_row if isinstance(given, str)])
            reading = {name: parameters.pop(name) for name in READING_OPTIONS if name in parameters}
            self.data = training_data(x, label, reading, task, threads)
        else:
            x = as_features(x)
            self.data = new_data(x, threads)
            if _feature_names is not None and has_features:
                name_features(self.data, list(_feature_names))
        self.rows: int = x.shape[0]
        self.progress = progress
        self.names = None
        self.label_type: Any = float
        self.is_classifier = task == "classification"
        if self.is_classifier and y is not None:
            y = np.asarray(y)
            self.names, self.label_type = set_classes(self.data, y), y.dtype
        elif y is not None:
            set_column(_raw.svmo_data_set_labels, self.data, y)
        if sample_weight is not None:
            set_column(_raw.svmo_data_set_weights, self.data, sample_weight)
        spelt = str if self.names is not None else float
        if parameters.get("positive") is not None and not isinstance(parameters["positive"], str):
            parameters["positive"] = spelt(parameters["positive"])
        if isinstance(class_weight, Mapping):
            class_weight = ",".join(f"{spelt(label)}:{float(weight)}" for label, weight in class_weight.items()) or None
        set_folds(self.data, self.rows, group_by=group_by, fold_by=fold_by, time_ordered=time_ordered)
        self.params = watched_params({"method": method, "class_weight": class_weight, **parameters})

    def run(self, free: Any, function: Any, *inputs: Any) -> Handle:
        return guarded(lambda: make(free, function, *inputs), self.progress)

    def decoded(self, labels: np.ndarray) -> np.ndarray:
        """The library's labels as the caller's."""
        if not self.is_classifier:
            return labels
        return labels.astype(self.label_type) if self.names is None else self.names[labels.astype(np.intp)]

    def model(self, handle: Handle) -> Model:
        return Model(handle, self.names, self.label_type)

    def fit(self, start_from: Model | None = None) -> Model:
        if start_from is None:
            return self.model(self.run(_raw.svmo_model_free, _raw.svmo_fit, self.data, self.params))
        return self.model(self.run(_raw.svmo_model_free, _raw.svmo_refit, start_from._handle, self.data, self.params))


def _warned(model: Model) -> Model:
    warn(model.warnings, model.warning_codes)
    return model


def fit(x: Any, y: Any = None, *, start_from: Model | None = None, **options: Any) -> Model:
    """Trains a model.

    Parameters
    ----------
    x : array, sparse matrix, data frame or KernelBlocks
        A row for each sample. The model keeps the names and the coding of a frame of pandas or polars.
    y : array or str, optional
        Each row's label, of any type, or the name of a frame's column.
    start_from : Model, optional
        An earlier model, from which a fit on appended rows or with another cost gets to the same result sooner.
    **options
        `method`, which is "c-svc", or without labels "one-class", and its parameters as `svmo.methods()` lists them.
        `class_weight` also takes a dictionary. `sample_weight` is an array or a column's name.
        `progress(fraction, seconds)` cancels by returning False.
        For a frame, `impute`, `categorical`, `ignore`, `decimal` and `date_order` are as for a data file.

    Returns
    -------
    Model

    Examples
    --------
    >>> import svmo
    >>> model = svmo.fit([[0], [1], [5], [6]], ["low", "low", "high", "high"], cost=10)
    >>> model.predict([[0.5], [5.5]]).tolist()
    ['low', 'high']
    """
    return _warned(Job(x, y, **options).fit(start_from))


def cross_validate(
    x: Any, y: Any = None, *, folds: int = 5, tune: bool = False, grid: Mapping[str, Any] | None = None, **options: Any,
) -> CrossValidation:
    """Predicts each fold from the others.

    Parameters
    ----------
    x, y
        As for `svmo.fit`.
    folds : int, default=5
        The number of folds.
    tune : bool, default=False
        Runs the search of `svmo.tune` inside each fold, which gives it an honest score. It then takes `metric` too.
    grid : dict, optional
        The grid of that search. It implies `tune`.
    **options
        Those of `svmo.fit`. `seed` fixes the folds, unless one of these has a value for each row, or names a column:
        equal `group_by` share a fold; each `fold_by` is a fold; with times in `time_ordered`, or True for the rows' own
        order, each fold is predicted from earlier rows alone.

    Returns
    -------
    CrossValidation

    Examples
    --------
    >>> import svmo
    >>> x, y = [[row] for row in range(20)], ["low"] * 10 + ["high"] * 10
    >>> svmo.cross_validate(x, y, scale=True).scores["accuracy"] > 0.8
    True
    """
    searches = tune or grid is not None
    metric = options.pop("metric", None) if searches else None
    job = Job(x, y, **options)
    labels, ending = np.empty(job.rows), c_int()
    function = _raw.svmo_cross_validate_search if searches else _raw.svmo_cross_validate
    inputs = (new_params(grid or {}), _count(folds), metric and metric.encode()) if searches else (_count(folds),)
    handle = job.run(
        _raw.svmo_scores_free, function, job.data, job.params, *inputs, labels.ctypes.data, len(labels), byref(ending),
    )
    warn(read_names(_raw.svmo_scores_warnings, handle), read_names(_raw.svmo_scores_warning_codes, handle))
    is_absent = np.isnan(labels)
    labels[is_absent] = 0
    scores = read_scores(handle)
    # A search may take the labels as measurements.
    labels = labels if "rmse" in scores else job.decoded(labels)
    by_fold = {
        name: read_numbers(*outputs(_raw.svmo_scores_by_fold, (c_void_p, c_size_t), handle, name.encode()))
        for name in scores
    }
    predictions = np.ma.masked_array(labels, is_absent) if is_absent.any() else labels
    result = CrossValidation(predictions, scores, by_fold, ENDINGS[ending.value])
    result.decision_values = read_array(handle, "decision-values")
    result.probabilities = read_array(handle, "probabilities")
    result.classes = job.decoded(read_list(handle, "classes"))
    result.positive = next(iter(job.decoded(read_list(handle, "positive")).tolist()), None)
    result.cells = tuple(read_names(_raw.svmo_scores_texts, handle, b"cells"))
    return result


def tune(
    x: Any, y: Any = None, *, grid: Mapping[str, Any] | None = None, folds: int = 5, metric: str | None = None,
    **options: Any,
) -> Tuning:
    """Cross-validates the cells of a grid, and trains the best on all the rows.

    Parameters
    ----------
    x, y
        As for `svmo.fit`. Without `method`, labels that are plainly measurements mean regression.
    grid : dict, optional
        The values to try for each parameter. The default covers whichever of `cost`, `nu` and `gamma` the method has and
        the options do not set, and skips cells that cannot win.
    folds : int, default=5
        The number of folds.
    metric : str, optional
        What chooses the best cell, such as "accuracy", "auc" or "rmse". The default suits the task and the labels.
    **options
        Those of `svmo.cross_validate`.

    Returns
    -------
    Tuning

    Examples
    --------
    >>> import svmo
    >>> x, y = [[row] for row in range(20)], ["low"] * 10 + ["high"] * 10
    >>> svmo.tune(x, y, scale=True).model.predict([[2], [17]]).tolist()
    ['low', 'high']
    """
    job = Job(x, y, **options)
    inputs = (job.data, job.params, new_params(grid or {}), _count(folds), metric and metric.encode())
    tuning = job.run(_raw.svmo_tuning_free, _raw.svmo_tune, *inputs)
    used_metric, count, best = outputs(_raw.svmo_tuning_info, (c_char_p, c_size_t, c_size_t), tuning)
    cells = [_read_cell(tuning, cell) for cell in range(count)]
    model = _warned(job.model(make(_raw.svmo_model_free, _raw.svmo_tuning_model, tuning)))
    return Tuning(model, cells[best]["params"], cells[best]["score"], used_metric.decode().replace("-", "_"), cells)


def _count(folds: int) -> int:
    if folds < 0:
        raise ValueError(f"folds must be at least 2, not {folds}")
    return int(folds)


def _read_cell(tuning: Handle, cell: int) -> dict[str, Any]:
    score = c_double()
    params = read_params(make(_raw.svmo_params_free, _raw.svmo_tuning_cell, tuning, cell, byref(score)))
    return {"params": params, "score": score.value, "skipped": outputs(_raw.svmo_tuning_skipped, (c_bool,), tuning, cell)[0]}
