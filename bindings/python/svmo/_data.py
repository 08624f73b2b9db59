"""From what users hold to the library's data. A float32 or float64 array is lent as it is, in either order."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import c_char_p, c_double, c_size_t
from typing import Any

import numpy as np

from . import _raw
from ._handles import Handle, address_of, check, make
from ._watch import relay

_REALS = {np.dtype("<f8"): _raw.SVMO_F64, np.dtype("<f4"): _raw.SVMO_F32}
_INDICES = {"<i4": _raw.SVMO_I32, "<i8": _raw.SVMO_I64}
#: Every whole number below this is exact as a float64.
_EXACT_WHOLE_NUMBERS = 2**53
_MOST_THREADS = 1024
#: The library checks and copies this many entries on the calling thread, whatever it is told.
_TOO_FEW_FOR_THREADS = 100_000


class KernelBlocks:
    """A kernel of your own, in the place of the features: for strings, graphs and the like.

    The library asks only for the values that it needs, and caches them.

    Parameters
    ----------
    block : callable
        Takes an array of row numbers and one of training rows' numbers, and gives the matrix of their kernel values.
    rows : int
        The number of rows to train on or to predict.
    columns : int, optional
        The number of training rows. The default is `rows`.

    Attributes
    ----------
    block : callable
        As given.
    shape : tuple
        The numbers of rows and columns.

    Examples
    --------
    >>> import svmo
    >>> words = ["cat", "cart", "dog", "dig"]
    >>> def shared_letters(rows, columns):
    ...     return [[len(set(words[row]) & set(words[column])) for column in columns] for row in rows]
    >>> kernel = svmo.KernelBlocks(shared_letters, len(words))
    >>> svmo.fit(kernel, [1, 1, 2, 2]).predict(kernel).tolist()
    [1, 1, 2, 2]
    """

    def __init__(self, block: Callable[[np.ndarray, np.ndarray], Any], rows: int, columns: int | None = None) -> None:
        self.block = block
        self.shape = (rows, rows if columns is None else columns)


def as_features(x: Any) -> Any:
    """`x` itself if the library can read it, and otherwise a copy that it can."""
    if isinstance(x, KernelBlocks) or (type(x) is np.ndarray and x.ndim == 2 and x.dtype in _REALS and x.flags.carray):
        return x
    is_sparse = hasattr(x, "tocsr")
    x = (x if x.format in ("csr", "csc") else x.tocsr()) if is_sparse else np.asarray(x)
    if x.ndim != 2:
        raise ValueError(f"the features must have two dimensions, with a row for each sample, not {x.ndim}")
    if x.dtype.kind == "c":
        raise ValueError("the features must be real, not complex")
    if x.dtype not in _REALS:
        x = x.astype(float)
    if not is_sparse:
        return x if x.flags.aligned and all(step >= 0 and step % x.itemsize == 0 for step in x.strides) else x.copy()
    if not x.has_canonical_format:
        x = x.copy()
        x.sum_duplicates()
    return x


def new_data(x: Any, threads: Any) -> Handle:
    """From the result of `as_features`. A bad number of `threads` is left for the work itself to refuse."""
    if isinstance(x, KernelBlocks):
        return _from_kernel(x)
    if x.size > _TOO_FEW_FOR_THREADS:
        is_count = isinstance(threads, (int, np.integer)) and 0 <= threads <= _MOST_THREADS
        check(_raw.svmo_set_import_threads(int(threads) if is_count else 1))
    if not isinstance(x, np.ndarray):
        return _from_sparse(x)
    rows, columns = x.shape
    row_step, column_step = x.strides[0] // x.itemsize, x.strides[1] // x.itemsize
    extent = 1 + (rows - 1) * row_step + (columns - 1) * column_step if x.size else 0
    inputs = (rows, columns, _REALS[x.dtype], address_of(x), extent, row_step, column_step)
    data = make(_raw.svmo_data_free, _raw.svmo_data_borrow_dense, *inputs)
    data.kept = x
    return data


def _from_sparse(x: Any) -> Handle:
    values, indices = np.ascontiguousarray(x.data), np.ascontiguousarray(x.indices)
    starts = np.ascontiguousarray(x.indptr, dtype=indices.dtype)
    layout = _raw.SVMO_CSR if x.format == "csr" else _raw.SVMO_CSC
    return make(
        _raw.svmo_data_free, _raw.svmo_data_create_sparse, *x.shape, _REALS[values.dtype], values.ctypes.data, x.nnz,
        layout, _INDICES[indices.dtype.str], starts.ctypes.data, indices.ctypes.data, 0,
    )


def _from_kernel(kernel: KernelBlocks) -> Handle:
    def fill(_: int, rows: int, row_count: int, columns: int, column_count: int, values: int) -> int:
        def numbers(address: int, count: int) -> np.ndarray:
            return np.array((c_size_t * count).from_address(address), dtype=np.intp)

        def write() -> bool:
            block = np.asarray(kernel.block(numbers(rows, row_count), numbers(columns, column_count)), dtype=float)
            if block.shape != (row_count, column_count):
                raise ValueError(f"the kernel must give {row_count} by {column_count} values, not {block.shape}")
            np.frombuffer((c_double * block.size).from_address(values))[:] = block.ravel()
            return True

        return relay(write)

    callback = _raw.svmo_kernel(fill)
    data = make(_raw.svmo_data_free, _raw.svmo_data_create_kernel, *kernel.shape, callback, None)
    data.kept = callback
    return data


def set_column(function: Any, data: Handle, values: Any, *inputs: Any) -> None:
    """Calls a function that takes one number for each row."""
    values = np.ascontiguousarray(values, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"labels, weights and groups must have one dimension, not the shape {values.shape}")
    check(function(data, *inputs, address_of(values), len(values)))


def set_classes(data: Handle, labels: np.ndarray) -> np.ndarray | None:
    """Numbers stay as they are. Other labels are numbered in order, and then returned in that order."""
    is_exact = labels.dtype.kind in "bf" or labels.dtype.itemsize < 8 or not labels.size
    if labels.dtype.kind in "biuf" and (is_exact or np.abs(labels).max() < _EXACT_WHOLE_NUMBERS):
        set_column(_raw.svmo_data_set_labels, data, labels)
        return None
    names, codes = np.unique(labels, return_inverse=True)
    set_column(_raw.svmo_data_set_labels, data, codes)
    texts = (c_char_p * len(names))(*(str(name).encode() for name in names))
    check(_raw.svmo_data_set_class_names(data, texts, len(names)))
    return names


def set_folds(data: Handle, rows: int, **rules: Any) -> None:
    """`time_ordered=True` means the rows' own order."""
    given = {rule: keys for rule, keys in rules.items() if keys is not None and keys is not False}
    if len(given) > 1:
        raise ValueError("give only one of group_by, fold_by and time_ordered")
    for rule, keys in given.items():
        ranks = np.arange(rows) if keys is True else np.unique(keys, return_inverse=True)[1]
        set_column(_raw.svmo_data_set_folds, data, ranks, rule.encode())
