"""A precomputed kernel beside LIBSVM, through the library and through the drop-in."""

import os
from collections.abc import Iterator
from ctypes import CDLL, POINTER, byref, cast
from pathlib import Path
from typing import Any

import made
import numpy as np
from contender import median_seconds
from libsvm import svm
from native import Svmo
from sklearn.metrics.pairwise import rbf_kernel

NODE = np.dtype([("index", np.int32), ("value", np.float64)], align=True)


def time_libsvm_abi(library: Any, matrix: Any, y: Any) -> float:
    count = len(y)
    nodes = np.empty((count, count + 2), NODE)
    nodes["index"] = [*range(count + 1), -1]
    nodes["value"][:, 0] = np.arange(1, count + 1)
    nodes["value"][:, 1:-1] = matrix
    pointers = nodes.ctypes.data + nodes.strides[0] * np.arange(count, dtype=np.uintp)
    problem = svm.svm_problem(y, [{}] * count)
    problem.x = cast(pointers.ctypes.data, POINTER(POINTER(svm.svm_node)))
    parameter = svm.svm_parameter("-t 4 -m 1000")
    library.svm_set_print_string_function(svm.ctypes_print_null)
    library.svm_train.restype = POINTER(svm.svm_model)

    def fit() -> None:
        library.svm_free_and_destroy_model(byref(library.svm_train(byref(problem), byref(parameter))))

    return median_seconds(fit)


def precomputed(folder: Path) -> Iterator[list[str]]:
    yield ["rows", "classes", "LIBSVM", "drop-in", "ratio", "library, borrowing", "ratio", "library, copying", "ratio"]
    drop_in = CDLL(os.environ["SVMO_PREFIX"] + "/lib/svmo/libsvm-3.37/libsvm.so.4")
    for rows, classes, distance in [(3000, 2, 1), (8000, 2, 1), (3000, 10, 1), (3000, 10, 3)]:
        x, y = made.clouds(rows, 20, classes, distance=distance)
        matrix = rbf_kernel(x, gamma=1 / 20)
        theirs = time_libsvm_abi(svm.libsvm, matrix, y)
        times = [time_libsvm_abi(drop_in, matrix, y)]
        for borrows in [True, False]:
            model = Svmo({"kernel": "precomputed", "cache-mb": 1000}, borrows)
            times.append(median_seconds(lambda: model.fit(matrix, y)))
        cells = (cell for time in times for cell in [f"{time:.3g}", f"{theirs / time:.1f}"])
        yield [str(rows), f"{classes}{', far apart' * (distance > 1)}", f"{theirs:.3g}", *cells]
