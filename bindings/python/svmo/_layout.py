"""A model's arrays in scikit-learn's order, shapes and signs. Each is made when it is first asked for."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ._model import Model


class Layout:
    """scikit-learn lists the support vectors class by class, and with three classes or more has the other sign."""

    def __init__(self, model: Model, x: Any, y: np.ndarray | None) -> None:
        self.model = model
        self.sign = -1.0 if len(model.classes) > 2 else 1.0
        self.training_labels = y.copy() if y is not None and model.task == "classification" else None
        # The library would give a dense copy of these.
        self.sparse_vectors = x[self.rows].tocsr().astype(float) if hasattr(x, "tocsr") else None

    @cached_property
    def rows(self) -> np.ndarray:
        """Each support vector's row in the training data."""
        if "support-rows" in self.model.array_names:
            return self.model.array("support-rows")[0].astype(np.int32)
        return np.arange(len(self.model.array("support-vectors")), dtype=np.int32)

    @cached_property
    def labels(self) -> np.ndarray | None:
        return None if self.training_labels is None else self.training_labels[self.rows]

    @cached_property
    def classes(self) -> np.ndarray:
        """Each support vector's class, in the library's order."""
        if self.labels is not None:
            return np.searchsorted(self.model.classes, self.labels)
        classes = np.zeros(len(self.rows), int)
        if self.model.task == "classification":
            # A support vector favours its own class in every pair.
            for values, first, second in zip(self.model.array("dual-coefficients"), *self.pairs()):
                classes[values < 0], classes[values > 0] = first, second
        return classes

    def pairs(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(len(self.model.classes), 1)

    @cached_property
    def order(self) -> np.ndarray:
        return np.lexsort((self.rows, self.classes))

    @cached_property
    def counts(self) -> np.ndarray:
        classes = len(self.model.classes) if self.model.task == "classification" else 1
        return np.bincount(self.classes, minlength=classes).astype(np.int32)

    @cached_property
    def vectors(self) -> Any:
        if self.sparse_vectors is not None:
            return self.sparse_vectors[self.order]
        has_vectors = "support-vectors" in self.model.array_names
        return self.model.array("support-vectors")[self.order] if has_vectors else np.empty((0, 0))

    @cached_property
    def dual_coefficients(self) -> Any:
        """A support vector has a coefficient against each class but its own."""
        by_pair = self.sign * self.model.array("dual-coefficients")[:, self.order]
        if len(by_pair) == 1:
            return self.like_input(by_pair)
        classes = self.classes[self.order]
        table = np.zeros((len(self.model.classes) - 1, len(classes)))
        for values, first, second in zip(by_pair, *self.pairs()):
            table[second - 1, classes == first] = values[classes == first]
            table[first, classes == second] = values[classes == second]
        return self.like_input(table)

    @cached_property
    def intercepts(self) -> np.ndarray:
        return self.sign * self.model.array("intercepts")[0]

    def weights(self) -> Any:
        """Read-only, since changing them would change no prediction."""
        weights = self.like_input(self.sign * self.model.array("weights"))
        (weights if isinstance(weights, np.ndarray) else weights.data).flags.writeable = False
        return weights

    def like_input(self, table: np.ndarray) -> Any:
        return table if self.sparse_vectors is None else type(self.sparse_vectors)(table)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("model", "sign", "rows", "labels", "sparse_vectors")}
