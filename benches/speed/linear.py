"""Linear training beside LIBLINEAR, each at its own default tolerance."""

from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import made
import numpy as np
from cases import LINEAR, load
from contender import median_seconds
from liblinear import liblinear
from native import Svmo
from scipy.sparse import csr_matrix

#: LIBLINEAR's solvers for each method, and its cost for our cost of 1: our squared hinge has a factor of one half.
PEERS = {"c-svc": ([3], 1.0), "l2-svc": ([1, 2], 0.5), "epsilon-svr": ([13], 1.0)}


def ours(method: str, cost: float, x: Any, y: Any) -> float:
    model = Svmo({"method": method, "kernel": "linear", "cost": cost})
    return median_seconds(lambda: model.fit(x, y))


def theirs(method: str, cost: float, problem: Any) -> float:
    solvers, factor = PEERS[method]
    library = liblinear.liblinear
    library.set_print_string_function(liblinear.ctypes_print_null)

    def seconds(solver: int) -> float:
        parameter = liblinear.parameter(f"-q -s {solver} -c {factor * cost}")
        return median_seconds(lambda: library.free_and_destroy_model(library.train(problem, parameter)))

    return min(map(seconds, solvers))


def linear(folder: Path) -> Iterator[list[str]]:
    yield ["case", "`c-svc`", "`-s 3`", "ratio", "`l2-svc`", "`-s 1` or `2`", "ratio", "`epsilon-svr`", "`-s 13`", "ratio"]
    ratios: dict[str, list[float]] = {method: [] for method in PEERS}
    for name, case in LINEAR.items():
        x, y = load(folder, case)
        y = np.where(y % 2 == 0 if len(np.unique(y)) > 2 else y == y.max(), 1.0, -1.0)
        sparse = csr_matrix(x)
        x = sparse if 2 * sparse.nnz < np.prod(x.shape) else x
        problem = liblinear.problem(y, sparse, bias=1)
        cells = [name]
        for method in PEERS:
            our_time = ours(method, case.cost, x, y)
            their_time = theirs(method, case.cost, problem)
            ratios[method].append(their_time / our_time)
            cells += [f"{our_time:.3g}", f"{their_time:.3g}", f"{their_time / our_time:.1f}"]
        yield cells
    yield ["geometric mean", *(cell for each in ratios.values() for cell in ["", "", f"**{geometric_mean(each):.1f}**"])]


def growth(folder: Path) -> Iterator[list[str]]:
    yield ["rows", "non-zeros", "seconds", "ten times the rows", "factor"]
    for name, make, rows in [("text", lambda rows: made.documents(rows, 200_000), 100_000),
                             ("dense", lambda rows: made.ball(rows, 100), 100_000)]:
        x, y = make(rows)
        entries = x.size
        small = ours("c-svc", 1, x, y)
        large = ours("c-svc", 1, *make(10 * rows))
        yield [f"{rows:,} of {name}", f"{entries:,}", f"{small:.3g}", f"{large:.3g}", f"{large / small:.1f}"]
