"""Data of the shapes that public collections lack. Each function gives the same rows and labels every time."""

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.preprocessing import normalize

WORDS_PER_ROW = 80
LABEL_NOISE = 0.3


def clouds(rows: int, features: int, classes: int, seed: int = 0, distance: float = 1) -> tuple[Any, Any]:
    """Unit normal clouds that overlap a little at `distance` 1. The seed draws the rows, and leaves the centres."""
    centres = normalize(np.random.default_rng(features).standard_normal((classes, features)))
    labels = np.resize(np.arange(classes), rows)
    x = np.random.default_rng(seed).standard_normal((rows, features))
    x += 2 * distance * np.sqrt(np.log(2 * classes)) * centres[labels]
    return x, labels.astype(float)


def embedded(x: Any, features: int) -> Any:
    """Rows through one random layer, at unit length, as a network's embeddings are."""
    random = np.random.default_rng(0)
    centred = x - x.mean(axis=0)
    weights = random.standard_normal((x.shape[1], features)) / np.sqrt(np.mean(np.sum(centred**2, axis=1)))
    return normalize(np.tanh(centred @ weights + random.normal(0, 0.5, features)))


def sides_of_a_plane(x: Any) -> Any:
    random = np.random.default_rng(1)
    heights = x @ random.standard_normal(x.shape[1])
    heights += random.normal(0, LABEL_NOISE * heights.std(), len(heights))
    return np.where(heights > np.median(heights), 1.0, -1.0)


def documents(rows: int, words: int) -> tuple[Any, Any]:
    """Unit rows of words whose frequencies follow Zipf's law, the rare ones weighted more."""
    ranks = np.arange(words) + 10.0
    cumulative = np.cumsum(1 / ranks)
    drawn = np.searchsorted(cumulative, np.random.default_rng(0).uniform(0, cumulative[-1], rows * WORDS_PER_ROW))
    starts = np.arange(rows + 1) * WORDS_PER_ROW
    x = csr_matrix((np.log(ranks)[drawn], drawn.astype(np.int32), starts.astype(np.int32)), shape=(rows, words))
    x.sum_duplicates()
    x = normalize(x)
    return x, sides_of_a_plane(x)


def topics(rows: int, words: int, classes: int) -> tuple[Any, Any]:
    """Documents, each with a few more words from its class's own."""
    random = np.random.default_rng(2)
    labels = np.resize(np.arange(classes), rows)
    own = random.integers(words, size=(classes, 50))[labels[:, None], random.integers(50, size=(rows, 4))]
    marks = csr_matrix((np.full(own.size, 0.12), own.ravel().astype(np.int32), np.arange(rows + 1) * 4), shape=(rows, words))
    marks.sum_duplicates()
    x = documents(rows, words)[0] + marks
    x.indices, x.indptr = x.indices.astype(np.int32), x.indptr.astype(np.int32)
    return x, labels.astype(float)


def ball(rows: int, features: int) -> tuple[Any, Any]:
    """Dense rows of about unit length."""
    x = np.random.default_rng(0).normal(0, features**-0.5, (rows, features))
    return x, sides_of_a_plane(x)


def tangle(rows: int, seed: int = 0) -> tuple[Any, Any]:
    """Nine normal features, and a wavy function of them with noise. Its sign errs in about a quarter of the rows."""
    random = np.random.default_rng(seed)
    x = random.standard_normal((rows, 9))
    height = np.sin(1.5 * x[:, 0]) + 0.5 * x[:, 1] * x[:, 2] + np.cos(x[:, 3] + x[:, 4]) - 0.4 + 0.3 * x[:, 5]
    return x, height + random.standard_normal(rows)
